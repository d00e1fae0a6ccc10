//! An image map as an editable document.
//!
//! ```
//! use formats_schemas::cif::json::{Document, decode};
//!
//! let bytes = b"\x02\x05Linux\x00";
//! let text = serde_json::to_string(&decode(bytes, Default::default())?)?;
//! assert_eq!(text, r#"{"platform":"Linux","word_size":64,"images":[]}"#);
//! assert_eq!(serde_json::from_str::<Document>(&text)?.encode(Default::default())?, bytes);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use alloc::string::String;
use alloc::vec::Vec;

use formats::{Encode, Error, Limits, Result};
use serde::{Deserialize, Serialize};

use super::{Frameworks, Image, ImageMap, WordSize};
use crate::json::{Hex, HexBytes, is_default};

/// The document of the image map in `bytes`.
///
/// # Errors
/// If the map is damaged.
pub fn decode(bytes: &[u8], limits: Limits) -> Result<impl Serialize + use<>> {
    super::file::read(bytes, limits).map(|map| Document::from(&map))
}

/// An image map, as serde reads and writes it.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Document {
    platform: String,
    word_size: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    flat_frameworks: bool,
    images: Vec<ImageEntry>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ImageEntry {
    #[serde(default)]
    path: String,
    #[serde(default)]
    build_id: HexBytes<'static>,
    base: Hex,
    end_of_text: Hex,
}

impl Document {
    /// The bytes that Swift writes for this map.
    ///
    /// # Errors
    /// If a value does not fit the format, or the result would not read back within `limits`.
    pub fn encode(&self, limits: Limits) -> Result<Vec<u8>> {
        let unknown = || {
            Error::invalid("unknown word size", 0)
                .with_expected("16, 32 or 64")
                .with_found(self.word_size)
                .within("word_size")
        };
        let mut map =
            ImageMap::new(&self.platform, WordSize::from_bits(self.word_size).ok_or_else(unknown)?);
        map.frameworks =
            if self.flat_frameworks { Frameworks::Flat } else { Frameworks::Versioned };
        for ImageEntry { path, build_id, base, end_of_text } in &self.images {
            map.push(Image { path, build_id, base: base.0, end_of_text: end_of_text.0 });
        }
        let bytes = map.encode()?;
        super::file::read(&bytes, limits)?;
        Ok(bytes)
    }
}

impl From<&ImageMap<'_>> for Document {
    fn from(map: &ImageMap<'_>) -> Self {
        let entry = |image: Image| ImageEntry {
            path: image.path.into(),
            build_id: HexBytes(image.build_id.to_vec().into()),
            base: Hex(image.base),
            end_of_text: Hex(image.end_of_text),
        };
        Self {
            platform: map.platform.into(),
            word_size: map.word_size.bits(),
            flat_frameworks: map.frameworks == Frameworks::Flat,
            images: map.images().map(entry).collect(),
        }
    }
}
