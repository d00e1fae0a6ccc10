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

mod encoder;
mod scribe;
mod tagged;
mod tracer;

use alloc::vec::Vec;

use formats::{Decode, Limits, Result};
use serde::{Deserialize, Serialize};

pub use encoder::Encoder;

use super::Dialect;
use super::records::{Clock, ScriptFrame, TaggedRecord, TracerRecord};
use crate::json::{Lazy, Text};
use scribe::{Entry, Scribe};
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

/// A trace, as serde reads it. [`Encoder`] does without holding it all.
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
        fn write(entries: &[impl Entry], dialect: Dialect, limits: Limits) -> Result<Vec<u8>> {
            let mut bytes = Vec::new();
            let mut scribe = Scribe::new(&mut bytes, dialect, limits);
            entries.iter().try_for_each(|entry| scribe.add(entry))?;
            scribe.finish().map(|()| bytes)
        }

        match &self.0 {
            Trace::Timed(entries) => write(entries, Dialect::Timed, limits),
            Trace::Untimed(entries) => write(entries, Dialect::Untimed, limits),
            Trace::Tagged(entries) => write(entries, Dialect::Tagged, limits),
        }
    }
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
