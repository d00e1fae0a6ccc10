//! A trace as an editable document, record by record.
//!
//! ```
//! use formats_schemas::dumpalloc::json::{Document, decode};
//!
//! let bytes = b"DALC\x08\0\0\0\x10\0\0\0\0\0\0\0";
//! let text = serde_json::to_string(&decode(bytes, Default::default())?)?;
//! assert_eq!(text, r#"{"tagged":[{"free":{"address":"0x10"}}]}"#);
//! assert_eq!(serde_json::from_str::<Document>(&text)?.encode(Default::default())?, bytes);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod tagged;
mod tracer;

use alloc::vec::Vec;

use formats::{Decode, Encode, Error, ErrorKind, Limits, Result};
use serde::{Deserialize, Serialize};

use super::Dialect;
use super::records::{Clock, ScriptFrame, TaggedRecord, TracerRecord};
use crate::json::{Lazy, Text};
use tagged::TaggedEntry;
use tracer::TracerEntry;

/// The document of the trace in `bytes`, whose records are converted as it is written.
///
/// # Errors
/// If the trace is damaged.
pub fn decode(bytes: &[u8], limits: Limits) -> Result<impl Serialize> {
    super::check(bytes, limits, drop)?;
    let tracer = move |clock| {
        Lazy(move || TracerRecord::decode_each_with(bytes, clock).flatten().map(TracerEntry::from))
    };
    Ok(match Dialect::detect(bytes)? {
        Dialect::Timed => Trace::Timed(tracer(Clock::Present)),
        Dialect::Untimed => Trace::Untimed(tracer(Clock::Absent)),
        Dialect::Tagged => Trace::Tagged(Lazy(move || {
            TaggedRecord::decode_each(bytes).flatten().map(TaggedEntry::from)
        })),
    })
}

/// A trace, as serde reads it.
#[derive(Debug, Deserialize)]
#[serde(transparent)]
pub struct Document(Trace<Vec<TracerEntry<'static>>, Vec<TaggedEntry<'static>>>);

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Trace<Tracer, Tagged> {
    Timed(Tracer),
    Untimed(Tracer),
    Tagged(Tagged),
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ScriptEntry<'a> {
    function: Text<'a>,
    file: Text<'a>,
    line: u32,
}

impl Document {
    /// The bytes of the trace.
    ///
    /// # Errors
    /// If a value does not fit the format, or the result would not read back as this trace.
    pub fn encode(&self, limits: Limits) -> Result<Vec<u8>> {
        let (bytes, dialect) = match &self.0 {
            Trace::Timed(entries) => {
                (join(entries.iter().map(TracerEntry::record), Clock::Present)?, Dialect::Timed)
            }
            Trace::Untimed(entries) => {
                (join(entries.iter().map(TracerEntry::record), Clock::Absent)?, Dialect::Untimed)
            }
            Trace::Tagged(entries) => {
                let records = entries
                    .iter()
                    .enumerate()
                    .map(|(index, entry)| entry.record().map_err(|error| error.within(index)));
                (join(records.collect::<Result<Vec<_>>>()?.into_iter(), ())?, Dialect::Tagged)
            }
        };
        if Dialect::detect(&bytes).ok() != Some(dialect) {
            return Err(ambiguous("the first records do not identify the dialect", 0));
        }
        super::check(&bytes, limits, drop)?;
        // Where a stack ends depends on the record after it.
        if let (Trace::Timed(entries), mut read) =
            (&self.0, TracerRecord::decode_each_with(&bytes, Clock::Present))
            && let Some(index) = entries
                .iter()
                .position(|entry| read.next().and_then(Result::ok) != Some(entry.record()))
        {
            return Err(ambiguous(
                "the next record would be read as part of this stack",
                read.offset(),
            )
            .within(index));
        }
        Ok(bytes)
    }
}

fn join<C: Copy>(records: impl Iterator<Item: Encode<C>>, context: C) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    for (index, record) in records.enumerate() {
        if let Err(error) = record.encode_into_with(&mut bytes, context) {
            let offset = bytes.len() as u64 + error.offset();
            return Err(error.with_offset(offset).within(index));
        }
    }
    Ok(bytes)
}

fn ambiguous(why: &'static str, offset: u64) -> Error {
    Error::new(ErrorKind::Ambiguous, offset).with_message(why)
}

impl<'a> From<ScriptFrame<'a>> for ScriptEntry<'a> {
    fn from(ScriptFrame { function, file, line }: ScriptFrame<'a>) -> Self {
        Self { function: function.into(), file: file.into(), line }
    }
}

impl ScriptEntry<'_> {
    fn record(&self) -> ScriptFrame<'_> {
        ScriptFrame { function: &self.function, file: &self.file, line: self.line }
    }
}
