//! What `declared!` expands to. None of it is public API.

#![allow(missing_docs, reason = "public only to the macro")]

use std::collections::HashMap;

use anyhow::{Context, Result};
use formats::inspect::{Inspector, Visitor, Watched};
use formats::json::{Arena, Json, View};
use formats::layout::Markdown;
use formats::stream::Batch;
use formats::{Decode, Describe, Encode, Reader, Records};

use crate::document::{self, Printer};
use crate::input::Input;

pub type ReadAll = fn(&mut Watched<'_, '_>) -> formats::Result<()>;
type ReadNext = fn(&mut Batch<'_>, &Inspector<&mut dyn Visitor>) -> formats::Result<bool>;

pub struct Reading {
    pub all: ReadAll,
    /// For a stream of records: whether there was another.
    pub next: Option<ReadNext>,
    pub layout: fn() -> Markdown,
}

pub struct Editing {
    pub decode: fn(&Input, Printer) -> Result<()>,
    pub encode: fn(Job<'_>) -> Result<Vec<u8>>,
}

/// All that a value may borrow from while it is encoded.
pub struct Job<'a> {
    pub(super) document: &'a Input,
    pub(super) original: Option<&'a Input>,
    pub(super) arena: &'a Arena,
}

pub fn layout<T: Describe>() -> Markdown {
    Markdown::of::<T>()
}

pub fn read<'a, T: Decode<'a>>(reader: &mut Watched<'a, '_>) -> formats::Result<()> {
    *reader = reader.clone().lenient();
    reader.read::<T>()?;
    reader.finish()
}

pub fn read_each<'a, T: Decode<'a>>(reader: &mut Watched<'a, '_>) -> formats::Result<()> {
    Records::<T, _, _>::new(reader.clone().lenient(), ()).try_for_each(|record| record.map(drop))
}

pub fn read_next<'a, T: Decode<'a>>(
    batch: &mut Batch<'a>,
    inspector: &Inspector<&mut dyn Visitor>,
) -> formats::Result<bool> {
    Ok(batch.inspect_lenient_with::<T, ()>(&mut (), inspector)?.is_some())
}

pub fn decode<'a, T: Decode<'a> + Json<'a>>(input: &'a Input, printer: Printer) -> Result<()> {
    print(&input.decode::<T>()?, input, printer)
}

pub fn decode_each<'a, T: Decode<'a> + Json<'a>>(input: &'a Input, printer: Printer) -> Result<()> {
    print(&each_record(input, |record: T, _| Ok(record))?, input, printer)
}

/// What `keep` makes of each record of `input` and its bytes.
fn each_record<'a, T: Decode<'a>, K>(
    input: &'a Input,
    keep: impl Fn(T, &'a [u8]) -> formats::Result<K>,
) -> Result<Vec<K>> {
    input.parse(|bytes, limits| {
        let mut records = Records::<T>::new(Reader::new(bytes).with_limits(limits), ());
        let (mut kept, mut start) = (Vec::new(), 0);
        while let Some(record) = records.next() {
            let end = records.offset() as usize;
            kept.push(keep(record?, &bytes[std::mem::replace(&mut start, end)..end])?);
            limits.check_allocation(size_of_val(&kept[..]) as u64, records.offset())?;
        }
        Ok(kept)
    })
}

fn print<'a>(value: &impl Json<'a>, input: &Input, printer: Printer) -> Result<()> {
    /// Deeper than this, indentation would outgrow the content.
    const LEVELS: usize = 32;
    let view = View::new(value).with_limits(input.limits(), input.bytes().len());
    printer.print(view, LEVELS).with_context(|| input.name().to_owned())
}

pub fn encode<'a, T: Decode<'a> + Encode + Json<'a>>(job: Job<'a>) -> Result<Vec<u8>> {
    let value: T = document::declared_content(job.document, job.arena)?;
    let written = match job.original {
        None => value.encode(),
        Some(original) => {
            let reader = Reader::new(original.bytes()).with_limits(original.limits());
            let written = value.encode_over_with(reader.clone(), ());
            if written.is_err() {
                // Damage to the original is no fault of the document.
                original.parse(|_, _| reader.lenient().read::<T>())?;
            }
            written
        }
    };
    written.with_context(|| job.document.name().to_owned())
}

pub fn encode_each<'a, T: Decode<'a> + Encode + Json<'a>>(job: Job<'a>) -> Result<Vec<u8>> {
    let records: Vec<T> = document::declared_content(job.document, job.arena)?;
    // A record is known by how it would be written anew, so it keeps its bytes even if it has moved.
    let originals = job.original.map_or(Ok(Vec::new()), |original| {
        each_record(original, |record: T, bytes| Ok((record.encode()?, bytes)))
    })?;
    let by_content: HashMap<_, _> = originals.iter().map(|(anew, bytes)| (anew, *bytes)).collect();
    let write = |index: usize, record: &T| {
        let anew = record.encode()?;
        let counterpart = originals.get(index).filter(|_| originals.len() == records.len());
        match (counterpart, by_content.get(&anew)) {
            (Some((same, bytes)), _) if *same == anew => Ok(bytes.to_vec()),
            (_, Some(bytes)) => Ok(bytes.to_vec()),
            (Some((_, bytes)), None) => {
                record.encode_over_with(Reader::new(bytes).with_limits(job.document.limits()), ())
            }
            (None, None) => Ok(anew),
        }
    };
    let mut bytes = Vec::new();
    for (index, record) in records.iter().enumerate() {
        let written = write(index, record).map_err(|error: formats::Error| {
            let offset = error.offset() + bytes.len() as u64;
            error.within(index).with_offset(offset)
        });
        bytes.extend(written.with_context(|| job.document.name().to_owned())?);
    }
    Ok(bytes)
}
