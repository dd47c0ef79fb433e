//! When to stop. `run` brings the true residual down. `judge` then estimates the error of x, and
//! goes on until that is small too.

mod blind_spots;
mod goal;
mod judge;
mod null_space;
mod run;
mod sizes;

pub(crate) use blind_spots::Sight;
pub(crate) use goal::Goal;
pub(crate) use judge::{Judge, Verdict};
pub(crate) use null_space::Projection;
pub(crate) use run::Run;
