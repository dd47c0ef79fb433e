//! The offsets of compressed rows or columns.

use crate::error::{Result, refuse};
use std::ops::Range;

/// Positions that start at 0 and never fall.
pub(crate) struct Offsets(Vec<usize>);

impl Offsets {
    /// Checks the offsets of `lines` rows or columns, which count from `base`.
    pub fn new(mut offsets: Vec<usize>, lines: usize, base: usize) -> Result<Self> {
        if offsets.len().checked_sub(1) != Some(lines) {
            refuse!("{} pointers are stored, but {} are needed", offsets.len(), lines as u128 + 1);
        }
        if offsets[0] != base {
            refuse!("the pointers start at {}, but this format counts from {base}", offsets[0]);
        }
        if let Some(k) = offsets.windows(2).position(|pair| pair[0] > pair[1]) {
            refuse!(
                "the pointers fall from {} to {} after pointer {}",
                offsets[k],
                offsets[k + 1],
                k + 1
            );
        }
        offsets.iter_mut().for_each(|offset| *offset -= base);
        Ok(Self(offsets))
    }

    pub fn total(&self) -> usize {
        self.0[self.0.len() - 1]
    }

    /// Refuses a count of stored items that the pointers do not agree with.
    pub fn check_total(&self, count: usize) -> Result<()> {
        if self.total() != count {
            refuse!("the pointers call for {} entries, but the header for {count}", self.total());
        }
        Ok(())
    }

    /// Refuses an array that the pointers run past.
    pub fn check_within(&self, len: usize, what: &str) -> Result<()> {
        if self.total() > len {
            refuse!("the pointers call for {} {what}, but {len} are stored", self.total());
        }
        Ok(())
    }

    pub fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.0.windows(2).map(|pair| pair[0]..pair[1])
    }

    /// The row or column, and the position, of each entry.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize)> {
        self.ranges().enumerate().flat_map(|(line, range)| range.map(move |k| (line, k)))
    }
}
