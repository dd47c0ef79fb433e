//! `iluff inspect`.

use crate::analysis::{Guarantee, Lines, Profile, Raster};
use crate::columns::ColumnFiles;
use crate::input::{self, Heading, column_count, with_matrix};
use crate::plot::{Pattern, PlotFile};
use crate::progress::Bar;
use crate::report::units::{bytes, count, counted, number, percent};
use crate::report::{self, json};
use crate::{Status, output, streams, wording};
use anyhow::{Result, ensure};
use iluff::{CsrMatrix, Forecast, Options, Plan, Scalar};
use iluff_io::{Field, Problem};
use serde_json::{Value, json};
use std::path::PathBuf;

pub const EXAMPLES: &str = "\
Examples:
  iluff inspect A.mtx
  iluff inspect A.mtx --plot pattern.png
  iluff inspect A.mtx --method gmres --json     what `solve` would try with that option";

/// The terminal picture's longer side, in dots.
const DOTS: usize = 64;
/// What the analysis keeps for each row and column, however few the nonzeros.
const BYTES_PER_LINE: usize = 32;

#[derive(clap::Args)]
pub struct Args {
    /// A path, - for standard input, or gallery:NAME:SIZE
    matrix: PathBuf,
    #[command(flatten)]
    storage: input::Storage,
    /// Print the report as one JSON object
    #[arg(long)]
    json: bool,
    /// Draw the pattern, as .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    columns: ColumnFiles,
}

pub fn run(args: &Args, options: &Options) -> Result<Status> {
    let inputs =
        [&[("the matrix", Some(args.matrix.as_path()))][..], &args.columns.sources()].concat();
    input::check_sources(&inputs)?;
    output::check_distinct(&inputs, &[("--plot", args.plot.as_deref())])?;
    let plot = args.plot.as_deref().map(PlotFile::create).transpose()?;
    let (heading, problem) = input::problem(&args.matrix, &args.storage, options)?;
    let options = &args.columns.added_to(options, &problem)?;
    let Heading { name, rows, cols, .. } = &heading;
    let (needed, limit) = (BYTES_PER_LINE * rows.max(cols), options.effective_memory_limit());
    ensure!(
        needed <= limit,
        "{name}: inspecting a {rows} x {cols} matrix takes {}, past the memory limit of {}",
        bytes(needed),
        bytes(limit)
    );

    let findings = with_matrix!(&problem.matrix, |a| Findings::of(a, &heading, &problem, options));
    if let Some(file) = plot {
        file.write(&with_matrix!(&problem.matrix, |a| Pattern::new(name, a)))?;
    }
    if args.json {
        streams::json(&findings.json())?;
    } else {
        let picture = with_matrix!(&problem.matrix, |a| Raster::new(a, DOTS)).to_braille();
        let (size, facts) = (report::size(&heading), report::facts(findings.facts()));
        streams::result(format_args!("{name}: {size}\n\n{picture}\n{facts}"))?;
    }
    Ok(Status::Done)
}

struct Findings<'a> {
    heading: &'a Heading,
    problem: &'a Problem,
    profile: Profile,
    guarantee: Guarantee,
    /// What `solve` would try, or why it would refuse.
    plans: Result<Vec<Plan>, String>,
    forecast: Option<Forecast>,
}

impl<'a> Findings<'a> {
    fn of<T: Scalar>(
        a: &CsrMatrix<T>,
        heading: &'a Heading,
        problem: &'a Problem,
        options: &Options,
    ) -> Self {
        let _bar = Bar::new("inspecting");
        let plans = match problem.field {
            Field::Pattern => Err("the file holds only a pattern".to_owned()),
            _ => iluff::plans(a, options).map_err(|error| wording::error(&error.into())),
        };
        let forecast = plans.is_ok().then(|| iluff::forecast(a, options).ok()).flatten();
        let (profile, guarantee) = (Profile::of(a), Guarantee::of(a, options));
        Self { heading, problem, profile, guarantee, plans, forecast }
    }

    fn rhs_columns(&self) -> usize {
        self.problem.rhs.as_ref().map_or(0, column_count)
    }

    fn json(&self) -> Value {
        let Profile { rows, cols, .. } = &self.profile;
        let profile = &self.profile;
        let rest = json!({
            "format": self.problem.format.to_string(),
            "stored_field": self.problem.field.to_string(),
            "rhs_columns": self.rhs_columns(),
            "symmetric": profile.symmetric,
            "hermitian": profile.hermitian,
            "skew_symmetric": profile.skew_symmetric,
            "pattern_symmetry": match profile.off_diagonal {
                0 => 1.0,
                all => profile.mirrored as f64 / all as f64,
            },
            "zero_diagonals": profile.zero_diagonals,
            "structural_rank": profile.structural_rank,
            "bandwidth": profile.bandwidth,
            "smallest_entry": profile.extremes.map(|(least, _)| least),
            "largest_entry": profile.extremes.map(|(_, greatest)| greatest),
            "dominant_rows": rows.dominant, "dominant_cols": cols.dominant,
            "empty_rows": rows.empty, "empty_cols": cols.empty,
            "dense_rows": rows.dense, "dense_cols": cols.dense,
            "longest_row": rows.longest, "longest_col": cols.longest,
            "row_scale_decades": rows.scale_decades, "col_scale_decades": cols.scale_decades,
            "h_matrix": self.guarantee.h_matrix,
            "m_matrix": self.guarantee.m_matrix,
            "forecast": self.forecast.as_ref().map(json::forecast),
            "plans": self.plans.iter().flatten().map(json::plan).collect::<Value>(),
            "refusal": self.plans.as_ref().err(),
        });
        json::merge([json::heading(self.heading), rest])
    }

    fn facts(&self) -> Vec<(&str, String)> {
        let profile = &self.profile;
        let both = |fact: fn(&Lines, &str) -> String| {
            format!("{}, {}", fact(&profile.rows, "row"), fact(&profile.cols, "column"))
        };
        let mut facts = vec![
            ("file", self.file()),
            ("symmetry", self.symmetry()),
            ("zero diagonals", count(profile.zero_diagonals)),
            ("dominant", both(|l, noun| format!("{} of {noun}s", percent(l.dominant, l.count)))),
            ("scaling", self.scaling()),
            ("structural rank", self.rank()),
            ("empty", both(|lines, noun| counted(lines.empty, noun))),
            (
                "dense",
                both(|l, noun| {
                    format!("{} (longest {})", counted(l.dense, noun), count(l.longest))
                }),
            ),
            ("bandwidth", count(profile.bandwidth)),
            ("guarantee", self.guarantee().to_owned()),
        ];
        if let Some(forecast) = self.forecast {
            facts
                .push(("complete factors", format!("{} entries, {forecast}", count(forecast.nnz))));
        }
        let line = |(number, plan): (usize, &Plan)| {
            format!("{number}. {} with {}", plan.method, report::recipe(plan))
        };
        match &self.plans {
            Err(refusal) => facts.push(("solve refuses", refusal.clone())),
            Ok(plans) => {
                facts.extend(report::listed("solve would try", (1..).zip(plans).map(line)))
            }
        }
        facts
    }

    fn file(&self) -> String {
        let Problem { format, field, .. } = self.problem;
        format!("{format}, {field} entries, {}", counted(self.rhs_columns(), "right-hand side"))
    }

    fn symmetry(&self) -> String {
        let profile = &self.profile;
        match () {
            () if self.heading.rows != self.heading.cols => "none: not square".to_owned(),
            () if profile.symmetric => "symmetric".to_owned(),
            () if profile.hermitian => "Hermitian".to_owned(),
            () if profile.skew_symmetric => "skew-symmetric".to_owned(),
            () => format!(
                "not symmetric; {} of the off-diagonal entries have a nonzero mirror image",
                percent(profile.mirrored, profile.off_diagonal)
            ),
        }
    }

    fn scaling(&self) -> String {
        let Profile { extremes, rows, cols, .. } = &self.profile;
        extremes.map_or("no entries".to_owned(), |(least, greatest)| {
            format!(
                "entries from {} to {}; rows differ by {:.1} decades, columns by {:.1}",
                number(least),
                number(greatest),
                rows.scale_decades,
                cols.scale_decades
            )
        })
    }

    fn rank(&self) -> String {
        let (rank, Heading { rows, cols, .. }) = (self.profile.structural_rank, self.heading);
        match rows.min(cols) - rank {
            0 => format!("{}, full", count(rank)),
            short if rows == cols => {
                format!("{}, short by {}: singular", count(rank), count(short))
            }
            short => format!("{}, short by {}", count(rank), count(short)),
        }
    }

    fn guarantee(&self) -> &'static str {
        match (self.guarantee.m_matrix, self.guarantee.h_matrix) {
            (Some(true), _) => "M-matrix: the paper proves positive pivots for any tau",
            (_, Some(true)) => "H-matrix: the paper proves nonzero pivots for any tau",
            (_, Some(false)) => "none: not an M- or H-matrix, so a pivot may vanish",
            (_, None) => "unknown: too close to the edge of the H-matrices to tell",
        }
    }
}
