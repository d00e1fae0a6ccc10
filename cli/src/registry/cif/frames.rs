//! `formats cif frames`

use std::iter::repeat_n;

use anyhow::{Result, bail};
use formats_schemas::cif::{AddressIndex, Frame, ImageMap, Run};
use serde::{Serialize, Serializer};

use super::Parts;
use super::images::Location;
use crate::table::Table;
use crate::{json, output};

/// A frame, with the keys of Swift's crash logs.
#[derive(Serialize)]
struct Entry<'m> {
    kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    address: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    count: Option<u64>,
    #[serde(flatten)]
    location: Option<Location<'m>>,
}

impl<'m> Entry<'m> {
    fn new(frame: Frame, index: Option<&AddressIndex<'m>>) -> Self {
        let (kind, count) = match frame {
            Frame::ProgramCounter(_) => ("programCounter", None),
            Frame::ReturnAddress(_) => ("returnAddress", None),
            Frame::AsyncResumePoint(_) => ("asyncResumePoint", None),
            Frame::Omitted(count) => ("omittedFrames", Some(count)),
            Frame::Truncated => ("truncated", None),
            _ => ("unknown", None),
        };
        let location = frame
            .lookup_address()
            .and_then(|address| Some(Location::new(index?.lookup(address)?, address)));
        Self {
            kind,
            address: frame.address().map(|address| format!("{address:#x}")),
            count,
            location,
        }
    }
}

#[derive(Serialize)]
struct Listing<'l> {
    architecture: Option<&'l str>,
    word_size: u32,
    #[serde(serialize_with = "one_by_one")]
    frames: &'l [(Entry<'l>, u64)],
}

fn one_by_one<S: Serializer>(runs: &[(Entry, u64)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(runs.iter().flat_map(|(entry, count)| repeat_n(entry, *count as usize)))
}

pub fn list(parts: &Parts, as_json: bool) -> Result<()> {
    let Some(part) = &parts.backtrace else {
        bail!(
            "{}: this is not Swift's JSON for a backtrace; `formats cif list` shows an image map",
            parts.whole.name()
        );
    };
    let (backtrace, map) =
        (super::backtrace(part)?, parts.map().map(super::image_map).transpose()?);
    let index = map.as_ref().map(ImageMap::index);
    let (mut runs, mut listed) = (Vec::new(), 0_u64);
    for &Run { frame, count } in backtrace.runs() {
        // Both a repeat and a long path can make the listing far larger than the file.
        let entry = Entry::new(frame, index.as_ref());
        let weight = entry
            .location
            .as_ref()
            .map_or(0, |place| place.image.len() + place.build_id.len())
            .div_ceil(4)
            .max(16);
        listed =
            listed.saturating_add((weight as u64).saturating_mul(if as_json { count } else { 1 }));
        part.parse(|_, limits| limits.check_expansion(listed, parts.whole.bytes().len(), 0))?;
        runs.push((entry, count));
    }
    if as_json {
        return json::print(
            &Listing {
                architecture: parts.architecture.as_deref(),
                word_size: backtrace.word_size.bits(),
                frames: &runs,
            },
            2,
        );
    }
    let (mut table, mut number) =
        (Table::new([">frame", "kind", ">address", ">offset", "image"]), 0_u64);
    for (entry, count) in runs {
        let frames = entry.count.unwrap_or(1).saturating_mul(count);
        let numbers = if frames > 1 {
            format!("{number}-{}", number.saturating_add(frames - 1))
        } else {
            number.to_string()
        };
        let (offset, image) =
            entry.location.map(|place| (place.offset, place.image.to_owned())).unwrap_or_default();
        table.push([
            numbers,
            entry.kind.to_owned(),
            entry.address.unwrap_or_default(),
            offset,
            image,
        ]);
        number = number.saturating_add(frames);
    }
    output::print(|out| Ok(table.print(out)?))
}
