//! One level of the hierarchy, and its part of a cycle.

use super::aggregates::{Aggregates, Shape, both_ways};
use super::galerkin::triple_product;
use super::modes::Modes;
use super::prolongation::Basis;
use crate::kernels::Rows;
use crate::kernels::vector::unit_scale;
use crate::parallel::{Team, take_front};
use crate::precond::iluff::{Compensation, Incomplete, Variant};
use crate::precond::multilevel::Levels;
use crate::precond::{Failure, Job, Tally};
use crate::scalar::Stored;
use crate::{CsrMatrix, Scalar, memory};

/// Sweeps of the smoother on `A x = 0`, which turn a guess into a smooth mode.
const RELAXATIONS: usize = 3;
/// The share of the smoother's step that is taken. The whole would overshoot the roughest errors.
const DAMPING: f64 = 0.85;
/// Factors that outweigh the matrix always fall short, and anything below 2 is safe.
const OVERSTEP: f64 = 1.2;
/// A prolonged vector has more energy than the smooth error that it stands for, so the coarse
/// correction falls short. It is lengthened on so few levels that the cycle stays definite.
const BOOST: f64 = 1.25;
const BOOSTED_LEVELS: usize = 2;

pub(super) struct Level<T: Scalar> {
    /// The matrix over `unit`, a power of two that keeps it within single precision.
    a: Rows<T::Single>,
    unit: f64,
    /// The factor on the coarse correction.
    boost: f64,
    /// The factor on a step of the smoother.
    damping: f64,
    pub smoother: Levels<T>,
    /// Absent on a last level, which is left to the smoother.
    pub transfer: Option<Transfer<T>>,
}

pub(super) struct Transfer<T: Scalar> {
    pub aggregates: Aggregates,
    restriction: Rows<T::Single>,
    prolongation: Rows<T::Single>,
}

/// A level's matrix and smooth modes.
pub(super) type Coarse<T> = (CsrMatrix<'static, T>, Modes<T>);

impl<T: Scalar> Level<T> {
    /// The level and the next one's matrix, unless the unknowns hardly form aggregates.
    pub fn new(
        a: &CsrMatrix<T>,
        mut modes: Modes<T>,
        smoother: &Incomplete,
        job: Job,
        earlier: Option<&Aggregates>,
    ) -> Result<(Self, Option<Coarse<T>>), Failure> {
        let (team, unit) = (job.team, unit_of(a));
        let vectors = (2 + modes.count) * a.rows() * size_of::<T>();
        let job = Job { budget: job.budget.less(a.bytes() * 3 / 4 + vectors, 0)?, ..job };
        let compact = Rows::of(team, a, |value| T::Single::narrow(value * (1.0 / unit)));
        let (depth, is_hermitian) = (job.budget.level, job.survey.is_hermitian());
        let shape = Shape::at(depth, job.survey, smoother.subdomains);
        let is_full = is_hermitian && smoother.variant == Variant::Threshold(Compensation::Full);
        let damping = if is_full { OVERSTEP } else { DAMPING };
        let smoother = Levels::new(a, smoother, job, None)?;
        let boost = if is_hermitian && depth < BOOSTED_LEVELS { BOOST } else { 1.0 };
        let mut level = Self { a: compact, unit, boost, damping, smoother, transfer: None };
        if !modes.are_settled && depth == 0 {
            level.relax(team, &mut modes.entries);
        }
        let kept = earlier.filter(|earlier| earlier.labels.len() == modes.nodes).cloned();
        let adjoint = (!is_hermitian).then(|| a.transposed_by(team).conjugated());
        let aggregates = kept.unwrap_or_else(|| {
            let ties = adjoint.as_ref().map(|adjoint| both_ways(team, a, adjoint, unit));
            Aggregates::new(team, ties.as_ref().unwrap_or(&level.a), &modes, shape)
        });
        let (basis, coarse_modes) = Basis::new(team, &aggregates, &modes);
        if basis.len() == 0 || 5 * basis.len() > 4 * a.rows() {
            return Ok((level, None));
        }
        let held = level.smoother.tally().bytes;
        job.budget.check(held + 8 * modes.count * a.rows() * size_of::<T>(), 0, 0.5)?;
        let prolongation = basis.smoothed(team, a, &modes, shape);
        let restriction = match adjoint {
            None => prolongation.transposed(team),
            Some(adjoint) => basis.smoothed(team, &adjoint, &modes, shape).transposed(team),
        };
        let restriction = restriction.conjugated::<T>();
        job.budget.check(held + prolongation.bytes() + restriction.bytes(), 0, 0.7)?;
        let coarse = triple_product(team, &restriction, a, &prolongation);
        level.transfer = Some(Transfer { aggregates, restriction, prolongation });
        Ok((level, Some((coarse, coarse_modes))))
    }

    fn relax(&self, team: &Team, x: &mut [T]) {
        let mut scratch = memory::zeros(self.scratch_len());
        for _ in 0..RELAXATIONS {
            self.improve(team, false, |_| T::ZERO, x, &mut scratch);
        }
    }

    pub fn size(&self) -> usize {
        self.a.len()
    }

    pub fn nnz(&self) -> usize {
        self.a.nnz()
    }

    pub fn tally(&self) -> Tally {
        let transfers = self.transfer.iter().flat_map(|t| [&t.restriction, &t.prolongation]);
        let of_rows = |rows: &Rows<T::Single>| Tally {
            nnz: rows.nnz(),
            bytes: rows.bytes(),
            work: 10 * rows.nnz(),
            ..Tally::default()
        };
        transfers.chain([&self.a]).map(of_rows).chain([self.smoother.tally()]).sum()
    }

    /// Its own vectors. The next level's right-hand side and solution are among them.
    pub fn scratch_len(&self) -> usize {
        self.size() + self.smoother.scratch_len().max(self.size())
    }

    /// `r = b - A x`.
    pub fn residual(
        &self,
        team: &Team,
        adjoint: bool,
        b: impl Fn(usize) -> T + Sync,
        x: &[T],
        r: &mut [T],
    ) {
        self.a.multiply(team, adjoint, (x, r), |i, _, product| b(i) - product * self.unit);
    }

    /// One sweep of the smoother.
    fn improve(
        &self,
        team: &Team,
        adjoint: bool,
        b: impl Fn(usize) -> T + Sync,
        x: &mut [T],
        mut scratch: &mut [T],
    ) {
        let r = take_front(&mut scratch, self.size());
        self.residual(team, adjoint, b, x, r);
        self.smoother.add_applied(team, adjoint, (r, x), self.damping, scratch);
    }

    /// Smooths, corrects by `solve_coarse`, and smooths again.
    pub fn cycle(
        &self,
        team: &Team,
        adjoint: bool,
        (b, x): (&[T], &mut [T]),
        scratch: &mut [T],
        solve_coarse: impl FnOnce(&[T], &mut [T]),
    ) {
        let (r, rest) = scratch.split_at_mut(self.size());
        self.smoother.apply(team, adjoint, b, x, rest);
        if let Some(Transfer { restriction, prolongation, .. }) = &self.transfer {
            let [down, up] =
                if adjoint { [prolongation, restriction] } else { [restriction, prolongation] };
            let (coarse_b, len) = (&mut rest[..restriction.len()], prolongation.width());
            self.a.multiply(team, adjoint, (x, r), |i, _, product| {
                b[i] - product * (self.damping * self.unit)
            });
            down.multiply(team, adjoint, (r, coarse_b), |_, _, sum| sum * self.boost);
            solve_coarse(coarse_b, &mut r[..len]);
            up.multiply(team, adjoint, (&r[..len], x), |_, x, step| x * self.damping + step);
        }
        self.improve(team, adjoint, |i| b[i], x, scratch);
    }
}

/// The power of two at the middle of the sizes of some rows.
fn unit_of<T: Scalar>(a: &CsrMatrix<T>) -> f64 {
    let size =
        |i: usize| a.row(i).fold(f64::MIN_POSITIVE, |most, (_, value)| value.abs().max(most));
    let mut sizes: Vec<f64> = (0..a.rows()).step_by(1 + a.rows() / 64).map(size).collect();
    sizes.sort_by(f64::total_cmp);
    1.0 / unit_scale(sizes.get(sizes.len() / 2).copied().unwrap_or(1.0))
}
