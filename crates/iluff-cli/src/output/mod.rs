//! The files that commands write. Each is checked before the work starts.

mod folder;
mod records;

pub use folder::Folder;
pub use records::RecordArgs;

use anyhow::{Result, bail};
use iluff_io::{ErrorKind, Output, Vectors};
use std::io::ErrorKind::BrokenPipe;
use std::path::{self, Path, PathBuf};

/// A file and the argument that named it, if one did.
pub type Named<'a> = (&'a str, Option<&'a Path>);

/// Refuses outputs that would overwrite one another, or an input.
pub fn check_distinct(inputs: &[Named], outputs: &[Named]) -> Result<()> {
    let inputs = inputs.iter().filter_map(|&(flag, path)| Some((flag, input_place(path?)?)));
    let mut taken: Vec<_> = inputs.collect();
    for (flag, path) in outputs.iter().filter_map(|&(flag, path)| Some((flag, path?))) {
        let place = place(path);
        let is_device = place.exists() && !place.is_file() && !is_standard_output(path);
        if let Some((other, _)) = taken.iter().find(|(_, other)| *other == place && !is_device) {
            let name = if is_standard_output(path) { Path::new("standard output") } else { path };
            bail!("{flag} would overwrite {other}: both are {}", name.display());
        }
        taken.push((flag, place));
    }
    Ok(())
}

pub fn is_standard_output(path: &Path) -> bool {
    matches!(path.to_str(), Some("-" | "/dev/stdout" | "/dev/fd/1"))
}

pub fn write_vectors(output: Output, vectors: &Vectors) -> Result<()> {
    written(match vectors {
        Vectors::Real(columns) => output.write_vectors(columns),
        Vectors::Complex(columns) => output.write_vectors(columns),
    })
}

/// A reader that has seen enough, like `head`, is no failure.
pub fn written(outcome: Result<(), iluff_io::Error>) -> Result<()> {
    match outcome {
        Err(error) if error.kind() != ErrorKind::Io(BrokenPipe) => Err(error.into()),
        _ => Ok(()),
    }
}

/// The file behind an input, which may be named as `FILE:NAME`.
fn input_place(path: &Path) -> Option<PathBuf> {
    let file = || Path::new(path.to_str()?.rsplit_once(':')?.0).canonicalize().ok();
    path.canonicalize().ok().or_else(file)
}

/// One spelling for all the names of a file, which need not exist yet.
fn place(path: &Path) -> PathBuf {
    if is_standard_output(path) {
        return "-".into();
    }
    let in_real_folder = || {
        let folder = path::absolute(path).ok()?.parent()?.canonicalize().ok()?;
        Some(folder.join(path.file_name()?))
    };
    path.canonicalize().ok().or_else(in_real_folder).unwrap_or_else(|| path.to_owned())
}
