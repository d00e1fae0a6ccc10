//! The `formats` command: files, terminals and reports. It knows nothing of wire layouts.

mod arguments;
mod commands;
mod diagnosis;
mod input;
mod json;
mod origin;
mod output;
mod registry;
mod report;
mod source;
mod table;
mod text;

use std::process::ExitCode;

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser};

use arguments::LimitArguments;
use commands::General;
use registry::FORMATS;

const EXAMPLES: &str = "\
Examples:
  formats inspect map.cif                    every field, with its offset and bytes
  formats check *.dump                       read everything, and report damage
  formats decode image.lbm > image.json      edit the JSON, then:
  formats encode image.json -o image.lbm
  formats dumpalloc top trace.dump.gz        what leaks, and from where

A format is recognised from the content. `-` is standard input or output, and gzipped input is read
as if plain. The exit status is 1 for bad input or nothing found, and 2 for wrong usage.";

/// Inspect, check, edit and report on binary files.
#[derive(Parser)]
#[command(name = "formats", version, after_help = EXAMPLES)]
struct Global {
    #[command(flatten)]
    limits: LimitArguments,
}

fn command() -> clap::Command {
    let root = General::add_to(Global::command());
    FORMATS
        .iter()
        .fold(root, |root, format| (format.add_commands)(root))
        .subcommand_required(true)
        .arg_required_else_help(true)
}

fn run(matches: &ArgMatches) -> anyhow::Result<()> {
    let limits = Global::from_arg_matches(matches)?.limits.into();
    output::protect_arguments(matches);
    let own =
        matches.subcommand().and_then(|(name, matches)| Some((registry::named(name)?, matches)));
    match own {
        Some((format, matches)) => (format.run)(matches, limits)
            .map_err(|error| diagnosis::explain(error, Some(format), limits)),
        None => General::run(matches, limits),
    }
}

fn main() -> ExitCode {
    report::conclude(run(&command().get_matches()))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_commands_are_consistent() {
        super::command().debug_assert();
    }
}
