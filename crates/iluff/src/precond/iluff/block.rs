//! The factors of one subdomain, packed for solving.

use super::Tally;
use super::growing::Growing;
use super::sweep::Sweep;
use crate::kernels::{SharedSlice, Triangle};
use crate::sparse::{Lines, NONE};
use crate::{Scalar, memory};

/// A block works on a vector of its own: one entry for each of its steps, and then one for each
/// outer unknown, that is, each unknown of the next level that it touches.
pub(crate) struct Block<T: Scalar> {
    /// The level's column that each step eliminated, and its row where that differs.
    pub cols: Vec<u32>,
    pub rows: Option<Vec<u32>>,
    /// Each outer unknown's number in the next level.
    pub outer: Vec<u32>,
    /// Absent where it is the conjugate transpose of `upper`.
    pub lower: Option<Triangle<T>>,
    pub upper: Triangle<T>,
    pub inverse_pivots: Vec<T>,
    /// The norms that steered the drops, for a later setup.
    pub norms: Vec<[f32; 2]>,
    pub replaced_pivots: usize,
    pub work: usize,
}

/// What a block takes from the Schur complement: the product of `left` and `right`.
pub(crate) struct Coupling<T> {
    /// Columns of L times their pivots, in the outer rows.
    pub left: Lines<T>,
    /// The same steps' rows of U, in the outer columns.
    pub right: Lines<T>,
}

impl<T: Scalar> Coupling<T> {
    pub fn empty() -> Self {
        Self { left: Lines::with_capacity(0, 0), right: Lines::with_capacity(0, 0) }
    }

    /// Adds the product of a column and a row to the Schur complement.
    pub fn add(
        &mut self,
        column: impl IntoIterator<Item = (u32, T)>,
        row: impl IntoIterator<Item = (u32, T)>,
    ) {
        self.left.push_line(column.into_iter().map(|(i, value)| (i, -value)));
        self.right.push_line(row);
    }
}

impl<T: Scalar> Block<T> {
    /// Packs the sweep over the nodes `interior`. Also returns the nodes that it deferred, which
    /// are the first outer unknowns. `rows` and `outer` are left for the level to fill in.
    pub fn pack(mut sweep: Sweep<T>, interior: &[u32]) -> (Self, Coupling<T>, Vec<u32>) {
        let (count, work) = (sweep.pivots.len(), sweep.work());
        let (mut cols, mut deferred) = (memory::reserved(count), Vec::new());
        for (&node, &step) in interior.iter().zip(&sweep.steps) {
            if step == NONE { &mut deferred } else { &mut cols }.push(node);
        }
        let unplaced = sweep.steps.iter_mut().filter(|step| **step == NONE);
        unplaced.zip(count as u32..).for_each(|(step, place)| *step = place);
        let (places, upper_rows) = (&sweep.steps, &sweep.rows.factor);
        let lower_cols = sweep.cols.as_ref().map(|side| &side.factor);

        let mut coupling = Coupling::empty();
        let mut outer_rows = Vec::new();
        let outer = |factor: &Growing<T>, step: u32, visit: &mut dyn FnMut(u32, T)| {
            let (indices, values) = factor.live(step);
            indices
                .iter()
                .zip(values)
                .for_each(|(&j, &value)| visit(places[j as usize] - count as u32, value));
        };
        for step in upper_rows.steps() {
            let (lower, pivot) = (lower_cols.unwrap_or(upper_rows), sweep.pivots[step as usize]);
            if lower.live(step).0.is_empty() {
                continue;
            }
            outer(lower, step, &mut |i, value| match lower_cols {
                Some(_) => {
                    outer_rows.push((i, step, value));
                    coupling.left.push(i, value * pivot);
                }
                None => coupling.left.push(i, value.conj() * pivot),
            });
            outer(upper_rows, step, &mut |j, value| coupling.right.push(j, value));
            coupling.left.end_line();
            coupling.right.end_line();
        }
        if let Some(lower) = &mut sweep.lower {
            let outer_rows = Lines::from_entries(places.len() - count, outer_rows.into_iter());
            (0..outer_rows.len()).for_each(|i| lower.push_row(outer_rows.line(i)));
        }
        sweep.cols = None;
        sweep.pack_upper(count as u32);
        let Sweep { lower, upper, pivots: mut inverse_pivots, norms, replaced_pivots, .. } = sweep;
        inverse_pivots.iter_mut().for_each(|pivot| *pivot = pivot.reciprocal());
        let block = Self {
            cols,
            rows: None,
            outer: Vec::new(),
            lower: lower.map(Triangle::Double),
            upper: Triangle::Double(upper),
            inverse_pivots,
            norms,
            replaced_pivots,
            work,
        };
        (block, coupling, deferred)
    }

    pub fn rows(&self) -> &[u32] {
        self.rows.as_deref().unwrap_or(&self.cols)
    }

    /// The length of the block's vector.
    pub fn len(&self) -> usize {
        self.cols.len() + self.outer.len()
    }

    pub fn tally(&self) -> Tally {
        let lower = self.lower.as_ref();
        let numbers = self.len() + self.rows.as_ref().map_or(0, Vec::len);
        Tally {
            nnz: self.cols.len() + self.upper.nnz() + lower.unwrap_or(&self.upper).nnz(),
            bytes: 4 * numbers
                + size_of_val(&self.inverse_pivots[..])
                + self.upper.bytes()
                + lower.map_or(0, Triangle::bytes),
            replaced_pivots: self.replaced_pivots,
            work: self.work,
            ..Tally::default()
        }
    }

    /// The solve with L, or with U's conjugate transpose. The outer entries of `y` get what must be
    /// added to the next level's right-hand side.
    pub fn forward(&self, adjoint: bool, r: &[T], y: &mut [T]) {
        let from = if adjoint { &self.cols } else { self.rows() };
        let input = |k: usize| from.get(k).map_or(T::ZERO, |&i| r[i as usize]);
        match &self.lower {
            Some(lower) if !adjoint => lower.solve_lower(y, input),
            _ => self.upper.solve_adjoint(y, input),
        }
    }

    /// The solve with the pivots and U, or with their and L's conjugate transposes, given the next
    /// level's solution. An entry of `x` becomes `merge` of itself and the result.
    ///
    /// # Safety
    /// No other thread writes the entries of `x` that belong to this block.
    pub unsafe fn backward(
        &self,
        adjoint: bool,
        y: &mut [T],
        next: &[T],
        x: &SharedSlice<T>,
        merge: impl Fn(T, T) -> T,
    ) {
        let outer = &mut y[self.cols.len()..];
        outer.iter_mut().zip(&self.outer).for_each(|(y, &i)| *y = next[i as usize]);
        let to = if adjoint { self.rows() } else { &self.cols };
        // SAFETY: the caller's promise.
        let output =
            |k: usize, value: T| unsafe { x.update(to[k] as usize, |old| merge(old, value)) };
        match &self.lower {
            Some(lower) if adjoint => {
                y.iter_mut().zip(&self.inverse_pivots).for_each(|(y, d)| *y *= d.conj());
                lower.solve_adjoint_in_place(y);
                (0..to.len()).for_each(|k| output(k, y[k]));
            }
            _ => self.upper.solve_upper(y, &self.inverse_pivots, output),
        }
    }
}
