//! What a few places in a matrix tell about the problem behind it.

use crate::kernels::vector::noise;
use crate::{CsrMatrix, Scalar};

/// Neighbours whose diagonals differ by this factor lie on two sides of a jump.
const JUMP: f64 = 8.0;
/// The share of unknowns at a jump from which jumps rule the convergence.
const JUMPING_SHARE: f64 = 0.01;

fn sample_rows(n: usize, count: usize) -> impl Iterator<Item = usize> {
    (0..count.min(n) as u64).map(move |seed| (noise(seed) * n as f64) as usize)
}

/// False if a few rows already show that the matrix is not its own conjugate transpose.
pub(crate) fn may_be_hermitian<T: Scalar>(a: &CsrMatrix<T>) -> bool {
    sample_rows(a.rows(), 8).all(|i| a.row(i).take(8).all(|(j, value)| a.get(j, i) == value.conj()))
}

/// Whether the coefficients jump. Unknowns without ties, such as fixed values, do not count.
pub(crate) fn has_jumps<T: Scalar>(a: &CsrMatrix<T>) -> bool {
    let count = (a.rows() / 32).min(2000);
    let at_jump = |&i: &usize| {
        let own = a.get(i, i).abs();
        let mut tied = a.row(i).take(32).filter(|&(j, _)| a.row(j).len() > 1);
        tied.any(|(j, _)| !(1.0 / JUMP..JUMP).contains(&(a.get(j, j).abs() / own)))
    };
    sample_rows(a.rows(), count).filter(at_jump).count() as f64 > JUMPING_SHARE * count as f64
}

/// The power at which neighbourhoods grow with their radius: about 2 on a surface and 3 in a solid.
/// It is 3 too where the matrix is too small, or too well connected, to tell.
pub(crate) fn dimension<T: Scalar>(a: &CsrMatrix<T>) -> f64 {
    let (n, mut seen) = (a.rows(), vec![false; a.rows()]);
    // A larger ball would cost too much, or feel the walls.
    let largest = (n / 50).clamp((n / 4).min(100), 1000);
    let around = |centre: usize| {
        let (mut ball, mut sizes) = (vec![centre], vec![0, 1]);
        seen[centre] = true;
        while sizes.len() < 6 && ball.len() <= largest {
            for p in sizes[sizes.len() - 2]..ball.len() {
                let neighbours = a.row(ball[p]).map(|(j, _)| j).take(largest);
                ball.extend(neighbours.filter(|&j| !std::mem::replace(&mut seen[j], true)));
            }
            sizes.push(ball.len());
        }
        ball.iter().for_each(|&i| seen[i] = false);
        // The balls of 2 and of 4 steps have radii of 2.5 and 4.5 cells.
        if ball.len() > largest { 3.0 } else { (sizes[5] as f64 / sizes[3] as f64).log(4.5 / 2.5) }
    };
    // Balls at a wall grow too slowly, and some in an irregular mesh too fast.
    median(sample_rows(n, 9).map(around)).clamp(1.0, 3.0)
}

/// How far a typical row reaches from the diagonal, leaving out what lies beyond `band`.
pub(crate) fn reach<T: Scalar>(a: &CsrMatrix<T>, band: usize) -> usize {
    let of_row = |i: usize| a.row(i).map(|(j, _)| i.abs_diff(j)).filter(|&d| d <= band).max();
    median(sample_rows(a.rows(), 31).filter_map(of_row).map(|reach| reach as f64)) as usize
}

/// Zero if there are no values.
fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_unstable_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}
