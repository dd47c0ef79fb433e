//! A real or complex system behind one interface, whose vectors are runs of doubles.

use crate::arrays::Arrays;
use crate::memory::copied_matrix;
use crate::report::Report;
use crate::status::{Failure, Result, Status, bad_input};
use bytemuck::{Pod, cast_slice, cast_slice_mut};
use iluff::{CsrMatrix, Monitor, Options, Request, Scalar, SolveError, Solver, Transpose};

pub type Change<'a> = &'a dyn Fn(&mut Options) -> std::result::Result<(), iluff::Error>;

pub trait System {
    fn change_options(&mut self, change: Change) -> Result;
    fn solve(&mut self, b: &[f64], request: Request<f64>, x: &mut [f64]) -> Result;
    fn factor(&mut self, monitor: Monitor) -> Result;
    fn apply(&mut self, r: &[f64], z: &mut [f64], transpose: Transpose, monitor: Monitor)
    -> Result;
    fn refactor(&mut self, arrays: Arrays) -> Result;
    fn report(&self) -> &Report;
}

pub fn new<T: Scalar + Pod>(arrays: Arrays) -> Result<Box<dyn System>> {
    let waiting = Some(arrays.into_matrix::<T>()?);
    let (options, report) = Default::default();
    Ok(Box::new(Typed { waiting, solver: None, options, report }))
}

struct Typed<T: Scalar> {
    /// The matrix while there is no solver. Options come after it, and a solver needs them all.
    waiting: Option<CsrMatrix<'static, T>>,
    solver: Option<Solver<'static, T>>,
    options: Options,
    report: Report,
}

impl<T: Scalar> Typed<T> {
    fn solver(&mut self) -> Result<&mut Solver<'static, T>> {
        // These may not suit the matrix, which a refusal must not take with it.
        let Options { method, block_size, null_space, near_null_space, coordinates, .. } =
            &self.options;
        let has_columns =
            null_space.is_some() || near_null_space.is_some() || coordinates.is_some();
        let may_refuse = method.is_some() || block_size.is_some() || has_columns;
        if let Some(matrix) = self.waiting.as_ref().filter(|_| may_refuse) {
            Solver::new(matrix.view(), &self.options)?;
        }
        if let Some(matrix) = self.waiting.take() {
            self.report = Report::default();
            self.solver = Some(Solver::new(matrix, &self.options)?);
        }
        self.solver.as_mut().ok_or_else(|| Failure {
            status: Status::OutOfMemory,
            message: "the matrix was lost when the system refused memory; give it again".into(),
        })
    }
}

impl<T: Scalar + Pod> System for Typed<T> {
    fn change_options(&mut self, change: Change) -> Result {
        let mut options = self.options.clone();
        change(&mut options)?;
        if let Some(outdated) = self.solver.as_ref().filter(|_| options != self.options) {
            self.waiting = Some(copied_matrix(outdated.matrix())?);
            self.solver = None;
        }
        self.options = options;
        Ok(())
    }

    fn solve(&mut self, b: &[f64], given: Request<f64>, x: &mut [f64]) -> Result {
        let mut request = Request::default();
        request.x0 = given.x0.map(cast_slice);
        request.transpose = given.transpose;
        request.monitor = given.monitor;
        let (solution, outcome) = match self.solver()?.solve_with(cast_slice(b), request) {
            Ok(solution) => (solution, Ok(())),
            Err(SolveError::NotConverged(best)) => {
                let message = best.report.message.clone();
                (*best, Err(Failure { status: Status::NotConverged, message }))
            }
            Err(SolveError::Invalid(error)) => return Err(error.into()),
            Err(other) => return Err(bad_input(other.to_string())),
        };
        x.copy_from_slice(cast_slice(&solution.x));
        self.report = Report::of_solve(&solution.report);
        outcome
    }

    fn factor(&mut self, monitor: Monitor) -> Result {
        self.report = Report::default();
        self.report = Report::of_factors(self.solver()?.factors_with_monitor(monitor)?);
        Ok(())
    }

    fn apply(
        &mut self,
        r: &[f64],
        z: &mut [f64],
        transpose: Transpose,
        monitor: Monitor,
    ) -> Result {
        if self.solver.is_none() || self.report.is_empty() {
            self.factor(monitor)?;
        }
        Ok(self.solver()?.factors_with_monitor(monitor)?.solve(
            cast_slice(r),
            cast_slice_mut(z),
            transpose,
        )?)
    }

    fn refactor(&mut self, arrays: Arrays) -> Result {
        let matrix = arrays.into_matrix()?;
        match &mut self.solver {
            Some(solver) => solver.refactor(matrix)?,
            None => self.waiting = Some(matrix),
        }
        self.report = Report::default();
        Ok(())
    }

    fn report(&self) -> &Report {
        &self.report
    }
}
