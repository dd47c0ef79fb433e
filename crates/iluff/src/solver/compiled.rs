//! The large entry points, compiled here once for each scalar.
//!
//! Generic code is compiled in the crate that names its types. Without this table, each rebuild of a
//! caller's program would compile the whole solver again, and at that program's own optimization level.

use super::{Factors, Plan, Request, Solution, SolveError, Solver, Transpose};
use crate::{CsrMatrix, Error, ExportedLevel, Forecast, Monitor, Operator, Options, Scalar};

type Outcome<T> = Result<Solution<T>, SolveError<T>>;
pub(super) type Precondition<'p, T> = &'p dyn Fn(&[T], &mut [T]);

#[expect(clippy::type_complexity, reason = "each field is the signature of a public function")]
pub struct Compiled<T: Scalar> {
    pub(super) plans: fn(&CsrMatrix<T>, &Options) -> Result<Vec<Plan>, Error>,
    pub(super) forecast: fn(&CsrMatrix<T>, &Options) -> Result<Forecast, Error>,
    pub(super) iterate:
        fn(&dyn Operator<T>, Precondition<T>, &[T], &Options, Request<T>) -> Outcome<T>,

    pub(super) new_solver: for<'a> fn(CsrMatrix<'a, T>, &Options) -> Result<Solver<'a, T>, Error>,
    pub(super) solve: fn(&mut Solver<T>, &[T], Request<T>) -> Outcome<T>,
    pub(super) take_values: for<'a> fn(&mut Solver<'a, T>, CsrMatrix<'a, T>) -> Result<(), Error>,
    pub(super) ready_factors:
        for<'s> fn(&'s mut Solver<T>, Monitor) -> Result<&'s Factors<T>, Error>,

    pub(super) new_factors:
        fn(&CsrMatrix<T>, &Options, Option<Monitor>) -> Result<Factors<T>, Error>,
    pub(super) refactor: fn(&mut Factors<T>, &CsrMatrix<T>, Monitor) -> Result<(), Error>,
    pub(super) apply: fn(&Factors<T>, &[T], &mut [T], Transpose) -> Result<(), Error>,
    pub(super) export: fn(&Factors<T>) -> Result<Vec<ExportedLevel<T>>, Error>,
    pub(super) export_whole: fn(&Factors<T>) -> Result<ExportedLevel<T>, Error>,
}

impl<T: Scalar> Compiled<T> {
    pub(crate) const ALL: Self = Self {
        plans: super::outlook::find_plans,
        forecast: super::outlook::find_forecast,
        iterate: super::iterate::run,
        new_solver: |a, options| Solver::prepare(a, options),
        solve: |solver, b, request| {
            solver.context.guard().run(|| solver.solve_under_guard(b, request))
        },
        take_values: |solver, a| solver.take_values(a),
        ready_factors: |solver, monitor| solver.ready_factors(monitor),
        new_factors: Factors::choose,
        refactor: Factors::renew,
        apply: Factors::apply_checked,
        export: Factors::export_levels,
        export_whole: Factors::export_joined,
    };
}
