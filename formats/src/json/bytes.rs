//! Bytes, as hexadecimal digits or as text.

use alloc::vec::Vec;
use core::fmt;

use serde_core::de::{self, DeserializeSeed, Deserializer, Error as _, MapAccess, Visitor};
use serde_core::ser::{Error as _, Serialize, SerializeMap, Serializer};

use super::error::Quoted;
use super::manner::Style;
use super::{Input, Output};

/// The proof that a `T` is a `u8`.
pub struct Byte<T> {
    pub(super) get: fn(&T) -> u8,
    pub(super) slice: fn(&[T]) -> &[u8],
    pub(super) vec: fn(Vec<u8>) -> Vec<T>,
}

impl Byte<u8> {
    pub(super) const PROOF: Self =
        Self { get: |byte| *byte, slice: |bytes| bytes, vec: |bytes| bytes };
}

/// The one key of an object that stands for text which is not UTF-8.
const HEX: &str = "hex";

pub(super) fn write<S: Serializer>(bytes: &[u8], out: Output<'_, S>) -> Result<S::Ok, S::Error> {
    out.writing.progress.spend(bytes.len()).map_err(S::Error::custom)?;
    if out.manner.style != Style::Text {
        return Digits(bytes).serialize(out.serializer);
    }
    if let Ok(text) = str::from_utf8(bytes) {
        return out.serializer.serialize_str(text);
    }
    let mut object = out.serializer.serialize_map(Some(1))?;
    object.serialize_entry(HEX, &Digits(bytes))?;
    object.end()
}

pub(super) fn read<'de, D: Deserializer<'de>>(
    input: Input<'_, '_, D>,
) -> Result<Vec<u8>, D::Error> {
    let bytes = match input.manner.style {
        Style::Text => input.deserializer.deserialize_any(FromText)?,
        _ => FromDigits.deserialize(input.deserializer)?,
    };
    input.parser.progress.spend(bytes.len()).map_err(D::Error::custom)?;
    Ok(bytes)
}

struct Digits<'b>(&'b [u8]);

impl Serialize for Digits<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl fmt::Display for Digits<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const CHUNK: usize = 128;
        let mut pairs = [[0; 2]; CHUNK];
        self.0.chunks(CHUNK).try_for_each(|chunk| {
            for (pair, byte) in pairs.iter_mut().zip(chunk) {
                *pair = [byte >> 4, byte & 15].map(|digit| b"0123456789abcdef"[usize::from(digit)]);
            }
            f.write_str(
                str::from_utf8(pairs[..chunk.len()].as_flattened()).map_err(|_| fmt::Error)?,
            )
        })
    }
}

struct FromDigits;

impl<'de> DeserializeSeed<'de> for FromDigits {
    type Value = Vec<u8>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Vec<u8>, D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl Visitor<'_> for FromDigits {
    type Value = Vec<u8>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("hexadecimal bytes such as \"01ff\"")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Vec<u8>, E> {
        let digit = |digit: u8| char::from(digit).to_digit(16);
        let (mut bytes, mut rest) =
            (Vec::with_capacity(text.len() / 2), text.trim_ascii().as_bytes());
        while !rest.is_empty() {
            let pair = rest.first_chunk().and_then(|[high, low]| digit(*high).zip(digit(*low)));
            let Some((high, low)) = pair else {
                let found = Quoted(&text[text.trim_ascii_end().len() - rest.len()..]);
                return Err(E::custom(format_args!(
                    "expected hexadecimal bytes, but byte {} is not two digits: {found}",
                    bytes.len()
                )));
            };
            bytes.push((high << 4 | low) as u8);
            rest = rest[2..].trim_ascii_start();
        }
        Ok(bytes)
    }
}

struct FromText;

impl<'de> Visitor<'de> for FromText {
    type Value = Vec<u8>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string, or {\"hex\": \"...\"}")
    }

    fn visit_str<E>(self, text: &str) -> Result<Vec<u8>, E> {
        Ok(text.into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Vec<u8>, A::Error> {
        let mut bytes = None;
        while let Some(key) = object.next_key::<alloc::string::String>()? {
            if key != HEX || bytes.is_some() {
                let key = Quoted(&key);
                return Err(A::Error::custom(format_args!("expected only `{HEX}`, found {key}")));
            }
            bytes = Some(object.next_value_seed(FromDigits)?);
        }
        bytes.ok_or_else(|| A::Error::custom(format_args!("missing key `{HEX}`")))
    }
}
