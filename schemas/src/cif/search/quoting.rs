//! What becomes of JSON's quotes on its way through other programs.

use alloc::string::String;

use super::MARKS;

/// One layer of quoting. Those that are undone without loss come first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Quoting {
    /// `\"` or `\u0022`, in a string.
    Escaped,
    /// `""`, in CSV.
    Doubled,
    /// `&quot;`, in HTML or XML.
    Entity,
    /// `”`, from a word processor or a chat.
    Curly,
    /// `'`, as Python prints a dictionary.
    Single,
}

impl Quoting {
    /// A layer that hides one of the marks in `text`.
    pub(super) fn of_marks(text: &str) -> Option<Self> {
        let ends = MARKS.iter().flat_map(|mark| text.match_indices(mark));
        ends.filter_map(|(at, mark)| Self::starting(&text[at + mark.len()..])).min()
    }

    fn starting(text: &str) -> Option<Self> {
        let bare = text.trim_start_matches('\\');
        if bare.len() < text.len() {
            return (bare.starts_with(['"', '\'']) || bare.starts_with("u0022"))
                .then_some(Self::Escaped);
        }
        let quotes = [
            ("\"\"", Self::Doubled),
            ("&quot;", Self::Entity),
            ("”", Self::Curly),
            ("'", Self::Single),
        ];
        quotes.into_iter().find(|(quote, _)| text.starts_with(quote)).map(|(_, quoting)| quoting)
    }

    /// `text` without this layer, and with the same lines.
    pub(super) fn peel(self, text: &str) -> String {
        match self {
            Self::Escaped => unescape(text),
            Self::Doubled => text.replace("\"\"", "\""),
            Self::Entity => text.replace("&quot;", "\""),
            Self::Curly => text.replace(['“', '”'], "\""),
            Self::Single => text.replace('\'', "\""),
        }
    }
}

/// Undoes the escapes that hide syntax. The others can only be within strings, where they are valid.
fn unescape(mut text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    while let Some((before, after)) = text.split_once('\\') {
        let (character, len) = match after.as_bytes() {
            [byte @ (b'"' | b'\'' | b'\\' | b'/'), ..] => (char::from(*byte), 1),
            [b'n' | b'r' | b't', ..] => (' ', 1),
            [b'u', b'0', b'0', ..] => graphic(&after[3..]).map_or(('\\', 0), |it| (it, 5)),
            _ => ('\\', 0),
        };
        plain.push_str(before);
        plain.push(character);
        text = &after[len..];
    }
    plain + text
}

/// The visible ASCII character whose two hexadecimal digits start `text`.
fn graphic(text: &str) -> Option<char> {
    u8::from_str_radix(text.get(..2)?, 16).ok().filter(u8::is_ascii_graphic).map(char::from)
}
