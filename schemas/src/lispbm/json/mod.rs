//! Images and flat values as editable documents.
//!
//! An image's document lists its fields, oldest first, with each value as Lisp text. Sizes, links
//! and ids are worked out on encoding; a changed constant is added to the heap.
//!
//! ```
//! use formats_schemas::lispbm::Image;
//! use formats_schemas::lispbm::json::Document;
//!
//! let document: Document = serde_json::from_str(
//!     r#"{"word_size": 32, "size": 256, "base_address": "0x8080000", "release": "0.37",
//!         "fields": [{"binding": {"name": "gears", "value": "(1 2.5 \"top\")"}}]}"#,
//! )?;
//! let bytes = document.encode(Default::default())?;
//! assert!(Image::read(&bytes)?.get("gears").is_some());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod decode;
mod encode;
pub mod flat;
mod text;

use alloc::string::String;
use alloc::vec::Vec;

use formats::{Error, Result};
use serde::{Deserialize, Serialize};

pub use decode::{decode, decode_with};

use super::{Pointers, Release, SymbolId, Symbols, WordSize};
use crate::json::{Hex, HexBytes, Text, is_default};

/// An image, as serde reads and writes it.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Document {
    word_size: u32,
    size: u64,
    base_address: Option<Hex>,
    release: Option<Release>,
    /// No erased word lies between the heap and the fields.
    #[serde(default, skip_serializing_if = "is_default")]
    full: bool,
    /// The firmware's names, which the values use and the image does not hold.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    firmware: Vec<FirmwareEntry>,
    fields: Vec<Entry>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    heap: Option<HeapEntry>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
enum Entry {
    Version {
        text: Text<'static>,
        /// What follows the NUL, if it is not the usual zeros.
        #[serde(default, skip_serializing_if = "HexBytes::is_empty")]
        padding: HexBytes<'static>,
    },
    /// A name apart from its symbol or extension, which refers to it by `address`.
    Name {
        text: Text<'static>,
        #[serde(default, skip_serializing_if = "HexBytes::is_empty")]
        padding: HexBytes<'static>,
        address: Option<Hex>,
    },
    Symbol {
        id: Hex,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        name: Option<Text<'static>>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        address: Option<Hex>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        link: Option<Hex>,
        /// Only where the chain is broken.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        next: Option<Hex>,
    },
    Extensions(Vec<ExtensionEntry>),
    Sharing(Vec<RowEntry>),
    Binding {
        name: String,
        value: String,
        /// What follows the value, if it is not the usual zeros.
        #[serde(default, skip_serializing_if = "HexBytes::is_empty")]
        spare: HexBytes<'static>,
    },
    /// The pointer is kept if it still leads to the value.
    Constant {
        name: String,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        value: Option<String>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pointer: Option<Hex>,
    },
    HeapIndex(u32),
    /// A field that is damaged, or that no other entry would give back: its bytes by rising address.
    Raw(HexBytes<'static>),
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ExtensionEntry {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    name: Option<Text<'static>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    address: Option<Hex>,
    function: Hex,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct FirmwareEntry {
    id: Hex,
    name: Text<'static>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct RowEntry {
    label: Hex,
    sized: Hex,
    flattened: Hex,
}

/// The constant heap, and what its words and addresses were written for.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct HeapEntry {
    word_size: u32,
    base_address: Option<Hex>,
    /// How its pointers were read, unless that makes no difference.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pointers: Option<Pointers>,
    bytes: HexBytes<'static>,
}

impl Document {
    /// The releases that are to boot the image, if it says.
    pub fn release(&self) -> Option<Release> {
        self.release
    }

    /// Makes the names in `symbols` stand for the firmware's own, and not for new symbols. They go
    /// before any that the document lists.
    pub fn add_symbols(&mut self, symbols: &Symbols<'_>) {
        self.firmware.splice(..0, symbols.iter().map(FirmwareEntry::new));
    }

    /// The names of its symbol entries. Encoding makes a new symbol of any other name that is
    /// neither built in nor the firmware's.
    pub fn declared_names(&self) -> impl Iterator<Item = &[u8]> {
        self.fields.iter().filter_map(|entry| match entry {
            Entry::Symbol { name, .. } => name.as_deref(),
            _ => None,
        })
    }
}

impl FirmwareEntry {
    fn new((id, name): (SymbolId, &[u8])) -> Self {
        Self { id: Hex(id.0), name: Text(name.to_vec().into()) }
    }
}

/// A longer name is given by its id, so that many uses of one cannot swell a document.
const LONGEST_NAME: usize = 256;

fn word_size(bits: u32) -> Result<WordSize> {
    WordSize::from_bits(bits).ok_or_else(|| {
        let error = Error::invalid("unknown word size", 0).with_expected("32 or 64");
        error.with_found(bits).within("word_size")
    })
}
