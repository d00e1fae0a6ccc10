//! The commands that work on every format.

mod check;
mod choice;
mod convert;
mod inspect;

use anyhow::{Context, Result};
use clap::builder::{PossibleValuesParser, Resettable};
use clap::{ArgMatches, Command, FromArgMatches, Subcommand};

use crate::format::{AnyFormat, Flags};
use crate::inputs::Inputs;
use crate::output;

// In the examples, `{}` stands for the program.
#[derive(Subcommand)]
enum General {
    /// Show every field with its offset, bits, bytes, name and value
    #[command(after_help = "Examples:
  {} inspect FILE --depth 2
  {} inspect FILE --html -o page.html
  {} inspect FILE --at 0x1f0 --hex
  {} inspect FILE --path 'images[*].path' --json | jq '.fields[].value'")]
    Inspect(inspect::Arguments),
    /// Read everything; report damage as errors and harmless quirks as warnings
    #[command(after_help = "Example:\n  {} check FILE OTHER.gz")]
    Check(check::Arguments),
    /// Print editable JSON that `encode` turns back into the file
    #[command(after_help = "Example:\n  {} decode FILE -o edit.json")]
    Decode(convert::Decode),
    /// Write the file that JSON from `decode` describes, recomputing lengths and tables
    #[command(after_help = "Example:\n  {} encode edit.json -o OUT")]
    Encode(convert::Encode),
    /// Print a format's wire layout as Markdown tables
    #[command(after_help = "Example:\n  {} layout FORMAT > layout.md")]
    Layout {
        /// The format
        format: String,
    },
    /// Print a script that completes this command in a shell
    #[command(
        after_help = "Example:\n  {} completions bash > ~/.local/share/bash-completion/completions/{}"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// The general commands of a `program` with these formats.
pub fn all(program: &str, formats: &[Box<dyn AnyFormat>]) -> Vec<Command> {
    let names = PossibleValuesParser::new(formats.iter().map(|format| format.name()));
    let adapt = |command: &Command| {
        let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        let command = command.clone().after_help(examples.replace("{}", program)).mut_args(|it| {
            if it.get_id() == "format" { it.value_parser(names.clone()) } else { it }
        });
        match command.get_name() {
            "inspect" | "check" | "decode" => add_flags(command, formats, |it| it.flags()),
            "encode" => add_flags(command, formats, |it| it.encode_flags()),
            _ => command,
        }
    };
    General::augment_subcommands(Command::default()).get_subcommands().map(adapt).collect()
}

/// Adds each set of flags once, under the name of its format unless several share it.
fn add_flags(
    mut command: Command,
    formats: &[Box<dyn AnyFormat>],
    flags_of: fn(&dyn AnyFormat) -> Flags,
) -> Command {
    let about = command.get_about().cloned().unwrap_or_default();
    for (index, format) in formats.iter().enumerate() {
        let flags = flags_of(format.as_ref());
        let shares = |other: &_| flags_of(Box::as_ref(other)).id == flags.id;
        if !formats[..index].iter().any(shares) {
            let is_shared = formats[index + 1..].iter().any(shares);
            command = (flags.add)(command.next_help_heading((!is_shared).then(|| format.name())));
        }
    }
    // The doc comment of the flags would replace the command's own.
    command.about(about).long_about(Resettable::Reset)
}

/// Runs the general command that `matches` name.
pub fn run(matches: &ArgMatches, inputs: &Inputs<'_>) -> Result<()> {
    let (_, flags) = matches.subcommand().context("no command was given")?;
    match General::from_arg_matches(matches)? {
        General::Inspect(arguments) => arguments.run(flags, inputs),
        General::Check(arguments) => arguments.run(flags, inputs),
        General::Decode(arguments) => arguments.run(flags, inputs),
        General::Encode(arguments) => arguments.run(flags, inputs),
        General::Layout { format } => {
            let tables = inputs.named(&format)?.layout();
            output::print(|out| Ok(write!(out, "# {format}\n\n{tables}")?))
        }
        General::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut inputs.root.clone(), inputs.program(), &mut script);
            output::print(|out| Ok(out.write_all(&script)?))
        }
    }
}
