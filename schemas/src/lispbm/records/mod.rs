//! The wire layout of images and flat values.
//!
//! An image is a run of little-endian 32-bit words. The constant heap grows up from the first; the
//! [marker](WordSize) is the last, and the [fields](Field) grow down from it. A *native* is a word of
//! the machine: one of those words, or two.
//!
//! ```
//! use formats_schemas::lispbm::records::{Field, Fields};
//!
//! let mut fields = Fields::new(b"\xff\xff\xff\xffv1\0\0\x01\0\0\0\x09\0\0\0\x01\x20\xef\xbe")?;
//! assert!(matches!(fields.next().unwrap()?, Field::Version(version) if version.text() == b"v1"));
//! assert!(fields.next().is_none());
//! # Ok::<(), formats::Error>(())
//! ```

mod field;
mod fields;
mod token;
mod word;

pub use field::{ArrayHeader, Cell, Extension, Field, SharingRow, SymbolEntry, Text};
pub use fields::Fields;
pub use token::{Token, Tokens};
pub use word::{Address, Label, Meaning, Object, SymbolId, Word, WordSize};

/// A word of flash that has not been written.
pub const ERASED: u32 = u32::MAX;
