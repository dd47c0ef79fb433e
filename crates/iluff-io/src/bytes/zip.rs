//! A zip archive in memory, as NumPy's and Excel's files are too.

use crate::error::{Error, Result, invalid};
use std::io::Cursor;
use zip::ZipArchive;
use zip::result::ZipError;

pub(crate) type Zip<'a> = ZipArchive<Cursor<&'a [u8]>>;

pub(crate) fn is_at(head: &[u8]) -> bool {
    matches!(head, [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..])
}

pub(crate) fn open(bytes: &[u8]) -> Result<Zip<'_>> {
    ZipArchive::new(Cursor::new(bytes)).map_err(damaged)
}

pub(crate) fn damaged(error: ZipError) -> Error {
    invalid!("the zip, npz or xlsx archive is cut off, damaged or of an unusual kind ({error})")
}
