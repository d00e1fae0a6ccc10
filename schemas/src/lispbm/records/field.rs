//! The records of an image.

use core::ffi::CStr;

use formats::{Decode, Describe, Encode, Seq};

use super::{Address, Label, SymbolId, Word, WordSize};

/// An entry of the log that grows down from the end of an image.
#[derive(Clone, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(little, backward, tag_type = u32, context(size: WordSize))]
#[non_exhaustive]
pub enum Field<'a> {
    /// How many natives of the constant heap are in use.
    #[format(tag = 0x02)]
    HeapIndex(u32),
    /// A binding whose value is one native.
    #[format(tag = 0x03)]
    ConstantBinding {
        /// The symbol that is bound.
        #[format(context = size)]
        key: Word,
        /// An immediate value, or a pointer into the constant heap.
        #[format(context = size)]
        value: Word,
    },
    /// A binding whose value is rebuilt in RAM at boot.
    #[format(tag = 0x04, wire(words: u32))]
    FlatBinding {
        /// The symbol that is bound.
        #[format(context = size)]
        key: Word,
        /// Left erased.
        gap: u32,
        /// The tokens of one value, then zeros up to a whole word.
        #[format(len = words * 4)]
        data: &'a [u8],
    },
    /// A symbol that a program made.
    #[format(tag = 0x06)]
    Symbol(#[format(context = size)] SymbolEntry),
    /// A symbol that the firmware made.
    #[format(tag = 0x07)]
    LinkedSymbol {
        /// The variable in RAM that receives the id at boot.
        #[format(context = size)]
        link: Address,
        /// The symbol.
        #[format(context = size)]
        entry: SymbolEntry,
    },
    /// The functions of the firmware.
    #[format(tag = 0x08, wire(count: u32))]
    Extensions {
        /// By rising address, so the extension with the highest id comes first.
        #[format(len = count * (2 * size.bytes()), context = size)]
        rows: Seq<'a, Extension, WordSize>,
    },
    /// The name of the firmware build.
    #[format(tag = 0x09)]
    Version(Text<'a>),
    /// Starts a save, and lists the labels that its bindings use. From release 0.33.
    #[format(tag = 0x10, wire(count: u32))]
    Sharing {
        /// By rising address, so the table's last row comes first.
        #[format(len = count * (8 + size.bytes()), context = size)]
        rows: Seq<'a, SharingRow, WordSize>,
    },
    /// The name of a symbol or extension that follows. From release 0.37.
    #[format(tag = 0x11)]
    Name(Text<'a>),
}

/// A link in the chain of symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(context(size: WordSize))]
pub struct SymbolEntry {
    /// The lowest word of the entry written before this one, or 0.
    #[format(context = size)]
    pub next: Address,
    /// The symbol.
    #[format(context = size)]
    pub id: SymbolId,
    /// Its name, in the image or in the firmware.
    #[format(context = size)]
    pub name: Address,
}

/// A function of the firmware.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(little, context(size: WordSize))]
pub struct Extension {
    /// Its code.
    #[format(context = size)]
    pub function: Address,
    /// Its name, usually in the firmware.
    #[format(context = size)]
    pub name: Address,
}

/// An object that a save reaches more than once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(little, context(size: WordSize))]
pub struct SharingRow {
    /// Written once the object has been flattened.
    pub flattened: u32,
    /// Written once the object has been measured.
    pub sized: u32,
    /// What the tokens call the object.
    #[format(context = size)]
    pub label: Label,
}

/// A string in whole words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(wire(words: u32))]
pub struct Text<'a> {
    /// The text, a NUL, and padding that is not always zero.
    #[format(len = words * 4)]
    pub padded: &'a [u8],
}

/// What a pointer into the constant heap points at. It starts at an even native.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(little, context(size: WordSize))]
pub struct Cell {
    /// The head of a cons, the bits of a number, or an address.
    #[format(context = size)]
    pub car: Word,
    /// The tail of a cons, or a symbol that marks the kind of object.
    #[format(context = size)]
    pub cdr: Word,
}

/// What the cell of a constant array points at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(little, context(size: WordSize))]
pub struct ArrayHeader {
    /// The size of the contents in bytes, for an array of values too.
    #[format(bytes = size.bytes())]
    pub len: u64,
    /// The contents.
    #[format(context = size)]
    pub data: Address,
}

impl<'a> Text<'a> {
    /// The bytes before the first NUL.
    pub fn text(self) -> &'a [u8] {
        CStr::from_bytes_until_nul(self.padded).map_or(self.padded, CStr::to_bytes)
    }
}

impl Field<'_> {
    /// The symbol that this field defines, linked or not.
    pub fn symbol(&self) -> Option<SymbolEntry> {
        match *self {
            Self::Symbol(entry) | Self::LinkedSymbol { entry, .. } => Some(entry),
            _ => None,
        }
    }

    /// The key that this field binds, in either way.
    pub fn key(&self) -> Option<Word> {
        match *self {
            Self::ConstantBinding { key, .. } | Self::FlatBinding { key, .. } => Some(key),
            _ => None,
        }
    }
}
