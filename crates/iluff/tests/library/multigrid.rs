//! Multigrid: iterations that do not grow with the mesh.

use crate::dense::sum;
use crate::support::*;
use fastrand::Rng;
use iluff::{Columns, Complex64, CsrMatrix, Factors, Options, Scalar, Transpose};

const MULTIGRID: &str = "precond=multigrid";

/// A plane truss of springs along the sides and diagonals of each cell, held at one end, with the
/// coordinates of its nodes. `place` numbers each node's two displacements.
fn truss(
    nx: usize,
    ny: usize,
    place: impl Fn(usize, usize) -> usize,
) -> (CsrMatrix<'static>, Columns) {
    let mut entries = Vec::new();
    for (x, y) in (0..nx as isize).flat_map(|x| (0..ny as isize).map(move |y| (x, y))) {
        let node = (x * ny as isize + y) as usize;
        entries
            .extend((0..2).map(|axis| (place(node, axis), place(node, axis), f64::from(x == 0))));
        for step @ [dx, dy] in [[1, 0], [0, 1], [1, 1], [1, -1]] {
            if x + dx < nx as isize && (0..ny as isize).contains(&(y + dy)) {
                let other = node.wrapping_add_signed(dx * ny as isize + dy);
                for (p, q) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    let stiffness = (step[p] * step[q]) as f64 / (1.1 + (dx * dy) as f64 * 0.3);
                    for (i, j) in [(node, other), (other, node)] {
                        entries.push((place(i, p), place(i, q), stiffness));
                        entries.push((place(i, p), place(j, q), -stiffness));
                    }
                }
            }
        }
    }
    let nodes = 0..nx * ny;
    let points: Vec<f64> =
        nodes.clone().map(|i| i / ny).chain(nodes.map(|i| i % ny)).map(|at| at as f64).collect();
    let n = 2 * nx * ny;
    (CsrMatrix::from_triplets(n, n, entries).unwrap(), Columns::new(nx * ny, &points).unwrap())
}

#[test]
fn iterations_hardly_grow_with_the_mesh() {
    for [small, large] in [
        ["recirc2d:90x90", "recirc2d:360x360"],
        ["jump3d:20x20x20", "jump3d:56x56x56"],
        ["aniso3d:20x20x20", "aniso3d:56x56x56"],
        ["mesh3d:18x18x18", "mesh3d:44x44x44"],
    ] {
        let [few, more] =
            [small, large].map(|name| recovered(&gallery(name), MULTIGRID).iterations);
        assert!(more <= 30 && more <= 2 * few + 2, "{large}: {few} and {more}");
    }
    let [few, more] = [100, 500].map(|k| {
        let a = plus_diagonal(&network([k, k, 1], |_, _| 1.0), |i| f64::from(i < k));
        solved(&a, &vec![1.0; k * k], MULTIGRID).report.iterations
    });
    assert!(2 * more <= 3 * few, "{few} and {more}");
}

#[test]
fn stretched_bricks_take_few_iterations() {
    // Trilinear elements, 50 times as wide as they are thick, held at the rim.
    let (k, stiffness, mass) = (30isize, [-1.0, 2.0, -1.0], [1.0, 4.0, 1.0]);
    let mut entries = Vec::new();
    for (i, step) in (0..k.pow(3)).flat_map(|i| (0..27).map(move |step| (i, step))) {
        let [x, y, z] = [step % 3, step / 3 % 3, step / 9];
        let to = [(i % k, x), (i / k % k, y), (i / k / k, z)].map(|(at, by)| at + by as isize - 1);
        let along = |p: usize, q: usize, r: usize| stiffness[p] * mass[q] * mass[r];
        if to.iter().all(|at| (0..k).contains(at)) {
            let j = to[0] + k * (to[1] + k * to[2]);
            // Its two faces are free.
            let share = if z == 1 && [0, k - 1].contains(&to[2]) { 0.5 } else { 1.0 };
            let value = along(x, y, z) + along(y, x, z) + 2500.0 * along(z, x, y);
            entries.push((i as usize, j as usize, share * value));
        }
    }
    let n = k.pow(3) as usize;
    let report = recovered(&CsrMatrix::from_triplets(n, n, entries).unwrap(), MULTIGRID);
    assert!(report.attempts.len() == 1 && report.iterations < 45, "{}", report.iterations);
}

#[test]
fn a_complex_matrix_takes_few_iterations() {
    let a = mapped(&gallery("jump3d:30x30x30"), |(i, j, value)| (i, j, Complex64::from(value)));
    let report = recovered(&plus_diagonal(&a, |_| Complex64::new(0.0, 0.01)), MULTIGRID);
    assert!(report.iterations < 20 && report.attempts[0].levels > 1, "{:?}", report.attempts);
}

#[test]
fn fields_are_found_in_either_layout_and_coordinates_add_the_rotations() {
    let (nx, ny) = (400, 30);
    let iterations = |a: &CsrMatrix, options: &Options| {
        let x: Vec<f64> = (0..a.rows()).map(|i| 1.0 + 0.1 * (i as f64).sin()).collect();
        let solution = iluff::solve(a, &multiply(a, &x), options).unwrap();
        assert!(error(&solution.x, &x) < 1e-5 || !solution.report.warnings.is_empty());
        solution.report.iterations
    };
    for (a, points) in
        [truss(nx, ny, |i, axis| 2 * i + axis), truss(nx, ny, |i, axis| axis * nx * ny + i)]
    {
        let mut hinted = options(MULTIGRID);
        hinted.set_columns("coordinates", points).unwrap();
        let blind = options("precond=multigrid block_size=1");
        let counts = [hinted, options(MULTIGRID), blind].map(|options| iterations(&a, &options));
        assert!(counts.is_sorted() && counts[0] < 35 && 2 * counts[1] < counts[2], "{counts:?}");
    }
}

#[test]
fn the_transposed_cycle_is_the_transpose_and_cgs_cycle_is_symmetric() {
    let mut rng = Rng::with_seed(5);
    for (name, is_symmetric) in [("recirc2d:120x120", false), ("mesh3d:22x22x22", true)] {
        let a = gallery(name);
        let factors = Factors::new(&a, &options(MULTIGRID)).unwrap();
        let [u, v] = [(); 2].map(|()| (0..a.rows()).map(|_| rng.f64()).collect::<Vec<_>>());
        let form = |left: &[f64], right: &[f64], transpose| {
            let mut z = right.to_vec();
            factors.solve(right, &mut z, transpose).unwrap();
            sum(left.iter().zip(z).map(|(left, z)| left * z))
        };
        let plain = form(&u, &v, Transpose::No);
        assert!((form(&v, &u, Transpose::Yes) / plain - 1.0).abs() < 1e-6, "{name}");
        assert_eq!(Scalar::abs(form(&v, &u, Transpose::No) / plain - 1.0) < 1e-6, is_symmetric);
    }
}

#[test]
fn refactoring_keeps_the_aggregates() {
    let a = gallery("jump3d:30x30x30");
    let mut rng = Rng::with_seed(6);
    let weights: Vec<f64> = (0..a.rows()).map(|_| 1.0 + 3.0 * rng.f64()).collect();
    let next =
        plus_diagonal(&network([30; 3], |i, j| weights[i] * weights[j]), |i| f64::from(i < 900));
    let mut factors = Factors::new(&a, &options(MULTIGRID)).unwrap();
    factors.refactor(&next).unwrap();
    assert_ne!(factors.nnz(), Factors::new(&next, &options(MULTIGRID)).unwrap().nnz());
    let (x, cg) = (weights, options("method=cg rtol=1e-12"));
    let solution =
        iluff::iterate(&next, &factors, &multiply(&next, &x), &cg, Default::default()).unwrap();
    assert!(solution.report.iterations < 40 && error(&solution.x, &x) < 1e-8);
}
