//! Text as people's tools save it, and text that is safe on a terminal.

use std::borrow::Cow;
use std::fmt::{self, Write};

use formats::{Error, ErrorKind, Result};

/// `bytes` as text: UTF-8 or UTF-16, with or without a byte-order mark.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let is_plain = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    match bytes {
        [0xff, 0xfe, units @ ..] => utf16(units, 2, u16::from_le_bytes),
        [0xfe, 0xff, units @ ..] => utf16(units, 2, u16::from_be_bytes),
        [a, 0, b, 0, ..] if is_plain(a) && is_plain(b) => utf16(bytes, 0, u16::from_le_bytes),
        [0, a, 0, b, ..] if is_plain(a) && is_plain(b) => utf16(bytes, 0, u16::from_be_bytes),
        _ => match str::from_utf8(bytes) {
            Ok(text) => Ok(text.trim_start_matches('\u{feff}').into()),
            Err(error) if bytes.contains(&0) => {
                let offset = error.valid_up_to() as u64;
                Err(Error::new(ErrorKind::Text, offset).with_message("binary data, not text"))
            }
            Err(error) => Err(not_text(error.valid_up_to())),
        },
    }
}

fn utf16(bytes: &[u8], mut offset: usize, unit: fn([u8; 2]) -> u16) -> Result<Cow<'static, str>> {
    let (units, odd) = bytes.as_chunks();
    let mut text = String::with_capacity(units.len());
    for character in char::decode_utf16(units.iter().copied().map(unit)) {
        let character = character.map_err(|_| not_text(offset))?;
        offset += character.len_utf16() * 2;
        text.push(character);
    }
    if odd.is_empty() { Ok(text.into()) } else { Err(not_text(offset)) }
}

fn not_text(offset: usize) -> Error {
    Error::new(ErrorKind::Text, offset as u64)
        .with_message("not UTF-8 or UTF-16 text (save it as UTF-8)")
}

/// `count` with the noun that suits it.
pub fn counted(count: usize, one: &str, several: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { several })
}

/// Whether a terminal would act on `character`, or let it reorder or break a line.
pub fn is_control(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Text from a file, which prints with its control codes as escapes.
pub struct Printable<'t>(pub &'t str);

impl fmt::Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.0.contains(is_control) {
            return f.write_str(self.0);
        }
        self.0.chars().try_for_each(|character| match is_control(character) {
            true => write!(f, "{}", character.escape_default()),
            false => f.write_char(character),
        })
    }
}
