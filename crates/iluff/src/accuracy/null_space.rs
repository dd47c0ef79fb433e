//! The directions in which a singular system has no solution, or many.

use crate::kernels::product::multiply_adjoint;
use crate::kernels::vector::{add_scaled, dot, norm, scale};
use crate::parallel::Team;
use crate::{CsrMatrix, Error, NullSpace, Scalar, memory};

/// A product with a null vector stays below this share of the sizes of its terms. It leaves room for
/// a matrix or vectors that were rounded to single precision.
const VANISHING: f64 = 1e-5;

/// Orthonormal vectors.
pub(crate) struct Projection<T> {
    vectors: Vec<Vec<T>>,
}

impl<T: Scalar> Projection<T> {
    pub const NONE: Self = Self { vectors: Vec::new() };

    /// Of some vectors, which may depend on each other.
    pub fn new(team: &Team, columns: impl Iterator<Item = Vec<T>>) -> Self {
        let mut basis = Self::NONE;
        for mut column in columns {
            let before = norm(team, &column);
            basis.remove(team, &mut column);
            basis.remove(team, &mut column);
            let left = norm(team, &column);
            if left > 1e-10 * before {
                scale(team, &mut column, 1.0 / left);
                basis.vectors.push(column);
            }
        }
        basis
    }

    pub fn columns(null_space: &NullSpace, n: usize) -> Vec<Vec<T>> {
        match null_space {
            NullSpace::Constant => vec![memory::filled(n, T::ONE)],
            NullSpace::Columns(all) => {
                (0..all.count()).map(|j| memory::collected((0..n).map(|i| all.get(i, j)))).collect()
            }
        }
    }

    /// What is to be taken out of x, and out of b: those of `columns` that A maps to zero, and those
    /// that its conjugate transpose does. For a Hermitian matrix they are the same.
    pub fn of_sides(team: &Team, a: &CsrMatrix<T>, columns: &[Vec<T>]) -> Result<[Self; 2], Error> {
        let vanishes = |column: &Vec<T>| {
            let (mut products, mut sizes) =
                ([(); 2].map(|()| memory::zeros(a.rows())), [0.0f64; 2]);
            crate::kernels::product::multiply(team, a, column, &mut products[0]);
            multiply_adjoint(a, column, &mut products[1]);
            let terms = |side: usize| {
                a.triplets().map(move |(i, j, value)| (value * column[[j, i][side]]).abs())
            };
            (0..2).for_each(|side| sizes[side] = terms(side).sum());
            [0, 1].map(|side| {
                products[side].iter().map(|x: &T| x.abs()).sum::<f64>() <= VANISHING * sizes[side]
            })
        };
        let sides: Vec<[bool; 2]> = columns.iter().map(vanishes).collect();
        if let Some(number) = sides.iter().position(|sides| *sides == [false; 2]) {
            let which = if columns.len() == 1 {
                String::new()
            } else {
                format!(" {} of {}", number + 1, columns.len())
            };
            let problem = format!(
                "the matrix does not map the vector{which} to zero, nor does its transpose"
            );
            return Err(Error::bad_option("null_space", problem));
        }
        Ok([0, 1].map(|side| {
            Self::new(
                team,
                columns.iter().zip(&sides).filter(|pair| pair.1[side]).map(|pair| pair.0.clone()),
            )
        }))
    }

    pub fn is_empty(&self) -> bool {
        self.vectors.is_empty()
    }

    /// Takes the vectors out of `x`, and returns the norm of what it took.
    pub fn remove(&self, team: &Team, x: &mut [T]) -> f64 {
        self.vectors.iter().fold(0.0, |removed, vector| {
            let [along] =
                team.sweep(x.len(), [], |range, []| [dot(&vector[range.clone()], &x[range])]);
            team.sweep(x.len(), [&mut *x], |range, [x]| {
                add_scaled(x, -along, &vector[range]);
                []
            });
            along.abs().hypot(removed)
        })
    }
}
