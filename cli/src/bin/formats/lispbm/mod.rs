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
use formats::Reader;
use formats::inspect::{Inspector, Visitor};
use formats::layout::Markdown;
use formats_schemas::{Likelihood, lispbm};

pub use flat::Flat;

use formats_cli::document::Printer;
use formats_cli::input::Input;
use formats_cli::report;
use formats_cli::{Format, Inputs};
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
    type Options = Overrides;
    type EncodeOptions = NameList;

    fn name(&self) -> &'static str {
        "lispbm"
    }

    fn recognise(&self, input: &mut Input) -> Result<Likelihood> {
        image::recognise(input)
    }

    fn inspect(
        &self,
        input: &mut Input,
        overrides: &Overrides,
        inspector: &Inspector<&mut dyn Visitor>,
    ) -> Result<()> {
        overrides.with_dump(input, |flash, dump| {
            flash.parse(|bytes, limits| {
                let reader = Reader::new(&bytes[..dump.range().end]).with_limits(limits);
                inspector.read(reader, |reader| lispbm::walk_with(reader, dump.options()))
            })
        })
    }

    fn check(&self, input: &mut Input, overrides: &Overrides) -> Result<()> {
        overrides.with_image(input, |_, _| Ok(()))
    }

    fn decode(&self, input: &mut Input, overrides: &Overrides, printer: Printer) -> Result<()> {
        overrides.with_dump(input, |flash, dump| document::decode(flash, dump, printer))
    }

    fn encode(&self, input: &mut Input, names: &NameList, target: &Path) -> Result<()> {
        document::encode(input, names, target)
    }

    fn layout(&self) -> Markdown {
        lispbm::layout()
    }
}

pub fn run(command: Commands, inputs: &Inputs<'_>) -> Result<()> {
    let (Commands::Env { file, .. } | Commands::Flat { file, .. } | Commands::Usage { file, .. }) =
        &command;
    let input = &mut inputs.open(file)?;
    match command {
        Commands::Env { json, overrides, .. } => {
            overrides.with_image(input, |flash, image| env::print(image, flash, json))
        }
        Commands::Usage { json, overrides, .. } => {
            overrides.with_image(input, |flash, image| usage::print(image, flash, json))
        }
        Commands::Flat { json, names, width, .. } => {
            flat::refuse_other_formats(input, inputs)?;
            let value = flat::load(input)?;
            names.with(value, |symbols| flat::print(value, &width, &symbols, json))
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
