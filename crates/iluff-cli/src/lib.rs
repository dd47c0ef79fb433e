//! The `iluff` command. It is a library only so that the Python package can install it too.

mod analysis;
mod columns;
mod commands;
mod input;
mod interrupt;
mod options;
mod output;
mod plot;
mod progress;
mod report;
mod streams;
mod system;
mod wording;
mod wrap;

use anyhow::Result;
use clap::{CommandFactory, FromArgMatches};
use commands::Cli;
use std::ffi::OsString;

/// The exit status.
#[derive(Clone, Copy)]
enum Status {
    Done = 0,
    NotConverged = 1,
    Refused = 2,
    /// What shells report for a program that Ctrl-C ended.
    Interrupted = 130,
}

/// Runs the command on `arguments`, the program's name first, and returns its exit status. It
/// takes the process for its own: it prints, catches Ctrl-C, and may exit.
#[doc(hidden)]
pub fn main(arguments: Vec<OsString>) -> u8 {
    let status = run(arguments).unwrap_or_else(|error| {
        streams::error(wording::error(&error));
        match error.downcast_ref() {
            Some(iluff::Error::Cancelled) => Status::Interrupted,
            Some(iluff::Error::Overflow) => Status::NotConverged,
            _ => Status::Refused,
        }
    });
    status as u8
}

fn run(arguments: Vec<OsString>) -> Result<Status> {
    let matches = Cli::command().get_matches_from(arguments);
    let flags = matches.subcommand().map_or(&matches, |(_, flags)| flags);
    let cli = Cli::from_arg_matches(&matches)?;
    streams::set_quiet(cli.quiet);
    cli.run(&options::given(flags)?)
}
