//! What derived code calls. None of it is public API: the derive's version is pinned to this crate's.

pub use core::clone::Clone;
pub use core::convert::Into;
pub use core::default::Default;
pub use core::option::Option::{self, None, Some};
pub use core::result::Result::{Err, Ok};
pub use core::stringify;

pub use crate::amount::{Amount, Number};
pub use crate::checksum::Coverage;
pub use crate::codec::convert::{map_read, map_write, via};
pub use crate::codec::extent::{Count, CountPrefix, ToEnd, bit_len};
pub use crate::codec::items::{Items, item_count};
pub use crate::codec::offset::{At, Nullable, Pointer};
pub use crate::codec::optional::{IfAnyLeft, Marker, When, WhenOr, put_marker, take_marker};
pub use crate::codec::plain::{Indexed, Plain, Untagged};
pub use crate::codec::prefix::{Coded, word};
pub use crate::codec::region::{Len, LenPrefix, Padded, read_len, skip_padding, write_prefixed};
pub use crate::codec::scope::{FromEnd, FromStart, Ordered, Origin, Peek};
pub use crate::codec::step::{After, Align, Before, Magic, Pad};
pub use crate::codec::terminator::{terminator, trimmed, until};
pub use crate::codec::width::width;
pub use crate::inline::inlined_weight;
pub use crate::layout::build::{bits, bytes, field, layout, rule};
pub use crate::order::Order;
pub use crate::tagged::{DecodeVariant, EncodeVariant, TagPlace};
pub use crate::write::{Guess, Guesses, Placement};

use crate::{Datum, Error, ErrorKind, Integer, Result};

/// A field as expressions see it: a copy if its type is `Copy`, and otherwise a reference.
///
/// An inherent method wins over a trait's, but only if its bounds hold.
pub struct View<'v, T: ?Sized>(pub &'v T);

impl<T: Copy> View<'_, T> {
    #[inline(always)]
    pub fn get(self) -> T {
        *self.0
    }
}

impl<T: Showable> View<'_, T> {
    #[inline(always)]
    pub fn datum(self) -> Option<Datum> {
        Some(self.0.datum())
    }
}

/// What an error can show of a field.
pub trait Showable {
    fn datum(&self) -> Datum;
}

macro_rules! showable {
    ($([$($generics:tt)*] $type:ty => |$value:ident| $datum:expr;)*) => {$(
        impl<$($generics)*> Showable for $type {
            #[inline(always)]
            fn datum(&self) -> Datum {
                let $value = self;
                ($datum).into()
            }
        }
    )*};
}
showable! {
    [T: Integer] T => |number| T::datum(number.raw());
    [T: Integer] crate::codec::Spelled<T> => |number| Showable::datum(&number.value);
    [const N: usize] [u8; N] => |bytes| *bytes;
    [] &[u8] => |bytes| *bytes;
    [] &str => |text| text.as_bytes();
}

pub trait ViewOfAny<'v, T: ?Sized> {
    fn get(self) -> &'v T;
    fn datum(self) -> Option<Datum>;
}

impl<'v, T: ?Sized> ViewOfAny<'v, T> for View<'v, T> {
    #[inline(always)]
    fn get(self) -> &'v T {
        self.0
    }

    #[inline(always)]
    fn datum(self) -> Option<Datum> {
        None
    }
}

/// A failed check of the field `name`, or with an empty name of the whole type.
#[cold]
#[inline(never)]
pub fn failure(
    kind: ErrorKind,
    offset: u64,
    name: &'static str,
    expected: Option<Datum>,
    found: Option<Datum>,
) -> Error {
    let error = Error::new(kind, offset);
    let error = expected.into_iter().fold(error, Error::with_expected);
    let error = found.into_iter().fold(error, Error::with_found);
    if name.is_empty() { error } else { error.within(name) }
}

#[cold]
#[inline(never)]
pub fn other_variant(offset: u64, tag: Option<Datum>) -> Error {
    failure(ErrorKind::Ambiguous, offset, "", None, tag)
        .with_message("the tag or the context would not choose this variant")
}

/// A short byte string as a number, since a `match` on arrays compares them a byte at a time.
#[inline(always)]
pub fn pack<const N: usize>(tag: [u8; N]) -> u64 {
    let mut word = [0; 8];
    word[..N].copy_from_slice(&tag);
    u64::from_le_bytes(word)
}

/// A position as the field's type.
#[inline(always)]
pub fn position<T: Integer>(position: u64, offset: u64) -> Result<T> {
    T::from_raw(position.into()).ok_or_else(|| position.amount().impossible(offset))
}
