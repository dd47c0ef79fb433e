//! Right-preconditioned GMRES (Saad and Schultz, 1986), from one restart to the next.

use super::watch::{End, TAIL, Watch};
use super::{Cycle, Krylov, Stop, System, Tail, Workspace};
use crate::Scalar;
use crate::kernels::basis::{combine, orthogonalize};
use crate::kernels::vector::{copy_scaled, scale};

/// A correction for the residual `r`.
pub(super) fn cycle<T: Scalar>(
    system: &System<T>,
    workspace: &mut Workspace<T>,
    watch: &mut Watch,
    (r, norm): (&mut [T], f64),
    Krylov { restart, keeps_directions, wants_tail, .. }: Krylov,
) -> Cycle<T> {
    let team = system.team;
    let (mut basis, mut directions) = (vec![workspace.take()], Vec::new());
    copy_scaled(team, &mut basis[0], 1.0 / norm, r);
    let mut problem =
        LeastSquares { columns: Vec::new(), rotations: Vec::new(), rhs: vec![T::from(norm)] };
    let mut residuals = Vec::new();
    let end = loop {
        residuals.push(problem.residual());
        // w = A inverse(M) v; `r` is free to hold the middle term.
        let mut w = workspace.take();
        directions.extend(keeps_directions.then(|| workspace.take()));
        let z = directions.last_mut().map_or(&mut *r, |z| z);
        (system.precondition)(&basis[basis.len() - 1], z);
        system.a.multiply(team, z, &mut w);
        watch.matvecs += 1;

        let (coordinates, length) = orthogonalize(team, &basis, &mut w);
        let added = problem.add_column(coordinates, length);
        let end = match watch.record(problem.residual()) {
            Err(end) => Some(end),
            Ok(()) if !length.is_finite() => Some(End::Stop(Stop::Breakdown)),
            Ok(()) if !added || length == 0.0 => Some(End::Passed),
            Ok(()) => (basis.len() >= restart).then_some(End::Full),
        };
        if let Some(end) = end {
            workspace.give_back([w]);
            break end;
        }
        scale(team, &mut w, 1.0 / length);
        basis.push(w);
    };

    let mut step_of = |weights: &[T]| {
        let mut step = workspace.take();
        let (terms, sum) =
            if keeps_directions { (&directions, &mut step[..]) } else { (&basis, &mut *r) };
        team.sweep(sum.len(), [sum], |rows, [sum]| {
            sum.fill(T::ZERO);
            combine(&terms[..weights.len()], weights, rows, sum);
            []
        });
        if !keeps_directions {
            (system.precondition)(r, &mut step);
        }
        step
    };
    let mut weights = problem.solve(problem.columns.len());
    let correction = step_of(&weights);
    let tail = (end == End::Passed && wants_tail).then(|| {
        let start = residuals
            .iter()
            .rposition(|&earlier| earlier >= TAIL * problem.residual())
            .unwrap_or(0);
        let start = start.min(problem.columns.len());
        weights
            .iter_mut()
            .zip(problem.solve(start))
            .for_each(|(weight, earlier)| *weight -= earlier);
        Tail { steps: step_of(&weights), left: 1.0 / residuals[start] }
    });
    workspace.give_back(basis.into_iter().chain(directions));
    Cycle { correction, end, tail }
}

/// The least `|norm e_1 - H y|` for the Hessenberg matrix H, made triangular by Givens rotations.
struct LeastSquares<T> {
    columns: Vec<Vec<T>>,
    /// Each rotation maps `(a, b)` to `(conj(c) a + s b, c b - s a)`.
    rotations: Vec<(T, f64)>,
    rhs: Vec<T>,
}

impl<T: Scalar> LeastSquares<T> {
    /// Returns false, and changes nothing, if the column is not finite or depends on the others.
    fn add_column(&mut self, mut column: Vec<T>, below: f64) -> bool {
        for (i, &(c, s)) in self.rotations.iter().enumerate() {
            let (a, b) = (column[i], column[i + 1]);
            (column[i], column[i + 1]) = (c.conj() * a + b * s, c * b - a * s);
        }
        let last = self.columns.len();
        let diagonal = column[last].abs().hypot(below);
        let total: f64 = column.iter().map(|h| h.abs()).sum();
        if !(diagonal.is_normal() && diagonal > f64::EPSILON * total) {
            return false;
        }
        let (c, s) = (column[last] * (1.0 / diagonal), below / diagonal);
        column[last] = T::from(diagonal);
        self.rhs.push(-self.rhs[last] * s);
        self.rhs[last] *= c.conj();
        self.rotations.push((c, s));
        self.columns.push(column);
        true
    }

    fn residual(&self) -> f64 {
        self.rhs[self.columns.len()].abs()
    }

    /// With the first `count` columns alone.
    fn solve(&self, count: usize) -> Vec<T> {
        let mut y = self.rhs[..count].to_vec();
        for (j, column) in self.columns[..count].iter().enumerate().rev() {
            let known = y[j] * (1.0 / column[j].re());
            y[j] = known;
            y[..j].iter_mut().zip(column).for_each(|(y, &h)| *y -= h * known);
        }
        y
    }
}
