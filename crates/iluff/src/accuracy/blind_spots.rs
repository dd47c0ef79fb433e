//! How much a preconditioner understates an error.
//!
//! A region that hangs on by weak links can be far off with next to no residual. A preconditioner
//! that does not see the region as a whole then says that all is well, and so does the Krylov method.

use super::run::Run;
use super::sizes::{Sizes, share};
use crate::kernels::vector::{dot, largest_of, noise};
use crate::krylov::{Krylov, System, Workspace};
use crate::{Method, Scalar, Stop};

/// What is known of a preconditioner's view of the error.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sight {
    /// It understates by about this factor at most.
    Known(f64),
    /// The matrix is singular to working precision.
    Singular,
    /// The matrix has no weak links, so only a region that x has not reached could hide.
    Likely,
    /// Only the smoothest modes could hide, and a load that has moved them has shown them.
    UnderLoad,
    /// It was given the smooth modes, unless slow iterations show that the matrix has others.
    IfQuick,
    Unknown,
}

/// The probe notices a region of about the square of this many unknowns.
const RESOLUTION: f64 = 10.0;
/// What is left of an error after a solve is far rougher than the probe's solution.
const ROUGHNESS: f64 = 10.0;

/// Solves roughly for a source in every equation, which no region can hide from, and compares the
/// result with the preconditioner's own answer. `near` is its answer to the run's `residual`.
pub(super) fn probe<T: Scalar>(
    run: &mut Run<T>,
    system: &System<T>,
    workspace: &mut Workspace<T>,
    krylov: Krylov,
    (sizes, weights): (&Sizes, &[f64]),
    [residual, near]: [&[T]; 2],
) -> Result<Sight, Stop> {
    let (team, n) = (system.team, weights.len());
    let mut source = team.tabulate(n, |i| T::from((0.5 + noise(i as u64)) / weights[i]));
    let extent =
        |x: &[T]| {
            largest_of(team, n, |i| {
                if sizes.own[i] > 0.0 { share(x[i].abs(), sizes.own[i]) } else { 0.0 }
            })
        };
    let mut answer = workspace.take();
    (system.precondition)(&source, &mut answer);
    let seen = extent(&answer);
    workspace.give_back([answer]);
    let reduction = (RESOLUTION / (n as f64).sqrt()).min(0.05);
    let (solution, stop) =
        run.solve_aside(system, workspace, krylov, (&mut source, weights), reduction);
    let mut understated = extent(&solution) / seen / ROUGHNESS;
    if krylov.method == Method::Cg {
        // The solution is about the smoothest mode, and a definite matrix tells the error along it.
        let [energy, _] = system.multiply_and_dot(&solution, &mut source, &solution);
        let [along] = team.sweep(n, [], |rows, []| [dot(&solution[rows.clone()], &residual[rows])]);
        understated =
            understated.max(along.abs() / energy.abs() * extent(&solution) / extent(near));
    }
    workspace.give_back([solution]);
    match stop {
        Stop::Cancelled => Err(stop),
        Stop::Converged => Ok(Sight::Known(understated.max(1.0))),
        _ => Ok(Sight::Known(f64::INFINITY)),
    }
}
