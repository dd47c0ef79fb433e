//! Preconditioned conjugate gradients (Hestenes and Stiefel, 1952).

use super::correction::Correction;
use super::watch::{End, Watch};
use super::{Cycle, Stop, System, Workspace, weighted_norm};
use crate::Scalar;
use crate::kernels::vector::{add_scaled, copy_scaled, dot, scale_and_add};

/// A correction for the residual `r`. The `weights` only change the norm that is watched.
pub(super) fn cycle<T: Scalar>(
    system: &System<T>,
    workspace: &mut Workspace<T>,
    watch: &mut Watch,
    (r, norm): (&mut [T], f64),
    weights: Option<&[f64]>,
) -> Cycle<T> {
    let mut correction = Correction::new(system.team, workspace, norm, watch);
    let mut vectors = [(); 2].map(|()| workspace.take());
    let Err(end) = iterate(system, watch, (r, weights), &mut vectors, &mut correction);
    workspace.give_back(vectors);
    correction.finish(system.team, workspace, end)
}

/// `z` holds the preconditioned residual and `A p` in turn.
fn iterate<T: Scalar>(
    system: &System<T>,
    watch: &mut Watch,
    (r, weights): (&mut [T], Option<&[f64]>),
    [p, z]: &mut [Vec<T>; 2],
    correction: &mut Correction<T>,
) -> Result<std::convert::Infallible, End> {
    let (team, n) = (system.team, r.len());
    // A negative definite matrix and its factors serve as well.
    let mut sign = None;
    let mut definite = |form: T| match form.re() {
        form if !form.is_finite() => Err(End::Stop(Stop::Breakdown)),
        form if form * *sign.get_or_insert(form.signum()) > 0.0 => Ok(form),
        _ => Err(End::Stop(Stop::NotPositiveDefinite)),
    };
    let mut previous_rho = None;
    loop {
        (system.precondition)(r, z);
        let [rho] = team.sweep(n, [], |range, []| [dot(&r[range.clone()], &z[range])]);
        let rho = definite(rho)?;
        // p = z + beta p
        match previous_rho.replace(rho) {
            None => copy_scaled(team, p, 1.0, z),
            Some(previous) => {
                team.sweep(n, [p], |range, [p]| {
                    scale_and_add(p, T::from(rho / previous), [T::ONE], [&z[range]]);
                    []
                });
            }
        }
        watch.matvecs += 1;
        let [curvature, _] = system.multiply_and_dot(p, z, p);
        let alpha = T::from(rho / definite(curvature)?);
        // r -= alpha A p
        let [square] = team.sweep(n, [r], |range, [r]| {
            add_scaled(r, -alpha, &z[range]);
            [dot(r, r)]
        });
        let norm =
            if weights.is_some() { weighted_norm(system, r, weights) } else { square.re().sqrt() };
        correction.add(team, [alpha], [p], (norm, watch));
        watch.record(norm)?;
    }
}
