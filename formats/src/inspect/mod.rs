//! Every field's name, value and place, from the same code that decodes.
//!
//! [`inspect`] works on any type that implements [`Decode`](crate::Decode), and its result prints as
//! an annotated dump. An [`Inspector`] does the same without holding the fields in memory.

#[cfg(feature = "alloc")]
mod dump;
#[cfg(feature = "alloc")]
mod inspection;
#[cfg(feature = "alloc")]
mod inspector;

use core::ops::Range;

#[cfg(feature = "alloc")]
pub use dump::Field;
#[cfg(feature = "alloc")]
pub use inspection::{Inspection, inspect, inspect_with};
#[cfg(feature = "alloc")]
pub use inspector::Inspector;

pub(crate) use observer::{Observer, Span};

/// What a field holds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'v> {
    /// An unsigned integer.
    Unsigned(u128),
    /// A signed integer.
    Signed(i128),
    /// A floating-point number.
    Float(f64),
    /// A flag.
    Bool(bool),
    /// Bytes.
    Bytes(&'v [u8]),
    /// Text.
    Text(&'v str),
    /// Other fields.
    Group,
}

mod observer {
    use super::{Range, Value};
    use crate::{BitOrder, Segment};

    /// What a watched reader tells.
    pub trait Observer {
        fn enter(&self, segment: Segment);
        /// The field ends, and took `span` unless it failed.
        fn leave(&self, span: Option<Span<'_>>);
        /// What follows is this part of the current field, or with `None` the field itself.
        fn part(&self, part: Option<&'static str>);
        fn value(&self, part: Option<&'static str>, span: Span<'_>, value: Value<'_>);
        fn variant(&self, name: &'static str, span: Span<'_>);
        fn mute(&self);
        fn unmute(&self);
        /// What follows may turn out to belong to the next field.
        fn hold(&self);
        fn release(&self, wanted: bool);
    }

    #[derive(Clone)]
    pub struct Span<'a> {
        pub bits: Range<u64>,
        /// The bytes that hold those bits.
        pub bytes: &'a [u8],
        pub bit_order: BitOrder,
    }
}
