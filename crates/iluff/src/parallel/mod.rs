//! Threads, and the way to watch and cancel what they do.

mod cores;
mod progress;
mod spares;
mod team;
mod thread_pool;

pub(crate) use cores::{local_ranks, usable_threads};
pub(crate) use progress::cancels;
pub use progress::{Monitor, Progress};
pub(crate) use spares::Spares;
pub(crate) use team::{NONZEROS_PER_THREAD, TASK, Team, lock, ranges, split, take_front};
