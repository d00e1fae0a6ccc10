//! Acorn's squeezed programs and modules.

mod convert;
mod info;
mod names;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Subcommand;
use formats::inspect::Inspector;
use formats::layout::Markdown;
use formats::{Limits, Reader};
use formats_schemas::Likelihood;
use formats_schemas::squeeze::{self, Squeezed};

use super::{Format, Visit};
use crate::commands::document::{self, Printer};
use crate::input::{self, Input};
use crate::{output, report};

pub struct Squeeze;

/// Acorn's squeezed RISC OS programs and modules
#[derive(Subcommand)]
pub enum Commands {
    /// Write the image that a squeezed file holds, without running any of it
    #[command(after_help = "Example:\n  formats squeeze unpack '!RunImage,ff8' -o image,ff8")]
    Unpack(convert::Files),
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
    const NAME: &'static str = "squeeze";
    const DOCUMENT_VERSION: u32 = 1;

    type Options = ();
    type EncodeOptions = ();
    type Commands = Commands;

    fn recognise(input: &mut Input) -> Result<Likelihood> {
        Ok(match squeeze::recognise(input.head(8)?) {
            Likelihood::Possible => squeeze::recognise(input.load()?.bytes()),
            known => known,
        })
    }

    fn inspect(input: &mut Input, (): &(), inspector: &Inspector<Visit<'_>>) -> Result<()> {
        input.load()?.parse(|bytes, limits| {
            squeeze::walk(&mut inspector.watch(Reader::new(bytes).with_limits(limits)))
        })
    }

    fn check(input: &mut Input, (): &()) -> Result<()> {
        let input = &*input.load()?;
        input.parse(|bytes, limits| {
            squeeze::check(bytes, limits, |warning| report::warn(input.name(), warning))
        })
    }

    fn decode(input: &mut Input, (): &(), printer: Printer) -> Result<()> {
        printer.print(input.load()?.parse(squeeze::json::decode)?, 3)
    }

    fn encode(input: &mut Input, (): &(), target: &Path) -> Result<()> {
        let document: squeeze::json::Document = document::content(input.load()?)?;
        let bytes = document.encode(input.limits()).with_context(|| input.name().to_owned())?;
        output::save(target, &bytes)
    }

    fn layout() -> Markdown {
        squeeze::layout()
    }

    fn run(command: Commands, limits: Limits) -> Result<()> {
        match command {
            Commands::Unpack(files) => convert::unpack(&files, limits),
            Commands::Pack(arguments) => convert::pack(&arguments, limits),
            Commands::Info { file, json } => info::run(&input::load(&file, limits)?, json),
        }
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
