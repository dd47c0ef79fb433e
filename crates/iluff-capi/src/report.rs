//! The report as named entries, so that it can grow while the binary interface stays.

use crate::status::{Result, bad_input};
use iluff::{Factors, Plan, Scalar};
use std::ffi::CString;

enum Value {
    Number(f64),
    Word(String),
}

/// Empty until there are factors or a solve to describe.
#[derive(Default)]
pub struct Report {
    entries: Vec<(&'static str, Value)>,
    /// One on each line.
    pub warnings: CString,
}

impl Report {
    pub fn of_factors<T: Scalar>(factors: &Factors<T>) -> Self {
        Self::default()
            .with_fill(factors.density(), factors.bytes(), factors.replaced_pivots())
            .with_plan(*factors.plan(), factors.levels())
    }

    pub fn of_solve(solve: &iluff::Report) -> Self {
        let warnings = CString::new(solve.warnings.join("\n")).unwrap_or_default();
        let report = Self { warnings, ..Self::default() }
            .with_number("converged", solve.converged.into())
            .with_word("stop", solve.stop.name())
            .with_number("iterations", solve.iterations as f64)
            .with_number("matvecs", solve.matvecs as f64)
            .with_number("relative_residual", solve.relative_residual)
            .with_number("error_estimate", solve.error_estimate.unwrap_or(f64::NAN))
            .with_number("warnings", solve.warnings.len() as f64)
            .with_number("attempts", solve.attempts.len() as f64)
            .with_number("setup_seconds", solve.setup_seconds)
            .with_number("solve_seconds", solve.solve_seconds)
            .with_fill(solve.density, solve.factor_bytes, solve.replaced_pivots);
        match solve.attempts.last() {
            Some(last) => report
                .with_plan(last.plan, last.levels)
                .with_word("method", last.plan.method)
                .with_word("reason", &last.reason),
            None => report,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn number(&self, name: &str) -> Result<f64> {
        match self.find(name)? {
            Value::Number(number) => Ok(*number),
            Value::Word(_) => {
                Err(bad_input(format!("{name} is not a number; read it with iluff_report_text")))
            }
        }
    }

    pub fn text(&self, name: &str) -> Result<String> {
        Ok(match self.find(name)? {
            Value::Number(count) if count.fract() == 0.0 && *count < 1e16 => format!("{count}"),
            // Unlike the plain format, this one has an exponent where that is shorter.
            Value::Number(number) => format!("{number:?}"),
            Value::Word(word) => word.clone(),
        })
    }

    fn find(&self, name: &str) -> Result<&Value> {
        if self.is_empty() {
            return Err(bad_input("there is no report yet: solve or factor first".into()));
        }
        let entry = self.entries.iter().find(|entry| entry.0 == name);
        entry.map(|entry| &entry.1).ok_or_else(|| {
            let known: Vec<_> = self.entries.iter().map(|entry| entry.0).collect();
            bad_input(format!("the report has no '{name}'; it has {}", known.join(", ")))
        })
    }

    fn with_fill(self, density: f64, bytes: usize, replaced_pivots: usize) -> Self {
        self.with_number("density", density)
            .with_number("factor_bytes", bytes as f64)
            .with_number("replaced_pivots", replaced_pivots as f64)
    }

    fn with_plan(self, plan: Plan, levels: usize) -> Self {
        self.with_word("precond", plan.precond)
            .with_number("tau", plan.tau)
            .with_word("direction", plan.direction)
            .with_word("pivot", plan.pivot)
            .with_word("ordering", plan.ordering)
            .with_number("subdomains", plan.subdomains as f64)
            .with_number("single_precision", plan.single_precision.into())
            .with_number("levels", levels as f64)
    }

    fn with_number(mut self, name: &'static str, number: f64) -> Self {
        self.entries.push((name, Value::Number(number)));
        self
    }

    fn with_word(mut self, name: &'static str, word: impl ToString) -> Self {
        self.entries.push((name, Value::Word(word.to_string())));
        self
    }
}
