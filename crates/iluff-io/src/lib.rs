//! Reads and writes sparse matrices and vectors for [`iluff`].
//!
//! A file's format is told from its content: Matrix Market, Harwell-Boeing and Rutherford-Boeing,
//! the SuiteSparse collection's archives, what MATLAB, Octave, SciPy, NumPy, PETSc, hypre, Abaqus
//! and CalculiX export, xlsx, and plain text or CSV. gzip, bzip2, xz or zstd can be around any.
//!
//! ```
//! use iluff::CsrMatrix;
//! use iluff_io::{Matrix, Output, ReadOptions, read_problem};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("a.mtx.gz");
//! let a = CsrMatrix::from_triplets(2, 2, [(0, 0, 0.1), (1, 0, -2.0), (1, 1, 3.0)])?;
//! Output::create(&path)?.write_matrix(&a)?;
//!
//! let problem = read_problem(&path, &ReadOptions::default())?;
//! assert_eq!(problem.matrix, Matrix::Real(a));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod budget;
mod bytes;
mod entries;
mod error;
mod formats;
pub mod gallery;
mod problem;
mod read;
mod write;

pub use error::{Error, ErrorKind};
pub use problem::{Field, Format, Matrix, Problem, Vectors};
pub use read::{ReadOptions, read_problem, read_vectors, read_vectors_with_notes};
pub use write::Output;
