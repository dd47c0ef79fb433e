//! The choice among the formats, by content.

use crate::bytes::packing::Packing;
use crate::bytes::stream::{peek, read_all, read_if_fits};
use crate::bytes::text::decoded;
use crate::bytes::zip;
use crate::error::{Result, refuse};
use crate::formats::{Contents, Context, abaqus, archive, harwell_boeing, hypre, matlab};
use crate::formats::{matrix_market, npy, npz, octave, petsc, table, xlsx};
use std::io::Read;

/// How much of a file's start is looked at to tell its format.
const HEAD_BYTES: usize = 1 << 16;
/// The most archives and compressions around one another.
const MAX_LAYERS: usize = 4;

/// The first bytes of formats that are not read, and what to do about each.
const FOREIGN: [(&[u8], &str); 5] = [
    (b"\x89HDF\r\n", "an HDF5 file that is no MAT-file; save it as .mat, .npz or Matrix Market"),
    (b"Octave-1-", "Octave's binary format; save it without -binary, or with -v7"),
    (b"7z\xbc\xaf", "a 7-Zip archive; unpack it first"),
    (b"\xd0\xcf\x11\xe0", "an old or encrypted Office document; save the sheet as xlsx or CSV"),
    (b"version https://git-lfs", "a Git LFS pointer; fetch the data with git lfs pull"),
];

/// Reads a stream of any format.
pub(super) fn read(reader: &mut dyn Read, mut context: Context) -> Result<Contents> {
    if context.layers > MAX_LAYERS {
        refuse!("more than {MAX_LAYERS} layers of compression and archives");
    }
    context.layers += 1;
    let (head, mut reader) = peek(reader, HEAD_BYTES)?;
    let (head, reader): (&[u8], &mut dyn Read) = (&head, &mut reader);
    if let Some((_, advice)) = FOREIGN.iter().find(|(magic, _)| head.starts_with(magic)) {
        refuse!("this is {advice}");
    }
    if let Some(packing) = Packing::at(head) {
        return packing.unpack(reader, context.budget, |unpacked| read(unpacked, context));
    }
    match head {
        [] => refuse!("the file is empty"),
        _ if zip::is_at(head) => {
            let bytes = read_if_fits(reader, context.budget, 1)?;
            read_zip(&bytes, context.holding(bytes.len()))
        }
        _ if archive::is_tar(head) => archive::read_tar(reader, read, context),
        _ if matlab::v73::is_at(head) => {
            matlab::v73::read(read_all(reader, context.budget)?, context)
        }
        _ if matlab::v5::is_at(head) => whole(reader, matlab::v5::read, context),
        _ if matlab::v4::is_at(head) => whole(reader, matlab::v4::read, context),
        _ if petsc::binary::is_at(head) => whole(reader, petsc::binary::read, context),
        _ if head.starts_with(npy::MAGIC) => whole(reader, npy::read, unnamed(context)?),
        _ => decoded(reader, context.budget, |text, budget| {
            read_text(text, Context { budget, ..context })
        }),
    }
}

fn read_zip(bytes: &[u8], context: Context) -> Result<Contents> {
    let mut zip = zip::open(bytes)?;
    let holds = |name| zip.index_for_name(name).is_some();
    if holds("xl/workbook.xml") {
        xlsx::read(bytes, context)
    } else if holds("[Content_Types].xml") || holds("META-INF/manifest.xml") {
        refuse!("this Office document is no xlsx workbook; save the sheet as xlsx or CSV")
    } else if context.member.is_none() && npz::is_sparse(&zip) {
        npz::read(&mut zip, bytes, context)
    } else {
        archive::read_zip(&mut zip, read, context)
    }
}

fn read_text(reader: &mut dyn Read, context: Context) -> Result<Contents> {
    let (head, mut reader) = peek(reader, HEAD_BYTES)?;
    let reader: &mut dyn Read = &mut reader;
    let start = String::from_utf8_lossy(&head);
    if matrix_market::is_at(&head) {
        matrix_market::read(reader, unnamed(context)?)
    } else if octave::is_at(&start) {
        whole_text(reader, octave::read, context)
    } else if petsc::text::is_at(&start) {
        whole_text(reader, petsc::text::read, context)
    } else if harwell_boeing::is_at(&head) {
        harwell_boeing::read(reader, unnamed(context)?)
    } else if hypre::is_at(&start) {
        whole_text(reader, hypre::read, unnamed(context)?)
    } else if abaqus::has_loads(&start) {
        whole_text(reader, abaqus::read_loads, unnamed(context)?)
    } else if table::is_at(&head) {
        whole_text(reader, table::read, unnamed(context)?)
    } else {
        refuse!(
            "the content is in no known format: not Matrix Market, Harwell-Boeing, MATLAB, \
             NumPy, SciPy, PETSc or xlsx, and not text"
        )
    }
}

/// The context for a format that holds one array.
pub(super) fn unnamed(context: Context) -> Result<Context> {
    match context.member {
        Some(_) => refuse!("this file has no named variables or members"),
        None => Ok(context),
    }
}

/// Runs a reader that needs all of its file at once.
fn whole(
    reader: &mut dyn Read,
    read: impl FnOnce(&[u8], Context) -> Result<Contents>,
    context: Context,
) -> Result<Contents> {
    let bytes = read_all(reader, context.budget)?;
    read(&bytes, context.holding(bytes.len()))
}

fn whole_text(
    reader: &mut dyn Read,
    read: fn(&str, Context) -> Result<Contents>,
    context: Context,
) -> Result<Contents> {
    whole(reader, |bytes, context| read(&String::from_utf8_lossy(bytes), context), context)
}
