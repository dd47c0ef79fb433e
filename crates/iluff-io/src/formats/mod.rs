//! One reader for each format. Each is given a [`Context`], and yields [`Contents`].

pub(crate) mod abaqus;
pub(crate) mod archive;
pub(crate) mod harwell_boeing;
pub(crate) mod hypre;
pub(crate) mod matlab;
pub(crate) mod matrix_market;
mod members;
pub(crate) mod npy;
pub(crate) mod npz;
pub(crate) mod octave;
pub(crate) mod petsc;
pub(crate) mod table;
pub(crate) mod xlsx;

use crate::Format;
use crate::budget::Budget;
use crate::entries::Entries;

/// A finite element model's node, and one of its degrees of freedom.
pub(crate) type Label = (i64, u32);

/// What the caller is after, for files that can be taken either way.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    Matrix,
    Vectors { rows: usize },
}

#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub goal: Goal,
    pub budget: Budget,
    pub threads: usize,
    /// The variable, the sheet or the archive's member that the user has named.
    pub member: Option<&'a str>,
    /// Those of the matrix's rows, in order, if vectors are the goal and the matrix has any.
    pub labels: &'a [Label],
    /// The length of the file, or 0 if that is unknown.
    pub file_bytes: usize,
    /// The archives and compressions around the content.
    pub layers: usize,
}

impl Context<'_> {
    pub fn new(goal: Goal, budget: Budget, threads: usize) -> Self {
        Self { goal, budget, threads, member: None, labels: &[], file_bytes: 0, layers: 0 }
    }

    pub fn holding(self, bytes: usize) -> Self {
        Self { budget: self.budget.holding(bytes), ..self }
    }
}

/// What a reader found.
pub(crate) struct Contents {
    pub entries: Entries,
    pub rhs: Option<Entries>,
    pub format: Format,
    pub notes: Vec<String>,
    /// One for each row, in order, or none.
    pub labels: Vec<Label>,
    /// Whether the file is of a kind in which a lone triangle is half of the matrix.
    pub is_half: bool,
}

impl Contents {
    fn new(format: Format, entries: Entries) -> Self {
        Self { entries, rhs: None, format, notes: Vec::new(), labels: Vec::new(), is_half: false }
    }
}
