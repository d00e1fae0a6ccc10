//! Apple's SDKDB.

mod convert;
mod find;
mod list;
mod lookup;
mod search;
mod summary;
mod targets;

use std::path::Path;

use anyhow::{Context, Result};
use clap::Subcommand;
use formats::inspect::{Inspector, Visitor};
use formats::layout::Markdown;
use formats_schemas::Likelihood;
use formats_schemas::sdkdb;

use formats_cli::document::{self, Printer};
use formats_cli::input::Input;
use formats_cli::{Format, Inputs};
use formats_cli::{output, report};

pub struct SdkDatabase;

/// Apple's databases of an SDK's libraries and symbols
#[derive(Subcommand)]
pub enum Commands {
    /// Print TAPI's JSON
    #[command(
        after_help = "Examples:\n  formats sdkdb export MacOSX.sdkdb > MacOSX.json\n  formats sdkdb export MacOSX.sdkdb --target arm64-apple-macos --library /usr/lib/libz.dylib"
    )]
    Export(convert::Export),
    /// Write TAPI's JSON as bitcode, as release 1600 does
    #[command(
        after_help = "Example:\n  formats sdkdb import MacOSX.json -o MacOSX.sdkdb --options 12 --build-version 24A335"
    )]
    Import(convert::Import),
    /// List the targets and their libraries
    #[command(
        after_help = "Examples:\n  formats sdkdb list MacOSX.sdkdb --targets\n  formats sdkdb list MacOSX.sdkdb --target arm64-apple-macos"
    )]
    List(list::Arguments),
    /// Show one library and those that it re-exports; status 1 if it is absent
    #[command(
        after_help = "Example:\n  formats sdkdb lookup MacOSX.sdkdb /usr/lib/libz.dylib --target arm64-apple-macos"
    )]
    Lookup(lookup::Arguments),
    /// Show which libraries export a symbol, class or selector, and whether it is public
    #[command(
        after_help = "Examples:\n  formats sdkdb find MacOSX.sdkdb _inflate\n  formats sdkdb find MacOSX.sdkdb initWithFrame: --json\n  formats sdkdb find MacOSX.sdkdb inflate --contains"
    )]
    Find(find::Arguments),
}

impl Format for SdkDatabase {
    type Options = ();
    type EncodeOptions = ();

    fn name(&self) -> &'static str {
        "sdkdb"
    }

    fn recognise(&self, input: &mut Input) -> Result<Likelihood> {
        Ok(match sdkdb::recognise(input.head(4)?) {
            // It takes more to tell the JSON forms, and only text can be one.
            Likelihood::No if may_be_json(input.bytes()) => sdkdb::recognise(input.head(4096)?),
            known => known,
        })
    }

    fn inspect(
        &self,
        input: &mut Input,
        (): &(),
        inspector: &Inspector<&mut dyn Visitor>,
    ) -> Result<()> {
        input.load()?.inspect(inspector, sdkdb::walk)
    }

    fn check(&self, input: &mut Input, (): &()) -> Result<()> {
        let input = &*input.load()?;
        input.parse(|bytes, limits| {
            sdkdb::check(bytes, limits, |warning| report::warn(input.name(), warning))
        })
    }

    fn decode(&self, input: &mut Input, (): &(), printer: Printer) -> Result<()> {
        // A line for each global, class and other item of a library.
        printer.print(input.load()?.parse(sdkdb::json::decode)?, 6)
    }

    fn encode(&self, input: &mut Input, (): &(), target: &Path) -> Result<()> {
        let document: sdkdb::json::Document = document::content(input.load_json()?)?;
        let bytes = document.encode(input.limits()).with_context(|| input.name().to_owned())?;
        output::save(target, &bytes)
    }

    fn layout(&self) -> Markdown {
        sdkdb::layout()
    }
}

pub fn run(command: Commands, inputs: &Inputs<'_>) -> Result<()> {
    let limits = inputs.limits();
    match command {
        Commands::Export(arguments) => convert::export(&arguments, limits),
        Commands::Import(arguments) => convert::import(&arguments, limits),
        Commands::List(arguments) => list::run(&arguments, limits),
        Commands::Lookup(arguments) => lookup::run(&arguments, limits),
        Commands::Find(arguments) => find::run(&arguments, limits),
    }
}

fn may_be_json(head: &[u8]) -> bool {
    matches!(head, [b'{' | b' ' | b'\t' | b'\r' | b'\n' | 0 | 0xef | 0xfe | 0xff, ..])
}
