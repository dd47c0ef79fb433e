//! Entries as a file lists them, and the matrix or the columns that are made from them.

mod assemble;
mod compress;
mod growing;
mod list;
mod offsets;
mod pages;
mod symmetry;

pub(crate) use growing::Growing;
pub(crate) use list::{Entries, Shape, Symmetry};
pub(crate) use offsets::Offsets;
