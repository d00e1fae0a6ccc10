//! Swift's image maps and backtraces.

mod contents;
mod entry;
mod frames;
mod images;
mod location;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::{Args, Subcommand};
use formats::inspect::Inspector;
use formats::layout::Markdown;
use formats::{Limits, Mode, Reader};
use formats_schemas::Likelihood;
use formats_schemas::cif::{self, Backtrace, ImageMap};

use super::{Format, Visit};
use crate::commands::document::{self, Printer};
use crate::input::Input;
use crate::{arguments, output, report};
use contents::{Contents, Selection};
use entry::Entry;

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
    const NAME: &'static str = "cif";
    const DOCUMENT_VERSION: u32 = 1;

    type Options = Selection;
    type EncodeOptions = ();
    type Commands = Commands;

    fn recognise(input: &mut Input) -> Result<Likelihood> {
        Ok(contents::recognise(input.load()?))
    }

    fn inspect(
        input: &mut Input,
        selection: &Selection,
        inspector: &Inspector<Visit<'_>>,
    ) -> Result<()> {
        Contents::of(input, selection)?.each(|entry| inspect(&entry, inspector), |_| Ok(()))
    }

    fn check(input: &mut Input, selection: &Selection) -> Result<()> {
        Contents::of(input, selection)?.each(|entry| check(&entry), |_| Ok(()))
    }

    fn decode(input: &mut Input, selection: &Selection, printer: Printer) -> Result<()> {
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

    fn encode(input: &mut Input, (): &(), target: &Path) -> Result<()> {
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

    fn layout() -> Markdown {
        cif::layout()
    }

    fn run(command: Commands, limits: Limits) -> Result<()> {
        let (Commands::List(query) | Commands::Lookup { query, .. } | Commands::Frames(query)) =
            &command;
        let mut input = Input::open(&query.file, limits)?;
        let contents = Contents::of(&mut input, &query.selection)?;
        match &command {
            Commands::List(_) => images::list(&contents, query.json),
            Commands::Lookup { addresses, .. } => {
                images::lookup(&contents.only_map()?.1, addresses, query.json)
            }
            Commands::Frames(_) => frames::list(&contents, query.json),
        }
    }
}

fn inspect(entry: &Entry, inspector: &Inspector<Visit<'_>>) -> Result<()> {
    if entry.crash_report().is_some() {
        bail!(
            "{}: a crash report has no binary fields; `formats cif frames` lists it",
            entry.name()
        );
    }
    let watch = |bytes, limits| inspector.watch(Reader::new(bytes).with_limits(limits));
    if let Some(part) = entry.backtrace_part() {
        part.parse(|bytes, limits| {
            watch(bytes, limits).within("backtrace", |reader| reader.read::<Backtrace>())
        })?;
    }
    let Some(part) = entry.map_part() else { return Ok(()) };
    entry.count(&part.parse(|bytes, limits| whole_map(watch(bytes, limits)))?)
}

fn check(entry: &Entry) -> Result<()> {
    entry.backtrace()?;
    let Some(part) = entry.map_part() else { return Ok(()) };
    let map = part.parse(|bytes, limits| whole_map(Reader::new(bytes).with_limits(limits)))?;
    map.warnings().iter().for_each(|warning| report::warn(&part.name, warning));
    entry.count(&map)
}

fn whole_map<'b>(mut reader: Reader<'b, impl Mode>) -> formats::Result<ImageMap<'b>> {
    let map = reader.read()?;
    reader.finish().map(|()| map)
}
