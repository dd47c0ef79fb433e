//! The library's options as flags. The library parses and checks their values.

use crate::{report, streams};
use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgMatches};
use iluff::{Direction, Method, Options, Ordering, Pivot, Precond, Preset, RelativeTo};

/// A flag for every option but those of `ColumnFiles`.
pub fn all() -> Vec<Arg> {
    [vec![preset(), tau()], choices(), accuracy(), iteration(), resources()].concat()
}

/// For `compare`, which starts from the paper's preset and takes a list of tolerances.
pub fn for_comparing() -> Vec<Arg> {
    [vec![preset().default_value("paper")], choices(), accuracy(), iteration(), resources()]
        .concat()
}

/// The options that the flags in `matches` stand for.
pub fn given(matches: &ArgMatches) -> Result<Options, iluff::Error> {
    let mut options = Options::default();
    for name in Options::NAMES.iter().filter(|name| !Options::COLUMN_NAMES.contains(name)) {
        if let Ok(Some(value)) = matches.try_get_one::<String>(&name.replace('_', "-")) {
            options.set(name, value)?;
        }
    }
    note_unused(&options);
    Ok(options)
}

/// No option is ignored in silence.
fn note_unused(options: &Options) {
    if let Some(precond) = options.precond.filter(|&p| options.tau.is_some() && !report::drops(p)) {
        streams::note(format_args!("--tau has no effect on --precond {precond}"));
    }
    if let Some(method) =
        options.method.filter(|&m| options.restart.is_some() && m != Method::Gmres)
    {
        streams::note(format_args!("--restart has no effect on --method {method}"));
    }
}

fn preset() -> Arg {
    let help = "What fills in the options not given: `auto` picks what should be quickest; \
                `paper` is the paper's experiments";
    choice("preset", Preset::NAMES, help).default_value("auto")
}

fn choices() -> Vec<Arg> {
    vec![
        choice("precond", Precond::NAMES, "The preconditioner [paper: iluff]"),
        choice("direction", Direction::NAMES, "Which end to factor from [default: forward]"),
        choice("pivot", Pivot::NAMES, "The pivot formula; `definite` is z'Az [paper: standard]"),
        choice("ordering", Ordering::NAMES, "The order of elimination [paper: nd]"),
        choice("method", Method::NAMES, "The Krylov method [paper: gmres]"),
        choice(
            "compensated",
            &["true", "false"],
            "Whether ILUFF's pivots make up for what it drops",
        )
        .value_name("BOOL")
        .num_args(0..=1)
        .default_missing_value("true"),
        number("block-size", "N", "A hint for multigrid: the unknowns at a node [default: found]"),
    ]
}

fn tau() -> Arg {
    number("tau", "X", "The drop tolerance; larger is sparser, 0 drops nothing [paper: 0.1]")
}

fn accuracy() -> Vec<Arg> {
    let xtol = "The error wanted in x; inf tests the residual alone [auto: 100 rtol, paper: inf]";
    let relative_to = "What rtol is a share of: |b|, or the residual of --x0 [default: rhs]";
    vec![
        number("rtol", "X", "The residual wanted, |b - Ax| / |b| [auto: 1e-8, paper: 1e-10]"),
        number("xtol", "X", xtol),
        number("atol", "X", "A residual |b - Ax| that is small enough whatever b is [default: 0]"),
        choice("relative-to", RelativeTo::NAMES, relative_to),
    ]
}

fn iteration() -> Vec<Arg> {
    vec![
        number("restart", "N", "GMRES's iterations between restarts [default: 50]"),
        number("max-iters", "N", "The most iterations, over all attempts [default: 10000]"),
        number("subdomains", "N", "Parts factored and solved side by side [paper: 1]"),
    ]
}

/// The flags that matter even when nothing is solved.
pub fn resources() -> Vec<Arg> {
    let flags = [
        number("threads", "N", "Threads [default: OMP_NUM_THREADS, else all cores]"),
        number("memory-limit", "SIZE", "Such as 500M or 8G [default: what is available]"),
    ];
    flags.map(|flag| flag.help_heading("Resources")).into()
}

fn choice(name: &'static str, values: &'static [&'static str], help: &'static str) -> Arg {
    flag(name, "NAME", help).value_parser(PossibleValuesParser::new(values)).ignore_case(true)
}

/// A negative value must reach the library, which says what is wrong with it.
fn number(name: &'static str, value_name: &'static str, help: &'static str) -> Arg {
    flag(name, value_name, help).allow_hyphen_values(true)
}

fn flag(name: &'static str, value_name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).value_name(value_name).help(help).help_heading("Solver options")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::columns::ColumnFiles;
    use clap::Args;
    use std::collections::BTreeSet;

    #[test]
    fn the_flags_are_the_options_of_the_library() {
        let command = ColumnFiles::augment_args(clap::Command::new("").args(all()));
        let flags: BTreeSet<_> = command
            .get_arguments()
            .filter_map(|flag| Some(flag.get_long()?.replace('-', "_")))
            .collect();
        let names = Options::NAMES.iter().chain(Options::COLUMN_NAMES);
        assert_eq!(flags, names.map(|name| name.to_string()).collect());
    }
}
