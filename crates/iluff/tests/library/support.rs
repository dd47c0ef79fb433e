//! Matrices, options and checks that several tests share.

use crate::dense::{Dense, sum, tabulate};
use fastrand::Rng;
use iluff::{Complex64, CsrMatrix, Options, Scalar, Solution, SolveError};
use iluff_io::{Matrix, ReadOptions, read_problem};

pub const METHODS: [&str; 3] = ["gmres", "bicgstab", "cg"];

/// Options from `name=value` words.
pub fn options(words: &str) -> Options {
    let mut options = Options::default();
    for (name, value) in words.split_whitespace().map(|word| word.split_once('=').unwrap()) {
        options.set(name, value).unwrap();
    }
    options
}

pub fn gallery(name: &str) -> CsrMatrix<'static> {
    match read_problem(format!("gallery:{name}"), &ReadOptions::default()).unwrap().matrix {
        Matrix::Real(a) => a,
        Matrix::Complex(_) => panic!("{name} is complex"),
    }
}

/// A scalar whose parts are uniform in (-1, 1).
pub trait Random: Scalar {
    fn random(rng: &mut Rng) -> Self;
}

impl Random for f64 {
    fn random(rng: &mut Rng) -> Self {
        2.0 * rng.f64() - 1.0
    }
}

impl Random for Complex64 {
    fn random(rng: &mut Rng) -> Self {
        Self::new(f64::random(rng), f64::random(rng))
    }
}

/// A matrix with about `share` of its entries filled, and `shift` added to its diagonal.
pub fn random_matrix<T: Random>(rng: &mut Rng, n: usize, share: f64, shift: f64) -> Dense<T> {
    tabulate(n, n, |i, j| {
        let entry = if rng.f64() < share { T::random(rng) } else { T::ZERO };
        if i == j { entry + T::from(shift) } else { entry }
    })
}

pub fn hermitian_part<T: Scalar>(a: &Dense<T>) -> Dense<T> {
    tabulate(a.len(), a.len(), |i, j| (a[i][j] + a[j][i].conj()) * 0.5)
}

pub fn shuffled(rng: &mut Rng, n: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..n).collect();
    rng.shuffle(&mut order);
    order
}

/// The matrix with each entry moved or changed.
pub fn mapped<T: Scalar, U: Scalar>(
    a: &CsrMatrix<T>,
    change: impl FnMut((usize, usize, T)) -> (usize, usize, U),
) -> CsrMatrix<'static, U> {
    CsrMatrix::from_triplets(a.rows(), a.cols(), a.triplets().map(change)).unwrap()
}

/// The plain product, independent of the library's kernels.
pub fn multiply<T: Scalar>(a: &CsrMatrix<T>, x: &[T]) -> Vec<T> {
    let mut y = vec![T::ZERO; a.rows()];
    a.triplets().for_each(|(i, j, value)| y[i] += value * x[j]);
    y
}

/// `A x` for a fixed `x` that is uniform in (0.5, 1.5).
pub fn rhs<T: Scalar>(a: &CsrMatrix<T>) -> Vec<T> {
    let mut rng = Rng::with_seed(1);
    multiply(a, &(0..a.cols()).map(|_| T::from(0.5 + rng.f64())).collect::<Vec<_>>())
}

pub fn residual<T: Scalar>(a: &CsrMatrix<T>, b: &[T], x: &[T]) -> f64 {
    let largest = b.iter().fold(f64::MIN_POSITIVE, |largest, b| b.abs().max(largest));
    let square = |value: T| (value.abs() / largest).powi(2);
    let misses = multiply(a, x).into_iter().zip(b).map(|(y, &b)| square(b - y));
    (sum(misses) / sum(b.iter().map(|&b| square(b))).max(f64::MIN_POSITIVE)).sqrt()
}

/// Solves, and checks the success by a residual of its own.
#[track_caller]
pub fn solved<T: Scalar>(a: &CsrMatrix<T>, b: &[T], words: &str) -> Solution<T> {
    let options = options(words);
    let solution = match iluff::solve(a, b, &options) {
        Ok(solution) => solution,
        Err(error) => panic!("with '{words}': {error}"),
    };
    assert!(
        residual(a, b, &solution.x) < options.effective_rtol(),
        "a false success with '{words}'"
    );
    solution
}

/// The best iterate of a solve that must fail.
#[track_caller]
pub fn failed<T: Scalar>(result: Result<Solution<T>, SolveError<T>>) -> Solution<T> {
    let Err(SolveError::NotConverged(best)) = result else {
        panic!("expected no convergence, but got {:?}", result.map(|solution| solution.report));
    };
    assert!(!best.report.converged && best.x.iter().all(|x| x.is_finite()));
    *best
}

/// The matrix with its diagonal replaced so that every row sums to zero.
pub fn neumann(a: &CsrMatrix) -> CsrMatrix<'static> {
    let ties = a.triplets().filter(|(i, j, _)| i != j);
    CsrMatrix::from_triplets(
        a.rows(),
        a.cols(),
        ties.flat_map(|(i, j, value)| [(i, j, value), (i, i, -value)]),
    )
    .unwrap()
}

/// The Laplacian of a box of points, with x running fastest. `weight` is that of each edge.
pub fn network(
    [nx, ny, nz]: [usize; 3],
    mut weight: impl FnMut(usize, usize) -> f64,
) -> CsrMatrix<'static> {
    let (n, mut entries) = (nx * ny * nz, Vec::new());
    for i in 0..n {
        for (step, len) in [(1, nx), (nx, ny), (nx * ny, nz)] {
            if i / step % len + 1 < len {
                let (j, weight) = (i + step, weight(i, i + step));
                entries.extend([(i, i, weight), (j, j, weight), (i, j, -weight), (j, i, -weight)]);
            }
        }
    }
    CsrMatrix::from_triplets(n, n, entries).unwrap()
}

pub fn plus_diagonal<T: Scalar>(
    a: &CsrMatrix<T>,
    entry: impl Fn(usize) -> T,
) -> CsrMatrix<'static, T> {
    let diagonal = (0..a.rows()).map(|i| (i, i, entry(i)));
    CsrMatrix::from_triplets(a.rows(), a.cols(), a.triplets().chain(diagonal)).unwrap()
}

/// The largest error over the largest entry.
pub fn error<T: Scalar>(found: &[T], right: &[T]) -> f64 {
    let misses = found.iter().zip(right).map(|(&found, &right)| (found - right).abs());
    misses.fold(0.0, f64::max) / right.iter().map(|x| x.abs()).fold(0.0, f64::max)
}

/// Solves for the product with a known x that has a smooth and a rough part, and checks x itself.
#[track_caller]
pub fn recovered<T: Random>(a: &CsrMatrix<T>, words: &str) -> iluff::Report {
    let mut rng = Rng::with_seed(2);
    let x: Vec<T> = (0..a.rows()).map(|_| T::ONE + T::random(&mut rng) * 0.1).collect();
    let solution = solved(a, &multiply(a, &x), words);
    let error = error(&solution.x, &x);
    assert!(error < 1e-5, "an error of {error:e} with '{words}'");
    solution.report
}
