//! What a few places in a matrix tell about the problem behind it.

use crate::kernels::vector::noise;
use crate::{CsrMatrix, Scalar};

pub(super) fn sample_rows(n: usize, count: usize) -> impl Iterator<Item = usize> {
    (0..count.min(n) as u64).map(move |seed| (noise(seed) * n as f64) as usize)
}

/// The share of the entries off the diagonal whose mirror images are not zero.
pub(crate) fn mirrored_share<T: Scalar>(a: &CsrMatrix<T>) -> f64 {
    let (mut mirrored, mut all) = (1.0, 1.0);
    for i in sample_rows(a.rows(), 200) {
        let others = a.row(i).step_by(1 + a.row(i).len() / 8).map(|(j, _)| j);
        for j in others.filter(|&j| j != i && a.row_slices(j).0 != [j as u32]) {
            mirrored += f64::from(u8::from(a.get(j, i) != T::ZERO));
            all += 1.0;
        }
    }
    mirrored / all
}

/// Whether most rows that have a diagonal entry are near to dominant, without the other columns,
/// and have entries of both signs, unlike a mass matrix.
pub(crate) fn has_elliptic_block<T: Scalar>(a: &CsrMatrix<T>) -> bool {
    let diagonal = |i: usize| a.get(i, i).abs();
    let votes = sample_rows(a.rows(), 40).map(|i| {
        let block = a.row(i).take(200).filter(|&(j, _)| diagonal(j) > 0.0);
        let scaled = block.map(|(j, value)| value * (diagonal(i) / diagonal(j)).sqrt());
        let (sum, size) = scaled.fold((T::ZERO, 0.0), |(sum, size), v| (sum + v, size + v.abs()));
        match diagonal(i) {
            0.0 => 0,
            own if size <= 12.0 * own && sum.abs() <= 0.85 * size => 1,
            _ => -2,
        }
    });
    votes.sum::<i32>() > 0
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
