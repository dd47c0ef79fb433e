//! The format that a file's name asks for.

use crate::bytes::packing::Packing;
use crate::error::{Result, refuse};
use std::path::Path;

pub(super) enum MatrixFormat {
    MatrixMarket,
    Npz,
    Petsc,
}

pub(super) enum VectorFormat {
    MatrixMarket,
    Npy,
    Npz,
    Matlab,
    Petsc,
    Table { separator: u8 },
}

impl MatrixFormat {
    pub fn of(path: &Path) -> Result<Self> {
        Ok(match extension(path).as_str() {
            "" | "mtx" | "mm" => Self::MatrixMarket,
            "npz" => Self::Npz,
            "petsc" | "bin" => Self::Petsc,
            other => refuse!(
                "cannot write {}: .{other} is no format for a matrix; \
                 use .mtx (Matrix Market), .npz (SciPy), or .petsc or .bin (PETSc binary)",
                path.display()
            ),
        })
    }
}

impl VectorFormat {
    pub fn of(path: &Path) -> Result<Self> {
        Ok(match extension(path).as_str() {
            "" | "mtx" | "mm" => Self::MatrixMarket,
            "npy" => Self::Npy,
            "npz" => Self::Npz,
            "mat" => Self::Matlab,
            "petsc" | "bin" => Self::Petsc,
            "csv" => Self::Table { separator: b',' },
            "tsv" => Self::Table { separator: b'\t' },
            "txt" | "dat" | "out" | "asc" => Self::Table { separator: b' ' },
            other => refuse!(
                "cannot write {}: vectors are not written as .{other}; use .mtx (Matrix Market), \
                 .npy or .npz (NumPy), .mat (MATLAB), .petsc, .csv (spreadsheets) or .txt",
                path.display()
            ),
        })
    }
}

/// In lower case, and inside any compression.
fn extension(path: &Path) -> String {
    let name = path.to_string_lossy().to_lowercase();
    let bare = Path::new(Packing::split(&name).0);
    bare.extension().unwrap_or_default().to_string_lossy().into_owned()
}
