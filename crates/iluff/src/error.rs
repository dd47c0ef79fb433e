//! Why a call was refused or given up.

/// Bad input, or a setup that could not finish. Rows, columns and positions count from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An entry lies outside the matrix.
    #[error("entry ({row}, {col}), counted from 0, lies outside the {rows} x {cols} matrix")]
    #[non_exhaustive]
    IndexOutOfRange {
        /// The entry's row.
        row: usize,
        /// The entry's column.
        col: usize,
        /// The matrix's rows.
        rows: usize,
        /// The matrix's columns.
        cols: usize,
    },
    /// The offsets of a compressed matrix do not start at 0, or fall.
    #[error("offsets must start at 0 and never fall, but offset {position} is {value}")]
    #[non_exhaustive]
    BadOffset {
        /// Where in the offsets.
        position: usize,
        /// What stands there.
        value: usize,
    },
    /// An array has the wrong length.
    #[error("{what} has length {found}, but {expected} is needed")]
    #[non_exhaustive]
    WrongLength {
        /// Which array.
        what: &'static str,
        /// The length that fits.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// The matrix holds NaN or infinity.
    #[error("the matrix holds NaN or infinity in row {row}, column {col} (counted from 0)")]
    #[non_exhaustive]
    NonFiniteEntry {
        /// The entry's row.
        row: usize,
        /// The entry's column.
        col: usize,
    },
    /// A vector holds NaN or infinity.
    #[error("{what} holds NaN or infinity at position {position} (counted from 0)")]
    #[non_exhaustive]
    NonFiniteVector {
        /// Which vector.
        what: &'static str,
        /// Where in it.
        position: usize,
    },
    /// The norm of the right-hand side is past the largest double.
    #[error("the norm of the right-hand side overflows; scale it down")]
    NormOverflow,
    /// Only square systems are solved.
    #[error("the matrix is rectangular, {rows} x {cols}, and only a square one can be solved")]
    #[non_exhaustive]
    NotSquare {
        /// The matrix's rows.
        rows: usize,
        /// The matrix's columns.
        cols: usize,
    },
    /// A size is past what 32-bit indices can count.
    #[error("{what} number {found}, past the limit of {limit}")]
    #[non_exhaustive]
    TooLarge {
        /// What was counted.
        what: &'static str,
        /// How many there are.
        found: usize,
        /// How many there may be.
        limit: usize,
    },
    /// An option has an unknown name or a value that it does not take.
    #[error("option {name}: {problem}")]
    #[non_exhaustive]
    BadOption {
        /// The option.
        name: String,
        /// What is wrong with it.
        problem: String,
    },
    /// CG was asked for, and the matrix is plainly not fit for it.
    #[error(
        "method cg needs a symmetric positive definite matrix, but {cause}; use gmres or bicgstab"
    )]
    #[non_exhaustive]
    NotPositiveDefinite {
        /// The entry that shows it.
        cause: String,
    },
    /// The work does not fit in memory.
    #[error(
        "the memory limit of {} is too small: {what} would need more; {}",
        crate::memory::in_words(*limit),
        enough.map_or("raise the limit, or raise tau for sparser factors".to_owned(), |bytes| {
            format!("a limit of {} would do", crate::memory::in_words(bytes))
        })
    )]
    #[non_exhaustive]
    MemoryLimit {
        /// What did not fit.
        what: &'static str,
        /// The limit in force, in bytes.
        limit: usize,
        /// A limit that would do, where that is known.
        enough: Option<usize>,
    },
    /// The system refused memory, or would have.
    #[error("the system refused memory; raise any cap on it, such as ulimit -v")]
    OutOfMemory,
    /// The factors would take far longer than any solve with them.
    #[error(
        "the factors would take more work than all the iterations allowed; raise tau or max_iters"
    )]
    WorkLimit,
    /// The factors overflowed.
    #[error(
        "the factorization broke down: tiny pivots made its entries overflow; \
         the multilevel preconditioner defers such pivots"
    )]
    Overflow,
    /// The ordering library failed.
    #[error("the {0} ordering failed, most likely for lack of memory")]
    OrderingFailed(crate::Ordering),
    /// The monitor asked to stop.
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    pub(crate) fn check_length(
        what: &'static str,
        expected: usize,
        found: usize,
    ) -> Result<(), Self> {
        if expected == found { Ok(()) } else { Err(Self::WrongLength { what, expected, found }) }
    }

    pub(crate) fn check_vector<T: crate::Scalar>(
        what: &'static str,
        len: usize,
        vector: &[T],
    ) -> Result<(), Self> {
        Self::check_length(what, len, vector.len())?;
        let flaw = vector.iter().position(|value| !value.is_finite());
        flaw.map_or(Ok(()), |position| Err(Self::NonFiniteVector { what, position }))
    }

    pub(crate) fn bad_option(name: &str, problem: impl Into<String>) -> Self {
        Self::BadOption { name: name.to_owned(), problem: problem.into() }
    }
}
