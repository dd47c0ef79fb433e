//! What a factorization may spend, and why it may end early.

use crate::parallel::cancels;
use crate::{Error, Monitor, Progress, memory};

#[derive(Debug)]
pub(crate) enum Failure {
    Error(Error),
    /// The factors would not fit in memory.
    Memory,
    /// The factors would take longer than all the iterations allowed.
    Work,
    /// A reused layout no longer suits the matrix.
    Stale,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        if error == Error::OutOfMemory { Self::Memory } else { Self::Error(error) }
    }
}

/// Bytes and work are counted and not measured, so that a run can be repeated exactly.
#[derive(Clone, Copy)]
pub(crate) struct Budget<'a> {
    pub bytes: usize,
    pub work: usize,
    pub monitor: Option<Monitor<'a>>,
    pub level: usize,
    /// The parts that may grow side by side.
    pub sharers: usize,
}

impl Budget<'_> {
    /// A loop checks its budget after so much work.
    pub const CHECK_EVERY: usize = 1 << 18;

    /// What is left after spending.
    pub fn less(self, bytes: usize, work: usize) -> Result<Self, Failure> {
        let bytes = self.bytes.checked_sub(bytes).ok_or(Failure::Memory)?;
        Ok(Self { bytes, work: self.work.checked_sub(work).ok_or(Failure::Work)?, ..self })
    }

    /// One of `parts` equal shares.
    pub fn share(self, parts: usize) -> Self {
        let sharers = self.sharers * parts;
        Self { bytes: self.bytes / parts, work: self.work / parts, sharers, ..self }
    }

    /// Asks the monitor, in a stage that cannot tell how far it has got.
    pub fn is_cancelled(self) -> bool {
        self.check(0, 0, 0.0).is_err()
    }

    /// Fails if so much is over the budget, or if the monitor cancels.
    pub fn check(self, bytes: usize, work: usize, fraction: f64) -> Result<(), Failure> {
        self.less(bytes, work)?;
        // A growing vector doubles, and cannot fail softly.
        if bytes > 0 && !memory::has_room_for(bytes.saturating_mul(self.sharers)) {
            return Err(Failure::Memory);
        }
        match cancels(self.monitor, Progress::Setup { level: self.level, fraction }) {
            true => Err(Error::Cancelled.into()),
            false => Ok(()),
        }
    }
}
