//! What a cycle works with: the matrix, the preconditioner, the threads and spare vectors.

use super::Operator;
use crate::kernels::product::{multiply, multiply_rows};
use crate::kernels::vector::dot;
use crate::parallel::Team;
use crate::{CsrMatrix, Scalar, memory};

#[derive(Clone, Copy)]
pub(crate) enum Product<'s, T: Scalar> {
    /// Its product uses all threads, and shares a pass with the dot products that follow.
    /// It comes with about its norm.
    Sparse(&'s CsrMatrix<'s, T>, f64),
    Opaque(&'s dyn Operator<T>),
}

impl<T: Scalar> Product<'_, T> {
    /// `y = A x`.
    pub fn multiply(self, team: &Team, x: &[T], y: &mut [T]) {
        match self {
            Self::Sparse(a, _) => multiply(team, a, x, y),
            Self::Opaque(a) => a.apply(x, y),
        }
    }
}

pub(crate) struct System<'s, T: Scalar> {
    pub team: &'s Team,
    pub a: Product<'s, T>,
    /// `z = inverse(M) r`, given `r` and `z`.
    pub precondition: &'s dyn Fn(&[T], &mut [T]),
    /// Rows that hold only a diagonal entry, with its inverse. A cycle solves them first, after which
    /// their columns take no part, and cannot spoil the symmetry of the rest.
    pub fixed: &'s [(u32, T)],
}

impl<T: Scalar> System<'_, T> {
    /// `y = A x`. Returns `u' y` and `y' y`.
    pub fn multiply_and_dot(&self, x: &[T], y: &mut [T], u: &[T]) -> [T; 2] {
        let sparse = match self.a {
            Product::Sparse(a, _) => Some(a),
            Product::Opaque(a) => {
                a.apply(x, y);
                None
            }
        };
        self.team.sweep(u.len(), [y], |rows, [y]| {
            if let Some(a) = sparse {
                multiply_rows(a, rows.start, x, y);
            }
            [dot(&u[rows], y), dot(y, y)]
        })
    }
}

/// Vectors of one length, kept from one cycle and one solve to the next.
pub(crate) struct Workspace<T> {
    len: usize,
    spare: Vec<Vec<T>>,
}

impl<T: Scalar> Workspace<T> {
    pub fn new(len: usize) -> Self {
        Self { len, spare: Vec::new() }
    }

    /// A vector with any contents.
    pub fn take(&mut self) -> Vec<T> {
        self.spare.pop().unwrap_or_else(|| memory::zeros(self.len))
    }

    pub fn give_back(&mut self, vectors: impl IntoIterator<Item = Vec<T>>) {
        self.spare.extend(vectors);
    }

    /// Frees the vectors, to make room for a factorization.
    pub fn release(&mut self) {
        self.spare.clear();
    }
}
