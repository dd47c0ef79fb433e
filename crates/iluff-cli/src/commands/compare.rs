//! `iluff compare`: the paper's Tables 1 to 3 and its Figure 1.

use crate::input::{self, Heading};
use crate::output::RecordArgs;
use crate::plot::{Curve, History};
use crate::progress::Bar;
use crate::report::units::{count, number, residual};
use crate::report::{self, Align::*, Table, json};
use crate::system::{Origin, Run, System};
use crate::{Status, interrupt, streams, wording};
use anyhow::{Context, Result};
use iluff::{Options, Precond, Preset, Transpose};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

pub const EXAMPLES: &str = "\
Examples:
  iluff compare *.mtx --tau 0.1                            the paper's Tables 1 and 2
  iluff compare gallery:convdiff3d:40x40x40 --plot f.svg   its Table 3 and Figure 1
  iluff compare A.mtx --preset auto --tau 1e-2,1e-4        what tau does to the tuned solver

Unlike the other commands, this one starts from --preset paper. A run that does not converge is a
result like any other: the exit status is 0 once the tables are whole.";

const TAUS: [&str; 3] = ["0.1", "0.05", "0.01"];

#[derive(clap::Args)]
pub struct Args {
    /// Paths, - for standard input, or gallery:NAME:SIZE
    #[arg(value_name = "MATRIX", required = true)]
    matrices: Vec<PathBuf>,
    /// The drop tolerances, with commas between [default: 0.1,0.05,0.01]
    #[arg(long = "tau", value_name = "X,...", value_delimiter = ',', allow_hyphen_values = true)]
    taus: Vec<String>,
    #[command(flatten)]
    storage: input::Storage,
    #[command(flatten)]
    records: RecordArgs,
}

/// One matrix, with a run for each setting. After Ctrl-C the last runs are missing.
struct Trial {
    heading: Heading,
    origin: Origin,
    runs: Vec<Run>,
}

pub fn run(args: &Args, options: &Options) -> Result<Status> {
    let settings = settings(&args.taus, options)?;
    let sources = || args.matrices.iter().map(PathBuf::as_path);
    let inputs: Vec<_> = sources().map(|source| ("a matrix", Some(source))).collect();
    input::check_sources(&inputs)?;
    let mut records = args.records.open(&inputs, None)?;

    let (mut trials, mut status) = (Vec::new(), Status::Done);
    for source in sources().take_while(|_| !interrupt::requested()) {
        // One bad file must not cost the results of the others.
        match trial(source, &args.storage, options, &settings) {
            Ok(trial) => trials.push(trial),
            Err(error) => {
                streams::error(wording::error(&error));
                status = Status::Refused;
            }
        }
    }
    if trials.is_empty() {
        return Ok(status);
    }
    let comparison = Comparison { options, settings, trials };
    let runs = comparison.cells().map(|(trial, _, run)| (trial.heading.name.as_str(), run));
    records.write(runs, || comparison.figure())?;
    records.print(|| comparison.json(), || comparison.text())?;
    if interrupt::requested() {
        streams::note("interrupted, so runs are missing");
        return Ok(Status::NotConverged);
    }
    Ok(status)
}

/// The options of each run, the one without a preconditioner first.
fn settings(taus: &[String], options: &Options) -> Result<Vec<Options>> {
    let mut baseline = options.clone();
    baseline.precond = Some(Precond::None);
    let mut settings = vec![baseline];
    match options.precond.filter(|&precond| !report::drops(precond)) {
        Some(precond) => {
            if !taus.is_empty() {
                streams::note(format_args!("--tau has no effect on --precond {precond}"));
            }
            settings.push(options.clone());
            settings.dedup();
        }
        None => {
            let defaults = TAUS.map(String::from);
            for tau in if taus.is_empty() { &defaults } else { taus } {
                let mut setting = options.clone();
                setting.set("tau", tau)?;
                settings.push(setting);
            }
        }
    }
    Ok(settings)
}

fn trial(
    source: &Path,
    storage: &input::Storage,
    options: &Options,
    settings: &[Options],
) -> Result<Trial> {
    let (heading, mut problem) = input::square_problem(source, storage, options)?;
    let named = || heading.name.clone();
    let (origin, b) =
        Origin::default_for(&mut problem, options.preset, Transpose::No).with_context(named)?;
    let system = System::new(problem.matrix, b, None)?;
    let mut runs = Vec::new();
    for setting in settings.iter().take_while(|_| !interrupt::requested()) {
        let bar = Bar::new("preparing");
        bar.set_job(&format!("{}, {}", short_name(&heading), label(setting)));
        runs.push(system.solve(setting, Transpose::No, &bar).with_context(named)?.1);
    }
    Ok(Trial { heading, origin, runs })
}

/// The preconditioner that a setting stands for, unless it is left to `auto`.
fn precond(setting: &Options) -> Option<Precond> {
    setting.precond.or((setting.preset == Preset::Paper).then_some(Precond::Iluff))
}

fn label(setting: &Options) -> String {
    let name = match precond(setting) {
        Some(Precond::None) => "no preconditioner".to_owned(),
        Some(precond) => precond.to_string(),
        None => setting.preset.to_string(),
    };
    setting.tau.map_or(name.clone(), |tau| format!("{name}, tau {}", number(tau)))
}

fn short_name(heading: &Heading) -> &str {
    Path::new(&heading.name).file_name().and_then(|name| name.to_str()).unwrap_or(&heading.name)
}

struct Comparison<'a> {
    options: &'a Options,
    settings: Vec<Options>,
    trials: Vec<Trial>,
}

impl Comparison<'_> {
    fn cells(&self) -> impl Iterator<Item = (&Trial, &Options, &Run)> {
        self.trials.iter().flat_map(|trial| {
            self.settings.iter().zip(&trial.runs).map(move |(setting, run)| (trial, setting, run))
        })
    }

    fn json(&self) -> Value {
        let run = |(setting, run): (&Options, &Run)| {
            let precond = precond(setting).map_or("auto".to_owned(), |kind| kind.to_string());
            let (setup, solve) = (run.setup_seconds(), run.solve_seconds());
            let rest = json!({
                "seconds": {
                    "setup": setup,
                    "ordering": run.ordering_seconds(),
                    "factoring": run.factoring_seconds(),
                    "solve": solve,
                    "total": setup + solve,
                },
                "attempts": json::attempts(run),
            });
            json::merge([json!({"precond": precond, "tau": setting.tau}), json::run(run), rest])
        };
        let matrix = |trial: &Trial| {
            let runs: Value = self.settings.iter().zip(&trial.runs).map(run).collect();
            let rest = json!({"rhs": trial.origin.name(), "runs": runs});
            json::merge([json::heading(&trial.heading), rest])
        };
        json!({
            "preset": self.options.preset.to_string(),
            "rtol": self.options.effective_rtol(),
            "matrices": self.trials.iter().map(matrix).collect::<Value>(),
        })
    }

    /// For one matrix a line for each setting; for many, a table for each.
    fn text(&self) -> String {
        let mut sections = Vec::new();
        if let [trial] = &self.trials[..] {
            let lines = self.cells().map(|(_, setting, run)| (label(setting), run));
            let (name, size) = (&trial.heading.name, report::size(&trial.heading));
            sections.push(format!("{name}: {size}\n\n{}", table("preconditioner", lines)));
        } else {
            sections.push(format!("Matrices\n\n{}", self.sizes()));
            for (index, setting) in self.settings.iter().enumerate() {
                let lines = self.trials.iter().filter_map(|trial| {
                    Some((short_name(&trial.heading).to_owned(), trial.runs.get(index)?))
                });
                sections.push(format!("With {}\n\n{}", label(setting), table("matrix", lines)));
            }
        }
        let mut origins: Vec<_> = self.trials.iter().map(|t| t.origin.describe("A")).collect();
        origins.sort();
        origins.dedup();
        sections.push(format!(
            "Preset {}, rtol {}. Right-hand side: {}.\n\
             Times are in seconds; the setup is the ordering and the factoring.\n\
             The paper's \"Its\" are the products with A.",
            self.options.preset,
            number(self.options.effective_rtol()),
            origins.join("; or "),
        ));
        sections.join("\n")
    }

    fn sizes(&self) -> Table<3> {
        let mut table = Table::new([("matrix", Left), ("rows", Right), ("nonzeros", Right)]);
        for Trial { heading, .. } in &self.trials {
            table.push([short_name(heading).to_owned(), count(heading.rows), count(heading.nnz)]);
        }
        table
    }

    fn figure(&self) -> History<'_> {
        let alone = self.trials.len() == 1;
        let by_matrix = !alone && self.cells().count() <= History::LABELS;
        let curves = self.cells().filter_map(|(trial, setting, run)| {
            let label = match by_matrix {
                true => format!("{}: {}", short_name(&trial.heading), label(setting)),
                false => label(setting),
            };
            Some(Curve { label, start: 0, residuals: &run.worst()?.1.history })
        });
        let name = if alone { &self.trials[0].heading.name } else { "Convergence" };
        History { name, rtol: self.options.effective_rtol(), curves: curves.collect() }
    }
}

/// The paper's columns, and how each run ended.
fn table<'a>(heading: &str, lines: impl Iterator<Item = (String, &'a Run)>) -> Table<10> {
    let mut table = Table::new([
        (heading, Left),
        ("density", Right),
        ("ordering", Right),
        ("factoring", Right),
        ("solve", Right),
        ("total", Right),
        ("iterations", Right),
        ("products", Right),
        ("residual", Right),
        ("", Left),
    ]);
    for (label, run) in lines {
        let failure = run.worst().filter(|(_, worst)| !worst.converged);
        table.push([
            label,
            format!("{:.2}", run.density()),
            format!("{:.3}", run.ordering_seconds()),
            format!("{:.3}", run.factoring_seconds()),
            format!("{:.3}", run.solve_seconds()),
            format!("{:.3}", run.seconds),
            count(run.iterations()),
            count(run.matvecs()),
            residual(run.relative_residual()),
            failure.map_or(String::new(), |(_, worst)| format!("not converged: {}", worst.stop)),
        ]);
    }
    table
}
