//! What a field holds.

use core::fmt;

/// What a field holds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'v> {
    /// An unsigned integer.
    Unsigned(u128),
    /// A signed integer.
    Signed(i128),
    /// A floating-point number.
    Float(f64),
    /// A flag.
    Bool(bool),
    /// Bytes.
    Bytes(&'v [u8]),
    /// Text.
    Text(&'v str),
    /// Other fields.
    Group,
}

/// How many characters of a value a dump has room for.
pub(super) const TEXT_SHOWN: usize = 120;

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
