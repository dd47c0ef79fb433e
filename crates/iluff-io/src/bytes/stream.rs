//! Byte streams: looking ahead, reporting progress, and bounding what is unpacked.

use crate::budget::Budget;
use crate::error::{Error, ErrorKind, Result, invalid};
use std::io::{self, Cursor, Read};
use std::ops::ControlFlow;

pub(crate) type ProgressCallback<'a> = &'a (dyn Fn(u64, Option<u64>) -> ControlFlow<()> + Sync);

/// The most that is read between two reports or checks.
const STEP: usize = 1 << 20;

/// The first `len` bytes, or all there are, and the stream with them put back.
pub(crate) fn peek<R: Read>(mut reader: R, len: usize) -> Result<(Vec<u8>, impl Read)> {
    let mut head = Vec::new();
    reader.by_ref().take(len as u64).read_to_end(&mut head)?;
    Ok((head.clone(), Cursor::new(head).chain(reader)))
}

/// All of a stream, if it fits in the budget with as much again for what is made from it.
pub(crate) fn read_all(reader: impl Read, budget: Budget) -> Result<Vec<u8>> {
    read_if_fits(reader, budget, 2)
}

/// All of a stream, if so many `copies` of it fit in the budget.
pub(crate) fn read_if_fits(
    mut reader: impl Read,
    budget: Budget,
    copies: usize,
) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    loop {
        let count = reader.by_ref().take(STEP as u64).read_to_end(&mut bytes)?;
        budget.check("reading the content", bytes.len().saturating_mul(copies))?;
        if count < STEP {
            return Ok(bytes);
        }
        if bytes.capacity() - bytes.len() <= STEP {
            // Doubling could pass the budget.
            bytes.reserve_exact(bytes.len().min(budget.left() - bytes.len()) + 2 * STEP);
        }
    }
}

/// Reads a stream to its end, for the checks that are made there.
pub(crate) fn drain(mut reader: impl Read) -> Result<()> {
    Ok(io::copy(&mut reader, &mut io::sink()).map(drop)?)
}

/// A stream that tells a callback how far it has come, and fails when that says to stop.
pub(crate) struct Reporting<'a, R> {
    reader: R,
    done: u64,
    total: Option<u64>,
    callback: Option<ProgressCallback<'a>>,
}

impl<'a, R: Read> Reporting<'a, R> {
    pub fn new(reader: R, total: Option<u64>, callback: Option<ProgressCallback<'a>>) -> Self {
        Self { reader, done: 0, total, callback }
    }
}

impl<R: Read> Read for Reporting<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let step = buffer.len().min(STEP);
        let outcome = self.reader.read(&mut buffer[..step]);
        self.done += *outcome.as_ref().unwrap_or(&0) as u64;
        if self.callback.is_some_and(|callback| callback(self.done, self.total).is_break()) {
            return Err(io::Error::other(Error::new(ErrorKind::Cancelled, "cancelled")));
        }
        outcome
    }
}

/// Remembers a failure of the stream itself, which whatever reads it may hide or reword.
pub(crate) struct Watched<'a> {
    reader: &'a mut dyn Read,
    failure: Option<Error>,
}

impl<'a> Watched<'a> {
    pub fn new(reader: &'a mut dyn Read) -> Self {
        Self { reader, failure: None }
    }

    pub fn check(&mut self) -> Result<()> {
        self.failure.take().map_or(Ok(()), Err)
    }
}

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::Interrupted => error,
            _ => io::Error::other(self.failure.insert(error.into()).clone()),
        })
    }
}

/// A decompressor's output, refused once it passes the budget. Its failures name the place.
pub(crate) struct Unpacked<R> {
    decoder: R,
    packing: &'static str,
    done: usize,
    budget: Budget,
}

impl<R: Read> Unpacked<R> {
    pub fn new(decoder: R, packing: &'static str, budget: Budget) -> Self {
        Self { decoder, packing, done: 0, budget }
    }

    pub fn done(&self) -> usize {
        self.done
    }
}

impl<R: Read> Read for Unpacked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Self { packing, done, .. } = *self;
        let count = self.decoder.read(buffer).map_err(|error| {
            let from_below = error.raw_os_error().is_some()
                || error.get_ref().is_some_and(|inner| inner.is::<Error>());
            if from_below {
                return error;
            }
            if error.kind() == io::ErrorKind::OutOfMemory {
                let message = format!("unpacking the {packing} data would pass the memory limit");
                return io::Error::other(Error::new(ErrorKind::TooLarge, message));
            }
            io::Error::other(invalid!(
                "the {packing} data is cut off or damaged after {done} unpacked bytes ({error})"
            ))
        })?;
        self.done += count;
        (self.budget.check(format_args!("the unpacked {packing} data"), self.done))
            .map_err(io::Error::other)?;
        Ok(count)
    }
}
