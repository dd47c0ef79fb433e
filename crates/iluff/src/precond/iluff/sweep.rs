//! The loop over the unknowns, and what its two kinds of step share.

use super::growing::{Crossing, Growing};
use super::rules::{Form, Listing, Rules};
use super::side::Side;
use super::split::Part;
use super::{Budget, Failure};
use crate::analysis::Scaling;
use crate::kernels::Packed;
use crate::sparse::NONE;
use crate::{Error, Pivot, Scalar, memory};

pub(crate) struct Sweep<T: Scalar> {
    pub rules: Rules,
    pub(super) rows: Side<T>,
    /// Absent for a Hermitian matrix.
    pub(super) cols: Option<Side<T>>,
    pub(super) scaling: Scaling,
    /// The most entries in a line.
    pub(super) cap: usize,
    /// Row k of L and column k of U.
    pub(super) lower_row: Vec<Crossing<T>>,
    pub(super) upper_col: Vec<Crossing<T>>,
    /// The step that eliminated each unknown, or `NONE`.
    pub steps: Vec<u32>,
    /// For each step: its pivot, and the norms of `w_k` and `z_k` where they steer.
    pub pivots: Vec<T>,
    pub norms: Vec<[f32; 2]>,
    /// L, and the rows of U that no step needs any more, ready for solving.
    pub lower: Option<Packed<T>>,
    pub upper: Packed<T>,
    /// No later step needs the lines of the steps before this one.
    first_needed: u32,
    pub replaced_pivots: usize,
}

impl<T: Scalar> Sweep<T> {
    /// Eliminates the interior of `part`, as far as the rules allow. Under `Pivoting::Reuse`,
    /// `norms` holds those of the earlier setup.
    pub fn run(
        part: Part<T>,
        rules: Rules,
        norms: &[[f32; 2]],
        budget: Budget,
    ) -> Result<Self, Failure> {
        let (interior, size) = (part.rows.len(), part.size);
        let budget = budget.less(part.bytes() + size * (80 + 6 * size_of::<T>()), 0)?;
        let mut sweep = Self::new(part, rules);
        sweep.norms.extend(norms);
        let mut next_check = 0;
        for k in 0..interior {
            sweep.step(k as u32)?;
            let effort = sweep.rows.work() + 16 * k;
            if effort >= next_check || k + 1 == interior {
                next_check = effort + Budget::CHECK_EVERY;
                sweep.make_room();
                if sweep.sides().any(|side| side.factor.nnz() > Growing::<T>::MAX_ENTRIES) {
                    return Err(Failure::Memory);
                }
                let packed = sweep.lower.iter().chain([&sweep.upper]).map(Packed::bytes);
                let bytes = sweep.sides().map(Side::bytes).chain(packed).sum();
                budget.check(bytes, sweep.work(), k as f64 / interior as f64)?;
            }
        }
        Ok(sweep)
    }

    fn new(Part { rows, cols, scaling, size }: Part<T>, rules: Rules) -> Self {
        let interior = rows.len();
        let solved_with = rules.form != Form::Product(Listing::Fapinv);
        let lower =
            (solved_with && !rules.hermitian).then(|| Packed::new(false, size, 2 * rows.nnz()));
        let upper = Packed::new(true, interior, 2 * rows.nnz());
        Self {
            cap: rules.cap(rows.nnz() / interior.max(1)),
            rows: Side::new(rows, size, &rules),
            cols: cols.map(|cols| Side::new(cols, size, &rules)),
            rules,
            scaling,
            lower_row: Vec::new(),
            upper_col: Vec::new(),
            steps: memory::filled(size, NONE),
            pivots: memory::reserved(interior),
            norms: Vec::new(),
            lower,
            upper,
            first_needed: 0,
            replaced_pivots: 0,
        }
    }

    /// Packs or forgets the lines that no later step needs, once they are most of them. In a banded
    /// order the loop then works in a window, and touches far less memory.
    fn make_room(&mut self) {
        let needed = self.sides().map(|side| side.factor.first_needed(self.first_needed));
        let (first, held) = (needed.min().unwrap_or(0), self.rows.factor.steps());
        self.first_needed = first;
        if (first - held.start) / 3 <= held.end - first {
            return;
        }
        let keeps_inverse = self.rules.form == Form::Product(Listing::Fapinv);
        if keeps_inverse {
            self.rows.factor.hand_over(first, |_, _| ());
        } else {
            self.pack_upper(first);
        }
        self.cols.iter_mut().for_each(|cols| cols.factor.hand_over(first, |_, _| ()));
        if self.rules.uses_inverse() && !keeps_inverse {
            self.on_both(|side, _| side.inverse.vectors.lines.forget_before(first as usize));
        }
    }

    /// Packs the rows of U before `step`, all of whose columns have their place in `steps`.
    pub fn pack_upper(&mut self, step: u32) {
        self.rows.factor.hand_over(step, |indices, values| {
            let entries = indices.iter().zip(values).rev();
            self.upper.push_row(entries.map(|(&j, &value)| (self.steps[j as usize], value)));
        });
    }

    fn sides(&self) -> impl Iterator<Item = &Side<T>> {
        std::iter::once(&self.rows).chain(&self.cols)
    }

    pub fn work(&self) -> usize {
        self.sides().map(Side::work).sum()
    }

    /// Runs `action` on the row side with row k of L, and on the column side with column k of U.
    #[inline(always)]
    pub(super) fn on_both(&mut self, action: impl Fn(&mut Side<T>, &[Crossing<T>])) {
        action(&mut self.rows, &self.lower_row);
        if let Some(cols) = &mut self.cols {
            action(cols, &self.upper_col);
        }
    }

    #[inline(always)]
    fn step(&mut self, k: u32) -> Result<(), Failure> {
        self.list_multipliers(k);
        let pivot = match self.rules.form {
            Form::Product(listing) => Some(self.step_as_printed(k, listing)),
            Form::Elimination | Form::Pattern => self.step_by_elimination(k)?,
        };
        match pivot {
            Some(pivot) if !(pivot.is_finite() && pivot.reciprocal().is_finite()) => {
                return Err(Error::Overflow.into());
            }
            Some(pivot) => self.store(k, pivot),
            None => self.on_both(|side, _| side.clear()),
        }
        Ok(())
    }

    #[inline(always)]
    fn list_multipliers(&mut self, k: u32) {
        self.rows.factor.cross(k, &mut self.upper_col);
        match &mut self.cols {
            Some(cols) => cols.factor.cross(k, &mut self.lower_row),
            None => {
                self.lower_row.clear();
                let mirrored =
                    self.upper_col.iter().map(|u| Crossing { value: u.value.conj(), ..*u });
                self.lower_row.extend(mirrored);
            }
        }
    }

    /// The diagonal entry of the row just formed (Algorithm 3, step 14), or `z_k' A z_k`.
    #[inline(always)]
    pub(super) fn pivot(&mut self, k: u32) -> T {
        let mut pivot = self.rows.take_diagonal(k);
        if self.rules.pivot == Pivot::Definite {
            // Without a column side, z' A z is w A w', whose terms are the conjugates of these.
            let Side { a, inverse, .. } = self.cols.as_mut().unwrap_or(&mut self.rows);
            let z = &inverse.current;
            let mut conjugated = T::ZERO;
            for &j in z.indices().iter().filter(|&&j| z.get(j) != T::ZERO) {
                conjugated += a.dot(j, z) * z.get(j).conj();
            }
            pivot = conjugated.conj();
        }
        if self.rules.hermitian { T::from(pivot.re()) } else { pivot }
    }

    #[inline(always)]
    fn store(&mut self, k: u32, pivot: T) {
        let (d, uses_inverse) = (pivot.reciprocal(), self.rules.uses_inverse());
        self.rows.factor.retire(&self.upper_col);
        if let Some(cols) = &mut self.cols {
            cols.factor.retire(&self.lower_row);
        }
        self.on_both(|side, _| {
            side.factor.push(k, &mut side.kept, d);
            if uses_inverse {
                side.inverse.store();
            }
        });
        if let Some(lower) = &mut self.lower {
            lower.push_row(self.lower_row.iter().map(|entry| (entry.step, entry.value)));
        }
        self.steps[k as usize] = self.pivots.len() as u32;
        self.pivots.push(pivot);
    }
}
