//! The sum of a cycle's steps, for methods whose residual may rise again.

use super::watch::{End, TAIL, Watch};
use super::{Cycle, Tail, Workspace};
use crate::Scalar;
use crate::kernels::vector::{add_combination, clear, copy_scaled, largest_of_each, scale_and_add};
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
    /// Whether `mark` is that of an earlier tail, which tells how far the residual must fall.
    is_scouting: bool,
}

impl<T: Scalar> Correction<T> {
    pub fn new(team: &Team, workspace: &mut Workspace<T>, norm: f64, watch: &Watch) -> Self {
        let is_scouting = watch.error_aim.is_finite();
        let mut current = workspace.take();
        clear(team, &mut current);
        Self {
            current,
            earlier: workspace.take(),
            lowest: norm,
            current_is_best: true,
            latest: norm,
            marked: (workspace.take(), None),
            mark: watch.tail_mark() * if is_scouting { TAIL } else { 1.0 },
            is_scouting,
        }
    }

    /// Adds a combination of `directions`, which leaves a residual of `norm`.
    pub fn add<const N: usize>(
        &mut self,
        team: &Team,
        lengths: [T; N],
        directions: [&[T]; N],
        (norm, watch): (f64, &mut Watch),
    ) {
        if self.is_scouting && norm < watch.tail_mark() {
            self.aim_for_error(team, watch);
        }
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

    /// Ends the scouting tail. Going on within a cycle is far cheaper than refining after it.
    fn aim_for_error(&mut self, team: &Team, watch: &mut Watch) {
        if let Some(before) = self.marked.1.take() {
            let (current, marked) = (&self.current, &self.marked.0);
            let [step, extent] = largest_of_each(team, current.len(), |i| {
                [(current[i] - marked[i]).abs(), current[i].abs()]
            });
            watch.aim_for_error(step / extent, before);
        }
        (self.mark, self.is_scouting) = (watch.tail_mark(), false);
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
