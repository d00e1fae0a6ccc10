//! A document's records, one at a time, as serde comes to them.

use alloc::string::String;
use core::fmt;

use formats::json::{Arena, Parser};
use formats::{Json, Limits};
use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::dumpalloc::Dialect;
use crate::dumpalloc::records::{TaggedRecord, TracerRecord};

pub(super) enum Record<'a> {
    Tracer(TracerRecord<'a>),
    Tagged(TaggedRecord<'a>),
}

/// What is done with the records of a document.
pub(super) trait Consumer {
    type Value;

    fn consume<'de, A: SeqAccess<'de>>(self, records: Records<A>) -> Result<Self::Value, A::Error>;
}

pub(super) fn parse<'de, C: Consumer, D: Deserializer<'de>>(
    document: D,
    consumer: C,
) -> Result<C::Value, D::Error> {
    document.deserialize_map(Trace(consumer))
}

pub(super) struct Records<A> {
    pub(super) dialect: Dialect,
    array: A,
    index: usize,
}

impl<'de, A: SeqAccess<'de>> Records<A> {
    pub(super) fn next<'a>(&mut self, arena: &'a Arena) -> Result<Option<Record<'a>>, A::Error> {
        Ok(match self.dialect {
            Dialect::Timed | Dialect::Untimed => self.read(arena)?.map(Record::Tracer),
            Dialect::Tagged => self.read(arena)?.map(Record::Tagged),
        })
    }

    fn read<'a, T: Json<'a>>(&mut self, arena: &'a Arena) -> Result<Option<T>, A::Error> {
        // Records do not nest, and take about as much memory as their text.
        let (parser, index) = (Parser::new(arena).with_limits(Limits::NONE), self.index);
        self.index += 1;
        self.array.next_element_seed(parser.seed()).map_err(|error| match parser.path() {
            path if path.is_empty() => error,
            path => de::Error::custom(format_args!("[{index}].{path}: {error}")),
        })
    }
}

/// An object whose one key is the dialect.
struct Trace<C>(C);

#[derive(Deserialize)]
#[serde(remote = "Dialect", rename_all = "snake_case")]
enum DialectName {
    Timed,
    Untimed,
    Tagged,
}

#[derive(Deserialize)]
#[serde(transparent)]
struct Key(#[serde(with = "DialectName")] Dialect);

impl<'de, C: Consumer> Visitor<'de> for Trace<C> {
    type Value = C::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object with one key: `timed`, `untimed` or `tagged`")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<C::Value, A::Error> {
        let Key(dialect) = map.next_key()?.ok_or_else(|| de::Error::invalid_length(0, &self))?;
        let value = map.next_value_seed(Array(self.0, dialect))?;
        match map.next_key::<String>()? {
            Some(key) => {
                Err(de::Error::custom(format_args!("unknown key `{key}` beside the records")))
            }
            None => Ok(value),
        }
    }
}

struct Array<C>(C, Dialect);

impl<'de, C: Consumer> DeserializeSeed<'de> for Array<C> {
    type Value = C::Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<C::Value, D::Error> {
        deserializer.deserialize_seq(self)
    }
}

impl<'de, C: Consumer> Visitor<'de> for Array<C> {
    type Value = C::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array of records")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, array: A) -> Result<C::Value, A::Error> {
        self.0.consume(Records { dialect: self.1, array, index: 0 })
    }
}
