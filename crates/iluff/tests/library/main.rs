//! The library from outside. One program, so that the generic code is compiled once.

mod accuracy;
mod automatic;
mod awkward;
mod collection;
mod dense;
mod direct;
mod factors;
mod limits;
mod listings;
mod multigrid;
mod paper;
mod random;
mod reuse;
mod support;
mod theorems;
