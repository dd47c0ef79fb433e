//! The sum of a cycle's steps, for methods whose residual may rise again.

use super::watch::End;
use super::{Cycle, Tail, Workspace};
use crate::Scalar;
use crate::kernels::vector::{add_combination, clear, copy_scaled, scale_and_add};
use crate::parallel::Team;

/// Remembers the sum that had the lowest residual, and copies only when it is about to leave it.
pub(super) struct Correction<T> {
    current: Vec<T>,
    earlier: Vec<T>,
    lowest: f64,
    current_is_best: bool,
    /// The residual of `current`.
    latest: f64,
    /// The sum before the residual first fell below `mark`, and its residual once that has happened.
    marked: (Vec<T>, Option<f64>),
    mark: f64,
}

impl<T: Scalar> Correction<T> {
    pub fn new(team: &Team, workspace: &mut Workspace<T>, norm: f64, mark: f64) -> Self {
        let mut current = workspace.take();
        clear(team, &mut current);
        Self {
            current,
            earlier: workspace.take(),
            lowest: norm,
            current_is_best: true,
            latest: norm,
            marked: (workspace.take(), None),
            mark,
        }
    }

    /// Adds a combination of `directions`, which leaves a residual of `norm`.
    pub fn add<const N: usize>(
        &mut self,
        team: &Team,
        lengths: [T; N],
        directions: [&[T]; N],
        norm: f64,
    ) {
        if norm < self.mark && self.marked.1.is_none() {
            copy_scaled(team, &mut self.marked.0, 1.0, &self.current);
            self.marked.1 = Some(self.latest);
        }
        self.latest = norm;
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

    pub fn finish(self, team: &Team, workspace: &mut Workspace<T>, end: End) -> Cycle<T> {
        let Self { current, earlier, current_is_best, marked: (mut steps, before), .. } = self;
        let (best, other) = if current_is_best { (current, earlier) } else { (earlier, current) };
        workspace.give_back([other]);
        let Some(before) = before else {
            workspace.give_back([steps]);
            return Cycle { correction: best, end, tail: None };
        };
        team.sweep(best.len(), [&mut steps], |range, [steps]| {
            scale_and_add(steps, -T::ONE, [T::ONE], [&best[range]]);
            []
        });
        Cycle { correction: best, end, tail: Some(Tail { steps, left: 1.0 / before }) }
    }
}
