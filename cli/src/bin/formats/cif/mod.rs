//! Swift's image maps and backtraces.

mod contents;
mod entry;
mod frames;
mod images;
mod location;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::{Args, Subcommand};
use formats::inspect::{Inspector, Visitor};
use formats::layout::Markdown;
use formats::{Mode, Reader};
use formats_schemas::Likelihood;
use formats_schemas::cif::{self, Backtrace, ImageMap};

use crate::arguments;
use contents::{Contents, Selection};
use entry::Entry;
use formats_cli::document::{self, Printer};
use formats_cli::input::Input;
use formats_cli::{Format, Inputs};
use formats_cli::{output, report};

pub struct Cif;

/// Swift's image maps and backtraces
#[derive(Subcommand)]
pub enum Commands {
    /// List the images
    #[command(after_help = "Example:\n  formats cif list crash.json")]
    List(Query),
    /// Show the image, offset and build ID of each address
    #[command(after_help = "Example:\n  formats cif lookup map.cif 0x7ffff7c2724a")]
    Lookup {
        #[command(flatten)]
        query: Query,
        /// Addresses in hexadecimal
        #[arg(required = true, value_name = "ADDRESS", value_parser = arguments::hexadecimal)]
        addresses: Vec<u64>,
    },
    /// List the frames of each backtrace, with the image and address that addr2line takes
    #[command(
        after_help = "Examples:\n  formats cif frames crash.json\n  formats cif frames server.log --nth 2 --json"
    )]
    Frames(Query),
}

#[derive(Args)]
pub struct Query {
    /// Raw CIF, base64, a backtrace or a JSON crash report, or a log that holds some
    file: PathBuf,
    #[command(flatten)]
    selection: Selection,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Format for Cif {
    type Options = Selection;
    type EncodeOptions = ();

    fn name(&self) -> &'static str {
        "cif"
    }

    fn recognise(&self, input: &mut Input) -> Result<Likelihood> {
        Ok(contents::recognise(input.load()?))
    }

    fn inspect(
        &self,
        input: &mut Input,
        selection: &Selection,
        inspector: &Inspector<&mut dyn Visitor>,
    ) -> Result<()> {
        Contents::of(input, selection)?.each(|entry| inspect(&entry, inspector), |_| Ok(()))
    }

    fn check(&self, input: &mut Input, selection: &Selection) -> Result<()> {
        Contents::of(input, selection)?.each(|entry| check(&entry), |_| Ok(()))
    }

    fn decode(&self, input: &mut Input, selection: &Selection, printer: Printer) -> Result<()> {
        let contents = Contents::of(input, selection)?;
        let (entry, map) = contents.only_map()?;
        if entry.backtrace_part().is_some() || entry.crash_report().is_some() {
            let advice = "only the image map is decoded; `formats cif frames` lists the backtrace";
            report::warn(&entry.name(), advice);
        }
        // A document has no place for bytes after the map.
        entry
            .map_part()
            .map(|part| part.parse(|bytes, limits| cif::check(bytes, limits, drop)))
            .transpose()?;
        printer.print(cif::json::Document::from(&map), 2)
    }

    fn encode(&self, input: &mut Input, (): &(), target: &Path) -> Result<()> {
        let document: cif::json::Document = document::content(input.load()?)?;
        let bytes = document.encode(input.limits()).with_context(|| input.name().to_owned())?;
        // The writer does not cut codes short, so only the warnings without a place apply.
        cif::check(&bytes, input.limits(), |warning| {
            if warning.offset.is_none() {
                report::warn(input.name(), warning);
            }
        })?;
        output::save(target, &bytes)
    }

    fn layout(&self) -> Markdown {
        cif::layout()
    }
}

pub fn run(command: Commands, inputs: &Inputs<'_>) -> Result<()> {
    let (Commands::List(query) | Commands::Lookup { query, .. } | Commands::Frames(query)) =
        &command;
    let mut input = inputs.open(&query.file)?;
    let contents = Contents::of(&mut input, &query.selection)?;
    match &command {
        Commands::List(_) => images::list(&contents, query.json),
        Commands::Lookup { addresses, .. } => {
            images::lookup(&contents.only_map()?.1, addresses, query.json)
        }
        Commands::Frames(_) => frames::list(&contents, query.json),
    }
}

fn inspect(entry: &Entry, inspector: &Inspector<&mut dyn Visitor>) -> Result<()> {
    if entry.crash_report().is_some() {
        bail!(
            "{}: a crash report has no binary fields; `formats cif frames` lists it",
            entry.name()
        );
    }
    if let Some(part) = entry.backtrace_part() {
        part.inspect(inspector, |reader| reader.within("backtrace", Reader::read::<Backtrace>))?;
    }
    let Some(part) = entry.map_part() else { return Ok(()) };
    entry.count(&part.inspect(inspector, whole_map)?)
}

fn check(entry: &Entry) -> Result<()> {
    entry.backtrace()?;
    let Some(part) = entry.map_part() else { return Ok(()) };
    let map = part.parse(|bytes, limits| whole_map(&mut Reader::new(bytes).with_limits(limits)))?;
    map.warnings().iter().for_each(|warning| report::warn(&part.name, warning));
    entry.count(&map)
}

fn whole_map<'b>(reader: &mut Reader<'b, impl Mode>) -> formats::Result<ImageMap<'b>> {
    let map = reader.read()?;
    reader.finish().map(|()| map)
}
