//! Row and column scales. The factorization never applies them: it weighs entries by them when it
//! decides what is small.

use crate::parallel::Team;
use crate::{CsrMatrix, Scalar, memory};

/// The size of `a[i][j]` counts as `rows[i] * |a[i][j]| * cols[j]`.
#[derive(Clone)]
pub(crate) struct Scaling {
    pub rows: Vec<f64>,
    pub cols: Vec<f64>,
}

impl Scaling {
    pub fn none(n: usize) -> Self {
        Self { rows: memory::filled(n, 1.0), cols: memory::filled(n, 1.0) }
    }

    /// Makes the diagonal 1, by the rows, the columns or both.
    /// A row without a diagonal entry goes by its largest.
    pub fn by_diagonal<T: Scalar>(team: &Team, a: &CsrMatrix<T>, row_share: RowShare) -> Self {
        let (mut rows, mut cols) = (memory::zeros(a.rows()), memory::zeros(a.rows()));
        team.sweep(a.rows(), [&mut rows, &mut cols], |range, [rows, cols]| {
            for ((i, row), col) in range.zip(rows).zip(cols) {
                let diagonal = a.row(i).find(|&(j, _)| j == i).map(|(_, value)| value.abs());
                let largest = || a.row(i).fold(0.0, |largest, (_, value)| value.abs().max(largest));
                let scale = inverse_or_one(diagonal.unwrap_or_else(largest));
                (*row, *col) = match row_share {
                    RowShare::All => (scale, 1.0),
                    RowShare::Half => (scale.sqrt(), scale.sqrt()),
                    RowShare::Nothing => (1.0, scale),
                };
            }
            []
        });
        Self { rows, cols }
    }

    /// One scale for each row and its column, which leaves no entry far above 1. Where an entry
    /// outweighs its two diagonals, the smaller diagonal gives way, as in a saddle point.
    pub fn symmetric<T: Scalar>(team: &Team, a: &CsrMatrix<T>) -> Self {
        let roots = team.tabulate(a.rows(), |i| {
            a.row(i).find(|entry| entry.0 == i).map_or(0.0, |entry| entry.1.abs().sqrt())
        });
        let mut scales = team.tabulate(a.rows(), |i| {
            let stronger = a.row(i).filter(|&(j, _)| roots[j] > 0.0 && roots[j] >= roots[i]);
            let size = largest(stronger.map(|(j, value)| value.abs() / roots[j]));
            inverse_or_one(if size > 0.0 {
                size
            } else {
                largest(a.row(i).map(|e| e.1.abs())).sqrt()
            })
        });
        if scales.iter().zip(&roots).any(|(scale, root)| scale * root < 0.5) {
            // A few rounds of Ruiz (2001).
            for _ in 0..2 {
                scales = team.tabulate(a.rows(), |i| {
                    let size = largest(a.row(i).map(|(j, value)| value.abs() * scales[j]));
                    scales[i] * inverse_or_one(size * scales[i]).sqrt()
                });
            }
        }
        Self { rows: scales.clone(), cols: scales }
    }

    /// Makes the largest entry of each column 1, and that of each row about 1.
    pub fn equilibrated<T: Scalar>(
        team: &Team,
        a: &CsrMatrix<T>,
        transposed: &CsrMatrix<T>,
    ) -> Self {
        let rows =
            team.tabulate(a.rows(), |i| inverse_or_one(largest(a.row(i).map(|e| e.1.abs()))));
        let cols = team.tabulate(a.cols(), |j| {
            inverse_or_one(largest(transposed.row(j).map(|(i, value)| value.abs() * rows[i])))
        });
        Self { rows, cols }
    }

    pub fn with_unit_rows<T: Scalar>(mut self, a: &CsrMatrix<T>) -> Self {
        self.normalize_rows(a);
        self
    }

    /// Keeps the column scales, and makes the largest entry of each row 1.
    pub fn normalize_rows<T: Scalar>(&mut self, a: &CsrMatrix<T>) {
        for (i, scale) in self.rows.iter_mut().enumerate() {
            let sizes = a.row(i).map(|(j, value)| value.abs() * self.cols[j]);
            *scale = inverse_or_one(sizes.fold(0.0, f64::max));
        }
    }

    /// Keeps the row scales, and makes the largest entry of each column 1.
    pub fn normalize_cols<T: Scalar>(&mut self, a: &CsrMatrix<T>) {
        self.cols.fill(0.0);
        for (i, j, value) in a.triplets() {
            self.cols[j] = self.cols[j].max(value.abs() * self.rows[i]);
        }
        self.cols.iter_mut().for_each(|scale| *scale = inverse_or_one(*scale));
    }

    /// The scales of some rows and columns.
    pub fn select(&self, rows: &[u32], cols: &[u32]) -> Self {
        let pick =
            |scales: &[f64], at: &[u32]| memory::collected(at.iter().map(|&i| scales[i as usize]));
        Self { rows: pick(&self.rows, rows), cols: pick(&self.cols, cols) }
    }
}

/// How much of a diagonal entry its row's scale takes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum RowShare {
    All,
    Half,
    Nothing,
}

#[inline]
fn largest(sizes: impl Iterator<Item = f64>) -> f64 {
    sizes.fold(0.0, |largest, size| if size > largest { size } else { largest })
}

fn inverse_or_one(size: f64) -> f64 {
    if size > 0.0 { (1.0 / size).clamp(1e-300, 1e300) } else { 1.0 }
}
