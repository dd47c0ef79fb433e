//! Further right-hand sides, transposes and new values.

use crate::support::{gallery, mapped, multiply, options, residual, rhs, shuffled};
use fastrand::Rng;
use iluff::{Complex64, CsrMatrix, Factors, Request, Solver, Transpose};

const PROBLEMS: [&str; 4] =
    ["convdiff3d:9x9x9", "mesh3d:9x9x9", "jump3d:16x16x16", "stokes2d:14x14"];

fn perturbed(a: &CsrMatrix, size: f64) -> CsrMatrix<'static> {
    let mut rng = Rng::with_seed(12);
    mapped(a, |(i, j, value)| (i, j, if i == j { value * (1.0 + size * rng.f64()) } else { value }))
}

#[test]
fn one_solver_serves_every_transpose_and_a_guess() {
    for name in PROBLEMS {
        let a = mapped(&gallery(name), |(i, j, value)| {
            (i, j, value * Complex64::new(1.0, if i < j { 0.01 } else { -0.005 }))
        });
        let (transposed, b) = (a.transpose(), rhs(&a));
        let adjoint = mapped(&transposed, |(i, j, value)| (i, j, value.conj()));
        let mut solver = Solver::new(a.view(), &options("")).unwrap();
        for (transpose, matrix) in
            [(Transpose::No, &a), (Transpose::Yes, &transposed), (Transpose::Conjugate, &adjoint)]
        {
            let mut request = Request::default();
            request.transpose = transpose;
            let x = solver.solve_with(&b, request).unwrap().x;
            assert!(residual(matrix, &b, &x) < 1e-8, "{name} {transpose:?}");
            request.x0 = Some(&x);
            assert_eq!(solver.solve_with(&b, request).unwrap().x, x);
        }
    }
}

#[test]
fn a_solver_follows_small_and_large_changes() {
    for a in PROBLEMS.map(gallery) {
        let mut solver = Solver::new(a.clone(), &options("subdomains=2")).unwrap();
        let order = shuffled(&mut Rng::with_seed(13), a.rows());
        let scrambled = [
            mapped(&a, |(i, j, value)| (order[i], order[j], value)),
            mapped(&a, |(i, j, value)| (order[i], j, value)),
        ];
        for next in
            [perturbed(&a, 0.01), perturbed(&a, 100.0), a.clone()].into_iter().chain(scrambled)
        {
            solver.solve(&rhs(&a)).unwrap();
            solver.refactor(next.clone()).unwrap();
            assert!(residual(&next, &rhs(&next), &solver.solve(&rhs(&next)).unwrap().x) < 1e-8);
        }
        assert!(solver.refactor(gallery("circuit:20")).is_err());
        assert!(solver.solve(&rhs(&a)).is_ok());
    }
}

#[test]
fn refactoring_keeps_the_order_while_it_serves() {
    let a = gallery("stokes2d:14x14");
    let mut factors = Factors::new(&a, &options("precond=multilevel")).unwrap();
    let first = |factors: &Factors| factors.export().unwrap().remove(0);
    let iterations = |a: &CsrMatrix, factors: &Factors| {
        iluff::iterate(a, factors, &rhs(a), &options(""), Request::default())
            .unwrap()
            .report
            .iterations
    };
    let (before, near) = (first(&factors), perturbed(&a, 0.2));
    factors.refactor(&near).unwrap();
    let after = first(&factors);
    assert_eq!(before.cols[..before.pivots.len()], after.cols[..after.pivots.len()]);
    assert!(before.pivots != after.pivots && iterations(&near, &factors) < 30);

    let order = shuffled(&mut Rng::with_seed(14), a.rows());
    let far = mapped(&a, |(i, j, value)| (order[i], j, value));
    factors.refactor(&far).unwrap();
    assert!(iterations(&far, &factors) < 30);
}

#[test]
fn an_update_keeps_the_factors_until_the_values_have_moved_far() {
    let a = gallery("convdiff3d:12x12x12");
    let shifted =
        |by: f64| mapped(&a, |(i, j, value)| (i, j, value + if i == j { by } else { 0.0 }));
    let mut solver = Solver::new(a.clone(), &options("precond=iluff tau=0")).unwrap();
    let x: Vec<f64> = (0..a.rows()).map(|i| 1.0 + (i as f64).sin()).collect();
    let mut iterations_at = |shift| {
        solver.update(shifted(shift)).unwrap();
        let solution = solver.solve(&multiply(&shifted(shift), &x)).unwrap();
        assert!(solution.x.iter().zip(&x).all(|(found, x)| (found - x).abs() < 1e-5));
        solution.report.iterations
    };
    // Complete factors of the very matrix take one iteration.
    assert_eq!(iterations_at(0.0), 1);
    assert!((2..8).contains(&iterations_at(1e-3)));
    assert!((0..40).any(|_| iterations_at(20.0) == 1));
}
