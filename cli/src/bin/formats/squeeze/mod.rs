//! Acorn's squeezed programs and modules.

mod convert;
mod info;
mod names;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Subcommand;
use formats::inspect::{Inspector, Visitor};
use formats::layout::Markdown;
use formats_schemas::Likelihood;
use formats_schemas::squeeze::{self, Squeezed};

use formats_cli::document::{self, Printer};
use formats_cli::input::{self, Input};
use formats_cli::{Format, Inputs};
use formats_cli::{output, report};

pub struct Squeeze;

/// Acorn's squeezed RISC OS programs and modules
#[derive(Subcommand)]
pub enum Commands {
    /// Write the image that a squeezed file holds, without running any of it
    #[command(after_help = "Example:\n  formats squeeze unpack '!RunImage,ff8' -o image,ff8")]
    Unpack(names::Files),
    /// Write a program that expands itself, or a squeezed module
    #[command(
        after_help = "Examples:\n  formats squeeze pack image,ff8 -o '!RunImage,ff8'\n  formats squeeze pack game --load 9000 --exec 9040 -o game,9000-9000\n  formats squeeze pack Driver,ffa -o release/"
    )]
    Pack(convert::Pack),
    /// Show the kind, version, sizes and entry offset
    #[command(after_help = "Example:\n  formats squeeze info '!RunImage,ff8'")]
    Info {
        /// The squeezed file, or - for standard input
        file: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
}

impl Format for Squeeze {
    type Options = ();
    type EncodeOptions = ();

    fn name(&self) -> &'static str {
        "squeeze"
    }

    fn recognise(&self, input: &mut Input) -> Result<Likelihood> {
        Ok(match squeeze::recognise(input.head(8)?) {
            Likelihood::Possible => squeeze::recognise(input.load()?.bytes()),
            known => known,
        })
    }

    fn inspect(
        &self,
        input: &mut Input,
        (): &(),
        inspector: &Inspector<&mut dyn Visitor>,
    ) -> Result<()> {
        input.load()?.inspect(inspector, squeeze::walk)
    }

    fn check(&self, input: &mut Input, (): &()) -> Result<()> {
        let input = &*input.load()?;
        input.parse(|bytes, limits| {
            squeeze::check(bytes, limits, |warning| report::warn(input.name(), warning))
        })
    }

    fn decode(&self, input: &mut Input, (): &(), printer: Printer) -> Result<()> {
        printer.print(input.load()?.parse(squeeze::json::decode)?, 3)
    }

    fn encode(&self, input: &mut Input, (): &(), target: &Path) -> Result<()> {
        let document: squeeze::json::Document = document::content(input.load()?)?;
        let bytes = document.encode(input.limits()).with_context(|| input.name().to_owned())?;
        output::save(target, &bytes)
    }

    fn layout(&self) -> Markdown {
        squeeze::layout()
    }
}

pub fn run(command: Commands, inputs: &Inputs<'_>) -> Result<()> {
    let limits = inputs.limits();
    match command {
        Commands::Unpack(files) => convert::unpack(&files, limits),
        Commands::Pack(arguments) => convert::pack(&arguments, limits),
        Commands::Info { file, json } => info::run(&input::load(&file, limits)?, json),
    }
}

/// Reads `input`, with only a warning for a cut that leaves the image whole.
fn read(input: &Input) -> Result<Squeezed<'_>> {
    let file = input.parse(Squeezed::with_limits)?;
    if let Err(cut) = file.require_whole() {
        report::warn(input.name(), cut);
    }
    Ok(file)
}
