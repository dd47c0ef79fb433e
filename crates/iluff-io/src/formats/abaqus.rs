//! Abaqus's `*MATRIX OUTPUT`, whose rows and columns go by node and degree of freedom.

use super::{Contents, Context, Goal, Label};
use crate::Format;
use crate::budget::Budget;
use crate::bytes::text::{number, quoted};
use crate::entries::Growing;
use crate::error::{Result, invalid, refuse};
use iluff::Complex64;

/// Abaqus's own end at 30; user elements may have more.
const MAX_FREEDOM: usize = 99;

/// Nodes that Abaqus adds itself have negative numbers.
pub(super) fn label(node: f64, freedom: f64) -> Option<Label> {
    let freedom = number::whole(freedom).filter(|freedom| (1..=MAX_FREEDOM).contains(freedom))?;
    (node.fract() == 0.0).then_some((node as i64, freedom as u32))
}

/// The matrix with these entries, or none if too few are on its diagonal for it to be one.
pub(super) fn matrix(
    listed: impl Iterator<Item = (Label, Label, Complex64)> + Clone,
    budget: Budget,
) -> Result<Option<Contents>> {
    let mut labels: Vec<_> = listed.clone().flat_map(|(row, col, _)| [row, col]).collect();
    labels.sort_unstable();
    labels.dedup();
    labels.shrink_to_fit();
    if 2 * listed.clone().filter(|(row, col, _)| row == col).count() <= labels.len() {
        return Ok(None);
    }
    let mut entries = Growing::new(budget);
    for (row, col, value) in listed {
        entries.push(row_of(row, &labels)?, row_of(col, &labels)?, value)?;
    }
    let mut entries = entries.finish(labels.len(), labels.len())?;
    let mut note = format!(
        "took the lines as Abaqus's node, dof, node, dof, value; \
         the {} unknowns are in the order of their nodes, and then of their dofs",
        labels.len()
    );
    if entries.mirrored_pair().is_none() {
        entries.mirror(budget)?;
        note += "; the one triangle was mirrored";
    }
    Ok(Some(Contents { notes: vec![note], labels, ..Contents::new(Format::Abaqus, entries) }))
}

pub(super) fn row_of(label @ (node, freedom): Label, labels: &[Label]) -> Result<usize> {
    if labels.is_empty() {
        refuse!(
            "values by node and dof need a matrix in Abaqus's five columns, which names its rows"
        );
    }
    (labels.binary_search(&label))
        .map_err(|_| invalid!("the matrix has no row for node {node}, dof {freedom}"))
}

/// The parameters of a `*CLOAD` line.
fn load_keyword(line: &str) -> Option<&str> {
    let (keyword, parameters) = line.trim_start().split_at_checked("*cload".len())?;
    keyword.eq_ignore_ascii_case("*cload").then_some(parameters)
}

pub(crate) fn has_loads(head: &str) -> bool {
    head.lines().any(|line| load_keyword(line).is_some())
}

/// Each `*CLOAD, REAL` starts a column, to which a `*CLOAD, IMAGINARY` adds.
pub(crate) fn read_loads(text: &str, context: Context) -> Result<Contents> {
    let Goal::Vectors { rows } = context.goal else {
        refuse!("these are Abaqus's loads; the matrix is in the file whose name has STIF");
    };
    let (mut entries, mut cols, mut unit) = (Growing::new(context.budget), 0usize, None);
    for (number, line) in (1..).zip(text.lines().map(|line| line.trim_matches(|c| c <= ' '))) {
        if let Some(parameters) = load_keyword(line) {
            let is_imaginary = parameters.to_lowercase().contains("imaginary");
            cols += usize::from(cols == 0 || !is_imaginary);
            unit = Some(if is_imaginary { Complex64::I } else { Complex64::ONE });
        } else if !line.is_empty() && !line.starts_with('*') {
            let pushed = load(line, context.labels).and_then(|(row, value)| match unit {
                Some(unit) => entries.push(row, cols - 1, unit * value),
                None => refuse!("numbers come before *CLOAD"),
            });
            pushed.map_err(|error| error.at_line(number))?;
        }
    }
    Ok(Contents::new(Format::Abaqus, entries.finish(rows, cols)?))
}

/// The row and the value from `node, dof, value`, or from `row value` as `FORMAT=COORDINATE` has it.
fn load(line: &str, labels: &[Label]) -> Result<(usize, f64)> {
    let words = line.split([',', ' ', '\t']).filter(|word| !word.is_empty());
    let numbers: Option<Vec<_>> = words.take(4).map(|word| number::real(word.as_bytes())).collect();
    let unknown =
        || invalid!("expected node, dof and value, but found {}", quoted(line.as_bytes()));
    match numbers.as_deref() {
        Some(&[node, freedom, value]) => {
            Ok((row_of(label(node, freedom).ok_or_else(unknown)?, labels)?, value))
        }
        Some(&[row, value]) => Ok((number::whole(row - 1.0).ok_or_else(unknown)?, value)),
        _ => Err(unknown()),
    }
}
