//! One field, and its line in a dump.

use alloc::string::String;
use core::fmt::{self, Write};
use core::ops::Range;

use super::Value;
use crate::BitOrder;

/// A field that a reader has read. It prints as one line of a dump, under [`Field::HEADING`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Field<'f> {
    /// Where it is in the value, such as `images[3].path`.
    pub path: &'f str,
    /// Set if this is only a part of that field: its `length`, `count`, `tag`, `offset`, `magic`,
    /// `marker`, `end` or `padding`.
    pub part: Option<&'static str>,
    /// The variant that a tag chose.
    pub variant: Option<&'static str>,
    /// Where it is in the input, in bits.
    pub bits: Range<u64>,
    /// The bytes that hold those bits.
    pub bytes: &'f [u8],
    /// What it holds.
    pub value: Value<'f>,
    pub(super) bit_order: BitOrder,
}

const BYTES_SHOWN: usize = 8;
const TEXT_SHOWN: usize = 120;

impl Field<'_> {
    /// The heading of a dump.
    pub const HEADING: &'static str = "  offset    bits  bytes                      field";

    /// A field of a few bits shows them in place, with dots for the rest of its bytes.
    fn raw(&self) -> Result<String, fmt::Error> {
        let mut raw = String::new();
        let whole = self.bits.start.is_multiple_of(8) && self.bits.end.is_multiple_of(8);
        if whole || self.bytes.len() > 3 {
            self.bytes.iter().take(BYTES_SHOWN).try_for_each(|byte| write!(raw, "{byte:02x} "))?;
            raw.push_str(if self.bytes.len() > BYTES_SHOWN { ".." } else { "" });
            return Ok(raw);
        }
        for (offset, byte) in (self.bits.start / 8..).zip(self.bytes) {
            raw.push_str(if raw.is_empty() { "" } else { " " });
            raw.extend((0..8_u8).rev().map(|bit| {
                let rank = if self.bit_order == BitOrder::MsbFirst { 7 - bit } else { bit };
                if self.bits.contains(&(offset * 8 + u64::from(rank))) {
                    char::from(b'0' + (byte >> bit & 1))
                } else {
                    '.'
                }
            }));
        }
        Ok(raw)
    }
}

impl fmt::Display for Field<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:>8}", self.bits.start / 8)?;
        match self.bits.start % 8 {
            0 => f.write_str("  ")?,
            bit => write!(f, ".{bit}")?,
        }
        write!(f, "{:>6}  {:<26} {}", self.bits.end - self.bits.start, self.raw()?, self.path)?;
        if let Some(part) = self.part {
            write!(f, "{}({part})", if self.path.is_empty() { "" } else { " " })?;
        }
        match (self.variant, self.value) {
            (Some(variant), _) => write!(f, " = {variant}"),
            (None, Value::Group) => Ok(()),
            (None, _) if self.part == Some("padding") => Ok(()),
            (None, value) => write!(f, " = {value}"),
        }
    }
}

/// Text is quoted, escaped and cut short, so that it is safe on a terminal.
impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ellipsis = |cut: bool| if cut { ".." } else { "" };
        match *self {
            Self::Unsigned(number @ ..256) => write!(f, "{number}"),
            Self::Unsigned(number) => write!(f, "{number} ({number:#x})"),
            Self::Signed(number) if number < 256 => write!(f, "{number}"),
            Self::Signed(number) => write!(f, "{number} ({number:#x})"),
            Self::Float(number) => write!(f, "{number:?}"),
            Self::Bool(flag) => write!(f, "{flag}"),
            Self::Text(text) => {
                let end = text.char_indices().nth(TEXT_SHOWN).map_or(text.len(), |(end, _)| end);
                write!(f, "{:?}{}", &text[..end], ellipsis(end < text.len()))
            }
            Self::Bytes(bytes)
                if bytes.iter().take(TEXT_SHOWN).all(|byte| (b' '..=b'~').contains(byte)) =>
            {
                let shown = &bytes[..bytes.len().min(TEXT_SHOWN)];
                write!(f, "\"{}\"{}", shown.escape_ascii(), ellipsis(shown.len() < bytes.len()))
            }
            Self::Bytes(bytes) => {
                bytes.iter().take(TEXT_SHOWN / 4).try_for_each(|byte| write!(f, "{byte:02x}"))?;
                f.write_str(ellipsis(bytes.len() > TEXT_SHOWN / 4))
            }
            Self::Group => f.write_str(".."),
        }
    }
}
