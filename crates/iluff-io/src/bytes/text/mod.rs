//! What the text formats share: encodings, lines, and the spellings of numbers.

mod encoding;
mod lines;
pub(crate) mod number;
mod plain;
mod scanner;

pub(crate) use encoding::decoded;
pub(crate) use lines::{Lines, parse_in_blocks};
pub(crate) use scanner::Scanner;

/// A piece of a file, made short and printable for a message.
pub(crate) fn quoted(text: &[u8]) -> String {
    const MAX_BYTES: usize = 40;
    let shown = String::from_utf8_lossy(&text[..text.len().min(MAX_BYTES)]);
    format!("{shown:?}{}", if text.len() > MAX_BYTES { "..." } else { "" })
}
