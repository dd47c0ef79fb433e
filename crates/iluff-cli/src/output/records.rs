//! What `solve` and `compare` keep of a run: the report, the history and its plot.

use super::{Named, check_distinct, is_standard_output, written};
use crate::plot::{History, PlotFile};
use crate::report::csv;
use crate::streams;
use crate::system::Run;
use anyhow::{Result, ensure};
use iluff_io::Output;
use serde_json::Value;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct RecordArgs {
    /// Print the report as one JSON object
    #[arg(long)]
    json: bool,
    /// Write the residual of each iteration
    #[arg(long, value_name = "FILE.csv")]
    history: Option<PathBuf>,
    /// Plot the residuals, as .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

pub struct Records {
    json: bool,
    stdout_is_taken: bool,
    history: Option<Output>,
    plot: Option<PlotFile>,
}

impl RecordArgs {
    /// Checks the files, among the command's `inputs` and beside its `solution`.
    pub fn open(&self, inputs: &[Named], solution: Option<&Path>) -> Result<Records> {
        let (history, plot) = (self.history.as_deref(), self.plot.as_deref());
        let json = self.json.then_some(Path::new("-"));
        let outputs =
            [("--json", json), ("-o", solution), ("--history", history), ("--plot", plot)];
        check_distinct(inputs, &outputs)?;
        Ok(Records {
            json: self.json,
            stdout_is_taken: [solution, history].into_iter().flatten().any(is_standard_output),
            history: history.map(history_file).transpose()?,
            plot: plot.map(PlotFile::create).transpose()?,
        })
    }
}

/// The history is CSV, and never goes under the name of another format.
fn history_file(path: &Path) -> Result<Output> {
    const PACKINGS: [&str; 4] = ["gz", "bz2", "xz", "zst"];
    const TEXTS: [&str; 6] = ["", "csv", "txt", "dat", "out", "log"];
    let is_one_of = |path: &Path, endings: &[&str]| {
        endings
            .iter()
            .any(|ending| path.extension().unwrap_or_default().eq_ignore_ascii_case(ending))
    };
    let bare = if is_one_of(path, &PACKINGS) { path.with_extension("") } else { path.to_owned() };
    ensure!(
        is_one_of(&bare, &TEXTS),
        "--history {}: the history is CSV; end the name in .csv",
        path.display()
    );
    Ok(Output::create(path)?)
}

impl Records {
    /// Writes the files that were asked for. Each run comes with its matrix's name.
    pub fn write<'a>(
        &mut self,
        runs: impl IntoIterator<Item = (&'a str, &'a Run)>,
        figure: impl FnOnce() -> History<'a>,
    ) -> Result<()> {
        if let Some(output) = self.history.take() {
            written(output.write_bytes(csv::history(runs).as_bytes()))?;
        }
        self.plot.take().map_or(Ok(()), |file| file.write(&figure()))
    }

    /// Prints the report in the form that was asked for.
    pub fn print(self, json: impl FnOnce() -> Value, text: impl FnOnce() -> String) -> Result<()> {
        if self.json {
            streams::json(&json())
        } else {
            streams::report(text(), self.stdout_is_taken)
        }
    }
}
