//! JSON for programs: one item to a line, and no control codes.

use std::io::{self, Write};

use anyhow::{Context, Result, anyhow, bail};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Deserializer;
use serde_json::ser::Formatter;

use crate::input::Input;
use crate::{output, text};

/// Prints `value`, with a line for each item of its outermost `levels` arrays and objects.
pub fn print(value: &impl Serialize, levels: usize) -> Result<()> {
    output::print(|out| write(out, value, levels))
}

/// [`print()`] to any writer.
pub fn write(out: &mut dyn Write, value: &impl Serialize, levels: usize) -> Result<()> {
    // A buffer of a known type, since the serializer writes a few bytes at a time.
    let mut out = io::BufWriter::with_capacity(64 << 10, out);
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut out, Lines::new(levels)))?;
    writeln!(out)?;
    Ok(out.flush()?)
}

/// Writes `value` on one line, with no line end.
pub(crate) fn write_inline(out: &mut Vec<u8>, value: &impl Serialize) -> Result<()> {
    Ok(value.serialize(&mut serde_json::Serializer::with_formatter(out, Lines::new(0)))?)
}

/// Parses the loaded `input`, in any encoding that [`text::decode`] knows.
pub fn parse<T: DeserializeOwned>(input: &Input) -> Result<T> {
    parse_noting(input, |_| {})
}

/// [`parse`], but a key that `T` has no use for is an error, since it is likely a misspelt edit.
pub fn parse_all<T: DeserializeOwned>(input: &Input) -> Result<T> {
    let mut first = None;
    let value = parse_noting(input, |key| _ = first.get_or_insert_with(|| key.to_string()))?;
    first.map_or(Ok(value), |key| bail!("{}: unknown key `{key}`", input.name()))
}

fn parse_noting<T: DeserializeOwned>(
    input: &Input,
    unused: impl FnMut(serde_ignored::Path<'_>),
) -> Result<T> {
    let text = input.parse(|bytes, _| text::decode(bytes))?;
    let mut parser = Deserializer::from_str(&text);
    let parsed = serde_ignored::deserialize(&mut parser, unused);
    let parsed = parsed.and_then(|value| parser.end().map(|()| value));
    parsed.map_err(|error| with_path::<T>(error, &text)).with_context(|| input.culprit())
}

/// Parses `text` again to name the key at fault, which would slow every run that succeeds.
fn with_path<T: DeserializeOwned>(error: serde_json::Error, text: &str) -> anyhow::Error {
    match serde_path_to_error::deserialize::<_, T>(&mut Deserializer::from_str(text)) {
        Err(placed) if error.is_data() => anyhow!("{placed}"),
        _ => error.into(),
    }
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
