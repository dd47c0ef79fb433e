//! What reading gives.

use iluff::{Complex64, CsrMatrix};
use std::fmt;

/// A matrix, with whatever else its file holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Problem {
    /// The matrix, with a stored triangle mirrored, repeats summed and zeros left out.
    pub matrix: Matrix,
    /// The right-hand sides stored with it, each as long as the matrix has rows.
    pub rhs: Option<Vectors>,
    /// What kind of values the file holds.
    pub field: Field,
    /// The format that the content turned out to have.
    pub format: Format,
    /// What had to be inferred or was passed over, in sentences for the user.
    pub notes: Vec<String>,
    /// The node and the degree of freedom of each row, if the file goes by those, as Abaqus's do.
    pub labels: Vec<(i64, u32)>,
}

/// A real or complex matrix.
#[derive(Clone, Debug, PartialEq)]
pub enum Matrix {
    /// Real, integer or pattern entries.
    Real(CsrMatrix<'static, f64>),
    /// Complex entries.
    Complex(CsrMatrix<'static, Complex64>),
}

/// Real or complex columns of equal length.
#[derive(Clone, Debug, PartialEq)]
pub enum Vectors {
    /// Real columns.
    Real(Vec<Vec<f64>>),
    /// Complex columns.
    Complex(Vec<Vec<Complex64>>),
}

/// The kind of values in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Field {
    /// Real numbers.
    Real,
    /// Integers or truth values, read as real numbers.
    Integer,
    /// Complex numbers.
    Complex,
    /// Positions without values; each reads as 1.
    Pattern,
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Real => "real",
            Self::Integer => "integer",
            Self::Complex => "complex",
            Self::Pattern => "pattern",
        })
    }
}

/// Where a matrix came from, inside any archive or compression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Matrix Market.
    MatrixMarket,
    /// Harwell-Boeing or Rutherford-Boeing.
    HarwellBoeing,
    /// MATLAB's `.mat`, versions 4 to 7.3.
    Matlab,
    /// SciPy's `.npz`.
    Npz,
    /// NumPy's `.npy`.
    Npy,
    /// PETSc's binary.
    Petsc,
    /// Plain or CSV text without a banner.
    Text,
    /// A built-in problem.
    Gallery,
    /// Octave's text.
    Octave,
    /// PETSc's ASCII views.
    PetscText,
    /// hypre's IJ files.
    Hypre,
    /// Abaqus's matrices and loads.
    Abaqus,
    /// Excel's `.xlsx`.
    Xlsx,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::MatrixMarket => "Matrix Market",
            Self::HarwellBoeing => "Harwell-Boeing",
            Self::Matlab => "MATLAB",
            Self::Npz => "SciPy npz",
            Self::Npy => "NumPy npy",
            Self::Petsc => "PETSc binary",
            Self::Text => "plain text",
            Self::Gallery => "gallery",
            Self::Octave => "Octave text",
            Self::PetscText => "PETSc text",
            Self::Hypre => "hypre IJ",
            Self::Abaqus => "Abaqus",
            Self::Xlsx => "xlsx",
        })
    }
}
