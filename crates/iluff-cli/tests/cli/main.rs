//! Runs the `iluff` binary as a user would, and checks its files with dense arithmetic.

mod accuracy;
mod awkward;
mod compare;
mod convert;
mod dense;
mod exports;
mod factor;
mod help;
mod hints;
mod inspect;
mod outputs;
mod sandbox;
mod shared;
mod solve;
#[cfg(unix)]
mod terminal;
