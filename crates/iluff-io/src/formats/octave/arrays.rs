//! The numbers of a variable, for each of Octave's kinds of array.

use super::variable::Variable;
use crate::Field;
use crate::budget::Budget;
use crate::bytes::text::{number, quoted};
use crate::entries::{Entries, Shape};
use crate::error::{Result, invalid, refuse};
use iluff::Complex64;

/// A range takes three numbers in the file however long it is, so a longer one is passed over.
const MAX_RANGE: f64 = (1 << 24) as f64;

/// None unless this is an array of numbers with two axes. Faults in its entries are kept for later.
pub(super) fn read(
    variable: &Variable,
    budget: Budget,
) -> Result<Option<(Shape, Result<Entries>)>> {
    let has = |word| variable.kind.contains(word);
    let field = match () {
        () if has("complex") => Field::Complex,
        () if has("int") || has("bool") => Field::Integer,
        () => Field::Real,
    };
    if variable.kind.is_empty() {
        refuse!("the line \"# type:\" is missing; is the file cut off?");
    } else if has("range") {
        return range(variable, budget);
    }
    let (rows, cols) = match variable.kind.rsplit(' ').next() {
        Some("scalar" | "bool") => (1, 1),
        Some("matrix") if has("permutation") => variable.count("size").map(|size| (size, size))?,
        Some("matrix") => match *variable.sizes()? {
            [rows @ (1..), cols @ (1..), ref others @ ..] if others.iter().all(|&len| len == 1) => {
                (rows, cols)
            }
            _ => return Ok(None),
        },
        _ => return Ok(None),
    };
    let shape = Shape::general(rows, cols, field);
    let entries = if has("sparse") {
        sparse(variable, shape, budget)
    } else if has("diagonal") {
        listed(variable, shape, rows.min(cols), budget, |k, value| Ok((k, k, value)))
    } else if has("permutation") {
        permutation(variable, shape, budget)
    } else if variable.attribute("rows").is_some() {
        listed(variable, shape, shape.dense_len(), budget, |k, value| {
            Ok((k / cols, k % cols, value))
        })
    } else {
        listed(variable, shape, shape.dense_len(), budget, |k, value| {
            Ok((k % rows, k / rows, value))
        })
    };
    Ok(Some((shape, entries)))
}

fn value(word: &str) -> Result<Complex64> {
    number::complex(word)
        .ok_or_else(|| invalid!("expected a number, but found {}", quoted(word.as_bytes())))
}

fn index(value: Complex64) -> Result<usize> {
    number::whole(value.re).ok_or_else(|| invalid!("expected an index, but found {}", value.re))
}

fn check_count(needed: usize, found: usize) -> Result<()> {
    if needed != found {
        let hint = if found < needed { "; is the file cut off?" } else { "" };
        refuse!("the header calls for {needed} entries, but {found} follow{hint}");
    }
    Ok(())
}

fn check_field(shape: Shape, value: Complex64) -> Result<Complex64> {
    if value.im != 0.0 && !shape.is_complex() {
        refuse!("a complex number stands in a variable whose type is real");
    }
    Ok(value)
}

fn sparse(variable: &Variable, shape: Shape, budget: Budget) -> Result<Entries> {
    let count = variable.count("nnz")?;
    check_count(count, variable.records().count())?;
    let mut entries = Entries::new(shape, count, budget)?;
    let mut push = |line: &str| {
        let mut words = line.split_whitespace();
        let [Some(row), Some(col), Some(entry), None] = std::array::from_fn(|_| words.next())
        else {
            refuse!("expected a row, a column and a value, but found {}", quoted(line.as_bytes()));
        };
        let entry = check_field(shape, value(entry)?)?;
        entries.push_from_one(index(value(row)?)?, index(value(col)?)?, entry)
    };
    for (number, line) in variable.records() {
        push(line).map_err(|error| error.at_line(number))?;
    }
    Ok(entries)
}

/// Column k has its 1 in the row that the k-th number names, or the other way round.
fn permutation(variable: &Variable, shape: Shape, budget: Budget) -> Result<Entries> {
    let by_columns = variable.attribute("orient") == Some("c");
    listed(variable, shape, shape.rows, budget, |k, value| {
        let other = index(value - 1.0)?;
        Ok(if by_columns { (other, k, Complex64::ONE) } else { (k, other, Complex64::ONE) })
    })
}

/// `count` values, each made an entry by `place` from its position.
fn listed(
    variable: &Variable,
    shape: Shape,
    count: usize,
    budget: Budget,
    place: impl Fn(usize, Complex64) -> Result<(usize, usize, Complex64)>,
) -> Result<Entries> {
    let has_sizes = variable.attribute("rows").is_none() && variable.attribute("ndims").is_some();
    let words = || {
        let records = variable.records().skip(has_sizes.into());
        records.flat_map(|(number, line)| line.split_whitespace().map(move |word| (number, word)))
    };
    check_count(count, words().count())?;
    let mut entries = Entries::new(shape, count, budget)?;
    for (k, (number, word)) in words().enumerate() {
        (value(word).and_then(|value| place(k, check_field(shape, value)?)))
            .and_then(|(row, col, value)| entries.push(row, col, value))
            .map_err(|error| error.at_line(number))?;
    }
    Ok(entries)
}

/// A row from its first value, its last and its step.
fn range(variable: &Variable, budget: Budget) -> Result<Option<(Shape, Result<Entries>)>> {
    let words = variable.records().flat_map(|(_, line)| line.split_whitespace());
    let numbers: Vec<_> = words.map_while(|word| number::real(word.as_bytes())).take(3).collect();
    let [first, last, step] = *numbers else { refuse!("a range needs three numbers") };
    // Without a step, the length stands in the place of the last value.
    let len = match step {
        0.0 => last,
        _ => ((last - first) / step * (1.0 + 4.0 * f64::EPSILON)).floor() + 1.0,
    };
    Ok((1.0..=MAX_RANGE).contains(&len).then(|| {
        let shape = Shape::general(1, len as usize, Field::Real);
        let values = (0..shape.cols).map(|k| (first + k as f64 * step).into());
        (shape, Entries::dense(shape, values, budget))
    }))
}
