//! The JSON objects that several subcommands share.

use crate::input::Heading;
use crate::system::Run;
use crate::wording;
use iluff::{Attempt, Forecast, Plan, Report};
use serde_json::{Value, json};

pub fn heading(heading: &Heading) -> Value {
    let Heading { name, rows, cols, nnz, field } = heading;
    json!({"matrix": name, "rows": rows, "cols": cols, "nnz": nnz, "field": field})
}

pub fn forecast(forecast: &Forecast) -> Value {
    let Forecast { nnz, flops, single_bytes, double_bytes, .. } = forecast;
    json!({"nnz": nnz, "flops": flops, "single_bytes": single_bytes, "double_bytes": double_bytes})
}

pub fn plan(plan: &Plan) -> Value {
    json!({
        "precond": plan.precond.to_string(),
        "tau": super::tau(plan),
        "method": plan.method.to_string(),
        "ordering": plan.ordering.to_string(),
        "direction": plan.direction.to_string(),
        "pivot": plan.pivot.to_string(),
        "subdomains": plan.subdomains,
        "matching": plan.matching,
        "compensated": plan.compensated,
        "coarse": plan.coarse,
        "shifted": plan.shifted,
        "single_precision": plan.single_precision,
    })
}

/// Counts are sums over the columns. The residual, the error and the reason to stop are the worst column's.
pub fn run(run: &Run) -> Value {
    let factored = run.last_factored();
    let sums = json!({
        "converged": run.converged(),
        "iterations": run.iterations(),
        "matvecs": run.matvecs(),
        "relative_residual": run.relative_residual(),
        "error_estimate": run.error_estimate(),
        "warnings": run.warnings(),
        "density": run.density(),
        "factor_bytes": factored.map_or(0, |report| report.factor_bytes),
        "replaced_pivots": factored.map_or(0, |report| report.replaced_pivots),
    });
    merge([run.worst().map(|(_, report)| outcome(report)).unwrap_or_default(), sums])
}

pub fn attempts(run: &Run) -> Value {
    let stretches = run.stretches().into_iter();
    stretches.filter_map(|stretch| Some(attempt(stretch.column, stretch.attempt?))).collect()
}

fn attempt(column: usize, attempt: &Attempt) -> Value {
    let outcome = json!({
        "column": column,
        "reason": attempt.reason,
        "stop": attempt.stop.name(),
        "iterations": attempt.iterations,
        "matvecs": attempt.matvecs,
        "relative_residual": attempt.relative_residual,
        "density": attempt.density,
        "levels": attempt.levels,
        "seconds": {"setup": attempt.setup_seconds, "solve": attempt.solve_seconds},
    });
    merge([plan(&attempt.plan), outcome])
}

/// How the solve for one right-hand side ended.
pub fn outcome(report: &Report) -> Value {
    json!({
        "converged": report.converged,
        "stop": report.stop.name(),
        "message": wording::for_files(&report.message),
        "iterations": report.iterations,
        "matvecs": report.matvecs,
        "relative_residual": report.relative_residual,
        "error_estimate": report.error_estimate,
        "warnings": report.warnings.iter().map(|text| wording::for_files(text)).collect::<Value>(),
    })
}

/// One object with the keys of all. Of keys that are repeated, the last value counts.
pub fn merge<const N: usize>(objects: [Value; N]) -> Value {
    objects.iter().filter_map(Value::as_object).flatten().map(|(k, v)| (k, v.clone())).collect()
}
