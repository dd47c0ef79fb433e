//! Any matrix and any options give a true success or an honest failure.

use crate::dense::{sparse, tabulate};
use crate::support::*;
use fastrand::Rng;
use iluff::{Complex64, CsrMatrix, Error, Factors, SolveError};

/// Sparse or full, dominant or not, and by turns Hermitian, singular or badly scaled.
fn any_matrix<T: Random>(rng: &mut Rng) -> CsrMatrix<'static, T> {
    let (n, share, shift) =
        (rng.usize(1..50), rng.f64().powi(3), [0.0, 0.0, 1e-9, 1.0, 5.0][rng.usize(..5)]);
    let mut a = random_matrix::<T>(rng, n, share, shift);
    if rng.u8(..4) == 0 {
        a[rng.usize(..n)] = a[rng.usize(..n)].clone();
    }
    let decades = [0, 0, 3, 8, 70][rng.usize(..5)];
    let [rows, cols] = [(); 2]
        .map(|()| (0..n).map(|_| 10f64.powi(rng.i32(-decades..=decades))).collect::<Vec<_>>());
    let a = tabulate(n, n, |i, j| a[i][j] * rows[i] * cols[j]);
    sparse(&if rng.u8(..3) == 0 { hermitian_part(&a) } else { a })
}

fn any_options(rng: &mut Rng) -> String {
    let choices: [(&str, &[&str]); 10] = [
        ("preset", iluff::Preset::NAMES),
        ("precond", iluff::Precond::NAMES),
        ("direction", iluff::Direction::NAMES),
        ("pivot", iluff::Pivot::NAMES),
        ("ordering", iluff::Ordering::NAMES),
        ("method", iluff::Method::NAMES),
        ("tau", &["0", "1e-3", "0.1", "7"]),
        ("restart", &["1", "5", "1000"]),
        ("subdomains", &["2", "3", "100"]),
        ("memory_limit", &["1", "20K", "100K"]),
    ];
    let mut word = |(name, values): (&str, &[&str])| {
        (rng.u8(..4) == 0).then(|| format!("{name}={} ", values[rng.usize(..values.len())]))
    };
    choices.into_iter().filter_map(&mut word).chain(["max_iters=300".to_owned()]).collect()
}

/// Returns whether the solve converged.
fn check<T: Random>(seed: u64) -> bool {
    let mut rng = Rng::with_seed(seed);
    let a = any_matrix::<T>(&mut rng);
    let b = if rng.bool() { rhs(&a) } else { (0..a.rows()).map(|_| T::random(&mut rng)).collect() };
    let words = if rng.bool() { any_options(&mut rng) } else { String::new() };
    let (options, case) = (options(&words), format!("seed {seed} with '{words}'"));
    if let Ok(mut factors) = Factors::new(&a, &options) {
        let exported = factors.refactor(&a.transpose()).and_then(|()| factors.export());
        assert!(
            !matches!(exported, Err(Error::WrongLength { .. } | Error::IndexOutOfRange { .. })),
            "{case}"
        );
    }
    let solution = match iluff::solve(&a, &b, &options) {
        Ok(solution) => solution,
        Err(SolveError::NotConverged(best)) => *best,
        Err(SolveError::Invalid(Error::NotPositiveDefinite { .. })) if words.contains("=cg") => {
            return false;
        }
        Err(error) => panic!("{case}: {error}"),
    };
    let (report, residual) = (solution.report, residual(&a, &b, &solution.x));
    // Rounding x alone leaves so much of a residual, which must come with a warning.
    let sizes = |values: &[T]| values.iter().map(|value| value.abs()).collect::<Vec<_>>();
    let terms = multiply(&mapped(&a, |(i, j, value)| (i, j, value.abs())), &sizes(&solution.x));
    let largest = |sizes: Vec<f64>| sizes.into_iter().fold(0.0, f64::max);
    let floor = 100.0 * f64::EPSILON * largest(terms) / largest(sizes(&b));
    let is_at_floor = residual < floor && options.rtol.is_none() && !report.warnings.is_empty();
    assert!(
        solution.x.iter().all(|x| x.is_finite()) && report.history.iter().all(|r| r.is_finite()),
        "{case}"
    );
    assert!(
        report.relative_residual <= 1.0 && report.converged == report.message.is_empty(),
        "{case}"
    );
    assert!(
        !report.converged || residual < options.effective_rtol() || is_at_floor,
        "{case}: {residual} passed for {}",
        report.relative_residual
    );
    report.converged
}

#[test]
fn consistent_semidefinite_systems_converge() {
    for seed in 0..200 {
        let (mut rng, n) = (Rng::with_seed(seed), 40);
        let g = random_matrix::<f64>(&mut rng, n, 0.08, 0.0);
        let a = sparse(&tabulate(n, n, |i, j| (0..n - 5).map(|k| g[i][k] * g[j][k]).sum::<f64>()));
        solved(&a, &rhs(&a), "");
    }
}

#[test]
fn every_result_is_a_true_success_or_an_honest_failure() {
    let cases = std::env::var("ILUFF_RANDOM_CASES").map_or(3000, |cases| cases.parse().unwrap());
    let converged = (0..cases)
        .filter(|&seed| if seed % 3 == 0 { check::<Complex64>(seed) } else { check::<f64>(seed) });
    assert!(2 * converged.count() as u64 > cases);
}
