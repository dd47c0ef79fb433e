//! What a solve would try and what it would cost, without solving.

use super::context::{Context, Purpose};
use super::planner::{self, Planner};
use super::working::Working;
use crate::precond::Failure;
use crate::{CsrMatrix, Error, Forecast, Options, Plan, Scalar, memory};

/// The plans that a solve would try, in order, until one converges.
pub fn plans<T: Scalar>(a: &CsrMatrix<T>, options: &Options) -> Result<Vec<Plan>, Error> {
    (T::compiled().plans)(a, options)
}

pub(super) fn find_plans<T: Scalar>(
    a: &CsrMatrix<T>,
    options: &Options,
) -> Result<Vec<Plan>, Error> {
    let (context, working) = (Context::new(a, options, Purpose::Solve)?, Working::new(a.view()));
    context.guard().run(|| Planner::new(a, &context).into_plans(&working, &context))
}

/// What complete factors (`Precond::Direct`) would cost. This orders the unknowns, but factors nothing.
pub fn forecast<T: Scalar>(a: &CsrMatrix<T>, options: &Options) -> Result<Forecast, Error> {
    (T::compiled().forecast)(a, options)
}

pub(super) fn find_forecast<T: Scalar>(
    a: &CsrMatrix<T>,
    options: &Options,
) -> Result<Forecast, Error> {
    let (context, working) = (Context::new(a, options, Purpose::Solve)?, Working::new(a.view()));
    let limit = context.memory_limit.max(memory::available().unwrap_or(0));
    let forecast = context
        .guard()
        .run(|| planner::forecast(working.factored(&context), &context.with_limit(limit), None));
    forecast.map_err(|failure| match failure {
        Failure::Error(error) => error,
        _ => Error::MemoryLimit { what: "the ordering", limit, enough: None },
    })
}
