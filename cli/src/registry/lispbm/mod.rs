//! LispBM's images and flat values.

mod document;
mod env;
mod flat;
mod image;
mod intel_hex;
mod names;
mod usage;

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Subcommand;
use formats::inspect::Inspector;
use formats::layout::Markdown;
use formats::{Limits, Reader};
use formats_schemas::{Likelihood, lispbm};

pub use flat::Flat;

use super::{Format, Visit};
use crate::commands::document::Printer;
use crate::input::Input;
use crate::report;
use image::Overrides;
use names::NameList;

pub struct LispBm;

/// LispBM's flash images and flat values
#[derive(Subcommand)]
pub enum Commands {
    /// Print the bindings of an image, as the interpreter prints them
    #[command(after_help = "Example:\n  formats lispbm env image.lbm --symbols firmware.tsv")]
    Env {
        /// The image, a dump of flash or Intel HEX that holds it, or - for standard input
        file: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        overrides: Overrides,
    },
    /// Print one flat value
    #[command(after_help = "Example:\n  formats lispbm flat event.bin --word-size 32")]
    Flat {
        /// The value, as bytes or as they print, or - for standard input
        file: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        names: NameList,
        #[command(flatten)]
        width: flat::Width,
    },
    /// Show what fills the flash, by binding, with dead and free space
    #[command(after_help = "Example:\n  formats lispbm usage image.lbm")]
    Usage {
        /// The image, a dump of flash or Intel HEX that holds it, or - for standard input
        file: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        overrides: Overrides,
    },
}

impl Format for LispBm {
    const NAME: &'static str = "lispbm";
    const DOCUMENT_VERSION: u32 = 1;

    type Options = Overrides;
    type EncodeOptions = NameList;
    type Commands = Commands;

    fn recognise(input: &mut Input) -> Result<Likelihood> {
        image::recognise(input)
    }

    fn inspect(
        input: &mut Input,
        overrides: &Overrides,
        inspector: &Inspector<Visit<'_>>,
    ) -> Result<()> {
        overrides.with_dump(input, |flash, dump| {
            flash.parse(|bytes, limits| {
                let reader = Reader::new(&bytes[..dump.range().end]).with_limits(limits);
                lispbm::walk_with(&mut inspector.watch(reader), dump.options())
            })
        })
    }

    fn check(input: &mut Input, overrides: &Overrides) -> Result<()> {
        overrides.with_image(input, |_, _| Ok(()))
    }

    fn decode(input: &mut Input, overrides: &Overrides, printer: Printer) -> Result<()> {
        overrides.with_dump(input, |flash, dump| document::decode(flash, dump, printer))
    }

    fn encode(input: &mut Input, names: &NameList, target: &Path) -> Result<()> {
        document::encode(input, names, target)
    }

    fn layout() -> Markdown {
        lispbm::layout()
    }

    fn run(command: Commands, limits: Limits) -> Result<()> {
        let (Commands::Env { file, .. }
        | Commands::Flat { file, .. }
        | Commands::Usage { file, .. }) = &command;
        let input = &mut Input::open(file, limits)?;
        match command {
            Commands::Env { json, overrides, .. } => {
                overrides.with_image(input, |flash, image| env::print(image, flash, json))
            }
            Commands::Usage { json, overrides, .. } => {
                overrides.with_image(input, |flash, image| usage::print(image, flash, json))
            }
            Commands::Flat { json, names, width, .. } => {
                flat::refuse_other_formats(input)?;
                let value = flat::load(input)?;
                names.with(value, |symbols| flat::print(value, &width, &symbols, json))
            }
        }
    }
}

/// Says that the text of `what` ends with `...`.
fn warn_of_cut(input: &Input, what: &str) {
    report::warn(
        input.name(),
        format_args!("{what} cut short; --max-expansion and --max-allocation allow more"),
    );
}
