//! The caller's system, as the trial of each strategy in turn.

use super::context::{Context, LEAST_VECTORS};
use super::driver::{Standing, Trial};
use super::planner::Planner;
use super::{Factors, diagnosis};
use crate::krylov::{Product, Run, System, Workspace};
use crate::{Attempt, CsrMatrix, Scalar, Stop};

/// Solutions that differ by this share count as the same, and such a residual as small.
const CLOSE: f64 = 1e-3;

pub(super) struct Task<'t, T: Scalar> {
    pub context: &'t Context,
    /// The matrix of the system, and whether it is the conjugate transpose of the factored one.
    pub a: &'t CsrMatrix<'t, T>,
    pub adjoint: bool,
    pub b: (&'t [T], f64),
    pub x0: Option<&'t [T]>,
    /// The memory for factors and vectors.
    pub room: usize,
    pub workspace: &'t mut Workspace<T>,
    pub run: Run<'t, T>,
    /// Whether no x can do, once that has been asked.
    pub unsolvable: Option<bool>,
    pub huge: Option<HugeIterate<T>>,
}

impl<T: Scalar> Task<'_, T> {
    /// Goes on from the starting guess, and returns the iterate that it replaces.
    pub fn restart(&mut self) -> Option<Vec<T>> {
        self.go_on_from(self.x0.map(<[T]>::to_vec))
    }

    /// Goes back to the best iterate of all. Returns whether rounding errors keep it from passing.
    pub fn conclude(&mut self) -> bool {
        if let Some(huge) = self.huge.take().filter(|huge| huge.residual < self.run.residual()) {
            self.go_on_from(Some(huge.x));
        }
        !self.run.converged()
            && self.run.residual() < CLOSE
            && self.run.residual() * self.b.1 <= self.rounding_level()
    }

    fn go_on_from(&mut self, x: Option<Vec<T>>) -> Option<Vec<T>> {
        let a = Product::Sparse(self.a, self.context.survey.norm);
        self.run.go_on_from(&self.context.team, a, x)
    }

    fn rounding_level(&self) -> f64 {
        self.run.x().map_or(0.0, |x| diagnosis::rounding_level(self.a, x))
    }
}

impl<T: Scalar> Trial<T> for Task<'_, T> {
    fn bytes(&self, _: &Planner) -> usize {
        LEAST_VECTORS * self.context.size * size_of::<T>()
    }

    fn run(&mut self, factors: &Factors<T>, planner: &Planner) -> Stop {
        let system = System {
            team: &self.context.team,
            a: Product::Sparse(self.a, self.context.survey.norm),
            precondition: &|r, z| factors.apply_either(self.adjoint, r, z),
        };
        self.run.attempt(&system, self.workspace, factors.krylov(self.room, planner.has_stronger()))
    }

    fn standing(&self) -> Standing {
        Standing {
            iterations: self.run.iterations(),
            matvecs: self.run.matvecs(),
            residual: self.run.residual(),
            remaining: self.run.remaining(),
        }
    }

    fn go_on_after(&mut self, &Attempt { density, .. }: &Attempt) -> bool {
        let ((b, b_norm), residual) = (self.b, self.run.residual());
        let target = self.context.options.effective_rtol() * b_norm;
        let unsolvable =
            *self.unsolvable.get_or_insert_with(|| diagnosis::is_unsolvable(self.a, b, target));
        let rounding = self.rounding_level();
        let earlier = self.run.x().zip(self.huge.as_ref());
        let confirmed = residual * b_norm <= rounding
            && earlier.is_some_and(|(x, huge)| huge.confirms(x, density));
        if unsolvable || confirmed {
            return false;
        }
        if rounding > target {
            let latest = self.restart().map(|x| HugeIterate { x, residual, density });
            let candidates = latest.into_iter().chain(self.huge.take());
            self.huge = candidates.min_by(|a, b| a.residual.total_cmp(&b.residual));
        }
        self.workspace.release();
        true
    }
}

/// An iterate so large that rounding errors hide the target. It is no place to go on from, but it
/// may stay the best.
pub(super) struct HugeIterate<T> {
    x: Vec<T>,
    residual: f64,
    /// Of the factors that led to it.
    density: f64,
}

impl<T: Scalar> HugeIterate<T> {
    /// Whether other factors have led to the same solution, so that there is no better one to find.
    fn confirms(&self, x: &[T], density: f64) -> bool {
        let largest = x.iter().fold(0.0, |largest, x| x.abs().max(largest));
        let close = |(&x, &y): (&T, &T)| (x - y).abs() <= CLOSE * largest;
        density != self.density && density > 0.0 && x.iter().zip(&self.x).all(close)
    }
}
