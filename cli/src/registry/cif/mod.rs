//! Swift's image maps and backtraces.

mod frames;
mod images;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::Subcommand;
use formats::inspect::Inspector;
use formats::layout::Markdown;
use formats::{Decode, Limits, Reader};
use formats_schemas::Likelihood;
use formats_schemas::cif::{self, Backtrace, Container, ImageMap};

use super::{Format, Visit};
use crate::commands::document::{self, Printer};
use crate::input::{self, Input};
use crate::{arguments, output, report, text};

pub struct Cif;

/// Swift's image maps and backtraces
#[derive(Subcommand)]
pub enum Commands {
    /// List the images
    #[command(after_help = "Example:\n  formats cif list crash.json")]
    List {
        /// Raw CIF, base64, or Swift's JSON
        file: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Show the image, offset and build ID of each address
    #[command(after_help = "Example:\n  formats cif lookup map.cif 0x7ffff7c2724a")]
    Lookup {
        /// Raw CIF, base64, or Swift's JSON
        file: PathBuf,
        /// Addresses in hexadecimal
        #[arg(required = true, value_name = "ADDRESS", value_parser = arguments::hexadecimal)]
        addresses: Vec<u64>,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// List the frames of a backtrace, each with the image and offset that addr2line takes
    #[command(after_help = "Example:\n  formats cif frames crash.json")]
    Frames {
        /// Swift's JSON for a backtrace
        file: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
}

impl Format for Cif {
    const NAME: &'static str = "cif";
    const DOCUMENT_VERSION: u32 = 1;

    type Options = ();
    type EncodeOptions = ();
    type Commands = Commands;

    fn recognise(input: &mut Input) -> Result<Likelihood> {
        Ok(match container(input.load()?) {
            Some(Ok(Container { backtrace: Some(_), .. })) => Likelihood::Certain,
            Some(Ok(Container { image_map: Some(map), .. })) => cif::recognise(&map),
            Some(_)
                if input
                    .bytes()
                    .windows(11)
                    .any(|key| key == b"\"backtrace\"" || key == b"\"imageMap\":") =>
            {
                Likelihood::Possible
            }
            Some(_) => Likelihood::No,
            None => cif::recognise(input.bytes()),
        })
    }

    fn inspect(input: &mut Input, (): &(), inspector: &Inspector<Visit<'_>>) -> Result<()> {
        let parts = Parts::of(input)?;
        let watch = |bytes, limits| inspector.watch(Reader::new(bytes).with_limits(limits));
        if let Some(part) = &parts.backtrace {
            part.parse(|bytes, limits| {
                watch(bytes, limits).within("backtrace", |reader| reader.read::<Backtrace>())
            })?;
        }
        parts
            .map()
            .map_or(Ok(()), |map| map.parse(|bytes, limits| cif::walk(&mut watch(bytes, limits))))
    }

    fn check(input: &mut Input, (): &()) -> Result<()> {
        let parts = Parts::of(input)?;
        parts.backtrace.as_ref().map(backtrace).transpose()?;
        let check = |map: &Input| {
            map.parse(|bytes, limits| {
                cif::check(bytes, limits, |warning| report::warn(map.name(), warning))
            })
        };
        parts.map().map_or(Ok(()), check)
    }

    fn decode(input: &mut Input, (): &(), printer: Printer) -> Result<()> {
        let parts = Parts::of(input)?;
        if parts.backtrace.is_some() && parts.map().is_some() {
            report::warn(
                parts.whole.name(),
                "only the image map is decoded; `formats cif frames` lists the backtrace",
            );
        }
        printer.print(parts.required_map()?.parse(cif::json::decode)?, 2)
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
        let (Commands::List { file, .. }
        | Commands::Lookup { file, .. }
        | Commands::Frames { file, .. }) = &command;
        let mut input = input::load(file, limits)?;
        let parts = Parts::of(&mut input)?;
        match command {
            Commands::List { json, .. } => images::list(&image_map(parts.required_map()?)?, json),
            Commands::Lookup { addresses, json, .. } => {
                images::lookup(&image_map(parts.required_map()?)?, &addresses, json)
            }
            Commands::Frames { json, .. } => frames::list(&parts, json),
        }
    }
}

/// An input, unwrapped from any JSON or base64.
struct Parts<'i> {
    whole: &'i Input,
    architecture: Option<String>,
    backtrace: Option<Input>,
    map: MapPart,
}

enum MapPart {
    Whole,
    Unwrapped(Input),
    Absent,
}

impl<'i> Parts<'i> {
    fn of(input: &'i mut Input) -> Result<Self> {
        let whole = &*input.load()?;
        let Some(container) = container(whole) else {
            return Ok(Self { whole, architecture: None, backtrace: None, map: MapPart::Whole });
        };
        // Its offsets count characters or digits, so the input's bytes there would mislead.
        let Container { architecture, backtrace, image_map, .. } =
            container.with_context(|| whole.culprit())?;
        let map = image_map
            .map_or(MapPart::Absent, |bytes| MapPart::Unwrapped(whole.part("image map", bytes)));
        Ok(Self {
            whole,
            architecture,
            backtrace: backtrace.map(|bytes| whole.part("backtrace", bytes)),
            map,
        })
    }

    fn map(&self) -> Option<&Input> {
        match &self.map {
            MapPart::Whole => Some(self.whole),
            MapPart::Unwrapped(map) => Some(map),
            MapPart::Absent => None,
        }
    }

    fn required_map(&self) -> Result<&Input> {
        let Some(map) = self.map() else {
            bail!("{}: this backtrace has no image map", self.whole.name())
        };
        Ok(map)
    }
}

/// What the loaded `input` holds, if it is text.
fn container(input: &Input) -> Option<formats::Result<Container>> {
    text::decode(input.bytes())
        .ok()
        .filter(|text| Container::resembles(text))
        .map(|text| Container::parse(&text))
}

/// Reads a value from the start of `input`. Like Swift it passes over what follows a convincing one,
/// but it says so.
fn read_leniently<'i, T: Decode<'i>>(
    input: &'i Input,
    is_convincing: impl FnOnce(&T) -> bool,
) -> Result<T> {
    let mut reader = Reader::new(input.bytes()).with_limits(input.limits());
    let value = reader.read().map_err(|error| input.damage(error))?;
    match reader.finish() {
        Ok(()) => {}
        Err(left_over) if is_convincing(&value) => report::warn(input.name(), left_over),
        Err(_) => return Err(input.damage(formats::Error::invalid("no image map starts", 0))),
    }
    Ok(value)
}

fn image_map(input: &Input) -> Result<ImageMap<'_>> {
    // Many files start with zeros or small numbers, which pass for a map with no platform.
    let is_convincing = |map: &ImageMap| {
        map.images().len() > 0
            && !map.platform.is_empty()
            && !map.platform.contains(char::is_control)
            || cif::recognise(input.bytes()) != Likelihood::No
    };
    let map = read_leniently(input, is_convincing)?;
    map.warnings()
        .iter()
        .filter(|warning| warning.offset.is_some())
        .for_each(|warning| report::warn(input.name(), warning));
    Ok(map)
}

fn backtrace(input: &Input) -> Result<Backtrace> {
    read_leniently(input, |_| true)
}
