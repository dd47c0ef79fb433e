//! The readers and writers, through the public interface.

mod common;
mod containers;
mod exports;
mod harwell_boeing;
mod limits;
mod matrix_market;
mod mutations;
mod samples;
mod shared;
mod tables;
mod trial;
mod writing;
