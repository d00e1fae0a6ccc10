//! What derived code calls. None of it is public API: the derive's version is pinned to this crate's.

pub use core::clone::Clone;
pub use core::cmp::PartialEq;
pub use core::convert::{Into, identity};
pub use core::default::Default;
pub use core::option::Option::{self, None, Some};
pub use core::result::Result::{Err, Ok};
pub use core::stringify;

#[cfg(feature = "alloc")]
pub use crate::codec::chain::Chained;
pub use crate::codec::chain::Next;
pub use crate::codec::checksum::{
    Captured, Covered, sum_read, sum_whole_read, sum_whole_written, sum_written,
};
pub use crate::codec::constant::constant_size;
pub use crate::codec::convert::{map_read, map_write, unguard, via};
pub use crate::codec::extent::{Count, CountPrefix, Filling, Fitting, ToEnd, bit_len};
pub use crate::codec::items::{AllItems, Items};
pub use crate::codec::list::List;
pub use crate::codec::offset::{At, Inline, Nullable, Pointer};
pub use crate::codec::optional::{
    IfAnyLeft, Marker, Optional, When, WhenOr, is_shadowed, or_constant, put_marker, take_marker,
    unless_equal,
};
#[cfg(feature = "alloc")]
pub use crate::codec::owned_text::Encoding;
pub use crate::codec::plain::{
    Guarded, Indexed, Plain, Present, StatedTag, Untagged, require_not_optional,
};
pub use crate::codec::prefix::{Coded, Named, Prefix, PrefixWord, Unnamed, word};
pub use crate::codec::reference::{Anchor, Reference};
pub use crate::codec::region::{Len, LenPrefix, Padded, read_len, skip_padding, write_prefixed};
pub use crate::codec::relation::{Each, One, Rounded, Source, Stated, first_guess};
pub use crate::codec::scope::{FromEnd, FromStart, Ordered, Origin, Peek, Reliance};
pub use crate::codec::step::{After, Align, Before, Magic, Pad};
pub use crate::codec::terminator::{Numeral, terminator, trimmed, until};
pub use crate::codec::width::width;
pub use crate::error::within;
pub use crate::facts::ask::{Reads, Writes};
pub use crate::facts::order::Order;
pub use crate::facts::probe::{Given, Of, presence_beside};
pub use crate::facts::{Facts, Kind, Measure, Traits};
pub use crate::formula::guard::{Checked, Sides, fault};
pub use crate::formula::{Amount, Number, term};
#[cfg(feature = "alloc")]
pub use crate::fuzz::agree::{Agree, Tolerance};
pub use crate::layout::build::{Piece, bits, bytes, drawn, field, layout, rule};
pub use crate::read::{Given as Told, Part, PartKind, Run};
pub use crate::traits::tagged::{DecodeVariant, EncodeVariant, TagPlace};
#[cfg(feature = "alloc")]
pub use crate::write::Recomputed;
pub use crate::write::{Abilities, Amend, Amender, Corrections, Placement, Room, Ticket, Working};

/// The traits whose methods derived code falls back on.
pub mod fallbacks {
    pub use super::ViewOfAny as _;
    pub use crate::facts::ask::Unanswered as _;
    pub use crate::facts::probe::{Applied as _, Fit as _, OfAny as _};
    pub use crate::formula::guard::Unguarded as _;
    #[cfg(feature = "alloc")]
    pub use crate::fuzz::agree::compare::{ByEquality as _, ByFields as _, NotAtAll as _};
    pub use crate::inspect::meaning::{OfDebug as _, OfUnprintable as _};
}

use crate::codec::relation::Blank;
use crate::write::Spot;
use crate::{Datum, Error, ErrorKind, Integer, Result, Size};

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
#[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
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
    within(error, name)
}

#[cold]
#[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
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
    position.amount().get().ok_or_else(|| position.amount().impossible(offset))
}

/// The number called `name` among the `members` of a struct with these `facts` that starts at `spot`.
#[inline(always)]
pub fn member_at(spot: Spot, facts: Facts, members: &[Part], name: &str) -> Blank {
    let index = members.iter().position(|member| member.0 == name)?;
    let offset = members[..index].iter().map(|member| u64::from(member.2)).sum();
    Some((spot.plus(offset), members[index].facts().ordered(facts.order)))
}

/// The start of the entry at `index` of `len` with these `facts`, which end a slot.
#[inline(always)]
pub fn entry_at((spot, bits): (Spot, u64), facts: Facts, index: usize, len: usize) -> Option<Spot> {
    let Size::Bits(width) = facts.size else { return None };
    Some(spot.plus(bits.checked_sub(width.checked_mul(len.checked_sub(index)? as u64)?)?))
}

/// The size of a formula's constant value, in units of so many bits.
pub const fn constant(value: i128, unit: u64) -> Size {
    if value < 0 || value > u32::MAX as i128 {
        Size::Variable
    } else {
        Size::Bits(value as u64 * unit)
    }
}

pub const fn is_same_size(one: Size, other: Size) -> bool {
    matches!((one, other), (Size::Bits(one), Size::Bits(other)) if one == other)
}

/// What stands in for a number that is not known yet.
#[inline(always)]
pub fn blank<T: crate::write::Guessable>() -> T {
    T::blank()
}

/// A type that can hold the tag of a variant with several.
#[diagnostic::on_unimplemented(
    message = "this variant has several tags, so its first field holds the tag: add `tag: {Tag}` before this one"
)]
pub trait HoldsTag<Tag> {
    fn hold(tag: Tag) -> Self;
    fn tag(&self) -> Tag;
}

impl<T: Copy> HoldsTag<T> for T {
    #[inline(always)]
    fn hold(tag: T) -> T {
        tag
    }

    #[inline(always)]
    fn tag(&self) -> T {
        *self
    }
}

/// Stops the build for a header that the writer would have to copy, and cannot.
pub const fn require_clone<T: Clone>() {}
