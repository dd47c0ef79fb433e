//! The reports for all the columns of a right-hand side, taken together.

use crate::wording;
use iluff::{Attempt, Report};

pub struct Run {
    /// One for each column.
    pub reports: Vec<Report>,
    /// By the wall clock.
    pub seconds: f64,
}

/// The part of a column's history that one attempt made.
pub struct Stretch<'a> {
    /// Counted from 1.
    pub column: usize,
    /// Counted from 1 in each column.
    pub number: usize,
    /// Absent if there was nothing to do.
    pub attempt: Option<&'a Attempt>,
    /// The iterations before it.
    pub start: usize,
    /// From the last residual before it to its own last.
    pub residuals: &'a [f64],
}

impl Run {
    pub fn converged(&self) -> bool {
        self.reports.iter().all(|report| report.converged)
    }

    pub fn iterations(&self) -> usize {
        self.reports.iter().map(|report| report.iterations).sum()
    }

    pub fn matvecs(&self) -> usize {
        self.reports.iter().map(|report| report.matvecs).sum()
    }

    /// The column that fared worst, counted from 1, and its report.
    pub fn worst(&self) -> Option<(usize, &Report)> {
        (1..).zip(&self.reports).max_by(|(_, a), (_, b)| {
            b.converged.cmp(&a.converged).then(a.relative_residual.total_cmp(&b.relative_residual))
        })
    }

    pub fn relative_residual(&self) -> f64 {
        self.reports.iter().map(|report| report.relative_residual).fold(0.0, f64::max)
    }

    /// The largest over the columns, if each has one.
    pub fn error_estimate(&self) -> Option<f64> {
        self.reports.iter().try_fold(0.0, |worst, report| Some(report.error_estimate?.max(worst)))
    }

    /// Each once, with its column unless all columns share it.
    pub fn warnings(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (column, report) in (1..).zip(&self.reports) {
            for warning in &report.warnings {
                let text = wording::for_files(warning);
                if !self.reports.iter().all(|other| other.warnings.contains(warning)) {
                    lines.push(format!("right-hand side {column}: {text}"));
                } else if column == 1 {
                    lines.push(text);
                }
            }
        }
        lines
    }

    /// The report that tells of the last factors. A column of zeros needs none.
    pub fn last_factored(&self) -> Option<&Report> {
        self.reports.iter().rfind(|report| !report.attempts.is_empty())
    }

    pub fn density(&self) -> f64 {
        self.last_factored().map_or(0.0, |report| report.density)
    }

    pub fn solve_seconds(&self) -> f64 {
        self.reports.iter().map(|report| report.solve_seconds).sum()
    }

    /// The part of the setup that went into orderings.
    pub fn ordering_seconds(&self) -> f64 {
        self.reports.iter().flat_map(|report| &report.attempts).map(|a| a.ordering_seconds).sum()
    }

    /// The rest of the setup.
    pub fn factoring_seconds(&self) -> f64 {
        (self.setup_seconds() - self.ordering_seconds()).max(0.0)
    }

    /// All the time that is not the solve's.
    pub fn setup_seconds(&self) -> f64 {
        (self.seconds - self.solve_seconds()).max(0.0)
    }

    /// At least one for each column.
    pub fn stretches(&self) -> Vec<Stretch<'_>> {
        let mut stretches = Vec::new();
        for (column, report) in (1..).zip(&self.reports) {
            let mut start = 0;
            for number in 1..=report.attempts.len().max(1) {
                let attempt = report.attempts.get(number - 1);
                let end = start + attempt.map_or(0, |attempt| attempt.iterations);
                let residuals = report.history.get(start..=end).unwrap_or_default();
                stretches.push(Stretch { column, number, attempt, start, residuals });
                start = end;
            }
        }
        stretches
    }
}

impl Stretch<'_> {
    /// Iterations and residuals, without the point that the attempt before it ended on.
    pub fn own_points(&self) -> impl Iterator<Item = (usize, f64)> {
        (self.start..).zip(self.residuals.iter().copied()).skip(usize::from(self.number > 1))
    }
}
