//! Tar and zip archives, the SuiteSparse collection's among them.

use super::members::{Member, Members};
use super::{Contents, Context};
use crate::Format;
use crate::bytes::stream::{Unpacked, Watched, drain};
use crate::bytes::zip::{self, Zip};
use crate::error::{Error, ErrorKind, Result, refuse};
use std::io::{self, Read};

const TAR_BLOCK: usize = 512;

/// Reads a member, whatever its format.
type ReadAny = fn(&mut dyn Read, Context) -> Result<Contents>;

/// Goes by the header's checksum, since the oldest archives have no magic word.
pub(crate) fn is_tar(head: &[u8]) -> bool {
    head.get(..TAR_BLOCK).filter(|block| block.contains(&0)).is_some_and(|block| {
        let mut header = tar::Header::from_byte_slice(block).clone();
        let stated = header.cksum().ok();
        header.set_cksum();
        stated == header.cksum().ok()
    })
}

pub(crate) fn read_tar(reader: &mut dyn Read, read: ReadAny, context: Context) -> Result<Contents> {
    let mut files = Files::new(read, context);
    let mut place = "at its start".to_owned();
    for entry in tar::Archive::new(reader).entries()? {
        let mut entry = entry.map_err(|error| damaged_tar(error, &place))?;
        let name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
        place = format!("in or after {}", name.escape_debug());
        if entry.header().entry_type().is_file() {
            let size = entry.size();
            let mut content = entry.by_ref().take(size);
            files.add(name, &mut content)?;
            if content.limit() > 0 {
                refuse!("the tar archive is cut off {place}, {} bytes early", content.limit());
            }
        }
    }
    files.choose()
}

fn damaged_tar(error: io::Error, place: &str) -> Error {
    Error::from(error).at(format_args!("the tar archive cannot be read {place}"))
}

pub(crate) fn read_zip(zip: &mut Zip, read: ReadAny, context: Context) -> Result<Contents> {
    let mut files = Files::new(read, context);
    let mut unpacked_bytes = 0usize;
    for index in 0..zip.len() {
        let file = zip.by_index(index).map_err(zip::damaged)?;
        if file.is_file() {
            let name = file.name().map_err(zip::damaged)?.into_owned();
            let mut content = Unpacked::new(file, "zip", context.budget.holding(unpacked_bytes));
            files.add(name, &mut content)?;
            unpacked_bytes += content.done();
        }
    }
    files.choose()
}

/// The files of an archive, read as they pass.
struct Files<'a> {
    read: ReadAny,
    members: Members<'a>,
    /// Why a file that need not be data could not be read; told only if there is no other.
    first_failure: Option<Error>,
    is_empty: bool,
}

impl<'a> Files<'a> {
    fn new(read: ReadAny, context: Context<'a>) -> Self {
        Self { read, members: Members::new(context), first_failure: None, is_empty: true }
    }

    /// Reads a file to its end.
    fn add(&mut self, name: String, reader: &mut dyn Read) -> Result<()> {
        let start = name.rfind('/').map_or(0, |slash| slash + 1);
        let mut reader = Watched::new(reader);
        if !is_aside(&name, start) && !self.members.can_pass_over(&name[start..]) {
            let context = Context { member: None, file_bytes: 0, ..self.members.context };
            let contents = (self.read)(&mut reader, context);
            // Unlike a failure of the member, one of the archive itself ends the reading.
            reader.check().map_err(|error| error.at(name.escape_debug()))?;
            self.keep(name, start, contents)?;
        }
        drain(reader)
    }

    fn keep(&mut self, name: String, start: usize, contents: Result<Contents>) -> Result<()> {
        if let Err(error) = &contents
            && error.kind() == ErrorKind::Invalid
            && !has_data_extension(&name)
        {
            self.first_failure.get_or_insert_with(|| error.clone().at(name.escape_debug()));
            return Ok(());
        }
        let found = contents.as_ref().ok();
        let shape = found.map(|found| found.entries.shape);
        let is_sparse =
            found.is_some_and(|found| ![Format::Npy, Format::Text].contains(&found.format));
        self.is_empty = false;
        self.members.push(Member { name, start, shape, is_sparse, contents })
    }

    fn choose(self) -> Result<Contents> {
        match self.first_failure {
            Some(failure) if self.is_empty => Err(failure),
            _ => self.members.choose(),
        }
    }
}

/// Hidden files, and the collection's descriptions and labels in `NAME/NAME*.txt`.
fn is_aside(name: &str, start: usize) -> bool {
    let (folders, file) = name.split_at(start);
    let folder = folders.rsplit('/').nth(1).filter(|folder| !folder.is_empty());
    let is_collection_text =
        folder.is_some_and(|folder| file.starts_with(folder)) && file.ends_with(".txt");
    file.starts_with('.') || is_collection_text
}

/// Whether a file that cannot be read is damaged data, rather than a README or the like.
fn has_data_extension(name: &str) -> bool {
    const EXTENSIONS: [&str; 19] = [
        "mtx", "mm", "rb", "hb", "rua", "rsa", "cua", "mat", "npy", "npz", "petsc", "csv", "tsv",
        "gz", "bz2", "xz", "zst", "xlsx", "sti",
    ];
    name.rsplit_once('.').is_some_and(|(_, end)| EXTENSIONS.contains(&end.to_lowercase().as_str()))
}
