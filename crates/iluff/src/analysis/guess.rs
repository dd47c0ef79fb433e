//! A first guess at the cost of complete factors, for a small share of a pass over the matrix.

use super::samples::sample_rows;
use super::{Graph, Symmetry};
use crate::{CsrMatrix, Scalar};

/// The ball that is searched holds one unknown in so many. Its surface is then about as large as a
/// cut through the whole.
const BALL: usize = 16;

pub(crate) struct Guess {
    /// Processor cycles for ordering, factoring and a few solves: right within a factor of about
    /// three on a mesh, and often far too many on a network.
    pub cycles: f64,
    /// Whether most of a ball is surface, as in a social network. An error then has no way to travel.
    pub is_tangled: bool,
}

impl Guess {
    pub fn of<T: Scalar>(a: &CsrMatrix<T>, symmetry: Symmetry) -> Self {
        let (n, nnz) = (a.rows() as f64, a.nnz() as f64);
        let cut =
            sample_rows(a.rows(), 2).map(|centre| surface(a, centre)).max().unwrap_or(0) as f64;
        let (sides, parts) = (symmetry.sides() as f64, (size_of::<T>() / 8) as f64);
        let entries = nnz + 4.0 * n * (1.0 + cut).log2() + 10.0 * cut * cut;
        let factoring = sides * parts * (110.0 * entries + 0.1 * parts * cut.powi(3));
        Self {
            cycles: 400.0 * nnz + 4000.0 * n + factoring,
            is_tangled: cut > 0.6 * n / BALL as f64,
        }
    }
}

/// The unknowns of a ball around `centre` that have neighbours outside it.
fn surface<T: Scalar>(a: &CsrMatrix<T>, centre: usize) -> usize {
    let hub_degree = Graph::hub_degree(a.rows(), a.nnz());
    let around = |i: u32| Some(a.row_slices(i as usize).0).filter(|row| row.len() <= hub_degree);
    let (mut inside, mut ball, mut next) = (vec![false; a.rows()], Vec::new(), 0);
    // A piece that is cut off, such as a fixed unknown, is no sample.
    let mut seeds = (centre..a.rows()).chain(0..centre).map(|i| i as u32);
    while ball.len() <= a.rows() / BALL {
        let (seed, reached);
        match ball.get(next) {
            Some(&i) => (reached, next) = (around(i).unwrap_or(&[]), next + 1),
            None => {
                let Some(unknown) = seeds.next() else { break };
                seed = [unknown];
                reached = &seed;
            }
        }
        ball.extend(reached.iter().filter(|&&j| !std::mem::replace(&mut inside[j as usize], true)));
    }
    let is_on_surface =
        |&&i: &&u32| around(i).is_some_and(|row| row.iter().any(|&j| !inside[j as usize]));
    ball[next..].iter().filter(is_on_surface).count()
}
