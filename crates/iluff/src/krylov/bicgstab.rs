//! Right-preconditioned BiCGSTAB (van der Vorst, 1992).
//!
//! Besides two products and two applies, an iteration reads or writes 17 vectors.

use super::correction::Correction;
use super::watch::{End, Watch};
use super::{Cycle, Stop, System, Workspace};
use crate::Scalar;
use crate::kernels::vector::{add_scaled, copy_scaled, dot, noise, scale_and_add};

/// A stabilizing step is taken as if its cosine were at least this, since a shorter one ruins the
/// next coefficients (Sleijpen and van der Vorst, 1995).
const LEAST_COSINE: f64 = 0.1;

/// A correction for the residual `r`. Each `retry` after a breakdown has another shadow residual.
pub(super) fn cycle<T: Scalar>(
    system: &System<T>,
    workspace: &mut Workspace<T>,
    watch: &mut Watch,
    (r, norm): (&mut [T], f64),
    retry: usize,
) -> Cycle<T> {
    let mut correction = Correction::new(system.team, workspace, norm, watch);
    let mut vectors = [(); 6].map(|()| workspace.take());
    let shadow = &mut vectors[0];
    match retry as u64 {
        0 => copy_scaled(system.team, shadow, 1.0, r),
        retry => {
            shadow.iter_mut().zip(retry << 32..).for_each(|(s, i)| *s = T::from(noise(i) - 0.5))
        }
    }
    let Err(end) = iterate(system, watch, r, &mut vectors, &mut correction);
    workspace.give_back(vectors);
    correction.finish(system.team, workspace, end)
}

fn iterate<T: Scalar>(
    system: &System<T>,
    watch: &mut Watch,
    r: &mut [T],
    [shadow, p, v, y, z, t]: &mut [Vec<T>; 6],
    correction: &mut Correction<T>,
) -> Result<std::convert::Infallible, End> {
    let (team, n) = (system.team, r.len());
    let quotient = |top: T, bottom: T| {
        let quotient = top * bottom.reciprocal();
        let usable = quotient.is_finite() && quotient != T::ZERO;
        if usable { Ok(quotient) } else { Err(End::Stop(Stop::Breakdown)) }
    };
    let [mut rho] = team.sweep(n, [p], |range, [p]| {
        p.copy_from_slice(&r[range.clone()]);
        [dot(&shadow[range], p)]
    });
    loop {
        (system.precondition)(p, y);
        watch.matvecs += 1;
        let [along, _] = system.multiply_and_dot(y, v, shadow);
        let alpha = quotient(rho, along)?;
        // r -= alpha v
        let [square] = team.sweep(n, [r], |range, [r]| {
            add_scaled(r, -alpha, &v[range]);
            [dot(r, r)]
        });
        let halfway = square.re().sqrt();
        if watch.passes(halfway) {
            correction.add(team, [alpha], [y], (halfway, watch));
            return watch.record(halfway).and(Err(End::Passed));
        }

        (system.precondition)(r, z);
        watch.matvecs += 1;
        let [r_dot_t, square] = system.multiply_and_dot(z, t, r);
        let cosine = r_dot_t.abs() / (halfway * square.re().sqrt());
        let omega = match quotient(r_dot_t.conj(), square) {
            Ok(omega) => omega * (LEAST_COSINE / cosine).max(1.0),
            Err(_) if square.re() > 0.0 => T::from(LEAST_COSINE * halfway / square.re().sqrt()),
            Err(end) => {
                correction.add(team, [alpha], [y], (halfway, watch));
                return watch.record(halfway).and(Err(end));
            }
        };
        // r -= omega t
        let [square, next_rho] = team.sweep(n, [r], |range, [r]| {
            add_scaled(r, -omega, &t[range.clone()]);
            [dot(r, r), dot(&shadow[range], r)]
        });
        correction.add(team, [alpha, omega], [y, z], (square.re().sqrt(), watch));
        watch.record(square.re().sqrt())?;

        // p = r + beta (p - omega v)
        let beta = quotient(next_rho, rho)? * quotient(alpha, omega)?;
        team.sweep(n, [p], |range, [p]| {
            scale_and_add(p, beta, [T::ONE, -beta * omega], [&r[range.clone()], &v[range]]);
            []
        });
        rho = next_rho;
    }
}
