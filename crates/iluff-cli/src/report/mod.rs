//! The pieces that reports are made of, for people and for programs.

pub mod csv;
pub mod json;
mod table;
pub mod units;

pub use table::{Align, Table};

use crate::input::Heading;
use iluff::{Direction, Pivot, Plan, Precond};
use units::{count, counted};

/// Lines of a label and a fact each.
pub fn facts<'a>(facts: impl IntoIterator<Item = (&'a str, String)>) -> String {
    let facts: Vec<_> = facts.into_iter().collect();
    let width = facts.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
    facts.iter().map(|(label, fact)| format!("  {label:width$}  {fact}\n")).collect()
}

/// Several lines of `facts` under one label.
pub fn listed(
    label: &str,
    lines: impl IntoIterator<Item = String>,
) -> impl Iterator<Item = (&str, String)> {
    std::iter::once(label).chain(std::iter::repeat("")).zip(lines)
}

/// The plan's drop tolerance, if its preconditioner has one.
pub fn tau(plan: &Plan) -> Option<f64> {
    drops(plan.precond).then_some(plan.tau)
}

/// Whether a preconditioner has a drop tolerance.
pub fn drops(precond: Precond) -> bool {
    !matches!(precond, Precond::None | Precond::Ilu0 | Precond::Direct)
}

/// Such as `iluff, tau 0.1`.
pub fn preconditioner(plan: &Plan) -> String {
    let shifted = if plan.shifted { ", shifted" } else { "" };
    match tau(plan) {
        Some(tau) => format!("{}, tau {}{shifted}", plan.precond, units::number(tau)),
        None => plan.precond.to_string(),
    }
}

/// Such as `67 x 67, real, 294 nonzeros`.
pub fn size(heading: &Heading) -> String {
    let Heading { rows, cols, nnz, field, .. } = *heading;
    format!("{} x {}, {field}, {}", count(rows), count(cols), counted(nnz, "nonzero"))
}

/// Such as `density 1.00, 77.47 MiB, 2 zero pivots replaced`.
pub fn factors(density: f64, bytes: usize, replaced_pivots: usize) -> String {
    let size = format!("density {density:.2}, {}", units::bytes(bytes));
    match replaced_pivots {
        0 => size,
        _ => format!("{size}, {} replaced", counted(replaced_pivots, "zero pivot")),
    }
}

/// The preconditioner, and how the matrix is prepared for it.
pub fn recipe(plan: &Plan) -> String {
    if plan.precond == Precond::None {
        return "no preconditioner".to_owned();
    }
    let parts = [
        Some(preconditioner(plan)),
        Some(format!("{} order", plan.ordering)),
        (plan.direction == Direction::Backward).then(|| "backward".to_owned()),
        (plan.pivot == Pivot::Definite).then(|| "definite pivots".to_owned()),
        plan.matching.then(|| "matching".to_owned()),
        plan.compensated.then(|| "compensated".to_owned()),
        plan.single_precision.then(|| "single precision".to_owned()),
        (plan.subdomains > 1).then(|| counted(plan.subdomains, "subdomain")),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
