//! Results go to standard output and messages to standard error. Unlike `println!`, neither panics.

use crate::wrap::wrapped;
use anyhow::{Context, Result};
use console::{StyledObject, Term, style};
use std::fmt::Display;
use std::io::{ErrorKind, Write, stderr, stdout};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static QUIET: AtomicBool = AtomicBool::new(false);

/// Silences all but errors, and what is meant for programs.
pub fn set_quiet(quiet: bool) {
    QUIET.store(quiet, Relaxed);
}

pub fn is_quiet() -> bool {
    QUIET.load(Relaxed)
}

/// Prints a result for people.
pub fn result(text: impl Display) -> Result<()> {
    if is_quiet() { Ok(()) } else { verbatim(fitted(&text.to_string(), &Term::stdout())) }
}

/// Prints a result for programs. A reader that has seen enough, like `head`, is no failure.
pub fn verbatim(text: impl Display) -> Result<()> {
    match writeln!(stdout(), "{}", text.to_string().trim_end()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.context("cannot write to standard output"),
    }
}

/// Prints a report, out of the way if a file is being written to standard output.
pub fn report(text: impl Display, stdout_is_taken: bool) -> Result<()> {
    if !stdout_is_taken || is_quiet() {
        return result(text);
    }
    to_stderr(&console::strip_ansi_codes(text.to_string().trim_end()));
    Ok(())
}

/// Prints a result as JSON, in which NaN and infinity are `null`.
pub fn json(value: &serde_json::Value) -> Result<()> {
    verbatim(format_args!("{value:#}"))
}

/// Tells of something that was assumed or inferred.
pub fn note(text: impl Display) {
    if !is_quiet() {
        message(style("note").cyan(), text);
    }
}

/// Tells what to know before trusting the result.
pub fn warning(text: impl Display) {
    if !is_quiet() {
        message(style("warning").yellow(), text);
    }
}

/// Tells why the result falls short.
pub fn shortfall(place: &str, text: &str) {
    // The library's messages start with the same words as the label.
    let text = text.trim_start_matches("not converged: ");
    message(style("not converged").yellow(), format_args!("{place}{text}"));
}

/// Tells why there is no result.
pub fn error(text: impl Display) {
    message(style("error").red(), text);
}

fn message(label: StyledObject<&str>, text: impl Display) {
    to_stderr(&format!("{}: {text}", label.bold().for_stderr()));
}

fn to_stderr(text: &str) {
    // If this fails there is nowhere left to say so.
    let _ = writeln!(stderr(), "{}", fitted(text, &Term::stderr()));
}

/// In a file or a pipe, a message stays on one line, where `grep` finds it.
fn fitted(text: &str, stream: &Term) -> String {
    match stream.size_checked().filter(|_| stream.is_term()) {
        Some((_, width)) => wrapped(text, width.into()),
        None => text.to_owned(),
    }
}
