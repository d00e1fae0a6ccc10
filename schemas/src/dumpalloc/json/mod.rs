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
mod frame;
mod parse;
mod scribe;

use alloc::string::String;
use alloc::vec::Vec;

use formats::json::{Arena, Parser, View};
use formats::{Decode, Error, ErrorKind, Json, Limits, Result};
use serde::de::{self, SeqAccess};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub use encoder::Encoder;
pub(super) use frame::FrameEntry;

use super::Dialect;
use super::records::{Clock, TaggedRecord, TracerRecord};
use crate::json::Lazy;
use parse::{Consumer, Record, Records};
use scribe::Scribe;

/// The document of the trace in `bytes`, whose records are converted as it is written.
///
/// # Errors
/// If the trace is damaged.
pub fn decode(bytes: &[u8], limits: Limits) -> Result<impl Serialize> {
    super::check(bytes, limits, drop)?;
    let tracer = move |clock| {
        Lazy(move || TracerRecord::decode_each_with(bytes, clock).flatten().map(Entry))
    };
    Ok(match Dialect::detect(bytes)? {
        Dialect::Timed => Trace::Timed(tracer(Clock::Present)),
        Dialect::Untimed => Trace::Untimed(tracer(Clock::Absent)),
        Dialect::Tagged => {
            Trace::Tagged(Lazy(move || TaggedRecord::decode_each(bytes).flatten().map(Entry)))
        }
    })
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
enum Trace<Tracer, Tagged> {
    Timed(Tracer),
    Untimed(Tracer),
    Tagged(Tagged),
}

/// A record, which stands for no more than its own bytes and so needs no limits.
struct Entry<T>(T);

impl<'a, T: Json<'a>> Serialize for Entry<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        View::new(&self.0).with_limits(Limits::NONE, usize::MAX).serialize(serializer)
    }
}

/// A trace, as serde reads it. [`Encoder`] does without holding it all.
#[derive(Debug)]
pub struct Document {
    dialect: Dialect,
    /// The JSON of each, since a record borrows.
    records: Vec<String>,
}

impl<'de> Deserialize<'de> for Document {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Keeper;

        impl Consumer for Keeper {
            type Value = Document;

            fn consume<'de, A: SeqAccess<'de>>(
                self,
                mut records: Records<A>,
            ) -> Result<Document, A::Error> {
                let mut document = Document { dialect: records.dialect, records: Vec::new() };
                while let Some(record) = records.next(&Arena::new())? {
                    let text = match record {
                        Record::Tracer(record) => serde_json::to_string(&Entry(record)),
                        Record::Tagged(record) => serde_json::to_string(&Entry(record)),
                    };
                    document.records.push(text.map_err(de::Error::custom)?);
                }
                Ok(document)
            }
        }

        parse::parse(deserializer, Keeper)
    }
}

impl Document {
    /// The bytes of the trace.
    ///
    /// # Errors
    /// If a value does not fit the format, or the result would not read back as this trace.
    pub fn encode(&self, limits: Limits) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut scribe = Scribe::new(&mut bytes, self.dialect, limits);
        for text in &self.records {
            let arena = Arena::new();
            let parser = Parser::new(&arena).with_limits(Limits::NONE);
            let record = match self.dialect {
                Dialect::Timed | Dialect::Untimed => parser.parse(text).map(Record::Tracer),
                Dialect::Tagged => parser.parse(text).map(Record::Tagged),
            };
            scribe.add(
                &record.map_err(|error| Error::new(ErrorKind::Invalid, 0).with_cause(error))?,
            )?;
        }
        scribe.finish().map(|()| bytes)
    }
}
