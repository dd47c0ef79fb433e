//! The sum of a cycle's steps, for methods whose residual may rise again.

use super::Workspace;
use crate::Scalar;
use crate::kernels::vector::{add_combination, clear};
use crate::parallel::Team;

/// Remembers the sum that had the lowest residual, and copies only when it is about to leave it.
pub(super) struct Correction<T> {
    current: Vec<T>,
    earlier: Vec<T>,
    lowest: f64,
    current_is_best: bool,
}

impl<T: Scalar> Correction<T> {
    pub fn new(team: &Team, workspace: &mut Workspace<T>, norm: f64) -> Self {
        let mut current = workspace.take();
        clear(team, &mut current);
        Self { current, earlier: workspace.take(), lowest: norm, current_is_best: true }
    }

    /// Adds a combination of `directions`, which leaves a residual of `norm`.
    pub fn add<const N: usize>(
        &mut self,
        team: &Team,
        lengths: [T; N],
        directions: [&[T]; N],
        norm: f64,
    ) {
        let improves = norm < self.lowest;
        let saves = self.current_is_best && !improves;
        team.sweep(
            self.current.len(),
            [&mut self.current, &mut self.earlier],
            |range, [current, earlier]| {
                if saves {
                    earlier.copy_from_slice(current);
                }
                add_combination(
                    current,
                    lengths,
                    directions.map(|direction| &direction[range.clone()]),
                );
                []
            },
        );
        (self.lowest, self.current_is_best) = (self.lowest.min(norm), improves);
    }

    pub fn into_best(self, workspace: &mut Workspace<T>) -> Vec<T> {
        let Self { current, earlier, current_is_best, .. } = self;
        let (best, other) = if current_is_best { (current, earlier) } else { (earlier, current) };
        workspace.give_back([other]);
        best
    }
}
