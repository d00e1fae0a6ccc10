//! JSON objects amid other text.

use formats::Result;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::{Capture, MARKS};
use crate::cif::container::json_error;
use crate::cif::{Container, CrashReport};

const CRASH_REPORT: &str = "\"crashReport\"";
/// How a string of base64 starts if its first byte is a word size.
const COMPACT: &str = "\"A";

/// Where the keys are that mark an object of Swift's.
pub(super) fn marks(text: &str) -> impl Iterator<Item = usize> {
    let quotes = text.match_indices('"').map(|(at, _)| at);
    quotes.filter(|at| MARKS.iter().any(|key| value_of(key, &text[*at..]).is_some()))
}

/// What follows the colon, if `text` starts with `key`.
fn value_of<'t>(key: &str, text: &'t str) -> Option<&'t str> {
    let after = text.strip_prefix('"')?.strip_prefix(key)?.strip_prefix('"')?;
    Some(after.trim_start().strip_prefix(':')?.trim_start())
}

/// Where the object starts that is open at the end of `text`. What precedes it need not be JSON.
pub(super) fn open_brace(text: &str) -> Option<usize> {
    let (mut depth, mut in_string) = (0_usize, false);
    let is_escaped =
        |at| text[..at].bytes().rev().take_while(|byte| *byte == b'\\').count() % 2 == 1;
    for (at, byte) in text.bytes().enumerate().rev() {
        match byte {
            b'"' if !is_escaped(at) => in_string = !in_string,
            _ if in_string => {}
            b'}' => depth += 1,
            b'{' if depth == 0 => return Some(at),
            b'{' => depth -= 1,
            _ => {}
        }
    }
    None
}

/// A look at one object.
pub(super) struct Probe {
    /// The bytes up to its end, or up to where it stops being JSON.
    pub(super) len: usize,
    /// `None` if it is not Swift's.
    pub(super) capture: Option<Result<Capture>>,
}

/// Other programs use the same keys for values of any type.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Keys<'t> {
    #[serde(borrow)]
    kind: Option<&'t RawValue>,
    backtrace: Option<&'t RawValue>,
    image_map: Option<&'t RawValue>,
}

impl Probe {
    pub(super) fn at(text: &str) -> Self {
        let mut values = serde_json::Deserializer::from_str(text).into_iter::<Keys>();
        match values.next() {
            Some(Ok(keys)) => {
                let len = values.byte_offset();
                Self { len, capture: keys.read(&text[..len]) }
            }
            Some(Err(error)) => {
                let error = json_error(text, error);
                let ends = (0..=error.offset() as usize).rev();
                let sound = ends.filter_map(|end| text.get(..end)).next().unwrap_or_default();
                Self { len: sound.len(), capture: starts_capture(sound).then_some(Err(error)) }
            }
            None => Self { len: 0, capture: None },
        }
    }
}

impl Keys<'_> {
    fn read(&self, object: &str) -> Option<Result<Capture>> {
        let starts =
            |value: Option<&RawValue>, start| value.is_some_and(|it| it.get().starts_with(start));
        if starts(self.kind, CRASH_REPORT) {
            return Some(CrashReport::parse(object).map(Capture::Crash));
        }
        let is_compact = starts(self.backtrace, COMPACT) || starts(self.image_map, COMPACT);
        is_compact.then(|| Container::parse(object).map(Capture::Compact))
    }
}

/// Whether the part of an object in `text` shows it to be Swift's.
fn starts_capture(text: &str) -> bool {
    let signs = [("kind", CRASH_REPORT), ("backtrace", COMPACT), ("imageMap", COMPACT)];
    text.match_indices('"').any(|(at, _)| {
        let has = |(key, start)| value_of(key, &text[at..]).is_some_and(|it| it.starts_with(start));
        signs.into_iter().any(has)
    })
}
