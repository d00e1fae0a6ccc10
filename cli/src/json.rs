//! JSON for programs: one item to a line, and no control codes.

use std::io::{self, Write};

use anyhow::{Context, Result};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::ser::Formatter;

use crate::input::Input;
use crate::{output, text};

/// Prints `value`, with a line for each item of its outermost `levels` arrays and objects.
pub fn print(value: &impl Serialize, levels: usize) -> Result<()> {
    output::print(|out| write(out, value, levels))
}

pub fn write(out: &mut dyn Write, value: &impl Serialize, levels: usize) -> Result<()> {
    // A buffer of a known type, since the serializer writes a few bytes at a time.
    let mut out = io::BufWriter::with_capacity(64 << 10, out);
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut out, Lines::new(levels)))?;
    writeln!(out)?;
    Ok(out.flush()?)
}

/// Writes `value` on one line, with no line end.
pub fn write_inline(out: &mut Vec<u8>, value: &impl Serialize) -> Result<()> {
    Ok(value.serialize(&mut serde_json::Serializer::with_formatter(out, Lines::new(0)))?)
}

/// Parses the loaded `input`, in any encoding that [`text::decode`] knows.
pub fn parse<T: DeserializeOwned>(input: &Input) -> Result<T> {
    let text = input.parse(|bytes, _| text::decode(bytes))?;
    serde_json::from_str(&text).with_context(|| input.name().to_owned())
}

struct Lines {
    levels: usize,
    depth: usize,
    has_items: bool,
}

impl Lines {
    fn new(levels: usize) -> Self {
        Self { levels, depth: 0, has_items: false }
    }

    fn open(&mut self, out: &mut (impl Write + ?Sized), bracket: &[u8]) -> io::Result<()> {
        (self.depth, self.has_items) = (self.depth + 1, false);
        out.write_all(bracket)
    }

    fn item(&mut self, out: &mut (impl Write + ?Sized), first: bool) -> io::Result<()> {
        self.has_items = true;
        match (self.depth <= self.levels, first) {
            (true, _) => write!(out, "{}\n{:2$}", if first { "" } else { "," }, "", self.depth * 2),
            (false, true) => Ok(()),
            (false, false) => out.write_all(b", "),
        }
    }

    fn close(&mut self, out: &mut (impl Write + ?Sized), bracket: &[u8]) -> io::Result<()> {
        self.depth -= 1;
        if std::mem::replace(&mut self.has_items, true) && self.depth < self.levels {
            write!(out, "\n{:1$}", "", self.depth * 2)?;
        }
        out.write_all(bracket)
    }
}

impl Formatter for Lines {
    fn begin_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"[")
    }

    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.item(out, first)
    }

    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"]")
    }

    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"{")
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.item(out, first)
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"}")
    }

    // JSON itself escapes only the codes below a space.
    fn write_string_fragment<W: Write + ?Sized>(
        &mut self,
        out: &mut W,
        fragment: &str,
    ) -> io::Result<()> {
        if fragment.bytes().all(|byte| byte < 0x7f) {
            return out.write_all(fragment.as_bytes());
        }
        fragment.chars().try_for_each(|character| match text::is_control(character) {
            true => write!(out, "\\u{:04x}", u32::from(character)),
            false => write!(out, "{character}"),
        })
    }
}
