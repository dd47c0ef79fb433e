//! `iluff factor`.

use crate::columns::ColumnFiles;
use crate::input::{self, Heading, with_matrix};
use crate::output::{Folder, check_distinct};
use crate::progress::Bar;
use crate::report::units::{counted, seconds};
use crate::report::{self, json};
use crate::{Status, interrupt, streams};
use anyhow::{Context, Result, ensure};
use iluff::{CsrMatrix, ExportedLevel, Factors, Options, Pivot, Precond, Scalar};
use serde_json::json;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

pub const EXAMPLES: &str = "\
Examples:
  iluff factor A.mtx --out factors --preset paper
  iluff factor A.mtx --out factors --precond fapinv --tau 0.05
  iluff factor A.mtx --out levels --precond multilevel --json

With R and C made from row_scale.mtx and col_scale.mtx, (R A C)[rows, cols] is about
L diag(pivots) U, and W and Z are about the inverses of L and U. Rows and columns count from 1.
A multilevel factorization gets a folder for each level. Without --precond, the factors are iluff
or multilevel. `direct` writes complete factors, and `multigrid` its finest smoother.";

const MATRICES: [&str; 4] = ["L", "U", "W", "Z"];
const PIVOTS: &str = "pivots";
const ORDERS: [&str; 2] = ["rows", "cols"];
const SCALES: [&str; 2] = ["row_scale", "col_scale"];

#[derive(clap::Args)]
pub struct Args {
    /// A path, - for standard input, or gallery:NAME:SIZE
    matrix: PathBuf,
    /// The folder to write to; factors that are already there are replaced
    #[arg(short, long, visible_alias = "output", value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    storage: input::Storage,
    /// Print the report as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    columns: ColumnFiles,
}

pub fn run(args: &Args, options: &Options) -> Result<Status> {
    let start = Instant::now();
    ensure!(options.precond != Some(Precond::None), "--precond none has no factors to write");
    let inputs =
        [&[("the matrix", Some(args.matrix.as_path()))][..], &args.columns.sources()].concat();
    input::check_sources(&inputs)?;
    for name in earlier_files(&args.out) {
        let path = args.out.join(name);
        check_distinct(&inputs, &[("--out", Some(&path))])?;
    }
    // A trial only, so that a factorization that is killed leaves no draft.
    Folder::create(&args.out)?;
    let (heading, problem) = input::square_problem(&args.matrix, &args.storage, options)?;
    let mut options = args.columns.added_to(options, &problem)?;
    // Naming a pivot formula keeps the choice among ILUFF's own factors, which scripts expect here.
    if options.precond.is_none() {
        options.pivot.get_or_insert(Pivot::Standard);
    }
    let read = start.elapsed().as_secs_f64();
    with_matrix!(&problem.matrix, |a| factor(a, &heading, read, args, &options))?;
    Ok(Status::Done)
}

fn factor<T: Scalar>(
    a: &CsrMatrix<T>,
    heading: &Heading,
    read_seconds: f64,
    args: &Args,
    options: &Options,
) -> Result<()> {
    let (start, bar) = (Instant::now(), Bar::new("preparing"));
    let monitor = |progress| bar.solving(progress, options.effective_rtol());
    let factors = Factors::with_monitor(a, options, &monitor)?;
    let setup_seconds = start.elapsed().as_secs_f64();
    drop(bar);
    let files = write(&factors, &args.out)?;

    if args.json {
        let rest = json!({
            "density": factors.density(),
            "factor_nnz": factors.nnz(),
            "factor_bytes": factors.bytes(),
            "levels": factors.levels(),
            "replaced_pivots": factors.replaced_pivots(),
            "seconds": {"read": read_seconds, "setup": setup_seconds},
            "out": args.out.to_string_lossy(),
            "files": files.iter().map(|file| file.to_string_lossy()).collect::<Vec<_>>(),
        });
        return streams::json(&json::merge([
            json::heading(heading),
            json::plan(factors.plan()),
            rest,
        ]));
    }
    let size = report::factors(factors.density(), factors.bytes(), factors.replaced_pivots());
    let facts = report::facts([
        ("matrix", format!("{}: {}", heading.name, report::size(heading))),
        ("preconditioner", report::recipe(factors.plan())),
        ("factors", format!("{}, {size}", counted(factors.levels(), "level"))),
        ("time", format!("read {}, setup {}", seconds(read_seconds), seconds(setup_seconds))),
        ("contents", contents(&files)),
    ]);
    let count = counted(files.len(), "file");
    streams::result(format_args!("Wrote {count} to {}\n\n{facts}", args.out.display()))
}

/// What a listing of the folder shows.
fn contents(files: &[PathBuf]) -> String {
    let mut names: Vec<_> = files.iter().filter_map(|file| file.iter().next()?.to_str()).collect();
    names.dedup();
    names.join(" ")
}

/// Returns the names of the files, from `out`.
fn write<T: Scalar>(factors: &Factors<T>, out: &Path) -> Result<Vec<PathBuf>> {
    let _bar = Bar::new("writing");
    let levels = factors.export()?;
    interrupt::catch();
    interrupt::protect_work();
    let mut folder = Folder::create(out)?;
    let nested = factors.plan().precond == Precond::Multilevel;
    for (number, level) in (1..).zip(levels) {
        write_level(level, &level_folder(if nested { number } else { 0 }), &mut folder)?;
    }
    let files = folder.publish()?;
    remove_stale(out, &files)?;
    Ok(files)
}

fn write_level<T: Scalar>(
    level: ExportedLevel<T>,
    place: &Path,
    folder: &mut Folder,
) -> Result<()> {
    let mut file = |stem| {
        ensure!(!interrupt::requested(), iluff::Error::Cancelled);
        folder.file(file_name(place, stem))
    };
    for (stem, matrix) in MATRICES.into_iter().zip([level.l, level.u, level.w, level.z]) {
        if let Some(matrix) = matrix {
            file(stem)?.write_matrix(&matrix)?;
        }
    }
    file(PIVOTS)?.write_vectors(&[level.pivots])?;
    for (stem, order) in ORDERS.into_iter().zip([level.rows, level.cols]) {
        let mut text = format!("%%MatrixMarket matrix array integer general\n{} 1\n", order.len());
        text.extend(order.iter().map(|index| format!("{}\n", index + 1)));
        file(stem)?.write_bytes(text.as_bytes())?;
    }
    for (stem, scale) in SCALES.into_iter().zip([level.row_scale, level.col_scale]) {
        file(stem)?.write_vectors(&[scale])?;
    }
    Ok(())
}

/// Removes what an earlier factorization wrote and this one did not, which would pass for its own.
fn remove_stale(out: &Path, files: &[PathBuf]) -> Result<()> {
    for name in earlier_files(out).iter().filter(|name| !files.contains(name)) {
        let path = out.join(name);
        fs::remove_file(&path).with_context(|| format!("cannot remove {}", path.display()))?;
        // This fails, as it should, while the folder holds anything else.
        let _ = path.parent().map(fs::remove_dir);
    }
    Ok(())
}

/// The files in `out` that bear the name of a factor.
fn earlier_files(out: &Path) -> Vec<PathBuf> {
    let stems = || MATRICES.into_iter().chain([PIVOTS]).chain(ORDERS).chain(SCALES);
    ((0..).map(level_folder))
        .take_while(|place| out.join(place).is_dir())
        .flat_map(|place| stems().map(move |stem| file_name(&place, stem)))
        .filter(|name| out.join(name).is_file())
        .collect()
}

/// Level 0 stands for a factorization that has no levels.
fn level_folder(level: usize) -> PathBuf {
    if level == 0 { PathBuf::new() } else { format!("level-{level}").into() }
}

fn file_name(place: &Path, stem: &str) -> PathBuf {
    place.join(stem).with_extension("mtx")
}
