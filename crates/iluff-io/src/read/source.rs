//! What a source's name stands for: standard input, a file, a part of one, or a file for each rank.

use super::detect;
use crate::bytes::packing::Packing;
use crate::bytes::stream::{ProgressCallback, Reporting, peek, read_all};
use crate::bytes::text::decoded;
use crate::error::{Error, Result, refuse};
use crate::formats::{Contents, Context, hypre};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// hypre ends a file's name with the rank, in this many digits.
const RANK_DIGITS: usize = 5;
/// CalculiX's stiffness and mass matrices, which hold the upper triangle.
const HALVES: [&str; 2] = [".sti", ".mas"];

pub(super) fn read<'a>(
    source: &'a Path,
    progress: Option<ProgressCallback>,
    mut context: Context<'a>,
) -> Result<Contents> {
    if is_standard_input(source) {
        return detect::read(&mut Reporting::new(io::stdin(), None, progress), context);
    }
    let (path, member) = split_member(source);
    context.member = member;
    if let Some(ranks) = Ranks::of(path)
        && let Some(contents) = ranks.read(progress, context)?
    {
        return Ok(contents);
    }
    let (mut file, bytes) = open(path, progress)?;
    context.file_bytes = bytes;
    let mut contents = detect::read(&mut file, context)?;
    let name = path.to_string_lossy().to_lowercase();
    contents.is_half |= HALVES.iter().any(|end| Packing::split(&name).0.ends_with(end));
    Ok(contents)
}

/// Puts the source in front of the message.
pub(super) fn named(error: Error, source: &Path) -> Error {
    if is_standard_input(source) { error.at("standard input") } else { error.at(source.display()) }
}

fn is_standard_input(source: &Path) -> bool {
    source.as_os_str() == "-"
}

/// The stream, and its length or 0.
fn open(path: &Path, progress: Option<ProgressCallback>) -> Result<(impl Read, usize)> {
    let file = File::open(path)?;
    let total = file.metadata().ok().filter(|file| file.is_file()).map(|file| file.len());
    let bytes = total.and_then(|total| total.try_into().ok()).unwrap_or(0);
    Ok((Reporting::new(file, total, progress), bytes))
}

/// `FILE:NAME` names a variable or a member, unless a file is itself named so.
fn split_member(source: &Path) -> (&Path, Option<&str>) {
    match source.to_str().and_then(|source| source.rsplit_once(':')) {
        Some((file, name)) if !source.exists() && Path::new(file).is_file() => {
            (Path::new(file), Some(name))
        }
        _ => (source, None),
    }
}

/// The files `STEM.00000`, `STEM.00001` and so on, perhaps compressed.
struct Ranks<'a> {
    stem: &'a str,
    ending: &'a str,
    /// The rank whose file the user named.
    named: usize,
}

impl<'a> Ranks<'a> {
    /// From the name of any one of the files, or from the stem alone.
    fn of(path: &'a Path) -> Option<Self> {
        let name = path.to_str()?;
        let bare = Packing::split(name).0;
        let is_rank =
            |end: &str| end.len() == RANK_DIGITS && end.bytes().all(|c| c.is_ascii_digit());
        let ranks = match bare.rsplit_once('.').filter(|(_, end)| is_rank(end)) {
            Some((stem, rank)) => {
                Self { stem, ending: &name[bare.len()..], named: rank.parse().ok()? }
            }
            None if !path.exists() => Self { stem: name, ending: "", named: 0 },
            None => return None,
        };
        ranks.path(ranks.named).is_file().then_some(ranks)
    }

    fn path(&self, rank: usize) -> PathBuf {
        format!("{}.{rank:0RANK_DIGITS$}{}", self.stem, self.ending).into()
    }

    /// None if the files only happen to be named like hypre's.
    fn read(
        &self,
        progress: Option<ProgressCallback>,
        context: Context,
    ) -> Result<Option<Contents>> {
        if self.text(self.named, progress, context)?.is_none() {
            return Ok(None);
        }
        let mut parts = hypre::Parts::new(detect::unnamed(context)?.budget);
        for rank in 0.. {
            let path = self.path(rank);
            if !path.is_file() {
                if rank <= self.named || self.path(rank + 1).is_file() {
                    refuse!("{} is missing; hypre writes a file for each rank", path.display());
                }
                break;
            }
            let added = self.text(rank, progress, context).and_then(|text| match text {
                Some(text) => parts.add(&text),
                None => refuse!("this does not start with a range of rows, as hypre's files do"),
            });
            added.map_err(|error| if rank == self.named { error } else { named(error, &path) })?;
        }
        parts.finish().map(Some)
    }

    /// The text of a rank's file, if it starts as hypre's do.
    fn text(
        &self,
        rank: usize,
        progress: Option<ProgressCallback>,
        context: Context,
    ) -> Result<Option<String>> {
        const HEAD_BYTES: usize = 1 << 12;
        let path = self.path(rank);
        let (head, mut file) = peek(open(&path, progress)?.0, HEAD_BYTES)?;
        let text = |reader: &mut dyn Read| {
            decoded(reader, context.budget, |reader, budget| {
                let (head, reader) = peek(reader, HEAD_BYTES)?;
                if !hypre::could_be_at(&String::from_utf8_lossy(&head)) {
                    return Ok(None);
                }
                Ok(Some(String::from_utf8_lossy(&read_all(reader, budget)?).into_owned()))
            })
        };
        match Packing::at(&head) {
            Some(packing) => packing.unpack(&mut file, context.budget, text),
            None => text(&mut file),
        }
    }
}
