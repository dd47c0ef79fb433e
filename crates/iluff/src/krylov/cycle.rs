//! One cycle of any method, on a residual of any size.

use super::watch::{End, Patience, Watch};
use super::{Operator, Product, System, Workspace, bicgstab, cg, gmres};
use crate::kernels::vector::{self, add_scaled, unit_scale};
use crate::{Method, Scalar};
use std::cell::RefCell;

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
    /// Absent in the last attempt.
    pub patience: Option<Patience>,
    /// Whether the error is to be estimated.
    pub wants_tail: bool,
}

/// The last steps of a cycle, which were the error of the iterate before them.
pub(crate) struct Tail<T> {
    pub steps: Vec<T>,
    /// From a cycle, one over that iterate's residual, in the size of `steps`. Times a later residual,
    /// it is the share of `steps` that is likely to be left as error.
    pub left: f64,
}

/// What a method returns.
pub(crate) struct Cycle<T> {
    pub correction: Vec<T>,
    pub end: End,
    pub tail: Option<Tail<T>>,
}

/// A residual, and the norm that is watched.
pub(crate) struct Residual<'r, T> {
    pub r: &'r mut [T],
    /// What each entry is multiplied by in the norm.
    pub weights: Option<&'r [f64]>,
    pub norm: f64,
    /// The relative residual that `norm` stands for.
    pub level: f64,
}

/// A correction for `residual`, which it spoils, and the factor that the correction still needs.
pub(crate) fn cycle<T: Scalar>(
    system: &System<T>,
    workspace: &mut Workspace<T>,
    watch: &mut Watch,
    Residual { r, weights, mut norm, level }: Residual<T>,
    (krylov, retry): (Krylov, usize),
) -> (Cycle<T>, f64) {
    let (team, unit) = (system.team, level / norm);
    let fixed: Vec<T> = system.fixed.iter().map(|&(i, inverse)| r[i as usize] * inverse).collect();
    if fixed.iter().any(|&step| step != T::ZERO) {
        let (mut step, mut product) = (workspace.take(), workspace.take());
        vector::clear(team, &mut step);
        system.fixed.iter().zip(&fixed).for_each(|(&(i, _), &value)| step[i as usize] = value);
        system.a.multiply(team, &step, &mut product);
        watch.matvecs += 1;
        add_scaled(r, -T::ONE, &product);
        system.fixed.iter().for_each(|&(i, _)| r[i as usize] = T::ZERO);
        norm = weighted_norm(system, r, weights);
        workspace.give_back([step, product]);
    }
    let scale = if norm > 0.0 { unit_scale(norm) } else { 1.0 };
    vector::scale(team, r, scale);
    watch.unit = unit / scale;
    let norm = norm * scale;
    let mut plain = |system: &System<T>, workspace: &mut Workspace<T>, r: &mut [T]| match krylov
        .method
    {
        _ if norm == 0.0 => {
            let mut correction = workspace.take();
            vector::clear(team, &mut correction);
            Cycle { correction, end: watch.record(0.0).err().unwrap_or(End::Passed), tail: None }
        }
        Method::Gmres => gmres::cycle(system, workspace, watch, (r, norm), krylov),
        Method::Bicgstab => bicgstab::cycle(system, workspace, watch, (r, norm), retry),
        Method::Cg => cg::cycle(system, workspace, watch, (r, norm), weights),
    };
    let mut cycle = match weights.filter(|_| krylov.method != Method::Cg) {
        None => plain(system, workspace, r),
        Some(weights) => {
            let unweighted = RefCell::new(workspace.take());
            let precondition = &|r: &[T], z: &mut [T]| {
                let mut unweighted = unweighted.borrow_mut();
                team.sweep(r.len(), [&mut unweighted], |rows, [part]| {
                    part.iter_mut().zip(rows).for_each(|(to, i)| *to = r[i] * (1.0 / weights[i]));
                    []
                });
                (system.precondition)(&unweighted, z);
            };
            weigh(system, r, weights);
            let a = Product::Opaque(&Weighted { system, weights });
            let cycle = plain(&System { a, precondition, ..*system }, workspace, r);
            workspace.give_back([unweighted.into_inner()]);
            cycle
        }
    };
    system
        .fixed
        .iter()
        .zip(fixed)
        .for_each(|(&(i, _), step)| cycle.correction[i as usize] += step * scale);
    (cycle, 1.0 / scale)
}

pub(crate) fn weighted_norm<T: Scalar>(
    system: &System<T>,
    r: &[T],
    weights: Option<&[f64]>,
) -> f64 {
    let Some(weights) = weights else { return vector::norm(system.team, r) };
    let squares = |rows: std::ops::Range<usize>, []: [&mut [f64]; 0]| {
        [rows.map(|i| (r[i] * weights[i]).abs2()).sum()]
    };
    system.team.sweep(r.len(), [], squares)[0].sqrt()
}

fn weigh<T: Scalar>(system: &System<T>, r: &mut [T], weights: &[f64]) {
    system.team.sweep(r.len(), [r], |rows, [r]| {
        r.iter_mut().zip(&weights[rows]).for_each(|(r, &weight)| *r = *r * weight);
        []
    });
}

/// The matrix with its rows weighted.
struct Weighted<'w, T: Scalar> {
    system: &'w System<'w, T>,
    weights: &'w [f64],
}

impl<T: Scalar> Operator<T> for Weighted<'_, T> {
    fn size(&self) -> usize {
        self.weights.len()
    }

    fn apply(&self, x: &[T], y: &mut [T]) {
        self.system.a.multiply(self.system.team, x, y);
        weigh(self.system, y, self.weights);
    }
}
