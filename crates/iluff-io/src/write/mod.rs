//! Writing matrices and vectors, in the format that the file's name asks for.

mod matlab;
mod name;
mod numpy;
mod petsc;
mod target;
mod text;

use crate::bytes::packing::Packing;
use crate::error::{Error, ErrorKind, Result, invalid};
use iluff::{CsrMatrix, Scalar};
use name::{MatrixFormat, VectorFormat};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use target::Target;

type Sink<'a> = BufWriter<&'a mut dyn Write>;

/// A place to write to, known to be writable.
///
/// A file is written whole or not at all: an older one stays as it was until a write has
/// succeeded. A symbolic link is followed and kept. `-` is standard output; devices and pipes are
/// written as they are. A name that ends in `.gz`, `.bz2`, `.xz` or `.zst` is compressed.
#[derive(Debug)]
pub struct Output {
    path: PathBuf,
    target: Target,
}

impl Output {
    /// Checks that `path` can be written, and changes nothing there yet.
    pub fn create(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref().to_owned();
        let target = Target::open(&path).map_err(|error| failure(&path, error))?;
        Ok(Self { path, target })
    }

    /// Like [`create`](Self::create), and refuses now a name that
    /// [`write_matrix`](Self::write_matrix) would refuse later.
    pub fn for_matrix(path: impl AsRef<Path>) -> Result<Self, Error> {
        MatrixFormat::of(path.as_ref()).and_then(|_| Self::create(path))
    }

    /// Like [`create`](Self::create), and refuses now a name that
    /// [`write_vectors`](Self::write_vectors) would refuse later.
    pub fn for_vectors(path: impl AsRef<Path>) -> Result<Self, Error> {
        VectorFormat::of(path.as_ref()).and_then(|_| Self::create(path))
    }

    /// Writes Matrix Market for `.mtx`, `.mm` or no extension, SciPy's format for `.npz`, and
    /// PETSc's binary for `.petsc` or `.bin`. Other names are refused.
    pub fn write_matrix<T: Scalar>(self, matrix: &CsrMatrix<T>) -> Result<(), Error> {
        let write = match MatrixFormat::of(&self.path)? {
            MatrixFormat::MatrixMarket => text::matrix_market,
            MatrixFormat::Npz => numpy::sparse_npz,
            MatrixFormat::Petsc => petsc::matrix,
        };
        self.write(|sink| write(sink, matrix))
    }

    /// Writes columns of equal length: as a Matrix Market array for `.mtx`, `.mm` or no extension,
    /// for NumPy as `.npy` or `.npz`, for MATLAB as `.mat`, for PETSc as `.petsc` or `.bin`, and
    /// as plain text for `.csv`, `.tsv`, `.txt`, `.dat`, `.out` or `.asc`. Other names are refused.
    pub fn write_vectors<T: Scalar>(self, columns: &[Vec<T>]) -> Result<(), Error> {
        let rows = columns.first().map_or(0, Vec::len);
        if let Some(other) = columns.iter().find(|column| column.len() != rows) {
            let error = invalid!("the columns have lengths {rows} and {}", other.len());
            return Err(error.at(self.path.display()));
        }
        let format = VectorFormat::of(&self.path)?;
        self.write(|sink| match format {
            VectorFormat::MatrixMarket => text::matrix_market_array(sink, rows, columns),
            VectorFormat::Npy => numpy::npy(sink, rows, columns),
            VectorFormat::Npz => numpy::dense_npz(sink, rows, columns),
            VectorFormat::Matlab => matlab::vectors(sink, rows, columns),
            VectorFormat::Petsc => petsc::vectors(sink, columns),
            VectorFormat::Table { separator } => text::table(sink, rows, columns, separator),
        })
    }

    /// Writes `bytes`, whatever format the name suggests.
    pub fn write_bytes(self, bytes: &[u8]) -> Result<(), Error> {
        self.write(|sink| sink.write_all(bytes))
    }

    fn write(self, content: impl FnOnce(&mut Sink) -> io::Result<()>) -> Result<()> {
        let buffered = |writer: &mut dyn Write| {
            let mut sink = BufWriter::with_capacity(1 << 16, writer);
            content(&mut sink).and_then(|()| sink.flush())
        };
        let written =
            self.target.write(|writer| match Packing::split(&self.path.to_string_lossy()).1 {
                Some(packing) => packing.pack(writer, buffered),
                None => buffered(writer),
            });
        written.map_err(|error| failure(&self.path, error))
    }
}

fn failure(path: &Path, error: io::Error) -> Error {
    Error::new(
        ErrorKind::Io(error.kind()),
        format_args!("cannot write {}: {error}", path.display()),
    )
}

/// The real part, and the imaginary part if the type has one.
fn parts<T: Scalar>(value: T) -> impl Iterator<Item = f64> {
    [value.re(), value.im()].into_iter().take(if T::IS_COMPLEX { 2 } else { 1 })
}
