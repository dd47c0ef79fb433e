//! The paper's factorizations, and the threshold factors that are made from them.
//!
//! `paper` holds the printed step, and `elimination` the one that the automatic choice prefers.
//! Both run in the loop of `sweep`. `threshold` is a quicker loop for the plainest case.

mod approximate_inverse;
mod block;
mod elimination;
mod growing;
mod inverse;
mod layout;
mod line_sums;
mod paper;
mod pivots;
mod rules;
mod settings;
mod side;
mod split;
mod sweep;
pub(super) mod threshold;

pub(super) use approximate_inverse::ApproximateInverse;
pub(super) use block::{Block, Coupling};
pub(super) use inverse::invert;
pub(super) use layout::Layout;
pub(super) use rules::{Form, Pivoting, Rules};
pub(crate) use settings::{Compensation, Incomplete, Variant};
pub(super) use split::Splitter;
pub(super) use sweep::Sweep;

use super::{Budget, Failure, Job, Tally};
