//! LispBM's images and flat values.

mod env;
mod flat;
mod usage;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::{Args, Subcommand, ValueEnum};
use formats::inspect::Inspector;
use formats::layout::Markdown;
use formats::{Limits, Reader};
use formats_schemas::Likelihood;
use formats_schemas::lispbm::{self, Image, Options, Pointers, Symbols};

pub use flat::Flat;

use super::{Format, Visit};
use crate::commands::document::{self, Printer};
use crate::input::{self, Input};
use crate::{arguments, output, report, text};

pub struct LispBm;

/// LispBM's flash images and flat values
#[derive(Subcommand)]
pub enum Commands {
    /// Print the bindings of an image, as the interpreter prints them
    #[command(after_help = "Example:\n  formats lispbm env image.lbm --symbols firmware.tsv")]
    Env {
        /// The image, or - for standard input
        file: PathBuf,
        #[command(flatten)]
        report: Report,
        #[command(flatten)]
        overrides: Overrides,
    },
    /// Print one flat value
    #[command(after_help = "Example:\n  formats lispbm flat event.bin --word-size 32")]
    Flat {
        /// The value, or - for standard input
        file: PathBuf,
        #[command(flatten)]
        report: Report,
        #[command(flatten)]
        width: flat::Width,
    },
    /// Show what fills the flash, by binding, with dead and free space
    #[command(after_help = "Example:\n  formats lispbm usage image.lbm")]
    Usage {
        /// The image, or - for standard input
        file: PathBuf,
        #[command(flatten)]
        report: Report,
        #[command(flatten)]
        overrides: Overrides,
    },
}

#[derive(Args)]
pub struct Report {
    /// Names for the firmware's symbols: lines of an id, a tab and a name
    #[arg(long, value_name = "TSV")]
    symbols: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Args)]
pub struct Overrides {
    /// The address at which the image starts, in hexadecimal [default: inferred]
    #[arg(long, visible_alias = "base", value_name = "ADDRESS", value_parser = arguments::hexadecimal)]
    base_address: Option<u64>,
    /// What constant pointers count [default: inferred]
    #[arg(long, value_name = "UNIT")]
    pointers: Option<PointerUnit>,
}

#[derive(Clone, Copy, ValueEnum)]
enum PointerUnit {
    /// As from release 0.35
    Cells,
    /// As up to release 0.34
    #[value(alias = "words")]
    Natives,
}

impl Overrides {
    fn options<'s>(&self, symbols: Symbols<'s>, limits: Limits) -> Options<'s> {
        let mut options = Options::default();
        (options.symbols, options.limits) = (symbols, limits);
        options.base_address = self.base_address;
        options.pointers = self.pointers.map(|unit| match unit {
            PointerUnit::Cells => Pointers::Cells,
            PointerUnit::Natives => Pointers::Natives,
        });
        options
    }

    /// Reads the loaded `input`, runs `show` on it, and then reports all its damage.
    fn with_image<'i>(
        &self,
        input: &'i Input,
        symbols: Symbols<'i>,
        show: impl FnOnce(&Image<'i>) -> Result<()>,
    ) -> Result<()> {
        let image =
            input.parse(|bytes, limits| Image::read_with(bytes, &self.options(symbols, limits)))?;
        show(&image)?;
        image.warnings().iter().for_each(|warning| report::warn(input.name(), warning));
        let mut faults = image.into_faults();
        let last = faults.pop();
        faults.into_iter().for_each(|fault| report::error(&input.damage(fault)));
        last.map_or(Ok(()), |fault| Err(input.damage(fault)))
    }
}

impl Format for LispBm {
    const NAME: &'static str = "lispbm";
    const DOCUMENT_VERSION: u32 = 1;

    type Options = Overrides;
    type EncodeOptions = ();
    type Commands = Commands;

    fn recognise(input: &mut Input) -> Result<Likelihood> {
        Ok(lispbm::recognise(input.load()?.bytes()))
    }

    fn inspect(
        input: &mut Input,
        overrides: &Overrides,
        inspector: &Inspector<Visit<'_>>,
    ) -> Result<()> {
        input.load()?.parse(|bytes, limits| {
            let mut reader = inspector.watch(Reader::new(bytes).with_limits(limits));
            lispbm::walk_with(&mut reader, &overrides.options(Symbols::default(), limits))
        })
    }

    fn check(input: &mut Input, overrides: &Overrides) -> Result<()> {
        overrides.with_image(input.load()?, Symbols::default(), |_| Ok(()))
    }

    fn decode(input: &mut Input, overrides: &Overrides, printer: Printer) -> Result<()> {
        let input = &*input.load()?;
        let options = overrides.options(Symbols::default(), input.limits());
        printer.print(input.parse(|bytes, _| lispbm::json::decode_with(bytes, &options))?, 2)?;
        warn_of_damage(input.name(), input.bytes(), &options);
        Ok(())
    }

    fn encode(input: &mut Input, (): &(), target: &Path) -> Result<()> {
        let document: lispbm::json::Document = document::content(input.load()?)?;
        let bytes = document.encode(input.limits()).with_context(|| input.name().to_owned())?;
        let mut options = Options::default();
        options.limits = input.limits();
        warn_of_damage("the image written", &bytes, &options);
        output::save(target, &bytes)
    }

    fn layout() -> Markdown {
        lispbm::layout()
    }

    fn run(command: Commands, limits: Limits) -> Result<()> {
        let (Commands::Env { file, report, .. }
        | Commands::Flat { file, report, .. }
        | Commands::Usage { file, report, .. }) = &command;
        if file == Path::new("-") && report.symbols.as_ref() == Some(file) {
            bail!(report::Usage::new("only one input can be standard input"));
        }
        let input = input::load(file, limits)?;
        let list = report.symbols.as_ref().map(|path| input::load(path, limits)).transpose()?;
        let list = match &list {
            Some(list) => Some((list.name(), list.parse(|bytes, _| text::decode(bytes))?)),
            None => None,
        };
        let symbols = match &list {
            Some((name, text)) => Symbols::from_tsv(text).with_context(|| name.to_string())?,
            None => Symbols::default(),
        };
        match &command {
            Commands::Env { overrides, .. } => overrides
                .with_image(&input, symbols, |image| env::print(image, &input, report.json)),
            Commands::Usage { overrides, .. } => overrides
                .with_image(&input, symbols, |image| usage::print(image, &input, report.json)),
            Commands::Flat { width, .. } => flat::print(&input, width, &symbols, report.json),
        }
    }
}

/// A document keeps damaged fields as they are, which must not pass unmentioned.
fn warn_of_damage<'a>(name: &str, bytes: &'a [u8], options: &Options<'a>) {
    match Image::read_with(bytes, options) {
        Ok(image) => image.faults().iter().for_each(|fault| report::warn(name, fault)),
        Err(error) => report::warn(name, error),
    }
}

/// Says that the text of `what` ends with `...`.
fn warn_of_cut(input: &Input, what: &str) {
    report::warn(
        input.name(),
        format_args!("{what} cut short; --max-expansion and --max-allocation allow more"),
    );
}
