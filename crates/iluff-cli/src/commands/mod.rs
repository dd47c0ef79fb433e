//! The subcommands, one to a file.

mod compare;
mod completions;
mod convert;
mod factor;
mod gallery;
mod inspect;
mod solve;

use crate::{Status, options};
use anyhow::Result;
use clap::{Parser, Subcommand};
use iluff::Options;

const EXAMPLES: &str = "\
Examples:
  iluff solve gallery:convdiff3d:40x40x40      try it, with no file
  iluff solve A.mtx b.mtx -o x.mtx             solve and save
  iluff inspect A.mtx                          see what kind of matrix it is
  iluff solve --help                           a command's options, with more examples

A matrix is a path, - for standard input, or a built-in problem (see `iluff gallery`). Its format
is told from the content: Matrix Market, Harwell-Boeing, CSV, xlsx, or an export of MATLAB, Octave,
SciPy, PETSc, hypre, Abaqus or CalculiX, each plain or compressed. FILE:NAME picks one variable or
sheet of a file.

Exit status: 0 converged or done, 1 not converged, 2 bad input or options.";

/// Solves large sparse linear systems A x = b, with no tuning
#[derive(Parser)]
#[command(name = "iluff", version, after_help = EXAMPLES, args_override_self = true)]
#[command(max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print errors alone, and the report of --json
    #[arg(short, long, global = true)]
    pub quiet: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Solve A x = b
    #[command(args = options::all(), after_help = solve::EXAMPLES)]
    Solve(solve::Args),
    /// Write the preconditioner's factors as Matrix Market files
    #[command(args = options::all(), after_help = factor::EXAMPLES)]
    Factor(factor::Args),
    /// Solve without a preconditioner and with several drop tolerances, as the paper's tables do
    #[command(args = options::for_comparing(), after_help = compare::EXAMPLES)]
    Compare(compare::Args),
    /// Describe a matrix, draw its pattern, and say what `solve` would try
    #[command(args = options::all(), after_help = inspect::EXAMPLES)]
    Inspect(inspect::Args),
    /// Write a matrix in another format
    #[command(args = options::resources(), after_help = convert::EXAMPLES)]
    Convert(convert::Args),
    /// List the built-in problems
    Gallery,
    /// Print a shell's completion script
    #[command(after_help = completions::EXAMPLES)]
    Completions(completions::Args),
}

impl Cli {
    /// Runs the subcommand.
    pub fn run(&self, options: &Options) -> Result<Status> {
        match &self.command {
            Command::Solve(args) => solve::run(args, options),
            Command::Factor(args) => factor::run(args, options),
            Command::Compare(args) => compare::run(args, options),
            Command::Inspect(args) => inspect::run(args, options),
            Command::Convert(args) => convert::run(args, options),
            Command::Gallery => gallery::run(),
            Command::Completions(args) => completions::run(args),
        }
    }
}
