//! What complete factors will cost, before any is computed.

use super::structure::Structure;
use super::supernodes::Front;
use crate::{CsrMatrix, Ordering, Scalar};

/// The cycles outside the fronts, to scale, assemble and iterate: for each entry of A, and each row.
const PER_ENTRY: f64 = 100.0;
const PER_ROW: f64 = 2000.0;

/// The cost of complete factors (`Precond::Direct`). Delayed pivots can add to it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Forecast {
    /// The entries of L and U, the diagonal once.
    pub nnz: usize,
    /// The floating-point operations of the factorization.
    pub flops: f64,
    /// The most memory at any time of a factorization in single precision.
    pub single_bytes: usize,
    /// The same in double precision.
    pub double_bytes: usize,
    /// In single precision, with a few solves.
    pub(crate) cycles: f64,
    pub(crate) ordering: Ordering,
}

impl Forecast {
    pub(super) fn new<T: Scalar>(structure: &Structure, a: &CsrMatrix<T>) -> Self {
        let (n, sides, parts) = (a.rows(), structure.symmetry.sides(), size_of::<T>() / 8);
        let sum = |of: fn(&Front) -> f64| structure.fronts.iter().map(of).sum::<f64>();
        let lists = 8 * sum(|front| f64::from(front.rest) + 10.0) as usize;
        let fixed = lists + 48 * n + (sides - 1) * a.bytes();
        let entries = most_entries(structure) + 3 * n;
        let bytes = |real: usize| entries.saturating_mul(real * parts).saturating_add(fixed);
        Self {
            nnz: (2.0 * sum(Front::entries)) as usize - n,
            flops: 2.0 * sum(Front::multiplications) * (sides * parts * parts) as f64,
            ordering: structure.ordering,
            single_bytes: bytes(4),
            double_bytes: bytes(8),
            cycles: structure.cycles * (sides * parts.pow(2)) as f64
                + PER_ENTRY * a.nnz() as f64
                + PER_ROW * n as f64,
        }
    }

    pub(crate) fn bytes(&self, single: bool) -> usize {
        if single { self.single_bytes } else { self.double_bytes }
    }
}

impl std::fmt::Display for Forecast {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [single, double] = [self.single_bytes, self.double_bytes].map(crate::memory::in_words);
        write!(
            f,
            "{:.1e} operations, and {single} in single precision or {double} in double",
            self.flops
        )
    }
}

/// The most entries that factors and updates take together.
fn most_entries(structure: &Structure) -> usize {
    let schedule = &structure.schedule;
    let needs: Vec<_> = schedule.groups.iter().map(|group| structure.needs(group)).collect();
    let kept = |group: usize| needs[group].factors + needs[group].stacks[2];
    let mut held: usize = schedule.subtrees.iter().map(|&group| kept(group)).sum();
    let at_once = schedule.subtrees.iter().take(schedule.threads);
    let mut most = held + at_once.map(|&g| needs[g].stacks[0] + needs[g].stacks[1]).sum::<usize>();
    for &group in &schedule.top {
        held += kept(group);
        most = most.max(held);
        held -= schedule.groups[group].inputs.iter().map(|&i| needs[i].stacks[2]).sum::<usize>();
    }
    most
}
