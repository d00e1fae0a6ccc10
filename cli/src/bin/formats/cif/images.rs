//! `formats cif list` and `formats cif lookup`

use std::io::{self, Write};

use anyhow::{Result, bail};
use formats_schemas::cif::ImageMap;
use formats_schemas::cif::json::Document;
use serde::Serialize;

use super::contents::Contents;
use super::entry::{Entry, Place};
use super::location::{Location, Locator};
use crate::table::Table;
use formats_cli::text::{Printable, counted};
use formats_cli::{json, output};

type Placed<'c> = (Option<Place>, ImageMap<'c>);

pub fn list(contents: &Contents, as_json: bool) -> Result<()> {
    fn map_of(entry: Entry<'_>) -> Result<Option<Placed<'_>>> {
        Ok(entry.image_map()?.map(|map| (entry.place, map)))
    }

    contents.each(map_of, |maps| {
        let mut maps: Vec<Placed> = maps.into_iter().flatten().collect();
        // Every backtrace of one run has the same map.
        maps.dedup_by(|(_, later), (_, earlier)| later == earlier);
        match &maps[..] {
            [] => Err(contents.no_map()),
            [(_, only)] if as_json => json::print(&Document::from(only), 2),
            [(_, first), ..] if as_json => print_json(first, &maps),
            _ => output::print(|out| {
                for (index, (place, map)) in maps.iter().enumerate() {
                    write!(out, "{}", if index > 0 { "\n" } else { "" })?;
                    place.iter().try_for_each(|place| write!(out, "{place}: "))?;
                    print(map, out)?;
                }
                Ok(())
            }),
        }
    })
}

fn print_json(first: &ImageMap, all: &[Placed]) -> Result<()> {
    #[derive(Serialize)]
    struct Listing {
        #[serde(flatten)]
        first: Document,
        maps: Vec<One>,
    }

    #[derive(Serialize)]
    struct One {
        #[serde(flatten)]
        place: Option<Place>,
        #[serde(flatten)]
        map: Document,
    }

    let maps = all.iter().map(|(place, map)| One { place: *place, map: map.into() }).collect();
    json::print(&Listing { first: first.into(), maps }, 2)
}

fn print(map: &ImageMap, out: &mut dyn Write) -> io::Result<()> {
    let mut table = Table::new([">base", ">end of text", "build ID", "path"]);
    for image in map.images() {
        table.push([
            format!("{:#x}", image.base),
            format!("{:#x}", image.end_of_text),
            hex::encode(image.build_id),
            image.path.to_owned(),
        ]);
    }
    let count = counted(map.images().len(), "image", "images");
    writeln!(out, "{}, {}-bit, {count}\n", Printable(map.platform), map.word_size.bits())?;
    table.print(out)
}

pub fn lookup(map: &ImageMap, addresses: &[u64], as_json: bool) -> Result<()> {
    #[derive(Serialize)]
    struct Answer {
        address: String,
        #[serde(flatten)]
        location: Option<Location>,
    }

    let locator = Locator::new(map);
    let answer =
        |&address| Answer { address: format!("{address:#x}"), location: locator.locate(address) };
    let answers: Vec<Answer> = addresses.iter().map(answer).collect();
    let missed = answers.iter().filter(|answer| answer.location.is_none()).count();
    if as_json {
        json::print(&answers, 1)?;
    } else {
        let addr2line = Location::heading(answers.iter().flat_map(|answer| &answer.location));
        let mut table = Table::new([">address", ">offset", addr2line, "build ID", "image"]);
        for Answer { address, location } in answers {
            table.push(match location.map(|it| (it.cell_under(addr2line), it)) {
                Some((cell, it)) => [address, it.offset, cell, it.build_id, it.image],
                None => [&address, "", "", "", "(in no image)"].map(str::to_owned),
            });
        }
        output::print(|out| Ok(table.print(out)?))?;
    }
    if missed > 0 {
        bail!("{missed} of {} addresses are in no image", addresses.len());
    }
    Ok(())
}
