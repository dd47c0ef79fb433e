//! What comes before a factorization: a look at the matrix, matching, scaling, order, subdomains.

mod aggregates;
mod graph;
mod matching;
mod metis;
mod ordering;
mod rank;
mod renumbering;
mod samples;
mod scaling;
mod subdomains;
mod survey;

pub(crate) use aggregates::Aggregates;
pub(crate) use graph::Graph;
pub(crate) use matching::match_and_scale;
pub(crate) use ordering::order;
pub(crate) use renumbering::Renumbering;
pub(crate) use scaling::{RowShare, Scaling};
pub(crate) use subdomains::Subdomains;
pub(crate) use survey::{Dominance, Survey};
