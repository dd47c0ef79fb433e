//! Follows the methods' own estimates of the residual, and ends a cycle when that is due.

use super::Stop;
use crate::parallel::cancels;
use crate::{Monitor, Progress};

/// A residual this far above the lowest so far has taken all accuracy from the recurrence.
const DIVERGED: f64 = 1e12;
/// The last attempt ends after so many iterations without a new lowest residual, if they are also
/// most of the attempt.
const FRUITLESS: usize = 1000;
/// The iterations within which a new highest residual starts the count anew.
const RISE: usize = 20;

/// How long an attempt may go on before the next is the quicker way.
#[derive(Clone, Copy)]
pub(crate) struct Patience {
    /// The iterations that cost as much as the next attempt.
    pub iterations: usize,
    /// The share of those that pass before it is judged.
    pub grace: f64,
    /// Whether the next attempt is sure to succeed. A rate that keeps promising then earns less and
    /// less trust, which bounds what is lost.
    pub is_sure: bool,
}

impl Patience {
    pub fn of(iterations: usize) -> Self {
        Self { iterations, grace: 0.2, is_sure: false }
    }
}

/// The tail of a cycle lowers the residual about this many times.
pub(super) const TAIL: f64 = 50.0;

/// A cycle's aim is lowered to this share at most, for the sake of the error.
const LOWEST_AIM: f64 = 1e-2;

/// Why a cycle ended.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum End {
    /// The estimate is below the aim, or the Krylov space is complete.
    Passed,
    /// GMRES's basis is full.
    Full,
    Stop(Stop),
}

pub(crate) struct Watch<'m> {
    /// Relative residuals, from the starting guess on.
    pub history: Vec<f64>,
    pub matvecs: usize,
    pub max_iters: usize,
    pub monitor: Option<Monitor<'m>>,
    /// The lowest relative residual after each iteration of this attempt.
    lowest: Vec<f64>,
    patience: Option<Patience>,
    /// The relative residual that a norm of 1 stands for in this cycle, and the one to reach.
    pub unit: f64,
    pub aim: f64,
    /// The relative error that the cycle's correction should reach, where that is all of x.
    pub error_aim: f64,
}

impl<'m> Watch<'m> {
    pub fn new(max_iters: usize, monitor: Option<Monitor<'m>>) -> Self {
        let (history, lowest) = (Vec::new(), vec![1.0]);
        Self {
            history,
            matvecs: 0,
            max_iters,
            monitor,
            lowest,
            patience: None,
            unit: 1.0,
            aim: 0.0,
            error_aim: f64::INFINITY,
        }
    }

    pub fn begin_attempt(&mut self, residual: f64, aim: f64, patience: Option<Patience>) {
        (self.lowest, self.aim, self.patience) = (vec![residual], aim, patience);
    }

    pub fn iterations(&self) -> usize {
        self.history.len() - 1
    }

    pub fn passes(&self, norm: f64) -> bool {
        norm * self.unit < self.aim
    }

    /// The norm below which the steps of a cycle make up its tail.
    pub fn tail_mark(&self) -> f64 {
        TAIL * self.aim / self.unit
    }

    /// Lowers the aim, if the relative `error` that went with a residual of `norm` would stay too large.
    pub fn aim_for_error(&mut self, error: f64, norm: f64) {
        let enough = norm * self.unit * self.error_aim / error;
        self.aim = self.aim.min(enough).max(LOWEST_AIM * self.aim);
    }

    /// Counts an iteration that left a residual of `norm`.
    pub fn record(&mut self, norm: f64) -> Result<(), End> {
        let (before, relative_residual) = (self.lowest[self.lowest.len() - 1], norm * self.unit);
        let sound = relative_residual <= DIVERGED * before;
        self.history.push(if sound { relative_residual } else { DIVERGED * before });
        // The residual of CG may rise at first, while the error falls. Its rate counts from the peak.
        if sound && relative_residual > self.lowest[0] && self.lowest.len() <= RISE {
            self.lowest.fill(relative_residual);
        }
        self.lowest.push(self.lowest[self.lowest.len() - 1].min(relative_residual));
        let iteration = self.iterations();
        Err(match () {
            () if !sound => End::Stop(Stop::Breakdown),
            () if cancels(self.monitor, Progress::Iteration { iteration, relative_residual }) => {
                End::Stop(Stop::Cancelled)
            }
            () if self.passes(norm) => End::Passed,
            () if iteration >= self.max_iters => End::Stop(Stop::MaxIterations),
            () => return self.verdict().map_or(Ok(()), |stop| Err(End::Stop(stop))),
        })
    }

    /// Puts the true residual in place of the last estimate, and returns that estimate.
    pub fn correct(&mut self, residual: f64) -> f64 {
        let (last, latest) = (self.history.len() - 1, self.lowest.len() - 1);
        self.lowest[latest] = residual;
        std::mem::replace(&mut self.history[last], residual)
    }

    /// Iterations still needed at the rate of the attempt's later half. A young attempt is credited
    /// with its whole rate if that is better, since a few iterations on a plateau mean little.
    pub fn remaining(&self) -> f64 {
        let done = self.lowest.len() - 1;
        let now = self.lowest[done];
        let rate = |from: usize| (self.lowest[from] / now).ln() / (done - from).max(1) as f64;
        let young = 2 * done < self.patience.map_or(20, |patience| patience.iterations);
        let rate = rate(done / 2).max(if young { rate(0) } else { 0.0 });
        (now / self.aim).ln() / rate.max(1e-12)
    }

    fn verdict(&self) -> Option<Stop> {
        let done = self.lowest.len() - 1;
        let Some(Patience { iterations, grace, is_sure }) = self.patience else {
            let since = done.checked_sub(FRUITLESS.max(done * 2 / 3))?;
            return (self.lowest[done] > 0.999 * self.lowest[since]).then_some(Stop::Stagnated);
        };
        let (done, patience) = (done as f64, iterations as f64);
        let allowed = if is_sure {
            (patience - 2.0 * (done - grace * patience).max(0.0)).max(0.15 * patience)
        } else {
            patience
        };
        (done >= (grace * patience).max(4.0) && self.remaining() > allowed).then_some(Stop::TooSlow)
    }
}
