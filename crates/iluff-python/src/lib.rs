//! The compiled half of the Python package. The half in `python/iluff` checks shapes, widens
//! values, and wraps what comes back.

#![cfg(feature = "python")]

mod arrays;
mod command;
mod either;
mod errors;
mod factors;
mod fields;
mod iterate;
mod options;
mod read;
mod solve;
mod solver;
mod watch;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        command::command, factors::Factors, iterate::iterate, options::free_memory, read::read,
        solve::solve, solver::Solver,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
