//! What comes before a factorization: a look at the matrix, matching, scaling, order, subdomains.

mod dissection;
mod fields;
mod fill_order;
mod graph;
mod guess;
mod matching;
mod metis;
mod minimum_degree;
mod nodes;
mod ordering;
mod rank;
mod renumbering;
mod samples;
mod scaling;
mod subdomains;
mod survey;
mod symmetry;
mod tree;

pub(crate) use fields::{Fields, rows_sum_to_zero};
pub(crate) use fill_order::FillOrder;
pub(crate) use graph::Graph;
pub(crate) use guess::Guess;
pub(crate) use matching::match_and_scale;
pub(crate) use nodes::Nodes;
pub(crate) use ordering::Orderer;
pub(crate) use renumbering::Renumbering;
pub(crate) use scaling::{RowShare, Scaling};
pub(crate) use subdomains::Subdomains;
pub(crate) use survey::{Dominance, Survey};
pub(crate) use symmetry::Symmetry;
pub(crate) use tree::Tree;
