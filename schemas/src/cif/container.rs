//! The JSON and base64 that people find maps and backtraces in.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use base64::{DecodeError, Engine, alphabet};
use formats::{Error, ErrorKind, Result};
use serde::{Deserialize, Serialize};

/// What Swift's JSON for a `Backtrace` or an `ImageMap` holds, or what bare base64 does.
///
/// ```
/// use formats::Decode;
/// use formats_schemas::cif::{Backtrace, Container};
///
/// let container = Container::parse(r#"{"architecture":"arm64","backtrace":"AiBAAA"}"#)?;
/// assert_eq!(Backtrace::decode(container.backtrace.as_ref().unwrap())?.frames().count(), 1);
/// assert_eq!(container.to_json(), r#"{"architecture":"arm64","backtrace":"AiBAAA"}"#);
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Container {
    /// The processor, such as `x86_64`.
    pub architecture: Option<String>,
    /// The bytes of a [`Backtrace`](super::Backtrace).
    pub backtrace: Option<Vec<u8>>,
    /// The bytes of an [`ImageMap`](super::ImageMap).
    pub image_map: Option<Vec<u8>>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Object {
    architecture: Option<String>,
    backtrace: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    image_map: Option<String>,
}

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &alphabet::STANDARD,
    GeneralPurposeConfig::new()
        .with_encode_padding(false)
        .with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

impl Container {
    /// Whether `text` starts as a container would.
    pub fn resembles(text: &str) -> bool {
        let mut start =
            text.chars().filter(|character| !character.is_whitespace()).take(64).peekable();
        match start.peek() {
            Some('{' | '"') => true,
            Some('A') => start.all(|character| {
                character.is_ascii_alphanumeric() || "+/-_=\\".contains(character)
            }),
            _ => false,
        }
    }

    /// Reads a JSON object, a JSON string or bare base64. The base64 may be padded, wrapped or URL-safe.
    ///
    /// # Errors
    /// If `text` is none of those.
    pub fn parse(text: &str) -> Result<Self> {
        let json = |error| json_error(text, error);
        let object = match text.trim_start().chars().next() {
            Some('{') => serde_json::from_str(text).map_err(json)?,
            Some('"') => Object {
                architecture: None,
                backtrace: None,
                image_map: serde_json::from_str(text).map_err(json)?,
            },
            // Base64 that was cut out of JSON keeps its escapes.
            _ => Object {
                architecture: None,
                backtrace: None,
                image_map: Some(text.replace("\\/", "/")),
            },
        };
        if object.backtrace.is_none() && object.image_map.is_none() {
            return Err(Error::invalid("the JSON has neither `backtrace` nor `imageMap`", 0));
        }
        let bytes = |text: Option<String>, key| {
            text.map(|text| from_base64(&text).map_err(|error| error.within(key))).transpose()
        };
        Ok(Self {
            architecture: object.architecture,
            backtrace: bytes(object.backtrace, "backtrace")?,
            image_map: bytes(object.image_map, "imageMap")?,
        })
    }

    /// The JSON that Swift decodes: an object if there is a backtrace, and otherwise a string.
    pub fn to_json(&self) -> String {
        let [backtrace, image_map] = [&self.backtrace, &self.image_map]
            .map(|bytes| bytes.as_ref().map(|bytes| BASE64.encode(bytes)));
        match backtrace {
            Some(_) => serde_json::json!(Object {
                architecture: Some(self.architecture.clone().unwrap_or_default()),
                backtrace,
                image_map
            })
            .to_string(),
            None => format!("\"{}\"", image_map.unwrap_or_default()),
        }
    }
}

/// `error`, placed at its byte of `text`.
pub(super) fn json_error(text: &str, error: serde_json::Error) -> Error {
    let lines_before = text.split_inclusive('\n').take(error.line().saturating_sub(1));
    let offset = lines_before.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
    let message = if error.is_eof() { "the JSON is cut short" } else { "not Swift's JSON" };
    Error::invalid(message, offset as u64).with_cause(error)
}

/// The offset of an error counts the digits before it.
fn from_base64(text: &str) -> Result<Vec<u8>> {
    let standard = |digit| match digit {
        b'-' => b'+',
        b'_' => b'/',
        other => other,
    };
    let digits: Vec<u8> =
        text.bytes().filter(|digit| !digit.is_ascii_whitespace()).map(standard).collect();
    BASE64.decode(&digits).map_err(|error| match error {
        DecodeError::InvalidByte(offset, byte) => {
            Error::new(ErrorKind::Text, offset as u64).with_expected("base64").with_found([byte])
        }
        _ => {
            Error::new(ErrorKind::Text, digits.len() as u64).with_message("the base64 is cut short")
        }
    })
}
