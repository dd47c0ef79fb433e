//! The factors as an operator, and as matrices.

use crate::dense::{Dense, assert_near, dense, diagonal, product, sparse, tabulate};
use crate::listings::permuted;
use crate::support::{Random, gallery, hermitian_part, multiply, options, random_matrix, rhs};
use fastrand::Rng;
use iluff::{Complex64, ExportedLevel, Factors, Request, Scalar, Solver, Transpose};

/// The matrix that `solve` applies.
fn applied<T: Scalar>(factors: &Factors<T>, transpose: Transpose) -> Dense<T> {
    let mut columns = diagonal(&vec![T::ONE; factors.size()]);
    columns
        .iter_mut()
        .for_each(|column| factors.solve(&column.clone(), column, transpose).unwrap());
    tabulate(factors.size(), factors.size(), |i, j| columns[j][i])
}

/// `(R A C)[rows, cols]`.
fn prepared<T: Scalar>(a: &Dense<T>, level: &ExportedLevel<T>) -> Dense<T> {
    let scaled =
        tabulate(a.len(), a.len(), |i, j| a[i][j] * level.row_scale[i] * level.col_scale[j]);
    permuted(&scaled, &level.rows, &level.cols)
}

/// `L diag(pivots) U`.
fn multiplied<T: Scalar>(level: &ExportedLevel<T>) -> Dense<T> {
    product(&[
        &dense(level.l.as_ref().unwrap()),
        &diagonal(&level.pivots),
        &dense(level.u.as_ref().unwrap()),
    ])
}

/// Banded and dominant, its Hermitian part, and one with a small diagonal.
fn samples<T: Random>() -> [Dense<T>; 3] {
    let mut rng = Rng::with_seed(9);
    let full = random_matrix::<T>(&mut rng, 60, 0.7, 5.0);
    let banded = tabulate(60, 60, |i, j| if i.abs_diff(j) < 4 { full[i][j] } else { T::ZERO });
    [hermitian_part(&banded), banded, random_matrix(&mut rng, 60, 0.12, 0.01)]
}

fn exports_and_transposes_agree<T: Random>() {
    let kinds = [
        "precond=iluff tau=0.05",
        "precond=iluff tau=1e-4",
        "precond=multilevel tau=0.05",
        "precond=ilu0",
        "precond=fapinv",
        "precond=none",
        "precond=direct",
    ];
    for (a, words) in samples::<T>().iter().flat_map(|a| kinds.map(|words| (a, words))) {
        for more in ["", "subdomains=3", "direction=backward ordering=rcm"] {
            let factors = Factors::new(&sparse(a), &options(&format!("{words} {more}"))).unwrap();
            let (n, inverse) = (a.len(), applied(&factors, Transpose::No));
            assert_near(
                &applied(&factors, Transpose::Yes),
                &tabulate(n, n, |i, j| inverse[j][i]),
                1e-9,
            );
            assert_near(
                &applied(&factors, Transpose::Conjugate),
                &tabulate(n, n, |i, j| inverse[j][i].conj()),
                1e-9,
            );
            if ["iluff", "multilevel", "direct"].iter().any(|kind| words.contains(kind)) {
                let level = factors.export_whole().unwrap();
                let unscaled = tabulate(n, n, |j, i| {
                    inverse[j][i] * (1.0 / (level.col_scale[j] * level.row_scale[i]))
                });
                let both =
                    product(&[&multiplied(&level), &permuted(&unscaled, &level.cols, &level.rows)]);
                assert_near(&both, &diagonal(&vec![T::ONE; n]), 1e-7);
            }
        }
    }
}

#[test]
fn what_is_applied_is_what_is_exported_and_its_transposes_are_true() {
    exports_and_transposes_agree::<f64>();
    exports_and_transposes_agree::<Complex64>();
}

#[test]
fn complete_factors_multiply_to_the_matrix_for_any_subdomains() {
    for a in samples::<Complex64>() {
        for words in
            ["precond=multilevel", "precond=multilevel subdomains=4", "precond=iluff subdomains=3"]
        {
            let level = Factors::new(&sparse(&a), &options(&format!("tau=0 {words}")))
                .unwrap()
                .export_whole()
                .unwrap();
            assert_near(&multiplied(&level), &prepared(&a, &level), 1e-9);
        }
    }
}

#[test]
fn light_factors_miss_the_matrix_by_about_tau_for_any_subdomains() {
    for a in &samples::<Complex64>()[..2] {
        for subdomains in [1, 2, 5] {
            let words = format!("precond=iluff tau=0.001 subdomains={subdomains}");
            let level = Factors::new(&sparse(a), &options(&words)).unwrap().export_whole().unwrap();
            assert_near(&multiplied(&level), &prepared(a, &level), 0.004);
        }
    }
}

#[test]
fn compensation_nearly_keeps_the_row_sums() {
    for (name, subdomains) in [
        ("convdiff3d:9x9x9", 1),
        ("convdiff3d:9x9x9", 2),
        ("aniso3d:9x9x9", 1),
        ("aniso3d:9x9x9", 3),
    ] {
        let a = gallery(name);
        let miss = |precond| {
            let words = format!("precond={precond} tau=0.05 subdomains={subdomains}");
            let (factors, mut z) = (Factors::new(&a, &options(&words)).unwrap(), vec![0.0; 729]);
            factors.solve(&multiply(&a, &[1.0; 729]), &mut z, Transpose::No).unwrap();
            z.iter().map(|z| (z - 1.0).abs()).sum::<f64>()
        };
        assert!(miss("iluff") < 0.25 * miss("ilu0"), "{name} in {subdomains}");
    }
}

#[test]
fn ilu0_matches_the_matrix_on_its_pattern_and_adds_nothing() {
    let a = gallery("convdiff3d:4x4x4");
    let factors = Factors::new(&a, &options("precond=ilu0 ordering=natural")).unwrap();
    let level = factors.export_whole().unwrap();
    let (found, expected) = (multiplied(&level), prepared(&dense(&a), &level));
    assert!(a.triplets().all(|(i, j, _)| (found[i][j] - expected[i][j]).abs() < 1e-12));
    assert_eq!(factors.nnz(), a.nnz());
}

#[test]
fn each_level_exports_its_own_part() {
    let factors = Factors::new(&gallery("stokes2d:8x8"), &options("precond=multilevel")).unwrap();
    let levels = factors.export().unwrap();
    assert!(levels.len() > 1 && levels.len() == factors.levels());
    assert_eq!(levels.iter().map(|level| level.pivots.len()).sum::<usize>(), factors.size());
}

#[test]
fn the_apply_is_linear_to_double_precision_with_multigrid_too() {
    let a = gallery("jump3d:24x24x24");
    let (mut solver, mut rng) =
        (Solver::new(a.view(), &options("precond=multigrid")).unwrap(), Rng::with_seed(10));
    solver.solve(&rhs(&a)).unwrap();
    let factors = solver.factors().unwrap();
    assert!(factors.plan().coarse);
    let [x, y] = [(); 2].map(|()| (0..a.rows()).map(|_| f64::random(&mut rng)).collect::<Vec<_>>());
    let combined =
        |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| 0.3 * x + y).collect::<Vec<_>>();
    let apply = |r: &[f64], transpose| {
        let mut z = r.to_vec();
        factors.solve(r, &mut z, transpose).map(|()| z).unwrap()
    };
    let (of_x, of_y) = (apply(&x, Transpose::No), apply(&y, Transpose::Yes));
    assert_near(&[apply(&combined(&x, &y), Transpose::No)], &[combined(&of_x, &of_y)], 1e-10);
}

#[test]
fn the_factors_serve_each_krylov_method_on_its_own() {
    let a = gallery("hex3d:8x8x8");
    let factors = Factors::new(&a, &options("")).unwrap();
    for method in crate::support::METHODS {
        let solution = iluff::iterate(
            &a,
            &factors,
            &rhs(&a),
            &options(&format!("method={method}")),
            Request::default(),
        )
        .unwrap();
        assert!(
            crate::support::residual(&a, &rhs(&a), &solution.x) < 1e-8
                && solution.report.iterations < 20
        );
    }
}
