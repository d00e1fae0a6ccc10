//! Ways to put a field on the wire, for `with = ...`.
//!
//! A codec is a value that implements [`ReadField`] and [`WriteField`]. Every attribute is one
//! underneath, and yours combine with them. Write one when the type is not yours, or has more than
//! one encoding:
//!
//! ```
//! use formats::codec::{ReadField, WriteField};
//! use formats::{Decode, Encode, Mode, Reader, Result, Sink, Writer};
//!
//! /// A byte hidden with a key.
//! struct Xor(u8);
//!
//! impl<'a> ReadField<'a, u8> for Xor {
//!     fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<u8> {
//!         Ok(reader.read::<u8>()? ^ self.0)
//!     }
//! }
//!
//! impl WriteField<u8> for Xor {
//!     fn write(&mut self, value: &u8, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
//!         writer.write(&(value ^ self.0))
//!     }
//! }
//!
//! #[derive(Decode, Encode)]
//! struct Secret {
//!     key: u8,
//!     #[format(count_prefix = u8, each(with = Xor(key)))]
//!     text: Vec<u8>,
//! }
//!
//! let secret = Secret::decode(b"\x20\x02HI")?;
//! assert_eq!(secret.text, b"hi");
//! assert_eq!(secret.encode()?, b"\x20\x02HI");
//! # Ok::<(), formats::Error>(())
//! ```

pub(crate) mod bcd;
pub(crate) mod chain;
pub(crate) mod checksum;
pub(crate) mod constant;
pub(crate) mod convert;
mod digits;
pub(crate) mod extent;
mod golomb;
pub(crate) mod items;
pub(crate) mod list;
pub(crate) mod offset;
pub(crate) mod optional;
#[cfg(feature = "alloc")]
pub(crate) mod owned_text;
pub(crate) mod plain;
pub(crate) mod prefix;
pub(crate) mod reference;
pub(crate) mod region;
pub(crate) mod relation;
pub(crate) mod scope;
pub(crate) mod step;
mod swapped;
pub(crate) mod terminator;
pub(crate) mod text;
pub(crate) mod varint;
pub(crate) mod width;

pub use bcd::Bcd;
pub use digits::{Decimal, Digits, Hexadecimal, Octal};
pub use golomb::ExpGolomb;
#[cfg(feature = "alloc")]
pub use owned_text::{Latin1, Utf16};
pub use reference::Repeat;
pub use step::Gap;
pub use swapped::SwappedWords;
pub use varint::{Base128, Leb128, Spelled, Vbr, ZigZag};
pub use width::{Bits, Bytes};

use crate::facts::order::Order;
use crate::facts::{Facts, Measure};
use crate::read::Deferred;
use crate::{Mode, Reader, Result, Sink, Size, Writer};

/// A way to read a `T`.
#[diagnostic::on_unimplemented(
    message = "a `{T}` cannot be read with these attributes",
    note = "the attributes amount to the codec `{Self}`"
)]
pub trait ReadField<'a, T> {
    /// Reads one value and moves `reader` past it.
    ///
    /// # Errors
    /// If the bytes are not such a value.
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T>;

    #[doc(hidden)]
    const FACTS: Facts = Facts::opaque(Size::Variable).with(crate::facts::Traits::STATEFUL);

    /// Set when an item is one plain byte, so that lists are copied at once.
    #[doc(hidden)]
    const FROM_BYTE: Option<fn(u8) -> T> = None;

    /// `FACTS`, with what only this value of the codec knows, such as a width.
    #[doc(hidden)]
    #[inline(always)]
    fn facts(&self) -> Facts {
        Self::FACTS
    }

    /// `read` for the loop of a list, which takes it inline whatever its weight.
    #[doc(hidden)]
    #[inline(always)]
    fn read_item(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        self.read(reader)
    }

    /// Whether it can leave its value to be read later, which `defer` then does.
    #[doc(hidden)]
    const DEFERS: bool = false;

    #[doc(hidden)]
    fn defer(&mut self, _: Deferred<'a>, _: &mut Reader<'a, impl Mode>) -> Result<T> {
        unreachable!("only what is lazy is deferred")
    }

    /// `read` in a region that ends with `fill`.
    #[doc(hidden)]
    #[inline(always)]
    fn read_padded(&mut self, _fill: u8, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        self.read(reader)
    }

    /// The width of a value, if any bits of that width are one that `load` gives.
    #[doc(hidden)]
    #[inline(always)]
    fn plain_bits(&self) -> Option<usize> {
        None
    }

    /// The value at `index` of those that `bytes` hold.
    #[doc(hidden)]
    fn load(&self, _bytes: &'a [u8], _index: usize, _: Order) -> T {
        unreachable!("only plain values are loaded")
    }

    /// The `count` values that `bytes` hold.
    #[cfg(feature = "alloc")]
    #[doc(hidden)]
    #[inline(always)]
    fn load_all(&self, bytes: &'a [u8], count: usize, order: Order) -> alloc::vec::Vec<T> {
        (0..count).map(|index| self.load(bytes, index, order)).collect()
    }
}

/// A way to write a `T`.
#[diagnostic::on_unimplemented(
    message = "a `{T}` cannot be written with these attributes",
    note = "the attributes amount to the codec `{Self}`"
)]
pub trait WriteField<T: ?Sized> {
    /// Writes `value`.
    ///
    /// # Errors
    /// If it would not read back, or the sink is full.
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()>;

    // Each of the next four is the counterpart of one in `ReadField`.
    #[doc(hidden)]
    const FACTS: Facts = Facts::opaque(Size::Variable);

    #[doc(hidden)]
    #[inline(always)]
    fn facts(&self) -> Facts {
        Self::FACTS
    }

    #[doc(hidden)]
    #[inline(always)]
    fn write_item(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        self.write(value, writer)
    }

    #[doc(hidden)]
    #[inline(always)]
    fn write_padded(
        &mut self,
        _fill: u8,
        value: &T,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        self.write(value, writer)
    }

    #[doc(hidden)]
    #[inline(always)]
    fn measure(_value: &T) -> Measure {
        Measure::of(Self::FACTS)
    }

    /// Overridden when an item is one plain byte, so that lists are copied at once.
    #[doc(hidden)]
    #[inline(always)]
    fn as_byte_slice(_items: &[T]) -> Option<&[u8]>
    where
        T: Sized,
    {
        None
    }

    /// Writes as many of `items` as it can do faster than one by one, and returns how many.
    #[doc(hidden)]
    #[inline(always)]
    fn write_many(&mut self, _items: &[T], _: &mut Writer<'_, impl Sink>) -> Result<usize>
    where
        T: Sized,
    {
        Ok(0)
    }
}
