//! What the error of each unknown is measured against. A density near 1e19 and a potential near 1
//! must each be right to its own size, whatever the units of the rows and of the unknowns.

use crate::kernels::vector::largest_of;
use crate::parallel::Team;
use crate::{CsrMatrix, Scalar, memory};

/// Two unknowns share their units if each row is this near to dominant, and one of them holds the
/// other with at least `LINK` of its diagonal.
const NEAR_DOMINANT: f64 = 12.0;
const LINK: f64 = 1e-3;
/// A field has at least so many unknowns, and one in so many of all.
const SMALLEST_FIELD: usize = 16;
const SMALLEST_SHARE: usize = 1000;

pub(super) struct Sizes {
    /// For each unknown, the least size at which it would match the other terms of some equation.
    /// A change of units changes it just as it changes the unknown.
    pub local: Vec<f64>,
    /// The largest entry of its field, or the local size for an unknown that is in none.
    pub own: Vec<f64>,
    in_field: Vec<bool>,
}

/// Errors, each over the size that it is measured against.
#[derive(Clone, Copy, Default)]
pub(super) struct Errors {
    pub in_fields: f64,
    /// Of the unknowns in no field, whose size may be far out in the tail of a decay.
    pub loners: f64,
}

impl Sizes {
    /// From the absolute values of a solution.
    pub fn new<T: Scalar>(team: &Team, a: &CsrMatrix<T>, x: &[f64]) -> Self {
        let mut both = team.map(0..2, |task| match task {
            0 => (local_sizes(a, x), Vec::new()),
            _ => (Vec::new(), field_roots(a)),
        });
        let (local, roots) = (std::mem::take(&mut both[0].0), &both[1].1);
        let mut fields = memory::written_zeros::<(u32, f64)>(x.len());
        for (&root, &x) in roots.iter().zip(x) {
            let (count, largest) = &mut fields[root as usize];
            (*count, *largest) = (*count + 1, x.max(*largest));
        }
        let smallest = SMALLEST_FIELD.max(x.len() / SMALLEST_SHARE) as u32;
        let in_field = team.tabulate(x.len(), |i| fields[roots[i] as usize].0 >= smallest);
        let own = team.tabulate(x.len(), |i| {
            let largest = fields[roots[i] as usize].1;
            // A field that is zero but for rounding has no size of its own.
            if in_field[i] { largest.max(1e-6 * local[i]) } else { largest.max(local[i]) }
        });
        Self { local, own, in_field }
    }

    pub fn measure(&self, team: &Team, error: impl Fn(usize) -> f64 + Sync) -> Errors {
        let largest = |wanted: bool| {
            largest_of(team, self.own.len(), |i| {
                if self.in_field[i] == wanted { share(error(i), self.own[i]) } else { 0.0 }
            })
        };
        Errors { in_fields: largest(true), loners: largest(false) }
    }

    /// One over the size of each equation's terms. A residual with these weights speaks for all.
    pub fn row_weights<T: Scalar>(&self, team: &Team, a: &CsrMatrix<T>) -> Vec<f64> {
        let floor = 1e-100 * largest_of(team, self.own.len(), |i| self.own[i]);
        let typical = 1e100 * floor;
        team.tabulate(a.rows(), |i| {
            let size_of = |j: usize| if self.own[j] > floor { self.own[j] } else { typical };
            let terms: f64 = a.row(i).map(|(j, value)| value.abs() * size_of(j)).sum();
            if terms.is_normal() { 1.0 / terms } else { 1.0 }
        })
    }
}

/// `part / whole`, and 0 for nothing out of nothing.
#[inline]
pub(super) fn share(part: f64, whole: f64) -> f64 {
    if part == 0.0 { 0.0 } else { part / whole }
}

fn local_sizes<T: Scalar>(a: &CsrMatrix<T>, x: &[f64]) -> Vec<f64> {
    // Their inverses, which spares a division for each entry.
    let mut sizes = memory::written_zeros::<f64>(x.len());
    for i in 0..a.rows() {
        let terms = a.row(i).map(|(j, value)| value.abs() * x[j]);
        let weight = 1.0 / terms.fold(0.0, |most, term| if term > most { term } else { most });
        // An equation that says `x = 0` sets no scale.
        for (j, value) in a.row(i).filter(|_| weight.is_finite()) {
            let inverse = value.abs() * weight;
            sizes[j] = if inverse > sizes[j] { inverse } else { sizes[j] };
        }
    }
    sizes.iter_mut().for_each(|size| *size = if *size > 0.0 { 1.0 / *size } else { 0.0 });
    sizes
}

/// For each unknown, the first of those that it shares its units with.
fn field_roots<T: Scalar>(a: &CsrMatrix<T>) -> Vec<u32> {
    let diagonals = memory::collected((0..a.rows()).map(|i| {
        let add = |(diagonal, sum), (j, value): (usize, T)| {
            (if j == i { value.abs() } else { diagonal }, sum + value.abs())
        };
        let (diagonal, sum) = a.row(i).fold((0.0, 0.0), add);
        if sum <= NEAR_DOMINANT * diagonal { diagonal } else { 0.0 }
    }));
    let mut roots = memory::collected(0..a.rows() as u32);
    let find = |roots: &mut [u32], mut i: u32| {
        while roots[i as usize] != i {
            roots[i as usize] = roots[roots[i as usize] as usize];
            i = roots[i as usize];
        }
        i
    };
    for i in (0..a.rows()).filter(|&i| diagonals[i] > 0.0) {
        let mut own = find(&mut roots, i as u32);
        for (j, value) in a.row(i) {
            if roots[j] != own && diagonals[j] > 0.0 && value.abs() >= LINK * diagonals[i] {
                let other = find(&mut roots, j as u32);
                roots[own.max(other) as usize] = own.min(other);
                own = own.min(other);
            }
        }
    }
    (0..roots.len()).for_each(|i| roots[i] = roots[roots[i] as usize]);
    roots
}
