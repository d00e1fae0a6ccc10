//! A dump for programs.

use std::io::Write;

use anyhow::{Error, Result};
use formats::inspect::{Fault, Field, Value};
use serde::Serialize;

use super::listing::Listing;
use crate::json;

/// The largest integer that every reader of JSON keeps apart from its neighbours.
const LARGEST_SAFE: u128 = (1 << 53) - 1;

/// The fields are written as they come, and the other lists after them.
pub struct Rows<'o> {
    out: &'o mut dyn Write,
    fields: List,
    unread: List,
    faults: List,
}

/// The items of an array, as far as they have not been written.
#[derive(Default)]
struct List {
    text: Vec<u8>,
    has_items: bool,
}

impl List {
    fn push(&mut self, item: &impl Serialize) -> Result<()> {
        let separator = if std::mem::replace(&mut self.has_items, true) { "," } else { "" };
        write!(self.text, "{separator}\n    ")?;
        json::write_inline(&mut self.text, item)
    }

    fn write(&mut self, out: &mut dyn Write) -> Result<()> {
        out.write_all(&self.text)?;
        self.text.clear();
        Ok(())
    }
}

impl<'o> Rows<'o> {
    pub fn start(format: &str, out: &'o mut dyn Write) -> Result<Self> {
        write!(out, "{{\n  \"format\": {},\n  \"fields\": [", serde_json::to_string(format)?)?;
        Ok(Self { out, fields: List::default(), unread: List::default(), faults: List::default() })
    }
}

impl Listing for Rows<'_> {
    fn field(&mut self, field: &Field<'_>) -> Result<()> {
        if field.is_unread() {
            self.unread.push(&Row::new(field))?;
        } else if field.value != Value::Group || field.folded > 0 {
            self.fields.push(&Row::new(field))?;
        }
        self.fields.write(self.out)
    }

    fn fault(&mut self, fault: &Fault) -> Result<()> {
        let (path, offset, message) = (fault.path(), fault.offset(), fault.to_string());
        self.faults.push(&FaultRow { path, offset, message })
    }

    fn flush(&mut self) -> Result<()> {
        Ok(self.out.flush()?)
    }

    fn finish(&mut self, error: Option<&Error>) -> Result<()> {
        write!(self.out, "\n  ],")?;
        for (key, list) in [("unread", &mut self.unread), ("faults", &mut self.faults)] {
            write!(self.out, "\n  \"{key}\": [")?;
            list.write(self.out)?;
            write!(self.out, "{}],", if list.has_items { "\n  " } else { "" })?;
        }
        let mut message = Vec::new();
        json::write_inline(&mut message, &error.map(|error| format!("{error:#}")))?;
        Ok(writeln!(self.out, "\n  \"error\": {}\n}}", String::from_utf8_lossy(&message))?)
    }
}

#[derive(Serialize)]
struct FaultRow<'f> {
    path: &'f str,
    offset: u64,
    message: String,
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
    value: Option<Cell<'f>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    exact: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    meaning: Option<&'f str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    variant: Option<&'f str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    folded: Option<u64>,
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
        let exact = match field.value {
            Value::Unsigned(number) if number > LARGEST_SAFE => Some(number.to_string()),
            Value::Signed(number) if number.unsigned_abs() > LARGEST_SAFE => {
                Some(number.to_string())
            }
            _ => None,
        };
        let Field { path, part, variant, meaning, folded, ref bits, bytes, .. } = *field;
        Self {
            path,
            part,
            offset: bits.start / 8,
            bit_offset: bits.start,
            bits: bits.end - bits.start,
            bytes: hex::encode(bytes),
            value: (folded == 0 && !field.is_unread()).then_some(value),
            exact,
            meaning,
            variant,
            folded: (folded > 0).then_some(folded),
        }
    }
}
