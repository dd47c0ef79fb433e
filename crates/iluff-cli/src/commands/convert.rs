//! `iluff convert`.

use crate::input::{self, column_count, with_matrix};
use crate::progress::Bar;
use crate::report::units::counted;
use crate::{Status, output, report, streams};
use anyhow::{Result, ensure};
use iluff::Options;
use iluff_io::{Field, Output};
use std::path::PathBuf;

pub const EXAMPLES: &str = "\
Examples:
  iluff convert west0067.rua west0067.mtx
  iluff convert sherman1.mat A.npz --save-rhs b.npy
  iluff convert gallery:convdiff3d:40x40x40 A.petsc";

#[derive(clap::Args)]
pub struct Args {
    /// A path, - for standard input, or gallery:NAME:SIZE
    #[arg(value_name = "IN")]
    source: PathBuf,
    /// Its name picks the format: .mtx, .npz, .petsc or .bin, then .gz, .bz2, .xz or .zst
    /// to compress; - is Matrix Market on standard output
    #[arg(value_name = "OUT")]
    target: PathBuf,
    /// Also write the right-hand side that is stored with the matrix
    #[arg(long, value_name = "FILE")]
    save_rhs: Option<PathBuf>,
    #[command(flatten)]
    storage: input::Storage,
}

pub fn run(args: &Args, options: &Options) -> Result<Status> {
    let rhs = ("--save-rhs", args.save_rhs.as_deref());
    output::check_distinct(&[("IN", Some(&args.source))], &[rhs])?;
    output::check_distinct(&[], &[("OUT", Some(&args.target)), rhs])?;
    let target = Output::for_matrix(&args.target)?;
    let rhs_target = args.save_rhs.as_ref().map(Output::for_vectors).transpose()?;

    let (heading, problem) = input::problem(&args.source, &args.storage, options)?;
    let name = &heading.name;
    ensure!(
        rhs_target.is_none() || problem.rhs.is_some(),
        "--save-rhs: {name} holds no right-hand side"
    );
    let bar = Bar::new("writing");
    output::written(with_matrix!(&problem.matrix, |a| target.write_matrix(a)))?;
    drop(bar);
    match (&problem.rhs, rhs_target) {
        (Some(rhs), Some(file)) => output::write_vectors(file, rhs)?,
        (Some(rhs), None) => streams::note(format_args!(
            "{name} also holds {}, which --save-rhs FILE writes",
            counted(column_count(rhs), "right-hand side")
        )),
        (None, _) => {}
    }
    if problem.field == Field::Pattern {
        streams::note(format_args!("{name} holds only a pattern; each entry is written as 1"));
    }
    let paths = [Some(args.target.as_path()), args.save_rhs.as_deref()];
    if !paths.into_iter().flatten().any(output::is_standard_output) {
        let (path, size) = (args.target.display(), report::size(&heading));
        streams::result(format_args!("Wrote {path}: {size}"))?;
    }
    Ok(Status::Done)
}
