//! From a document to its trace, while serde is still reading it.

use alloc::string::String;
use core::fmt;
use core::marker::PhantomData;
use std::io::Write;

use formats::{Error, Limits};
use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::scribe::{Entry, Scribe};
use super::{TaggedEntry, TracerEntry};
use crate::dumpalloc::Dialect;

/// Writes the trace of a document as that is read, in memory bounded by its longest record.
///
/// After an error, `out` may hold the start of the trace.
///
/// ```
/// use formats_schemas::dumpalloc::json::Encoder;
/// use serde::de::DeserializeSeed;
///
/// let text = &br#"{"tagged": [{"free": {"address": "0x10"}}]}"#[..];
/// let mut trace = Vec::new();
/// let mut encoder = Encoder::new(&mut trace, Default::default());
/// encoder.deserialize(&mut serde_json::Deserializer::from_reader(text))?;
/// assert_eq!(trace, b"DALC\x08\0\0\0\x10\0\0\0\0\0\0\0");
/// # Ok::<(), serde_json::Error>(())
/// ```
#[derive(Debug)]
pub struct Encoder<W> {
    out: W,
    limits: Limits,
    failure: Option<Error>,
}

impl<W: Write> Encoder<W> {
    /// An encoder that writes to `out`, which need not be buffered.
    pub fn new(out: W, limits: Limits) -> Self {
        Self { out, limits, failure: None }
    }

    /// Why the trace could not be written, if it could not. Serde's error has only the text of this.
    pub fn into_failure(self) -> Option<Error> {
        self.failure
    }
}

impl<'de, W: Write> DeserializeSeed<'de> for &mut Encoder<W> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_map(Trace(self))
    }
}

/// An object whose one key is the dialect.
struct Trace<'e, W>(&'e mut Encoder<W>);

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Key {
    Timed,
    Untimed,
    Tagged,
}

impl<'de, W: Write> Visitor<'de> for Trace<'_, W> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object with one key: `timed`, `untimed` or `tagged`")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let tracer = PhantomData::<TracerEntry>;
        match map.next_key()?.ok_or_else(|| de::Error::invalid_length(0, &self))? {
            Key::Timed => map.next_value_seed(Entries(self.0, Dialect::Timed, tracer))?,
            Key::Untimed => map.next_value_seed(Entries(self.0, Dialect::Untimed, tracer))?,
            Key::Tagged => {
                map.next_value_seed(Entries(self.0, Dialect::Tagged, PhantomData::<TaggedEntry>))?
            }
        }
        match map.next_key::<String>()? {
            Some(key) => {
                Err(de::Error::custom(format_args!("unknown key `{key}` beside the records")))
            }
            None => Ok(()),
        }
    }
}

/// An array of `E`.
struct Entries<'e, W, E>(&'e mut Encoder<W>, Dialect, PhantomData<E>);

impl<'de, W: Write, E: Entry + Deserialize<'de>> DeserializeSeed<'de> for Entries<'_, W, E> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_seq(self)
    }
}

impl<'de, W: Write, E: Entry + Deserialize<'de>> Visitor<'de> for Entries<'_, W, E> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array of records")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        let Self(Encoder { out, limits, failure }, dialect, _) = self;
        let mut fail = |error| de::Error::custom(failure.insert(error));
        let mut scribe = Scribe::new(out, dialect, *limits);
        while let Some(entry) = entries.next_element::<E>()? {
            scribe.add(&entry).map_err(&mut fail)?;
        }
        scribe.finish().map_err(fail)
    }
}
