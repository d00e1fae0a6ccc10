//! What `declared!` expands to. None of it is public API.

#![allow(missing_docs, reason = "public only to the macro")]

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
    Ok(batch.inspect_with::<T, ()>(&mut (), inspector)?.is_some())
}

pub fn decode<'a, T: Decode<'a> + Json<'a>>(input: &'a Input, printer: Printer) -> Result<()> {
    print(&input.decode::<T>()?, input, printer)
}

pub fn decode_each<'a, T: Decode<'a> + Json<'a>>(input: &'a Input, printer: Printer) -> Result<()> {
    let records = input.parse(|bytes, limits| {
        let mut records = Records::<T>::new(Reader::new(bytes).with_limits(limits), ());
        let mut kept = Vec::new();
        while let Some(record) = records.next() {
            kept.push(record?);
            limits.check_allocation(size_of_val(&kept[..]) as u64, records.offset())?;
        }
        Ok(kept)
    })?;
    print(&records, input, printer)
}

fn print<'a>(value: &impl Json<'a>, input: &Input, printer: Printer) -> Result<()> {
    /// Deeper than this, indentation would outgrow the content.
    const LEVELS: usize = 32;
    let view = View::new(value).with_limits(input.limits(), input.bytes().len());
    printer.print(view, LEVELS).with_context(|| input.name().to_owned())
}

pub fn encode<'a, T: Encode + Json<'a>>(job: Job<'a>) -> Result<Vec<u8>> {
    let value: T = document::declared_content(job.document, job.arena)?;
    value.encode().with_context(|| job.document.name().to_owned())
}

pub fn encode_each<'a, T: Encode + Json<'a>>(job: Job<'a>) -> Result<Vec<u8>> {
    let records: Vec<T> = document::declared_content(job.document, job.arena)?;
    let mut bytes = Vec::new();
    for (index, record) in records.iter().enumerate() {
        let written = record.encode_into(&mut bytes).map_err(|error| error.within(index));
        written.with_context(|| job.document.name().to_owned())?;
    }
    Ok(bytes)
}
