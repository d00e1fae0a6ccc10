//! Values that hold no others.

use alloc::borrow::Cow;

use crate::lispbm::records::{Address, Meaning, Word};
use crate::lispbm::{SymbolId, WordSize};

/// A value that holds no others. Floats compare by their bits.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Atom<'a> {
    /// A symbol. The empty list is the symbol `nil`.
    Symbol(Cow<'a, [u8]>),
    /// A symbol whose name is not known.
    SymbolId(SymbolId),
    /// A byte.
    Byte(u8),
    /// The ordinary integer: 28 bits in a 32-bit build, and 56 in a 64-bit one.
    I(i64),
    /// The unsigned integer of the same width.
    U(u64),
    /// A signed 32-bit integer.
    I32(i32),
    /// An unsigned 32-bit integer.
    U32(u32),
    /// A 32-bit float.
    F32(f32),
    /// A signed 64-bit integer.
    I64(i64),
    /// An unsigned 64-bit integer.
    U64(u64),
    /// A 64-bit float.
    F64(f64),
    /// A byte array, or a string with its NUL.
    Bytes(Cow<'a, [u8]>),
    /// A constant byte array whose bytes lie outside the image, as those of a VESC import do.
    External {
        /// Where they are.
        address: Address,
        /// How many they are.
        len: u64,
    },
    /// A pointer into the constant heap of an image that is not at hand.
    Constant(Word),
}

impl<'a> Atom<'a> {
    /// The empty list.
    pub const NIL: Self = Self::symbol("nil");

    /// The symbol called `name`.
    pub const fn symbol(name: &'a str) -> Self {
        Self::Symbol(Cow::Borrowed(name.as_bytes()))
    }

    /// The bytes of `text`, and a NUL.
    pub fn string(text: &str) -> Self {
        Self::Bytes([text.as_bytes(), &[0]].concat().into())
    }

    pub(crate) fn borrowed(&self) -> Atom<'_> {
        match self {
            Self::Symbol(name) => Atom::Symbol(Cow::Borrowed(name)),
            Self::Bytes(bytes) => Atom::Bytes(Cow::Borrowed(bytes)),
            other => other.clone(),
        }
    }

    /// The atom that `word` stands for, with no pointer followed and no name looked up.
    pub(crate) fn from_word(word: Word, size: WordSize) -> Option<Self> {
        Some(match word.meaning(size)? {
            Meaning::Symbol(id) => Self::SymbolId(id),
            Meaning::Byte(byte) => Self::Byte(byte),
            Meaning::I(number) => Self::I(number),
            Meaning::U(number) => Self::U(number),
            Meaning::I32(number) => Self::I32(number),
            Meaning::U32(number) => Self::U32(number),
            Meaning::F32(number) => Self::F32(number),
            Meaning::Constant(..) => Self::Constant(word),
        })
    }

    /// The reverse of [`from_word`](Self::from_word).
    pub(crate) fn to_word(&self, size: WordSize) -> Option<Word> {
        let meaning = match *self {
            Self::SymbolId(id) => Meaning::Symbol(id),
            Self::Byte(byte) => Meaning::Byte(byte),
            Self::I(number) => Meaning::I(number),
            Self::U(number) => Meaning::U(number),
            Self::I32(number) => Meaning::I32(number),
            Self::U32(number) => Meaning::U32(number),
            Self::F32(number) => Meaning::F32(number),
            Self::Constant(word) => return Some(word),
            _ => return None,
        };
        Word::new(meaning, size)
    }

    /// Whether it has storage of its own, and so can be shared.
    pub(crate) fn is_boxed(&self, size: WordSize) -> bool {
        match self {
            Self::I32(_) | Self::U32(_) | Self::F32(_) => size == WordSize::Bits32,
            Self::I64(_) | Self::U64(_) | Self::F64(_) => true,
            Self::Bytes(_) | Self::External { .. } => true,
            _ => false,
        }
    }
}

impl PartialEq for Atom<'_> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Symbol(a), Self::Symbol(b)) | (Self::Bytes(a), Self::Bytes(b)) => a == b,
            (Self::SymbolId(a), Self::SymbolId(b)) => a == b,
            (Self::Byte(a), Self::Byte(b)) => a == b,
            (Self::I(a), Self::I(b)) | (Self::I64(a), Self::I64(b)) => a == b,
            (Self::U(a), Self::U(b)) | (Self::U64(a), Self::U64(b)) => a == b,
            (Self::I32(a), Self::I32(b)) => a == b,
            (Self::U32(a), Self::U32(b)) => a == b,
            (Self::F32(a), Self::F32(b)) => a.to_bits() == b.to_bits(),
            (Self::F64(a), Self::F64(b)) => a.to_bits() == b.to_bits(),
            (Self::External { address: a, len: m }, Self::External { address: b, len: n }) => {
                (a, m) == (b, n)
            }
            (Self::Constant(a), Self::Constant(b)) => a == b,
            _ => false,
        }
    }
}

impl Eq for Atom<'_> {}
