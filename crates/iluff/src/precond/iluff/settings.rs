//! The settings of an incomplete factorization.

use crate::{Direction, Ordering, Pivot};

/// What the pivots get for an entry that is dropped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Compensation {
    None,
    /// Nearly all of it, which keeps the row sums. That suits smooth errors and spoils rough ones.
    RowSums,
    /// Its size, if it has the sign of the diagonal (Axelsson and Kolotilina, 1994). That keeps the
    /// pivots of a definite matrix away from zero.
    Safe,
    /// A part of that, unless the pivot is already small. It saves a third of the iterations, but the
    /// factors may fail, and cannot smooth.
    Sparing,
    /// The size of every dropped entry goes to the pivots, so that the factors outweigh a definite
    /// matrix in every direction (Ajiz and Jennings, 1984).
    Full,
}

/// Which factorization.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Variant {
    /// Algorithm 2: the factored approximate inverse.
    Fapinv,
    /// Algorithm 3: entries from W and Z, and drops that ignore scale.
    Printed,
    /// The pattern of A, with the paper's rule for a zero pivot or with ours.
    Ilu0 { as_printed: bool },
    /// Threshold ILU in single precision, whose pivots may make up for what is dropped.
    Threshold(Compensation),
    /// Threshold ILU in double precision, whose pivots may move away from zero.
    Elimination { shifted: bool },
    /// Unsafe pivots are deferred to further levels.
    Multilevel,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Incomplete {
    pub variant: Variant,
    pub tau: f64,
    pub pivot: Pivot,
    pub direction: Direction,
    pub ordering: Ordering,
    /// Whether nested dissection is left to METIS, as in the paper.
    pub metis: bool,
    /// Whether the caller ruled out moving dense rows to the end.
    pub keep_order: bool,
    pub subdomains: usize,
    /// Whether rows are permuted to bring large entries to the diagonal.
    pub matching: bool,
    /// Whether the factors must be positive definite, for CG.
    pub definite: bool,
}

impl Incomplete {
    pub fn is_multilevel(&self) -> bool {
        self.variant == Variant::Multilevel
    }
}
