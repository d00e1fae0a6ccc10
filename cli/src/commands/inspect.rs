//! `formats inspect`

use std::io::Write;

use anyhow::Result;
use clap::ArgMatches;
use formats::inspect::{Field, Inspector, Value};
use serde::Serialize;

use crate::input::Input;
use crate::registry::{Registration, Visit};
use crate::{json, output};

/// Shows the fields of `input`. If a `cut` ended it early, that is the error to report.
pub fn run(
    input: &mut Input,
    format: &Registration,
    options: &ArgMatches,
    as_json: bool,
    mut cut: Option<anyhow::Error>,
) -> Result<()> {
    output::print(|out| {
        let mut each_field =
            |out: &mut dyn Write, print: &mut dyn FnMut(&mut dyn Write, &Field) -> Result<()>| {
                let mut printed = Ok(());
                let visit: Visit = &mut |field| {
                    if printed.is_ok() && field.value != Value::Group {
                        printed = print(out, field);
                    }
                };
                let read = (format.inspect)(input, options, &Inspector::new(visit));
                printed.map(|()| cut.take().map_or(read, Err))
            };
        if !as_json {
            writeln!(out, "{}", Field::HEADING)?;
            return each_field(out, &mut |out, field| Ok(writeln!(out, "{field}")?))?;
        }
        write!(out, "{{\n  \"format\": \"{}\",\n  \"fields\": [", format.name)?;
        let (mut line, mut separator) = (Vec::new(), "");
        let read = each_field(out, &mut |out, field| {
            line.clear();
            write!(line, "{}\n    ", std::mem::replace(&mut separator, ","))?;
            json::write_inline(&mut line, &Row::new(field))?;
            Ok(out.write_all(&line)?)
        })?;
        line.clear();
        json::write_inline(&mut line, &read.as_ref().err().map(|error| format!("{error:#}")))?;
        writeln!(out, "\n  ],\n  \"error\": {}\n}}", String::from_utf8_lossy(&line))?;
        read
    })
}

#[derive(Serialize)]
struct Row<'f> {
    path: &'f str,
    #[serde(skip_serializing_if = "Option::is_none")]
    part: Option<&'f str>,
    offset: u64,
    bit_offset: u64,
    bits: u64,
    bytes: String,
    value: Cell<'f>,
    #[serde(skip_serializing_if = "Option::is_none")]
    variant: Option<&'f str>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Cell<'f> {
    Unsigned(u128),
    Signed(i128),
    Float(f64),
    Bool(bool),
    Text(&'f str),
    Bytes { hex: String },
    Other(String),
}

impl<'f> Row<'f> {
    fn new(field: &Field<'f>) -> Self {
        let value = match field.value {
            Value::Unsigned(number) => Cell::Unsigned(number),
            Value::Signed(number) => Cell::Signed(number),
            Value::Float(number) if number.is_finite() => Cell::Float(number),
            Value::Bool(flag) => Cell::Bool(flag),
            Value::Text(text) => Cell::Text(text),
            Value::Bytes(bytes) => str::from_utf8(bytes)
                .map_or_else(|_| Cell::Bytes { hex: hex::encode(bytes) }, Cell::Text),
            other => Cell::Other(other.to_string()),
        };
        let Field { path, part, variant, ref bits, bytes, .. } = *field;
        Self {
            path,
            part,
            offset: bits.start / 8,
            bit_offset: bits.start,
            bits: bits.end - bits.start,
            bytes: hex::encode(bytes),
            value,
            variant,
        }
    }
}
