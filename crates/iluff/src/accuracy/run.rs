//! The solve for one right-hand side: cycles of any method, judged by the true residual alone.

use crate::kernels::exact::{exact_residual, residual_bound, rounding_level};
use crate::kernels::vector::{self, add_scaled, dot, norm_from_square, scale_and_add};
use crate::krylov::{
    Cycle, End, Krylov, Product, Residual, System, Tail, Watch, Workspace, cycle, weighted_norm,
};
use crate::parallel::{Team, cancels};
use crate::{Method, Monitor, Progress, Scalar, Stop, memory};
use std::ops::ControlFlow;

/// Breakdowns that BiCGSTAB may start again from.
const RETRIES: usize = 3;
/// A cycle must leave less than this share of the true residual: any at all if it was cut short,
/// and a clear gain if its own estimate had passed.
const AFTER_RESTART: f64 = 0.9999;
const AFTER_PASSING: f64 = 0.9;
/// A cycle that leaves less than this share of the residual is a long one.
const LONG: f64 = 0.03;
/// A residual within so many times the rounding errors of `A x` is at the floor.
const FLOOR: f64 = 2.0;
/// Rounding errors in `A x` stay below this share of `|A| |x|`.
const SUSPECT: f64 = 100.0 * f64::EPSILON;
/// A right-hand side below this share of `|A| |x|` acts on the smoothest modes.
const LOAD: f64 = 1e-4;
/// The most iterations for each digit of a multigrid that has all the smooth modes.
const QUICK: f64 = 5.0;

pub(crate) struct Run<'r, T> {
    b: &'r [T],
    b_norm: f64,
    /// The relative residual to get below.
    pub rtol: f64,
    /// The relative error that a first cycle aims for.
    pub(super) error_aim: f64,
    /// The best iterate; nothing stands for zero.
    x: Option<Vec<T>>,
    /// Its true relative residual.
    residual: f64,
    watch: Watch<'r>,
    /// Its likely error is `left` times these steps.
    tail: Option<Tail<T>>,
}

impl<'r, T: Scalar> Run<'r, T> {
    /// Starts from zero. `b_norm` is finite.
    pub fn new(
        (b, b_norm): (&'r [T], f64),
        rtol: f64,
        max_iters: usize,
        monitor: Option<Monitor<'r>>,
    ) -> Self {
        let residual = if b_norm == 0.0 { 0.0 } else { 1.0 };
        let mut watch = Watch::new(max_iters, monitor);
        watch.history.push(residual);
        Self { b, b_norm, rtol, error_aim: f64::INFINITY, x: None, residual, watch, tail: None }
    }

    /// Goes on from `x` or from zero, whatever its residual, and returns the iterate that it
    /// replaces.
    pub fn go_on_from(&mut self, team: &Team, a: Product<T>, x: Option<Vec<T>>) -> Option<Vec<T>> {
        if self.b_norm == 0.0 {
            return None;
        }
        self.tail = None;
        let residual = x.as_ref().map(|x| {
            let mut r = memory::zeros(x.len());
            let r_norm = self.form_residual(team, a, x, &mut r);
            self.judge(team, a, x, (&r, r_norm))
        });
        let residual = residual.filter(|residual| residual.is_finite());
        self.residual = residual.unwrap_or(1.0);
        if self.iterations() == 0 {
            self.watch.history[0] = self.residual;
        }
        std::mem::replace(&mut self.x, residual.and(x))
    }

    pub fn converged(&self) -> bool {
        self.residual < self.rtol
    }

    pub fn x(&self) -> Option<&[T]> {
        self.x.as_deref()
    }

    pub fn residual(&self) -> f64 {
        self.residual
    }

    pub fn iterations(&self) -> usize {
        self.watch.iterations()
    }

    pub fn matvecs(&self) -> usize {
        self.watch.matvecs
    }

    /// The iterations that the last attempt would still have needed.
    pub fn remaining(&self) -> f64 {
        self.watch.remaining()
    }

    /// The best iterate and the history, which ends with its residual.
    pub fn finish(mut self) -> (Vec<T>, Vec<f64>) {
        self.watch.history.pop();
        self.watch.history.push(self.residual);
        (self.x.unwrap_or_else(|| memory::zeros(self.b.len())), self.watch.history)
    }

    pub fn attempt(
        &mut self,
        system: &System<T>,
        workspace: &mut Workspace<T>,
        krylov: Krylov,
    ) -> Stop {
        let mut r = workspace.take();
        self.watch.begin_attempt(self.residual, self.rtol, krylov.patience);
        let stop = self.cycles(system, workspace, krylov, &mut r);
        workspace.give_back([r]);
        if self.converged() { Stop::Converged } else { stop }
    }

    fn cycles(
        &mut self,
        system: &System<T>,
        workspace: &mut Workspace<T>,
        krylov: Krylov,
        r: &mut [T],
    ) -> Stop {
        let (team, mut retry, mut known_norm) = (system.team, 0, None);
        while self.iterations() < self.watch.max_iters {
            let r_norm = known_norm.unwrap_or_else(|| self.recompute(system, r));
            if r_norm == 0.0 {
                return Stop::Stagnated;
            }
            let (before, started) = (self.residual, self.iterations());
            let residual = Residual { r, weights: None, norm: r_norm, level: r_norm / self.b_norm };
            self.watch.error_aim = if self.x.is_none() { self.error_aim } else { f64::INFINITY };
            let (Cycle { correction: mut x, end, tail }, weight) =
                cycle(system, workspace, &mut self.watch, residual, (krylov, retry));
            self.watch.error_aim = f64::INFINITY;

            let finite = self.add_iterate(team, &mut x, weight);
            let r_norm = self.form_residual(team, system.a, &x, r);
            let residual = self.judge(team, system.a, &x, (r, r_norm));
            known_norm = (finite && residual < before).then_some(r_norm);
            if known_norm.is_some() {
                self.residual = residual;
                // A short cycle sees too little of the smooth errors to replace an earlier tail.
                self.tail = match (self.tail.take(), tail) {
                    (Some(old), _) if residual > LONG * before => {
                        Some(Tail { left: old.left * residual / before, ..old })
                    }
                    (_, new) => new.map(|new| Tail { left: new.left * r_norm, ..new }),
                };
                workspace.give_back(self.x.replace(x));
            } else {
                workspace.give_back([x]);
            }
            let estimate = if self.iterations() > started {
                self.watch.correct(self.residual)
            } else {
                before
            };
            // The gap to the estimate shows the rounding errors, and a success must survive them.
            if self.residual + (self.residual - estimate).abs() < self.rtol {
                return Stop::Converged;
            }
            match end {
                End::Passed if self.residual < AFTER_PASSING * before => {
                    self.watch.aim = self.rtol.min(0.25 * self.residual);
                }
                End::Full if !krylov.may_restart => return Stop::MemoryLimit,
                End::Full if self.residual < AFTER_RESTART * before => {}
                End::Passed | End::Full => return Stop::Stagnated,
                End::Stop(Stop::Breakdown)
                    if krylov.method == Method::Bicgstab && retry < RETRIES =>
                {
                    retry += 1
                }
                End::Stop(stop) => return stop,
            }
        }
        Stop::MaxIterations
    }

    /// Whether no x in double precision has a residual much below this one's.
    pub fn is_at_floor(&self, system: &System<T>) -> bool {
        let (Product::Sparse(a, a_norm), Some(x)) = (system.a, self.x()) else { return false };
        let r_norm = self.residual * self.b_norm;
        r_norm < SUSPECT * a_norm * vector::norm(system.team, x)
            && r_norm <= FLOOR * rounding_level(system.team, a, x)
    }

    /// Whether b is far smaller than the terms of `A x`, as a load on the smoothest modes is.
    pub(super) fn is_under_load(&self, system: &System<T>) -> bool {
        let (Product::Sparse(_, a_norm), Some(x)) = (system.a, self.x()) else { return false };
        self.b_norm < LOAD * a_norm * vector::norm(system.team, x)
    }

    pub(super) fn was_quick(&self) -> bool {
        let digits = (self.watch.history[0] / self.residual).log10();
        self.iterations() as f64 <= QUICK * digits.max(2.0)
    }

    pub(super) fn take_tail(&mut self) -> Option<Tail<T>> {
        self.tail.take()
    }

    /// `r = b - A x`, without the rounding errors of the product.
    pub(super) fn exact_residual(&mut self, system: &System<T>, r: &mut [T]) {
        match (system.a, self.x()) {
            (Product::Sparse(a, _), Some(x)) => exact_residual(system.team, a, x, self.b, r),
            _ => _ = self.recompute(system, r),
        }
    }

    /// Corrects x until its residual `r` has fallen by `reduction` in the norm with these weights.
    pub(super) fn refine(
        &mut self,
        system: &System<T>,
        workspace: &mut Workspace<T>,
        krylov: Krylov,
        (r, weights): (&mut [T], &[f64]),
        reduction: f64,
    ) -> Stop {
        let (level, started) = (self.residual.max(f64::EPSILON.powi(2)), self.iterations());
        self.watch.begin_attempt(level, level * reduction, krylov.patience);
        let (Cycle { correction: mut x, tail, .. }, stop) =
            reduce(system, workspace, &mut self.watch, krylov, (r, weights), level);
        let finite = self.add_iterate(system.team, &mut x, 1.0);
        let r_norm = self.form_residual(system.team, system.a, &x, r);
        let residual = self.judge(system.team, system.a, &x, (r, r_norm));
        // The plain residual may rise, where large rows had decided it alone.
        let is_kept = finite && residual <= self.watch.history[0].max(self.rtol);
        if is_kept {
            (self.residual, self.tail) = (residual, tail);
        }
        workspace.give_back(if is_kept { self.x.replace(x) } else { Some(x) });
        if self.iterations() > started {
            self.watch.correct(self.residual);
        }
        if is_kept || stop != Stop::Converged { stop } else { Stop::Stagnated }
    }

    /// Solves roughly for another right-hand side. Its products count, but not its iterations.
    pub(super) fn solve_aside(
        &mut self,
        system: &System<T>,
        workspace: &mut Workspace<T>,
        krylov: Krylov,
        source: (&mut [T], &[f64]),
        reduction: f64,
    ) -> (Vec<T>, Stop) {
        let (monitor, iteration) = (self.watch.monitor, self.iterations());
        let progress = Progress::Iteration { iteration, relative_residual: self.residual };
        // Only a long one is worth repeating the last iteration to the monitor for.
        let listener = |aside| match aside {
            Progress::Iteration { iteration, .. }
                if iteration * source.1.len() > 1 << 24 && cancels(monitor, progress) =>
            {
                ControlFlow::Break(())
            }
            _ => ControlFlow::Continue(()),
        };
        let mut watch = Watch::new(50 + 3 * iteration, Some(&listener));
        watch.history.push(1.0);
        watch.begin_attempt(1.0, reduction, None);
        let krylov = Krylov { wants_tail: false, ..krylov };
        let (Cycle { correction, .. }, stop) =
            reduce(system, workspace, &mut watch, krylov, (&mut *source.0, source.1), 1.0);
        self.watch.matvecs += watch.matvecs;
        (correction, stop)
    }

    /// Turns a correction into `x + weight correction`, and returns whether that is finite.
    fn add_iterate(&self, team: &Team, correction: &mut [T], weight: f64) -> bool {
        let [flaws] = team.sweep(correction.len(), [correction], |range, [sum]| {
            match &self.x {
                Some(x) => scale_and_add(sum, T::from(weight), [T::ONE], [&x[range]]),
                None => scale_and_add(sum, T::from(weight), [], []),
            }
            [T::from(sum.iter().filter(|x| !x.is_finite()).count() as f64)]
        });
        flaws == T::ZERO
    }

    /// Forms the residual of the best iterate again. Returns its norm.
    fn recompute(&mut self, system: &System<T>, r: &mut [T]) -> f64 {
        let Some(x) = self.x.take() else {
            vector::copy_scaled(system.team, r, 1.0, self.b);
            return self.b_norm;
        };
        let r_norm = self.form_residual(system.team, system.a, &x, r);
        self.x = Some(x);
        r_norm
    }

    /// `r = b - A x`. Returns `|r|`.
    fn form_residual(&mut self, team: &Team, a: Product<T>, x: &[T], r: &mut [T]) -> f64 {
        self.watch.matvecs += 1;
        a.multiply(team, x, r);
        let [square] = team.sweep(r.len(), [r], |range, [r]| {
            scale_and_add(r, -T::ONE, [T::ONE], [&self.b[range]]);
            [dot(r, r)]
        });
        norm_from_square(square.re(), r)
    }

    /// The relative residual that `x` is credited with. Where rounding errors in `r` could pass for
    /// a success, they count against it.
    fn judge(&self, team: &Team, a: Product<T>, x: &[T], (r, r_norm): (&[T], f64)) -> f64 {
        let margin = self.rtol * self.b_norm - r_norm;
        match a {
            Product::Sparse(a, a_norm)
                if margin > 0.0 && margin < SUSPECT * a_norm * vector::norm(team, x) =>
            {
                residual_bound(team, a, x, (self.b, self.b_norm), r).max(r_norm) / self.b_norm
            }
            _ => r_norm / self.b_norm,
        }
    }
}

/// Cycles until the weighted norm of `r`, which stands for `level`, is below the watch's aim.
fn reduce<T: Scalar>(
    system: &System<T>,
    workspace: &mut Workspace<T>,
    watch: &mut Watch,
    krylov: Krylov,
    (r, weights): (&mut [T], &[f64]),
    level: f64,
) -> (Cycle<T>, Stop) {
    let (team, weights) = (system.team, Some(weights));
    let first = weighted_norm(system, r, weights);
    let mut total = Cycle { correction: workspace.take(), end: End::Full, tail: None };
    let (mut spoilt, mut norm) = (workspace.take(), first);
    vector::clear(team, &mut total.correction);
    let stop = loop {
        if !norm.is_normal() || watch.iterations() >= watch.max_iters {
            break if norm.is_normal() { Stop::MaxIterations } else { Stop::Stagnated };
        }
        vector::copy_scaled(team, &mut spoilt, 1.0, r);
        let residual = Residual { r: &mut spoilt, weights, norm, level: level * (norm / first) };
        let (Cycle { correction, end, tail }, weight) =
            cycle(system, workspace, watch, residual, (krylov, 0));
        add_scaled(&mut total.correction, T::from(weight), &correction);
        system.a.multiply(team, &correction, &mut spoilt);
        watch.matvecs += 1;
        add_scaled(r, T::from(-weight), &spoilt);
        workspace.give_back([correction]);
        let before = std::mem::replace(&mut norm, weighted_norm(system, r, weights));
        total.tail = tail.map(|tail| Tail { left: tail.left * norm, ..tail });
        match end {
            End::Full if norm < AFTER_RESTART * before => {}
            End::Passed if norm < 0.5 * first => break Stop::Converged,
            End::Passed | End::Full => break Stop::Stagnated,
            End::Stop(stop) => break stop,
        }
    };
    workspace.give_back([spoilt]);
    (total, stop)
}
