//! From a document to its trace, while serde is still reading it.

use std::io::Write;

use formats::json::Arena;
use formats::{Error, Limits};
use serde::de::{self, DeserializeSeed, Deserializer, SeqAccess};

use super::parse::{Consumer, Records, parse};
use super::scribe::Scribe;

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
        parse(deserializer, self)
    }
}

impl<W: Write> Consumer for &mut Encoder<W> {
    type Value = ();

    fn consume<'de, A: SeqAccess<'de>>(self, mut records: Records<A>) -> Result<(), A::Error> {
        let Encoder { out, limits, failure } = self;
        let mut fail = |error| de::Error::custom(failure.insert(error));
        let mut scribe = Scribe::new(out, records.dialect, *limits);
        while let Some(record) = records.next(&Arena::new())? {
            scribe.add(&record).map_err(&mut fail)?;
        }
        scribe.finish().map_err(fail)
    }
}
