//! Dense blocks, in single or double precision.
//!
//! These kernels fuse multiplications with additions where the processor can, so their last bits
//! differ between machines. On one machine, an entry's value never depends on how a block is cut up.

mod block;
mod entry;
mod product;
mod substitution;
mod tile;

pub(crate) use block::{Block, BlockMut};
pub use entry::Entry;
pub(crate) use product::{Diagonal, Packs};
pub(crate) use substitution::{dot_columns, solve_lower, solve_upper, subtract_columns};
