//! The options whose values are files of columns. They are read after the matrix, which gives
//! their length.

use crate::input;
use anyhow::{Context, Result};
use iluff::{Columns, Options, Scalar};
use iluff_io::{Problem, Vectors};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct ColumnFiles {
    /// The null space of a singular matrix, which is then taken out of b and x
    #[arg(long, value_name = "constant|FILE", help_heading = "Solver options")]
    null_space: Option<PathBuf>,
    /// A hint for multigrid: columns that the matrix nearly maps to zero
    #[arg(long, value_name = "FILE", help_heading = "Solver options")]
    near_null_space: Option<PathBuf>,
    /// A hint for multigrid: a column for each axis, and a row for each node or unknown
    #[arg(long, value_name = "FILE", help_heading = "Solver options")]
    coordinates: Option<PathBuf>,
}

impl ColumnFiles {
    /// Each flag, with the file that it names.
    pub fn sources(&self) -> [(&'static str, Option<&Path>); 3] {
        [
            ("--null-space", self.null_space.as_deref().filter(|_| self.keyword().is_none())),
            ("--near-null-space", self.near_null_space.as_deref()),
            ("--coordinates", self.coordinates.as_deref()),
        ]
    }

    /// `options`, with the columns for this problem.
    pub fn added_to(&self, options: &Options, problem: &Problem) -> Result<Options> {
        let mut options = options.clone();
        self.keyword().map_or(Ok(()), |word| options.set("null_space", word))?;
        for (flag, source) in self.sources() {
            let Some(source) = source else { continue };
            let by_node = flag == "--coordinates";
            let columns = match input::vectors(source, problem, by_node, &options).context(flag)? {
                Vectors::Real(columns) => joined(&columns),
                Vectors::Complex(columns) => joined(&columns),
            };
            options.set_columns(flag.trim_start_matches('-'), columns.context(flag)?)?;
        }
        Ok(options)
    }

    fn keyword(&self) -> Option<&str> {
        let word = self.null_space.as_deref()?.to_str()?;
        ["constant", "none"].into_iter().find(|known| known.eq_ignore_ascii_case(word))
    }
}

fn joined<T: Scalar>(columns: &[Vec<T>]) -> Result<Columns, iluff::Error> {
    Columns::new(columns.first().map_or(0, Vec::len), &columns.concat())
}
