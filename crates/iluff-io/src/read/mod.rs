//! The two ways in: a problem, or vectors.

mod detect;
mod source;

use crate::budget::Budget;
use crate::bytes::stream::ProgressCallback;
use crate::entries::Symmetry;
use crate::error::{Result, invalid, refuse};
use crate::formats::{Contents, Context, Goal};
use crate::{Error, Problem, Vectors, gallery};
use std::path::Path;

/// How to read.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct ReadOptions<'a> {
    /// The bytes that reading may take, and that an archive may unpack to; what the system has
    /// free by default.
    pub memory_limit: Option<usize>,
    /// Threads that parse Matrix Market and sort entries; by default as many as a solve takes. They
    /// never change the result.
    pub threads: Option<usize>,
    /// Called often, on the calling thread, with the bytes read and the file's length if that is
    /// known. `Break` cancels.
    pub progress: Option<ProgressCallback<'a>>,
    /// Whether the matrix's file holds one triangle of a symmetric matrix, without saying so. This
    /// is the command line's `--symmetric`.
    pub symmetric: bool,
    /// The matrix's [`Problem::labels`], which place vectors that go by node and degree of freedom.
    pub labels: &'a [(i64, u32)],
    /// Whether vectors may have a row for each node, as coordinates do: any length that divides
    /// the matrix's rows.
    pub by_node: bool,
}

impl ReadOptions<'_> {
    fn resources(&self) -> iluff::Options {
        let mut options = iluff::Options::default();
        (options.memory_limit, options.threads) = (self.memory_limit, self.threads);
        options
    }

    fn context(&self, goal: Goal) -> Context<'_> {
        let budget = Budget::new(self.resources().effective_memory_limit());
        let threads = self.resources().effective_threads();
        Context { labels: self.labels, ..Context::new(goal, budget, threads) }
    }
}

/// Reads a matrix and any right-hand sides stored with it. `source` is a path, `-` for standard
/// input, or a built-in problem such as `gallery:convdiff3d:10x10x10`. `model.mat:K` names one of a
/// file's variables, or of an archive's members.
pub fn read_problem(source: impl AsRef<Path>, options: &ReadOptions) -> Result<Problem, Error> {
    let source = source.as_ref();
    let context = options.context(Goal::Matrix);
    match source.to_str().and_then(|name| name.strip_prefix(gallery::PREFIX)) {
        Some(_) if options.symmetric => {
            Err(invalid!("a built-in problem is whole; leave out --symmetric"))
        }
        Some(spec) => gallery::build(spec, context.budget, options.progress),
        None => source::read(source, options.progress, context)
            .and_then(|found| with_symmetry(found, options.symmetric, context.budget))
            .and_then(|found| into_problem(found, context)),
    }
    .map_err(|error| source::named(error, source))
}

/// Reads one or more columns of length `rows` from a path, or from standard input for `-`.
///
/// A single row counts as a column. From a file that holds a whole problem come its right-hand
/// sides.
pub fn read_vectors(
    source: impl AsRef<Path>,
    rows: usize,
    options: &ReadOptions,
) -> Result<Vectors, Error> {
    read_vectors_with_notes(source, rows, options).map(|(vectors, _)| vectors)
}

/// Like [`read_vectors`], and also gives what had to be inferred, as [`Problem::notes`] does.
pub fn read_vectors_with_notes(
    source: impl AsRef<Path>,
    rows: usize,
    options: &ReadOptions,
) -> Result<(Vectors, Vec<String>), Error> {
    let source = source.as_ref();
    let context = options.context(Goal::Vectors { rows });
    source::read(source, options.progress, context)
        .and_then(|found| into_vectors(found, rows, options.by_node, context.budget))
        .map_err(|error| source::named(error, source))
}

/// Mirrors a triangle if the caller says to, and never passes over one in silence.
fn with_symmetry(mut contents: Contents, is_symmetric: bool, budget: Budget) -> Result<Contents> {
    let Contents { entries, notes, is_half, .. } = &mut contents;
    if is_symmetric && entries.shape.symmetry == Symmetry::General {
        if let Some((i, j)) = entries.mirrored_pair() {
            refuse!(
                "--symmetric is for a file that holds one triangle, but this holds both, \
                 such as ({i}, {j}) and ({j}, {i})"
            );
        }
        entries.mirror(budget)?;
    } else if entries.is_lone_triangle() {
        if *is_half {
            refuse!(
                "this is one triangle of a symmetric matrix, as CalculiX writes it; \
                 give --symmetric to mirror it"
            );
        }
        notes.push(
            "only one triangle is listed, and it was not mirrored; \
             if it is half of a symmetric matrix, give --symmetric"
                .to_owned(),
        );
    }
    Ok(contents)
}

fn into_problem(contents: Contents, context: Context) -> Result<Problem> {
    let Contents { entries, rhs, format, mut notes, labels, .. } = contents;
    let shape = entries.shape;
    let matrix = entries.into_matrix(context.threads)?;
    // The matrix is of use even when what lies beside it is not.
    let rhs = rhs.and_then(|rhs| {
        let note = |error: &Error| notes.push(format!("left out the right-hand side: {error}"));
        rhs.into_vectors(shape.rows, context.budget).inspect_err(note).ok()
    });
    Ok(Problem { matrix, rhs, field: shape.field, format, notes, labels })
}

/// The notes may explain a refusal.
fn into_vectors(
    contents: Contents,
    rows: usize,
    by_node: bool,
    budget: Budget,
) -> Result<(Vectors, Vec<String>)> {
    let Contents { entries, rhs, notes, .. } = contents;
    let entries = rhs.unwrap_or(entries);
    let height = entries.shape.rows;
    let length = if by_node && height > 1 && rows.is_multiple_of(height) { height } else { rows };
    match entries.into_vectors(length, budget) {
        Ok(vectors) => Ok((vectors, notes)),
        Err(error) if notes.is_empty() => Err(error),
        Err(error) => Err(Error::new(error.kind(), format_args!("{error} ({})", notes.join("; ")))),
    }
}
