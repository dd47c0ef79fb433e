//! Brings text from any system to one form: ASCII-compatible bytes, with lines ended by LF.

use crate::budget::Budget;
use crate::bytes::stream::{peek, read_all};
use crate::error::Result;
use memchr::memchr;
use std::io::{self, Read};

const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// Hands the text in that form to `read`, with what is left of the budget.
pub(crate) fn decoded<T>(
    reader: &mut dyn Read,
    budget: Budget,
    read: impl FnOnce(&mut dyn Read, Budget) -> Result<T>,
) -> Result<T> {
    let (head, reader) = peek(reader, 4)?;
    let Some(encoding) = Encoding::of(&head) else {
        return read(&mut UnixLines::new(reader)?, budget);
    };
    let text = encoding.decode(&read_all(reader, budget)?);
    read(&mut UnixLines::new(text.as_bytes())?, budget.holding(text.len()))
}

/// UTF-16 or UTF-32. Other encodings need no decoding, since all but comments is ASCII.
#[derive(Clone, Copy)]
struct Encoding {
    unit_bytes: usize,
    big_endian: bool,
}

impl Encoding {
    /// Goes by the byte-order mark, or else by the zero bytes between the first letters.
    fn of(head: &[u8]) -> Option<Self> {
        let (unit_bytes, big_endian) = match head {
            [0xff, 0xfe, 0, 0, ..] => (4, false),
            [0, 0, 0xfe, 0xff, ..] => (4, true),
            [0xff, 0xfe, ..] | [1..128, 0, 1..128, 0, ..] => (2, false),
            [0xfe, 0xff, ..] | [0, 1..128, 0, 1..128, ..] => (2, true),
            _ => return None,
        };
        Some(Self { unit_bytes, big_endian })
    }

    fn decode(self, bytes: &[u8]) -> String {
        let units = bytes.chunks_exact(self.unit_bytes).map(|unit| {
            let shift_in = |code: u32, &byte: &u8| code << 8 | u32::from(byte);
            if self.big_endian {
                unit.iter().fold(0, shift_in)
            } else {
                unit.iter().rfold(0, shift_in)
            }
        });
        // Surrogate pairs are replaced too: they can stand only in comments.
        units.map(|code| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    }
}

/// A stream with CR and CRLF turned into LF.
struct UnixLines<R> {
    reader: R,
    after_cr: bool,
}

impl UnixLines<()> {
    /// Also drops UTF-8's byte-order mark.
    fn new(reader: impl Read) -> Result<UnixLines<impl Read>> {
        let (head, mut reader) = peek(reader, UTF8_MARK.len())?;
        if head == UTF8_MARK {
            reader.read_exact(&mut [0; UTF8_MARK.len()])?;
        }
        Ok(UnixLines { reader, after_cr: false })
    }
}

impl<R> UnixLines<R> {
    /// Returns the new length.
    fn convert(&mut self, bytes: &mut [u8]) -> usize {
        if !self.after_cr && memchr(b'\r', bytes).is_none() {
            return bytes.len();
        }
        let mut kept = 0;
        for position in 0..bytes.len() {
            let byte = bytes[position];
            bytes[kept] = if byte == b'\r' { b'\n' } else { byte };
            kept += usize::from(!(self.after_cr && byte == b'\n'));
            self.after_cr = byte == b'\r';
        }
        kept
    }
}

impl<R: Read> Read for UnixLines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.reader.read(buffer)?;
            let kept = self.convert(&mut buffer[..count]);
            if kept > 0 || count == 0 {
                return Ok(kept);
            }
        }
    }
}
