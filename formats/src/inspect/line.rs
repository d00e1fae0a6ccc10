//! A field as a line of text.

use alloc::string::String;
use core::fmt::{self, Display, Write};

use super::{Fault, Field, Value};
use crate::BitOrder;

const BYTES_SHOWN: usize = 8;
const BYTES_WIDTH: usize = 26;

/// How the lines of a dump are printed. The default is plain, with decimal offsets.
///
/// ```
/// use formats::inspect::{Style, inspect};
///
/// let inspection = inspect::<([u8; 26], u8)>(&[7; 27]);
/// let line = Style::default().hexadecimal(true).line(&inspection.get("1").unwrap()).to_string();
/// assert_eq!(line, "    0x1a       8  07                         1 = 7");
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    hexadecimal: bool,
    coloured: bool,
}

/// A terminal's code for a colour.
#[derive(Clone, Copy)]
struct Colour(&'static str);

const FAINT: Colour = Colour("\x1b[2m");
const ALARM: Colour = Colour("\x1b[1;31m");
const TEXT: Colour = Colour("\x1b[32m");
const NAME: Colour = Colour("\x1b[35m");
const NUMBER: Colour = Colour("\x1b[36m");

impl Style {
    /// Sets whether offsets are hexadecimal.
    #[must_use]
    pub fn hexadecimal(self, hexadecimal: bool) -> Self {
        Self { hexadecimal, ..self }
    }

    /// Sets whether lines have a terminal's colour codes.
    #[must_use]
    pub fn coloured(self, coloured: bool) -> Self {
        Self { coloured, ..self }
    }

    /// The line of `field`, with no line end.
    pub fn line(self, field: &Field<'_>) -> impl Display {
        Printed(move |f: &mut fmt::Formatter<'_>| self.print(field, f))
    }

    /// The line of `fault`, with no line end.
    pub fn fault(self, fault: &Fault) -> impl Display {
        Printed(move |f: &mut fmt::Formatter<'_>| {
            self.paint(FAINT, self.offset(fault.offset() * 8), f)?;
            write!(f, "{:1$}", "", BYTES_WIDTH + 9)?;
            self.paint(ALARM, format_args!("fault: {}", Escaped(fault)), f)
        })
    }

    fn print(self, field: &Field<'_>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Field { path, part, ref bits, .. } = *field;
        let (offset, size) = (self.offset(bits.start), bits.end - bits.start);
        self.paint(FAINT, format_args!("{offset}{size:>6}"), f)?;
        write!(f, "  {:<BYTES_WIDTH$} {path}", raw(field))?;
        if let Some(part) = part {
            f.write_str(if path.is_empty() { "" } else { " " })?;
            self.paint(FAINT, format_args!("({part})"), f)?;
        }
        let Some(content) = field.content() else { return Ok(()) };
        let colour = match field.value {
            _ if field.variant.is_some() || field.meaning.is_some() => NAME,
            Value::Group => FAINT,
            Value::Text(_) | Value::Bytes(_) => TEXT,
            _ => NUMBER,
        };
        f.write_str(" = ")?;
        self.paint(colour, content, f)
    }

    fn offset(self, bit: u64) -> impl Display {
        Printed(move |f: &mut fmt::Formatter<'_>| {
            match self.hexadecimal {
                true => write!(f, "{:>#8x}", bit / 8)?,
                false => write!(f, "{:>8}", bit / 8)?,
            }
            match bit % 8 {
                0 => f.write_str("  "),
                bit => write!(f, ".{bit}"),
            }
        })
    }

    fn paint(self, colour: Colour, text: impl Display, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.coloured { write!(f, "{}{text}\x1b[0m", colour.0) } else { text.fmt(f) }
    }
}

impl Field<'_> {
    /// The heading of a dump.
    pub const HEADING: &'static str = "  offset    bits  bytes                      field";

    /// What stands after `=` in its line.
    pub(super) fn content(&self) -> Option<impl Display> {
        let is_blank = self.is_outline() || self.part == Some("padding");
        (!is_blank).then_some(Printed(|f: &mut fmt::Formatter<'_>| self.print_content(f)))
    }

    fn print_content(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.value;
        let wire = Printed(|f: &mut fmt::Formatter<'_>| match value {
            Value::Unsigned(number @ 256..) => write!(f, "{number:#x}"),
            Value::Signed(number) => write!(f, "{number}"),
            _ => value.fmt(f),
        });
        let kept: &dyn Display = self.meaning.as_ref().map_or(&wire, |meaning| meaning);
        let is_position = |name: &str| name.starts_with(|first: char| first.is_ascii_digit());
        match (self.variant, self.kept_as, self.meaning) {
            (Some(variant), None, _) => f.write_str(variant),
            (Some(variant), Some(name), _) if is_position(name) => write!(f, "{variant} ({kept})"),
            (Some(variant), Some(name), _) => write!(f, "{variant} ({name} = {kept})"),
            (None, _, Some(meaning)) if value == Value::Group => f.write_str(meaning),
            (None, _, Some(meaning)) => write!(f, "{meaning} ({wire})"),
            (None, _, None) => match self.folded {
                0 => value.fmt(f),
                1 => f.write_str("{1 field}"),
                count => write!(f, "{{{count} fields}}"),
            },
        }
    }
}

impl Display for Field<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Style::default().print(self, f)
    }
}

/// The first bytes. A field of a few bits shows them in place, with dots for the rest of its bytes.
fn raw(field: &Field<'_>) -> String {
    let Field { ref bits, bytes, bit_order, .. } = *field;
    let mut raw = String::with_capacity(BYTES_WIDTH);
    if bits.start.is_multiple_of(8) && bits.end.is_multiple_of(8) || bytes.len() > 3 {
        let digit = |nibble: u8| char::from(b"0123456789abcdef"[usize::from(nibble)]);
        let shown = bytes.iter().take(BYTES_SHOWN);
        raw.extend(shown.flat_map(|byte| [digit(byte >> 4), digit(byte & 15), ' ']));
        raw.push_str(if bytes.len() > BYTES_SHOWN { ".." } else { "" });
        return raw;
    }
    for (offset, byte) in (bits.start / 8..).zip(bytes) {
        raw.push_str(if raw.is_empty() { "" } else { " " });
        raw.extend((0..8_u8).rev().map(|bit| {
            let rank = if bit_order == BitOrder::MsbFirst { 7 - bit } else { bit };
            let is_own = bits.contains(&(offset * 8 + u64::from(rank)));
            if is_own { char::from(b'0' + (byte >> bit & 1)) } else { '.' }
        }));
    }
    raw
}

struct Printed<F>(F);

impl<F: Fn(&mut fmt::Formatter<'_>) -> fmt::Result> Display for Printed<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0(f)
    }
}

/// Text that prints with escapes for all that is not printable.
pub(super) struct Escaped<T>(pub(super) T);

impl<T: Display> Display for Escaped<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(Escaping(f), "{}", self.0)
    }
}

struct Escaping<W>(W);

impl<W: Write> Write for Escaping<W> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        text.chars().try_for_each(|character| match character {
            ' '..='~' => self.0.write_char(character),
            _ => write!(self.0, "{}", character.escape_debug()),
        })
    }
}
