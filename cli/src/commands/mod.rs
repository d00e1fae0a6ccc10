//! The commands that work on every format.

pub mod document;
mod inspect;

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgMatches, Args, Command, FromArgMatches, Subcommand};
use formats::Limits;

use crate::input::Input;
use crate::registry::{self, FORMATS, Registration};
use crate::text::Printable;
use crate::{diagnosis, output, report};

#[derive(Subcommand)]
pub enum General {
    /// Show every field with its offset, bits, bytes, name and value
    #[command(
        after_help = "Examples:\n  formats inspect map.cif\n  formats inspect --json trace.dump | jq '.fields[].path'"
    )]
    Inspect {
        /// The file, or - for standard input
        file: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        choice: Choice,
    },
    /// Read everything; report damage as errors and harmless quirks as warnings
    #[command(after_help = "Example:\n  formats check image.lbm trace.dump.gz")]
    Check {
        /// The files, or - for standard input
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        #[command(flatten)]
        choice: Choice,
    },
    /// Print editable JSON that `encode` turns back into the file
    #[command(after_help = "Example:\n  formats decode map.cif -o map.json")]
    Decode {
        /// The file, or - for standard input
        file: PathBuf,
        /// Where to write the JSON
        #[arg(short, long, value_name = "OUT", default_value = "-")]
        output: PathBuf,
        #[command(flatten)]
        choice: Choice,
    },
    /// Write the file that JSON from `decode` describes, recomputing lengths and tables
    #[command(after_help = "Example:\n  formats encode map.json -o map.cif")]
    Encode {
        /// The JSON, or - for standard input
        json: PathBuf,
        /// Where to write the file, or - for standard output
        #[arg(short, long, value_name = "OUT")]
        output: PathBuf,
        /// Refuse JSON of any other format
        #[arg(long, value_parser = format_name())]
        format: Option<&'static Registration>,
    },
    /// Print a format's wire layout as Markdown tables
    #[command(after_help = "Example:\n  formats layout cif")]
    Layout {
        /// The format
        #[arg(value_parser = format_name())]
        format: &'static Registration,
    },
    /// Print a script that completes this command in a shell
    #[command(
        after_help = "Example:\n  formats completions bash > ~/.local/share/bash-completion/completions/formats"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Choice {
    /// Read it as this format, whatever it looks like
    #[arg(long, value_parser = format_name())]
    format: Option<&'static Registration>,
}

fn format_name() -> impl TypedValueParser<Value = &'static Registration> {
    PossibleValuesParser::new(FORMATS.iter().map(|format| format.name))
        .try_map(|name| registry::named(&name).ok_or("unknown format"))
}

impl Choice {
    /// Runs `read` on `input` with its format. A failure says what else the input seems to be.
    fn read(
        &self,
        input: &mut Input,
        read: impl FnOnce(&mut Input, &'static Registration) -> Result<()>,
    ) -> Result<()> {
        let limits = input.limits();
        let format = self.format.map_or_else(|| registry::recognise(input), Ok);
        let format = format.map_err(|error| diagnosis::explain(error, None, limits))?;
        read(input, format).map_err(|error| diagnosis::explain(error, Some(format), limits))
    }
}

impl General {
    pub fn add_to(root: Command) -> Command {
        Self::augment_subcommands(root).mut_subcommands(|command| {
            FORMATS.iter().fold(command, |command, format| match command.get_name() {
                "inspect" | "check" | "decode" => (format.add_options)(command),
                "encode" => (format.add_encode_options)(command),
                _ => command,
            })
        })
    }

    pub fn run(matches: &ArgMatches, limits: Limits) -> Result<()> {
        let (_, options) = matches.subcommand().ok_or_else(|| anyhow!("no command was given"))?;
        match Self::from_arg_matches(matches)? {
            Self::Inspect { file, json, choice } => {
                let mut input = Input::open(&file, limits)?;
                let mut cut = input.salvage()?;
                let shown = choice.read(&mut input, |input, format| {
                    inspect::run(input, format, options, json, cut.take())
                });
                cut.map_or(shown, Err)
            }
            Self::Check { files, choice } => check(&files, &choice, options, limits),
            Self::Decode { file, output, choice } => {
                choice.read(&mut Input::open(&file, limits)?, |input, format| {
                    (format.decode)(input, options, document::Printer::new(format, output))
                })
            }
            Self::Encode { json, output, format } => {
                let mut input = Input::open(&json, limits)?;
                let format = document::format_of(&mut input, format)
                    .map_err(|error| diagnosis::explain(error, None, limits))?;
                (format.encode)(&mut input, options, &output)
            }
            Self::Layout { format } => {
                output::print(|out| Ok(write!(out, "# {}\n\n{}", format.name, (format.layout)())?))
            }
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut crate::command(), "formats", &mut script);
                output::print(|out| Ok(out.write_all(&script)?))
            }
        }
    }
}

fn check(files: &[PathBuf], choice: &Choice, options: &ArgMatches, limits: Limits) -> Result<()> {
    let check_one = |path: &Path| {
        choice.read(&mut Input::open(path, limits)?, |input, format| {
            (format.check)(input, options)?;
            let name = Printable(input.name());
            output::print(|out| Ok(writeln!(out, "{name}: ok ({})", format.name)?))
        })
    };
    if let [only] = files {
        return check_one(only);
    }
    // A closed pipe must not hide damage in the files that remain.
    let failures = files
        .iter()
        .filter_map(|path| check_one(path).err())
        .filter(|error| !report::is_closed_pipe(error));
    match failures.inspect(report::error).count() {
        0 => Ok(()),
        failed => bail!("{failed} of {} files failed", files.len()),
    }
}
