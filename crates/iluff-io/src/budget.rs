//! The memory limit, as the readers apply it.

use crate::error::{Error, ErrorKind, Result};
use std::fmt;

/// The limit, and how much of it is taken.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    limit: usize,
    held: usize,
}

impl Budget {
    pub fn new(limit: usize) -> Self {
        Self { limit, held: 0 }
    }

    /// What is left while `bytes` more are held.
    pub fn holding(self, bytes: usize) -> Self {
        Self { held: self.held.saturating_add(bytes), ..self }
    }

    /// What is left once `bytes` of those held are given back.
    pub fn without(self, bytes: usize) -> Self {
        Self { held: self.held.saturating_sub(bytes), ..self }
    }

    pub fn left(self) -> usize {
        self.limit.saturating_sub(self.held)
    }

    /// Refuses `what` unless `bytes` more fit.
    pub fn check(self, what: impl fmt::Display, bytes: usize) -> Result<()> {
        let needed = self.holding(bytes).held;
        if needed <= self.limit && needed < isize::MAX as usize {
            return Ok(());
        }
        let (needed, limit) = (Bytes(needed), Bytes(self.limit));
        let message =
            format!("{what} would take {needed} or more, past the memory limit of {limit}");
        Err(Error::new(ErrorKind::TooLarge, message))
    }
}

struct Bytes(usize);

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const UNITS: [&str; 6] = ["KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
        match self.0.checked_ilog(1024).unwrap_or(0) as usize {
            0 => write!(f, "{} bytes", self.0),
            power => {
                write!(f, "{:.1} {}", self.0 as f64 / 1024f64.powi(power as i32), UNITS[power - 1])
            }
        }
    }
}
