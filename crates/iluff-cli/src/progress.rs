//! A progress bar on standard error, drawn only if that is a terminal. It also passes Ctrl-C on to
//! what it follows.

use crate::report::units;
use crate::{interrupt, streams};
use iluff::Progress;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use std::ops::ControlFlow;
use std::time::Duration;

const STEPS: u64 = 1000;
const TEMPLATE: &str = "{spinner:.cyan} {elapsed:>3} [{bar:24.cyan}] {prefix}{wide_msg}";

/// Vanishes when dropped.
pub struct Bar(ProgressBar);

impl Bar {
    /// Shows `activity` until there is something more to tell.
    pub fn new(activity: impl Into<String>) -> Self {
        let style = ProgressStyle::with_template(TEMPLATE).expect("the template is valid");
        let target = if streams::is_quiet() {
            ProgressDrawTarget::hidden()
        } else {
            ProgressDrawTarget::stderr()
        };
        let bar = ProgressBar::with_draw_target(Some(STEPS), target)
            .with_style(style.progress_chars("=> "))
            .with_message(activity.into())
            .with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(100));
        }
        Self(bar)
    }

    /// Says which of several jobs this is.
    pub fn set_job(&self, job: &str) {
        self.0.set_prefix(format!("{job}: "));
    }

    /// Follows a reader.
    pub fn reading(&self, done: u64, total: Option<u64>) -> ControlFlow<()> {
        let fraction = total.map_or(0.0, |total| done as f64 / total as f64);
        self.show(fraction, || format!("reading, {}", units::bytes(done as usize)));
        interrupt::verdict()
    }

    /// Follows a solver on its way to `rtol`.
    pub fn solving(&self, progress: Progress, rtol: f64) -> ControlFlow<()> {
        match progress {
            Progress::Setup { level, fraction, .. } => {
                self.show(fraction, || format!("factoring level {}", level + 1));
            }
            Progress::Iteration { iteration, relative_residual, .. } => {
                interrupt::protect_work();
                self.show(relative_residual.ln() / rtol.ln(), || {
                    format!("iteration {iteration}, residual {relative_residual:.1e}")
                });
            }
            _ => {}
        }
        interrupt::verdict()
    }

    fn show(&self, fraction: f64, message: impl FnOnce() -> String) {
        if !self.0.is_hidden() {
            self.0.set_position((fraction.clamp(0.0, 1.0) * STEPS as f64) as u64);
            self.0.set_message(message());
        }
    }
}
