//! The steps of a value, and their tokens.

use alloc::vec::Vec;

use formats::{Datum, Encode, Error, ErrorKind, Result};

use super::Atom;
use crate::lispbm::records::{Label, Token};
use crate::lispbm::{SymbolId, WordSize};

/// A [`Token`] without its width.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Step<'a> {
    Atom(Atom<'a>),
    Cons,
    Array(u32),
    Shared(Label),
    Ref(Label),
}

impl<'a> Step<'a> {
    /// What an interpreter of this word size makes of `token`.
    pub(crate) fn from_token(token: Token<'a>, size: WordSize) -> Self {
        let narrow = size == WordSize::Bits32;
        Self::Atom(match token {
            Token::Cons => return Self::Cons,
            Token::Array(len) => return Self::Array(len),
            Token::Shared(label) => return Self::Shared(label),
            Token::Ref(label) => return Self::Ref(label),
            Token::SymbolId(id) => Atom::SymbolId(id),
            Token::SymbolName(name) => Atom::Symbol(name.into()),
            Token::Byte(byte) => Atom::Byte(byte),
            Token::I28(number) => Atom::I(size.small_signed(number.into())),
            Token::U28(number) => Atom::U(size.small_unsigned(number.into())),
            Token::I56(number) if narrow => Atom::I64(number),
            Token::U56(number) if narrow => Atom::U64(number),
            Token::I56(number) => Atom::I(size.small_signed(number)),
            Token::U56(number) => Atom::U(size.small_unsigned(number)),
            Token::I32(number) => Atom::I32(number),
            Token::U32(number) => Atom::U32(number),
            Token::F32(number) => Atom::F32(number),
            Token::I64(number) => Atom::I64(number),
            Token::U64(number) => Atom::U64(number),
            Token::F64(number) => Atom::F64(number),
            Token::Bytes(bytes) => Atom::Bytes(bytes.into()),
            Token::Constant(pointer) => Atom::Constant(pointer),
        })
    }

    /// The same step, with any atom passed through `change`.
    pub(crate) fn map_atom(self, change: impl FnOnce(Atom<'a>) -> Atom<'a>) -> Self {
        match self {
            Self::Atom(atom) => Self::Atom(change(atom)),
            other => other,
        }
    }

    /// Appends the token that an interpreter of this word size writes.
    pub(crate) fn write(&self, out: &mut Vec<u8>, size: WordSize) -> Result<()> {
        let token = match self {
            Self::Cons => Token::Cons,
            Self::Array(len) => Token::Array(*len),
            Self::Shared(label) => Token::Shared(*label),
            Self::Ref(label) => Token::Ref(*label),
            Self::Atom(atom) => atom.token(size)?,
        };
        let written = token.encode_into_with(out, size);
        written.map_err(|error| error.with_message("the value does not fit its token"))
    }
}

impl Atom<'_> {
    fn token(&self, size: WordSize) -> Result<Token<'_>> {
        let narrow = size == WordSize::Bits32;
        Ok(match *self {
            Self::I(_) | Self::U(_) | Self::SymbolId(_) if self.to_word(size).is_none() => {
                return Err(self.too_wide(size));
            }
            Self::Symbol(ref name) => Token::SymbolName(name),
            Self::SymbolId(id) => Token::SymbolId(id),
            Self::Byte(byte) => Token::Byte(byte),
            Self::I(number) if narrow => Token::I28(number as i32),
            Self::U(number) if narrow => Token::U28(number as u32),
            Self::I(number) => Token::I56(number),
            Self::U(number) => Token::U56(number),
            Self::I32(number) => Token::I32(number),
            Self::U32(number) => Token::U32(number),
            Self::F32(number) => Token::F32(number),
            Self::I64(number) => Token::I64(number),
            Self::U64(number) => Token::U64(number),
            Self::F64(number) => Token::F64(number),
            Self::Bytes(ref bytes) => Token::Bytes(bytes),
            Self::Constant(pointer) => Token::Constant(pointer),
            Self::External { .. } => {
                return Err(Error::invalid("an external array can only be a constant", 0));
            }
        })
    }

    /// The error for a small integer or an id that no word of this size holds.
    pub(crate) fn too_wide(&self, size: WordSize) -> Error {
        let found = match *self {
            Self::I(number) => Datum::from(number),
            Self::U(number) | Self::SymbolId(SymbolId(number)) => number.into(),
            _ => "a value".into(),
        };
        Error::new(ErrorKind::OutOfRange, 0)
            .with_message("too large for a small integer (i32, u32, i64 and u64 are wider)")
            .with_expected(Datum::Width(size.bits() / 8 * 7))
            .with_found(found)
    }
}
