//! What PETSc's `MatView` and `VecView` write.

pub(crate) mod binary;
mod precision;
pub(crate) mod text;
mod view;
