//! Complete factors, their orders and their forecast.

use crate::dense::{Dense, sparse, tabulate};
use crate::support::*;
use fastrand::Rng;
use iluff::{Complex64, CsrMatrix, Factors, Ordering, Precond, Stop, Transpose};

/// General, Hermitian, symmetric, and Hermitian without a diagonal.
fn kinds<T: Random>(rng: &mut Rng, n: usize) -> [Dense<T>; 4] {
    let mut a = random_matrix::<T>(rng, n, 4.0 / n as f64, 0.0);
    // A chain of pairs keeps every kind far from singular.
    (0..n).for_each(|i| a[i][i ^ 1] = T::from(8.0));
    let hermitian = hermitian_part(&a);
    let symmetric = tabulate(n, n, |i, j| a[i][j] + a[j][i]);
    let hollow = tabulate(n, n, |i, j| if i == j { T::ZERO } else { hermitian[i][j] });
    [a, hermitian, symmetric, hollow]
}

fn invert_every_kind<T: Random>() {
    for (seed, ordering) in (0..12).zip(Ordering::NAMES.iter().cycle()) {
        let mut rng = Rng::with_seed(seed);
        let n = 2 * rng.usize(1..150);
        for a in kinds::<T>(&mut rng, n).map(|a| sparse(&a)) {
            let words = format!("precond=direct ordering={ordering}");
            let factors = Factors::new(&a, &options(&words)).unwrap();
            let x: Vec<T> = (0..n).map(|_| T::random(&mut rng)).collect();
            let adjoint = mapped(&a, |(i, j, value)| (j, i, value.conj()));
            for (transpose, a) in [
                (Transpose::No, &a),
                (Transpose::Yes, &a.transpose()),
                (Transpose::Conjugate, &adjoint),
            ] {
                let mut found = x.clone();
                factors.solve(&multiply(a, &x), &mut found, transpose).unwrap();
                let error = error(&found, &x);
                assert!(error < 1e-8, "seed {seed}, {transpose:?}: {error:e}");
            }
        }
    }
}

#[test]
fn one_apply_inverts_every_kind_of_matrix_and_its_transposes() {
    invert_every_kind::<f64>();
    invert_every_kind::<Complex64>();
}

#[test]
fn single_precision_is_made_up_for_by_a_few_iterations() {
    for name in ["hex3d:18x18x18", "convdiff3d:24x24x24", "stokes2d:110x110"] {
        let a = gallery(name);
        let damped = plus_diagonal(&mapped(&a, |(i, j, v)| (i, j, Complex64::from(v))), |_| {
            Complex64::new(-0.3, 0.05)
        });
        for report in [recovered(&a, "precond=direct"), recovered(&damped, "precond=direct")] {
            let [attempt] = &report.attempts[..] else { panic!("{name}: {:?}", report.attempts) };
            assert!(attempt.plan.single_precision && report.iterations <= 5, "{name}");
        }
    }
}

#[test]
fn a_pivot_that_cancels_to_rounding_waits_for_a_later_front() {
    // An enclosed part of a flow fixes its pressure only up to a constant.
    for ordering in ["amd", "nd"] {
        let a = gallery("stokes2d:70x70");
        let factors =
            Factors::new(&a, &options(&format!("precond=direct ordering={ordering}"))).unwrap();
        let x: Vec<f64> = (0..a.rows()).map(|i| (i as f64).cos()).collect();
        let mut found = x.clone();
        factors.solve(&multiply(&a, &x), &mut found, Transpose::No).unwrap();
        assert!(error(&found, &x) < 1e-8, "{ordering}: {:e}", error(&found, &x));
    }
}

#[test]
fn double_precision_takes_over_where_single_is_not_enough() {
    // The fourth difference along a slender box.
    let second = plus_diagonal(&network([1500, 12, 1], |_, _| 1.0), |i| f64::from(i % 1500 == 0));
    let product = second.triplets().flat_map(|(i, k, left)| {
        let row = second.offsets()[k]..second.offsets()[k + 1];
        let (indices, values) = (&second.indices()[row.clone()], &second.values()[row]);
        indices.iter().zip(values).map(move |(&j, right)| (i, j as usize, left * right))
    });
    let a = CsrMatrix::from_triplets(second.rows(), second.rows(), product).unwrap();
    // Whole numbers keep b exact.
    let x: Vec<f64> = (0..a.rows()).map(|i| (i % 1500 + i % 7) as f64).collect();
    let solution = solved(&a, &multiply(&a, &x), "precond=direct");
    assert!(error(&solution.x, &x) < 1e-5);
    let precisions = solution.report.attempts.iter().map(|attempt| attempt.plan.single_precision);
    assert!(precisions.eq([true, false]), "{:?}", solution.report.attempts);
}

#[test]
fn the_forecast_counts_the_fill_of_a_band_and_bounds_the_memory() {
    // Elimination in the natural order fills the band of a grid, but for the first line's part.
    let (width, n) = (60, 3600);
    let a = gallery("convdiff3d:60x60x1");
    let band = n + 2 * (width * (n - width) + width - 1);
    let natural = iluff::forecast(&a, &options("ordering=natural")).unwrap();
    assert!((band..band * 3 / 2).contains(&natural.nnz), "{} for {band}", natural.nnz);

    let forecast = iluff::forecast(&a, &options("")).unwrap();
    let factors = Factors::new(&a, &options("precond=direct")).unwrap();
    assert_eq!(forecast.nnz, factors.nnz());
    assert!((factors.bytes()..2 * factors.bytes()).contains(&forecast.double_bytes));
}

#[test]
fn dissection_of_a_grid_keeps_within_georges_bound_in_any_numbering() {
    // George (1973): L has 31/4 n log2(k) entries, less lower terms, on a grid of k x k.
    let (a, k) = (gallery("hex3d:256x256x1"), 256);
    let order = shuffled(&mut Rng::with_seed(3), k * k);
    let a = mapped(&a, |(i, j, value)| (order[i], order[j], value));
    for (ordering, slack) in [("nd", 1.0), ("amd", 1.25)] {
        let forecast = iluff::forecast(&a, &options(&format!("ordering={ordering}"))).unwrap();
        let bound = slack * (31 * k * k * 8 / 4) as f64;
        assert!(((forecast.nnz / 2) as f64) < bound, "{ordering}: {}", forecast.nnz);
    }
}

#[test]
fn symmetry_halves_the_factors_despite_rounding_or_fixed_rows() {
    let (a, mut rng) = (gallery("hex3d:14x14x14"), Rng::with_seed(4));
    let rounded = mapped(&a, |(i, j, value)| (i, j, value * (1.0 + 1e-15 * rng.f64())));
    let fixed = mapped(&a, |(i, j, value)| (i, j, if i < 196 { f64::from(i == j) } else { value }));
    let skewed = mapped(&a, |(i, j, value)| (i, j, if i < j { 0.9 * value } else { value }));
    let bytes = |a| recovered(a, "precond=direct").factor_bytes;
    for a in [&rounded, &fixed] {
        assert!(10 * bytes(a) < 6 * bytes(&skewed));
    }
}

#[test]
fn refactoring_keeps_the_order_and_follows_a_new_pattern() {
    let a = gallery("convdiff3d:12x12x12");
    let mut solver = iluff::Solver::new(a.clone(), &options("precond=direct")).unwrap();
    let corner = [(0, a.rows() - 1, -0.5), (900, 3, -0.5)];
    let wider = CsrMatrix::from_triplets(a.rows(), a.rows(), a.triplets().chain(corner)).unwrap();
    let x: Vec<f64> = (0..a.rows()).map(|i| (i as f64).cos()).collect();
    for (next, is_ordered) in
        [(a.clone(), true), (plus_diagonal(&a, |_| 1.0), false), (wider, true)]
    {
        solver.refactor(next.clone()).unwrap();
        let solution = solver.solve(&multiply(&next, &x)).unwrap();
        assert!(error(&solution.x, &x) < 1e-10);
        assert_eq!(solution.report.attempts[0].ordering_seconds > 0.0, is_ordered);
    }
}

#[test]
fn factors_that_do_not_fit_give_way_or_name_the_memory_that_would_do() {
    let a = gallery("stokes2d:60x60");
    let half = iluff::forecast(&a, &options("")).unwrap().single_bytes / 2;
    let report = failed(iluff::solve(
        &a,
        &rhs(&a),
        &options(&format!("precond=direct memory_limit={half}")),
    ))
    .report;
    assert_eq!(report.stop, Stop::MemoryLimit);
    let words: Vec<&str> = report.message.split(' ').collect();
    let unit = words.iter().rposition(|word| word.starts_with("MiB")).unwrap();
    recovered(&a, &format!("precond=direct memory_limit={}M", words[unit - 1]));

    let a = gallery("hex3d:20x20x20");
    let half = iluff::forecast(&a, &options("")).unwrap().single_bytes / 2;
    let report = recovered(&a, &format!("memory_limit={half}"));
    assert!(report.attempts.last().unwrap().plan.precond != Precond::Direct);
}
