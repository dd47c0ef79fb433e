//! Reading, with a progress bar and the reader's notes.

use crate::progress::Bar;
use crate::streams;
use anyhow::{Result, ensure};
use iluff::Options;
use iluff_io::{Field, Matrix, Problem, ReadOptions, Vectors};
use std::path::Path;

/// Evaluates an expression for the real or the complex matrix, whichever it is.
macro_rules! with_matrix {
    ($matrix:expr, |$a:ident| $body:expr) => {
        match $matrix {
            iluff_io::Matrix::Real($a) => $body,
            iluff_io::Matrix::Complex($a) => $body,
        }
    };
}
pub(crate) use with_matrix;

/// What every report says of its matrix.
pub struct Heading {
    pub name: String,
    pub rows: usize,
    pub cols: usize,
    pub nnz: usize,
    /// `real` or `complex`.
    pub field: &'static str,
}

/// How to take a matrix's file.
#[derive(clap::Args)]
pub struct Storage {
    /// The file holds one triangle of a symmetric matrix; mirror it
    #[arg(long)]
    symmetric: bool,
}

/// Reads any matrix.
pub fn problem(source: &Path, storage: &Storage, options: &Options) -> Result<(Heading, Problem)> {
    let problem = read(options, |mut how| {
        how.symmetric = storage.symmetric;
        iluff_io::read_problem(source, &how)
    })?;
    let name = name(source);
    tell(&problem.notes, &name);
    let (rows, cols, nnz) = with_matrix!(&problem.matrix, |a| (a.rows(), a.cols(), a.nnz()));
    let field = if matches!(problem.matrix, Matrix::Real(_)) { "real" } else { "complex" };
    Ok((Heading { name, rows, cols, nnz, field }, problem))
}

/// Reads a matrix that can be solved or factored.
pub fn square_problem(
    source: &Path,
    storage: &Storage,
    options: &Options,
) -> Result<(Heading, Problem)> {
    let (heading, problem) = problem(source, storage, options)?;
    let Heading { name, rows, cols, .. } = &heading;
    ensure!(
        rows == cols,
        "{name}: the matrix is rectangular, {rows} x {cols}, and only a square one can be solved"
    );
    ensure!(
        problem.field != Field::Pattern,
        "{name}: the file holds only a pattern, with no values to solve with; \
         `iluff convert` writes it with a 1 for each entry"
    );
    Ok((heading, problem))
}

/// Reads columns with a value for each row of the problem's matrix, or else, if `by_node`, for each node.
pub fn vectors(
    source: &Path,
    problem: &Problem,
    by_node: bool,
    options: &Options,
) -> Result<Vectors> {
    let rows = with_matrix!(&problem.matrix, |a| a.rows());
    let (vectors, notes) = read(options, |how| {
        let mut how: ReadOptions<'_> = how;
        (how.labels, how.by_node) = (&problem.labels, by_node);
        iluff_io::read_vectors_with_notes(source, rows, &how)
    })?;
    tell(&notes, &name(source));
    Ok(vectors)
}

fn tell(notes: &[String], name: &str) {
    notes.iter().for_each(|note| streams::note(format_args!("{name}: {note}")));
}

pub fn column_count(vectors: &Vectors) -> usize {
    match vectors {
        Vectors::Real(columns) => columns.len(),
        Vectors::Complex(columns) => columns.len(),
    }
}

/// What reports call a source.
pub fn name(source: &Path) -> String {
    if is_standard_input(source) { "standard input".into() } else { source.display().to_string() }
}

/// Standard input can be read only once.
pub fn check_sources(inputs: &[(&str, Option<&Path>)]) -> Result<()> {
    let piped = inputs.iter().filter(|input| input.1.is_some_and(is_standard_input)).count();
    ensure!(
        piped <= 1,
        "only one input can come from standard input, but - is given {piped} times"
    );
    Ok(())
}

fn is_standard_input(source: &Path) -> bool {
    source.as_os_str() == "-"
}

fn read<R>(
    options: &Options,
    reader: impl FnOnce(ReadOptions) -> Result<R, iluff_io::Error>,
) -> Result<R> {
    let bar = Bar::new("reading");
    let progress = |done, total| bar.reading(done, total);
    let mut how = ReadOptions::default();
    how.memory_limit = options.memory_limit;
    how.threads = options.threads;
    how.progress = Some(&progress);
    Ok(reader(how)?)
}
