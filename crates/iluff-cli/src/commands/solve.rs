//! `iluff solve`.

use crate::columns::ColumnFiles;
use crate::input::{self, Heading, column_count};
use crate::output::{self, RecordArgs};
use crate::plot::{Curve, History};
use crate::progress::Bar;
use crate::report::units::{count, counted, number, residual, seconds};
use crate::report::{self, Align::*, Table, json};
use crate::system::{Origin, Run, Stretch, System};
use crate::{Status, streams, wording};
use anyhow::{Context, Result, ensure};
use console::style;
use iluff::{Attempt, Options, Precond, Stop, Transpose};
use iluff_io::{Output, Problem};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::time::Instant;

pub const EXAMPLES: &str = "\
Examples:
  iluff solve gallery:convdiff3d:40x40x40
  iluff solve A.mtx b.mtx -o x.mtx
  iluff solve model.mat:K model.mat:loads -o u.mat
  iluff solve A.mtx --rhs b.mtx --x0 x.mtx -o x.mtx --rtol 1e-12
  iluff solve pressure.mtx b.mtx --null-space constant
  iluff solve A.mtx --preset paper --tau 0.01 --plot history.svg
  cat A.mtx | iluff solve - --json

Exit status: 0 converged, 1 not converged, 2 bad input or options. With 1, and after Ctrl-C,
-o still gets the best iterate.";

/// The most attempts that the report for people lists.
const LISTED: usize = 12;

#[derive(clap::Args)]
pub struct Args {
    /// A path, - for standard input, or gallery:NAME:SIZE
    matrix: PathBuf,
    /// The right-hand side, the same as --rhs
    #[arg(value_name = "RHS", conflicts_with = "rhs")]
    second_file: Option<PathBuf>,
    /// The right-hand side, of one or more columns [auto: the one stored with the matrix, else
    /// b = A x for a fixed x; paper: b = A 1]
    #[arg(long, value_name = "FILE")]
    rhs: Option<PathBuf>,
    /// The starting guess: one column, or one for each right-hand side [default: 0]
    #[arg(long, value_name = "FILE")]
    x0: Option<PathBuf>,
    /// Write the solution, as .mtx, .npy, .mat, .petsc, .csv or .txt; - is standard output
    #[arg(short, long, visible_alias = "out", value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    storage: input::Storage,
    /// Solve A^T x = b
    #[arg(long)]
    transpose: bool,
    /// Solve A^H x = b
    #[arg(long, conflicts_with = "transpose")]
    conjugate_transpose: bool,
    #[command(flatten)]
    records: RecordArgs,
    #[command(flatten)]
    columns: ColumnFiles,
}

pub fn run(args: &Args, options: &Options) -> Result<Status> {
    let start = Instant::now();
    let inputs = [("the matrix", Some(args.matrix.as_path())), ("--rhs", args.rhs())];
    // The guess is left out, since going on from an earlier solution overwrites it.
    let inputs = [&inputs[..], &args.columns.sources()].concat();
    input::check_sources(&[&inputs[..], &[("--x0", args.x0.as_deref())]].concat())?;
    let mut records = args.records.open(&inputs, args.output.as_deref())?;
    let solution = args.output.as_ref().map(Output::for_vectors).transpose()?;

    let (heading, problem) = input::square_problem(&args.matrix, &args.storage, options)?;
    let options = &args.columns.added_to(options, &problem)?;
    let (origin, system) = args.system(problem, options)?;
    let read_seconds = start.elapsed().as_secs_f64();
    let (x, run) = system.solve(options, args.transpose(), &Bar::new("preparing"))?;
    drop(system);

    let summary = Summary { args, options, heading, origin, read_seconds, run: &run };
    solution.map_or(Ok(()), |file| output::write_vectors(file, &x))?;
    records.write([(summary.heading.name.as_str(), &run)], || summary.figure())?;
    records.print(|| summary.json(), || summary.text())?;
    run.warnings().iter().for_each(streams::warning);
    summary.explain_shortfall();
    Ok(if run.converged() { Status::Done } else { Status::NotConverged })
}

impl Args {
    fn rhs(&self) -> Option<&Path> {
        self.rhs.as_deref().or(self.second_file.as_deref())
    }

    fn transpose(&self) -> Transpose {
        match (self.transpose, self.conjugate_transpose) {
            (true, _) => Transpose::Yes,
            (_, true) => Transpose::Conjugate,
            _ => Transpose::No,
        }
    }

    fn system(&self, mut problem: Problem, options: &Options) -> Result<(Origin, System)> {
        let (origin, b) = match self.rhs() {
            Some(source) => (
                Origin::File(input::name(source)),
                input::vectors(source, &problem, false, options).context("--rhs")?,
            ),
            None => Origin::default_for(&mut problem, options.preset, self.transpose())?,
        };
        let read = |source| input::vectors(source, &problem, false, options);
        let x0 = self.x0.as_deref().map(read).transpose().context("--x0")?;
        let (guesses, sides) = (x0.as_ref().map_or(1, column_count), column_count(&b));
        ensure!(sides > 0, "the right-hand side has no columns");
        ensure!(
            guesses == 1 || guesses == sides,
            "--x0 has {}, but the right-hand side has {sides}",
            counted(guesses, "column")
        );
        Ok((origin, System::new(problem.matrix, b, x0)?))
    }
}

struct Summary<'a> {
    args: &'a Args,
    options: &'a Options,
    heading: Heading,
    origin: Origin,
    read_seconds: f64,
    run: &'a Run,
}

impl Summary<'_> {
    fn has_columns(&self) -> bool {
        self.run.reports.len() > 1
    }

    fn operator(&self) -> &'static str {
        match self.args.transpose() {
            Transpose::No => "A",
            Transpose::Yes => "A^T",
            Transpose::Conjugate => "A^H",
        }
    }

    fn json(&self) -> Value {
        let run = self.run;
        let rest = json!({
            "system": format!("{} x = b", self.operator()),
            "rhs": self.origin.name(),
            "rhs_columns": run.reports.len(),
            "preset": self.options.preset.to_string(),
            "rtol": self.options.effective_rtol(),
            "xtol": self.options.effective_xtol(),
            "seconds": {
                "read": self.read_seconds,
                "setup": run.setup_seconds(),
                "solve": run.solve_seconds(),
            },
            "attempts": json::attempts(run),
            "columns": run.reports.iter().map(json::outcome).collect::<Value>(),
        });
        json::merge([json::run(run), json::heading(&self.heading), rest])
    }

    fn text(&self) -> String {
        let run = self.run;
        let verdict = match run.converged() {
            true => style("Converged").green(),
            false => style("Not converged").yellow(),
        };
        let iterations = counted(run.iterations(), "iteration");
        let time = seconds(self.read_seconds + run.seconds);
        let facts = report::facts(self.facts());
        format!("{} after {iterations}, in {time}\n\n{facts}\n{}", verdict.bold(), self.attempts())
    }

    fn facts(&self) -> Vec<(&str, String)> {
        let (run, operator) = (self.run, self.operator());
        let mut rhs = self.origin.describe(operator);
        let mut accuracy = format!(
            "|b - {operator} x| / |b| = {}, for rtol {}",
            residual(run.relative_residual()),
            number(self.options.effective_rtol())
        );
        if self.has_columns() {
            let solved = run.reports.iter().filter(|report| report.converged).count();
            rhs += &format!(", {} columns, {} solved", count(run.reports.len()), count(solved));
            accuracy += ", in the worst column";
        }
        let [read, setup, solve] =
            [self.read_seconds, run.setup_seconds(), run.solve_seconds()].map(seconds);
        let mut facts = vec![
            ("matrix", format!("{}: {}", self.heading.name, report::size(&self.heading))),
            ("right-hand side", rhs),
            ("residual", accuracy),
        ];
        if let Some(estimate) = run.error_estimate() {
            let (estimate, xtol) = (residual(estimate), number(self.options.effective_xtol()));
            facts.push((
                "error of x",
                format!("about {estimate} of its largest entry, for xtol {xtol}"),
            ));
        }
        if let Some(last) = run.last_factored().filter(|last| last.density > 0.0) {
            let factors = report::factors(last.density, last.factor_bytes, last.replaced_pivots);
            facts.push(("factors", factors));
        }
        let mut reasons: Vec<String> = Vec::new();
        for Attempt { plan, reason, .. } in run.reports.iter().flat_map(|report| &report.attempts) {
            let line = format!("{}: {reason}", plan.precond);
            reasons.extend((!reasons.contains(&line)).then_some(line));
        }
        facts.extend(report::listed("choice", reasons));
        facts.push(("time", format!("read {read}, setup {setup}, solve {solve}")));
        let solution = match &self.args.output {
            Some(path) if output::is_standard_output(path) => "written to standard output".into(),
            Some(path) => format!("written to {}", path.display()),
            None => "not kept; -o FILE writes it".into(),
        };
        facts.push((if run.converged() { "solution" } else { "best iterate" }, solution));
        facts
    }

    fn attempts(&self) -> String {
        let stretches = self.run.stretches();
        let mut attempts: Vec<_> = stretches.iter().filter_map(|s| Some((s, s.attempt?))).collect();
        if attempts.is_empty() {
            let start = if self.args.x0.is_some() { "x0" } else { "x = 0" };
            let note = format!("  Nothing to do: {start} solves it.");
            return if self.run.converged() { note } else { String::new() };
        }
        if attempts.len() > LISTED {
            // The failures must not be among those left out.
            attempts.sort_by_key(|(_, attempt)| attempt.stop == Stop::Converged);
        }
        let mut table = Table::new([
            (if self.has_columns() { "column" } else { "attempt" }, Right),
            ("preconditioner", Left),
            ("precision", Left),
            ("order", Left),
            ("method", Left),
            ("density", Right),
            ("iterations", Right),
            ("residual", Right),
            ("ended", Left),
        ]);
        for (stretch, attempt) in attempts.iter().take(LISTED) {
            table.push([
                count(if self.has_columns() { stretch.column } else { stretch.number }),
                report::preconditioner(&attempt.plan),
                if attempt.plan.single_precision { "single" } else { "double" }.to_owned(),
                match attempt.plan.precond {
                    Precond::None => String::new(),
                    _ => attempt.plan.ordering.to_string(),
                },
                attempt.plan.method.to_string(),
                format!("{:.2}", attempt.density),
                count(attempt.iterations),
                residual(attempt.relative_residual),
                attempt.stop.to_string(),
            ]);
        }
        match attempts.len().saturating_sub(LISTED) {
            0 => table.to_string(),
            more => format!("{table}  and {} more, which --json lists", count(more)),
        }
    }

    fn figure(&self) -> History<'_> {
        let stretches = self.run.stretches();
        let by_column = self.has_columns() && stretches.len() <= History::LABELS;
        let label = |stretch: &Stretch<'_>| {
            let plan = stretch.attempt.map_or("nothing to do".to_owned(), |attempt| {
                format!("{}, {}", report::preconditioner(&attempt.plan), attempt.plan.method)
            });
            if by_column { format!("column {}: {plan}", stretch.column) } else { plan }
        };
        let curves = stretches.iter().map(|s| Curve::new(label(s), s)).collect();
        History { name: &self.heading.name, rtol: self.options.effective_rtol(), curves }
    }

    fn explain_shortfall(&self) {
        if let Some((column, worst)) = self.run.worst().filter(|(_, worst)| !worst.converged) {
            let place = if self.has_columns() {
                format!("right-hand side {column}: ")
            } else {
                String::new()
            };
            streams::shortfall(&place, &wording::for_files(&worst.message));
        }
    }
}
