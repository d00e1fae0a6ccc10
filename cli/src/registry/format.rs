//! What the command needs of a format.

use std::path::Path;

use anyhow::Result;
use clap::{ArgMatches, Args, Command, FromArgMatches, Subcommand};
use formats::Limits;
use formats::inspect::{Field, Inspector};
use formats::layout::Markdown;
use formats_schemas::Likelihood;

use crate::commands::document::Printer;
use crate::input::Input;

/// A function that is shown each field.
pub type Visit<'v> = &'v mut dyn FnMut(&Field<'_>);

/// A format, as the general commands and its own use it.
pub trait Format {
    /// Its name, for `--format`, for documents and for its group of commands.
    const NAME: &'static str;
    /// The version of its document. Raise it when a document changes, and keep reading the old ones.
    const DOCUMENT_VERSION: u32;

    /// Its own flags on `inspect`, `check` and `decode`, or `()`.
    type Options: Args;
    /// Its own flags on `encode`, or `()`.
    type EncodeOptions: Args;
    /// Its own commands, or `()`. Their doc comment is that of the group.
    type Commands: Subcommand;

    /// A format that can tell from [`Input::head`] does not load the rest.
    fn recognise(input: &mut Input) -> Result<Likelihood>;
    fn inspect(
        input: &mut Input,
        options: &Self::Options,
        inspector: &Inspector<Visit<'_>>,
    ) -> Result<()>;
    /// Reads everything, and prints warnings.
    fn check(input: &mut Input, options: &Self::Options) -> Result<()>;
    fn decode(input: &mut Input, options: &Self::Options, printer: Printer) -> Result<()>;
    /// Writes to `target` the file that the document in `input` describes.
    fn encode(input: &mut Input, options: &Self::EncodeOptions, target: &Path) -> Result<()>;
    fn layout() -> Markdown;
    fn run(command: Self::Commands, limits: Limits) -> Result<()>;
}

/// A [`Format`] without its types.
pub struct Registration {
    pub name: &'static str,
    pub document_version: u32,
    pub add_options: fn(Command) -> Command,
    pub add_encode_options: fn(Command) -> Command,
    pub add_commands: fn(Command) -> Command,
    pub recognise: fn(&mut Input) -> Result<Likelihood>,
    pub inspect: fn(&mut Input, &ArgMatches, &Inspector<Visit<'_>>) -> Result<()>,
    pub check: fn(&mut Input, &ArgMatches) -> Result<()>,
    pub decode: fn(&mut Input, &ArgMatches, Printer) -> Result<()>,
    pub encode: fn(&mut Input, &ArgMatches, &Path) -> Result<()>,
    pub layout: fn() -> Markdown,
    pub run: fn(&ArgMatches, Limits) -> Result<()>,
}

impl Registration {
    pub const fn of<F: Format>() -> Self {
        Self {
            name: F::NAME,
            document_version: F::DOCUMENT_VERSION,
            add_options: add_options::<F, F::Options>,
            add_encode_options: add_options::<F, F::EncodeOptions>,
            add_commands: add_commands::<F>,
            recognise: F::recognise,
            inspect: |input, matches, inspector| {
                F::inspect(input, &F::Options::from_arg_matches(matches)?, inspector)
            },
            check: |input, matches| F::check(input, &F::Options::from_arg_matches(matches)?),
            decode: |input, matches, printer| {
                F::decode(input, &F::Options::from_arg_matches(matches)?, printer)
            },
            encode: |input, matches, target| {
                F::encode(input, &F::EncodeOptions::from_arg_matches(matches)?, target)
            },
            layout: F::layout,
            run: |matches, limits| F::run(F::Commands::from_arg_matches(matches)?, limits),
        }
    }
}

fn add_options<F: Format, Options: Args>(command: Command) -> Command {
    // The doc comment of the options would replace the command's own.
    let (about, long_about) = (command.get_about().cloned(), command.get_long_about().cloned());
    let command = Options::augment_args(command.next_help_heading(F::NAME));
    command
        .about(about.unwrap_or_default())
        .long_about(long_about.map_or(clap::builder::Resettable::Reset, Into::into))
}

fn add_commands<F: Format>(root: Command) -> Command {
    let group = F::Commands::augment_subcommands(Command::new(F::NAME));
    if group.has_subcommands() {
        root.subcommand(group.subcommand_required(true).arg_required_else_help(true))
    } else {
        root
    }
}
