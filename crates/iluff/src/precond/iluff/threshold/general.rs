//! Row by row: row k of L falls out of eliminating row k of A from left to right.

use super::{Coupling, Failure, Rows, View};
use crate::Scalar;
use crate::kernels::Packed;
use crate::sparse::sort_short;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A separator's row may be this many times longer than others: it follows a flow across a whole
/// interior, and is cut off from its inflow if it ends early.
const SEPARATOR_CAP: usize = 32;

/// Fills `rows`, and returns L and what the separator's rows are left with.
pub(super) fn factor<T: Scalar>(
    view: &mut View<T>,
    rows: &mut Rows<T>,
) -> Result<(Packed<T::Single>, Coupling<T>), Failure> {
    let len = view.interior.len() as u32;
    let lower = Packed::new(false, view.width(), 2 * view.entries());
    let mut left =
        Left { lower, given: Vec::new(), fill: BinaryHeap::new(), multipliers: Vec::new() };
    for k in 0..len {
        view.row(k, |j, value| left.load(rows, k, j, value))?;
        rows.weigh_boundary(view);
        let row_scale = view.row_scale(k);
        let lost = left.eliminate(rows, row_scale);
        let pivot = rows.finish(k, row_scale, lost, |_, _| ())?;
        rows.weights[k as usize] = 1.0 / (pivot.abs() * row_scale);
        rows.check(k as usize, len as usize, || left.lower.bytes())?;
    }

    let (inflow, mut coupling) = (view.inflow(), Coupling::empty());
    rows.weigh_boundary(view);
    rows.cap = rows.cap.saturating_mul(SEPARATOR_CAP);
    for i in 0..inflow.len() as u32 {
        inflow.line(i as usize).for_each(|(j, value)| left.load(rows, len, j, value));
        let mut lost = left.eliminate(rows, rows.separator_weight * view.row_scale(len + i));
        rows.kept.clear();
        rows.line.drain(
            |j, value| if j < len { lost += value } else { rows.kept.push((j - len, value)) },
        );
        coupling.add([(i, T::ONE)], rows.kept.iter().copied().chain([(i, rows.owed(lost))]));
        rows.check(len as usize, len as usize, || left.lower.bytes())?;
    }
    Ok((left.lower, coupling))
}

/// The entries left of the diagonal. While a column waits in a list, its weight is negated, so one
/// comparison finds the fill that is left of the diagonal, large, and not yet listed.
struct Left<T: Scalar> {
    lower: Packed<T::Single>,
    /// Columns from A, and columns from fill.
    given: Vec<u32>,
    fill: BinaryHeap<Reverse<u32>>,
    multipliers: Vec<(u32, T)>,
}

impl<T: Scalar> Left<T> {
    #[inline(always)]
    fn load(&mut self, rows: &mut Rows<T>, eliminated: u32, j: u32, value: T) {
        rows.line.add(j, value);
        if j < eliminated {
            rows.weights[j as usize] *= -1.0;
            self.given.push(j);
        }
    }

    /// Takes the earlier rows of U out of the line, and stores the multipliers as a row of L.
    /// Returns the sum of the listed entries that it dropped; other small ones stay in the line.
    #[inline(always)]
    fn eliminate(&mut self, rows: &mut Rows<T>, row_scale: f64) -> T {
        let Self { lower, given, fill, multipliers } = self;
        let (weights, line) = (&mut rows.weights[..], &mut rows.line);
        let (floor, cap, mut lost, mut taken) =
            (rows.rules.tau / row_scale, rows.cap.saturating_add(given.len()), T::ZERO, 0);
        sort_short(given, |&j| j);
        multipliers.clear();
        loop {
            let i = match (given.get(taken), fill.peek()) {
                (Some(&i), later) if later.is_none_or(|later| i < later.0) => {
                    taken += 1;
                    i as usize
                }
                _ => match fill.pop() {
                    Some(Reverse(i)) => i as usize,
                    None => break,
                },
            };
            weights[i] *= -1.0;
            let value = line.take(i as u32);
            if value.abs() * weights[i] <= floor || multipliers.len() == cap {
                lost += value;
                continue;
            }
            multipliers.push((i as u32, value * rows.inverse_pivots[i]));
            let mut watch = |j: u32, sum: T| {
                if sum.abs() * weights[j as usize] > floor {
                    weights[j as usize] *= -1.0;
                    fill.push(Reverse(j));
                }
            };
            let (near, far) =
                rows.upper.row(i, rows.starts[i] as usize..rows.starts[i + 1] as usize);
            if near != T::Single::default() {
                line.add_watching(-value, (&[i as u32 + 1], &[near]), &mut watch);
            }
            line.add_watching(-value, far, &mut watch);
            rows.work += far.0.len() + 1;
        }
        given.clear();
        lower.push_row(multipliers.iter().copied());
        lost
    }
}
