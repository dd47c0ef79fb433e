//! The solve for one right-hand side: cycles of any method, judged by the true residual alone.

use super::watch::{End, Watch};
use super::{Product, Stop, System, Workspace, bicgstab, cg, gmres};
use crate::kernels::exact::residual_bound;
use crate::kernels::vector::{self, dot, norm_from_square, scale_and_add, unit_scale};
use crate::parallel::Team;
use crate::{Method, Monitor, Scalar, memory};

/// Breakdowns that BiCGSTAB may start again from.
const RETRIES: usize = 3;
/// A cycle must leave less than this share of the true residual: any at all if it was cut short,
/// and a clear gain if its own estimate had passed.
const AFTER_RESTART: f64 = 0.9999;
const AFTER_PASSING: f64 = 0.9;
/// Rounding errors in `A x` stay below this share of `|A| |x|`.
const SUSPECT: f64 = 100.0 * f64::EPSILON;

/// How an attempt iterates.
#[derive(Clone, Copy)]
pub(crate) struct Krylov {
    pub method: Method,
    pub restart: usize,
    /// False if memory, and not the caller, has set `restart`, and the caller asked for more.
    pub may_restart: bool,
    /// Whether GMRES keeps each preconditioned vector. That doubles its memory, spares an apply,
    /// and stays accurate with ill-conditioned factors.
    pub keeps_directions: bool,
    /// The iterations that cost as much as the next attempt, if there is one.
    pub patience: Option<usize>,
}

pub(crate) struct Run<'r, T> {
    b: &'r [T],
    b_norm: f64,
    rtol: f64,
    /// The best iterate; nothing stands for zero.
    x: Option<Vec<T>>,
    /// Its true relative residual.
    residual: f64,
    watch: Watch<'r>,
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
        Self { b, b_norm, rtol, x: None, residual, watch }
    }

    /// Goes on from `x` or from zero, whatever its residual, and returns the iterate that it
    /// replaces.
    pub fn go_on_from(&mut self, team: &Team, a: Product<T>, x: Option<Vec<T>>) -> Option<Vec<T>> {
        if self.b_norm == 0.0 {
            return None;
        }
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
            let scale = unit_scale(r_norm);
            vector::scale(team, r, scale);
            self.watch.unit = 1.0 / (scale * self.b_norm);
            let scaled = (&mut *r, r_norm * scale);
            let (mut x, end) = match krylov.method {
                Method::Gmres => gmres::cycle(system, workspace, &mut self.watch, scaled, krylov),
                Method::Bicgstab => {
                    bicgstab::cycle(system, workspace, &mut self.watch, scaled, retry)
                }
                Method::Cg => cg::cycle(system, workspace, &mut self.watch, scaled),
            };

            let finite = self.add_iterate(team, &mut x, 1.0 / scale);
            let r_norm = self.form_residual(team, system.a, &x, r);
            let residual = self.judge(team, system.a, &x, (r, r_norm));
            known_norm = (finite && residual < before).then_some(r_norm);
            if known_norm.is_some() {
                self.residual = residual;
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
                residual_bound(a, x, self.b, r).max(r_norm) / self.b_norm
            }
            _ => r_norm / self.b_norm,
        }
    }
}
