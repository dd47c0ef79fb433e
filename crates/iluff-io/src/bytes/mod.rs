//! What lies beneath every format: streams, compression, binary numbers and text.

pub(crate) mod binary;
pub(crate) mod packing;
pub(crate) mod shield;
pub(crate) mod stream;
pub(crate) mod text;
pub(crate) mod zip;
mod zstd;
