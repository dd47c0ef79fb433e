//! `iluff completions`.

use super::Cli;
use crate::{Status, streams};
use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

pub const EXAMPLES: &str = "\
Examples:
  iluff completions bash > ~/.local/share/bash-completion/completions/iluff
  iluff completions fish > ~/.config/fish/completions/iluff.fish";

#[derive(clap::Args)]
pub struct Args {
    /// The shell
    shell: Shell,
}

pub fn run(args: &Args) -> Result<Status> {
    // Buffered, because the generator panics when a write fails.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "iluff", &mut script);
    streams::verbatim(String::from_utf8(script)?)?;
    Ok(Status::Done)
}
