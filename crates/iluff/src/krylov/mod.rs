//! The Krylov methods. Each file holds one cycle of one method, which corrects a residual of norm
//! about 1. None decides on convergence: `accuracy` does, from the true residual.

mod bicgstab;
mod cg;
mod correction;
mod cycle;
mod gmres;
mod operator;
mod stop;
mod system;
mod watch;

pub(crate) use cycle::{Cycle, Krylov, Residual, Tail, cycle, weighted_norm};
pub use operator::{Identity, Operator, Preconditioner};
pub use stop::Stop;
pub(crate) use system::{Product, System, Workspace};
pub(crate) use watch::{End, Patience, Watch};
