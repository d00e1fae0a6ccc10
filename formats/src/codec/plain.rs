//! A type's own encoding.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use super::relation::Stated;
use super::{ReadField, WriteField};
use crate::facts::order::Order;
use crate::facts::{Facts, Kind, Measure, Traits};
use crate::formula::guard::fault;
use crate::read::Deferred;
use crate::traits::tagged::{DecodeVariant, EncodeVariant, TagPlace, Tagged};
use crate::{Decode, Encode, ErrorKind, Mode, Reader, Result, Sink, Writer};

/// The type's own `Decode` and `Encode`, with this context.
pub struct Plain<C>(pub C);

/// `Plain`, with the context on loan from a list that is itself plain.
pub(crate) struct Shared<'c, C>(pub(crate) &'c mut C);

macro_rules! plain {
    ($($codec:ty: |$this:ident| $context:expr;)*) => {$(
        impl<'a, T: Decode<'a, C>, C> ReadField<'a, T> for $codec {
            const FACTS: Facts = T::READS.holding::<C>();
            const FROM_BYTE: Option<fn(u8) -> T> = T::FROM_BYTE;

            #[inline(always)]
            fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
                let $this = self;
                if const { T::READS.is_light() } { T::read(reader, $context) } else { read_heavy(reader, $context) }
            }

            #[inline(always)]
            fn read_item(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
                let $this = self;
                T::read(reader, $context)
            }

            const DEFERS: bool = T::DEFERS;

            #[inline(always)]
            fn defer(&mut self, place: Deferred<'a>, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
                let $this = self;
                T::defer(place, reader, $context)
            }

            #[inline(always)]
            fn read_padded(&mut self, fill: u8, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
                let $this = self;
                T::read_before_fill(fill, reader, $context)
            }

            #[inline(always)]
            fn plain_bits(&self) -> Option<usize> {
                const { T::READS.plain_size() }.map(|size| 8 * size)
            }

            #[inline(always)]
            fn load(&self, bytes: &'a [u8], index: usize, order: Order) -> T {
                let size = const { T::READS.least as usize / 8 };
                T::load_plain(&bytes[index * size..][..size], order)
            }

            #[cfg(feature = "alloc")]
            #[inline(always)]
            fn load_all(&self, bytes: &'a [u8], _: usize, order: Order) -> Vec<T> {
                load_all::<T, C>(bytes, order)
            }
        }

        impl<T: Encode<C> + ?Sized, C> WriteField<T> for $codec {
            const FACTS: Facts = T::WRITES.holding::<C>();

            #[inline(always)]
            fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
                let $this = self;
                if const { T::BORROWS_BYTES } {
                    writer.require_boundary()?;
                }
                if const { T::WRITES.is_light() } { value.write(writer, $context) } else { write_heavy(value, writer, $context) }
            }

            #[inline(always)]
            fn write_item(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
                let $this = self;
                if const { T::BORROWS_BYTES } {
                    writer.require_boundary()?;
                }
                value.write(writer, $context)
            }

            #[inline(always)]
            fn write_padded(&mut self, fill: u8, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
                let $this = self;
                T::write_before_fill(value, fill, writer, $context)
            }

            #[inline(always)]
            fn measure(value: &T) -> Measure {
                T::measured_size(value)
            }

            #[inline(always)]
            fn as_byte_slice(items: &[T]) -> Option<&[u8]> where T: Sized {
                T::as_byte_slice(items)
            }

            #[inline(always)]
            fn write_many(&mut self, items: &[T], writer: &mut Writer<'_, impl Sink>) -> Result<usize> where T: Sized {
                let is_done = T::write_at_once(items, writer)
                    || const { !matches!(T::WRITES.kind, Kind::Number { .. }) } && writer.in_windows(items, self)?;
                Ok(if is_done { items.len() } else { 0 })
            }
        }
    )*};
}
plain! {
    Plain<C>: |codec| &mut codec.0;
    Shared<'_, C>: |codec| &mut *codec.0;
}

/// The loop is a function of its own, which can take several items at a time only if their size is
/// part of its type.
#[cfg(feature = "alloc")]
#[inline(always)]
fn load_all<'a, T: Decode<'a, C>, C>(bytes: &'a [u8], order: Order) -> Vec<T> {
    macro_rules! sizes {
        ($($size:literal)*) => {
            $(if const { T::READS.least == 8 * $size } {
                bytes.as_chunks::<$size>().0.iter().map(move |item| T::load_plain(item, order)).collect()
            } else)* {
                let size = const { T::READS.plain_size() }.unwrap_or(1);
                bytes.chunks_exact(size).map(move |item| T::load_plain(&item[..T::READS.least as usize / 8], order)).collect()
            }
        };
    }
    sizes!(1 2 3 4 6 8 12 16)
}

#[inline]
fn read_heavy<'a, T: Decode<'a, C>, C>(
    reader: &mut Reader<'a, impl Mode>,
    context: &mut C,
) -> Result<T> {
    T::read(reader, context)
}

#[inline]
fn write_heavy<T: Encode<C> + ?Sized, C>(
    value: &T,
    writer: &mut Writer<'_, impl Sink>,
    context: &mut C,
) -> Result<()> {
    value.write(writer, context)
}

/// `Plain` for a type parameter whose presence an attribute decides, and which may be an `Option`.
pub struct Present<C>(pub C);

impl<'a, T: Decode<'a, C>, C> ReadField<'a, T> for Present<C> {
    const FACTS: Facts = T::READS.holding::<C>().varying();

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        T::read_present(reader, &mut self.0)
    }

    #[inline(always)]
    fn read_padded(&mut self, fill: u8, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        if T::READS.kind == Kind::Optional {
            self.read(reader)
        } else {
            T::read_before_fill(fill, reader, &mut self.0)
        }
    }
}

impl<T: Encode<C>, C> WriteField<T> for Present<C> {
    const FACTS: Facts = T::WRITES.holding::<C>().varying();

    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        T::write_present(value, writer, &mut self.0)
    }

    #[inline(always)]
    fn write_padded(
        &mut self,
        fill: u8,
        value: &T,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        match T::WRITES.kind {
            Kind::Optional => self.write(value, writer),
            _ => T::write_before_fill(value, fill, writer, &mut self.0),
        }
    }
}

/// Stops the build if a type parameter that an offset points to is an `Option`.
pub const fn require_not_optional(target: Facts) {
    assert!(
        !matches!(target.kind, Kind::Optional),
        "an offset cannot tell that a type parameter is an `Option`: write `Option<T>`"
    );
}

/// An enum whose tag stands elsewhere: `tag = ...` on a field.
pub struct Untagged<Tag, C>(pub Tag, pub C);

impl<'a, T: DecodeVariant<'a, C, Tag = Tag>, Tag: Copy, C> ReadField<'a, T> for Untagged<Tag, C> {
    const FACTS: Facts = Facts::NESTED.holding::<C>();

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        T::read_variant(reader, &mut self.1, Some(self.0))
    }

    const DEFERS: bool = T::DEFERS_VARIANT;

    #[inline(always)]
    fn defer(&mut self, place: Deferred<'a>, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        T::defer_variant(place, reader, &self.1, self.0)
    }
}

impl<T: EncodeVariant<C> + Tagged, S: Stated<T::Tag>, C> WriteField<T> for Untagged<S, C> {
    const FACTS: Facts = Facts::NESTED;

    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        self.0.confirm(value.tag(), writer)?;
        value.write_variant(writer, &mut self.1, TagPlace::Elsewhere)
    }
}

/// The tag that an earlier field or the context gives.
pub struct StatedTag<Tag>(pub Tag);

impl<Tag: PartialEq> Stated<Tag> for StatedTag<Tag> {
    #[inline(always)]
    fn confirm(&self, actual: Tag, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        if actual != self.0 {
            let why = "the variant is not the one that `tag` names";
            writer.object(writer.error(ErrorKind::Mismatch).with_message(why))?;
        }
        Ok(())
    }
}

/// A codec made anew for each item of a list, from its index.
pub struct Indexed<F> {
    pub(crate) make: F,
    pub(crate) index: usize,
}

impl<C, F: FnMut(usize) -> C> Indexed<F> {
    #[inline(always)]
    pub fn new(make: F) -> Self {
        Self { make, index: 0 }
    }

    #[inline(always)]
    pub(crate) fn next(&mut self) -> C {
        self.index += 1;
        (self.make)(self.index - 1)
    }
}

impl<'a, T, C: ReadField<'a, T>, F: FnMut(usize) -> C> ReadField<'a, T> for Indexed<F> {
    const FACTS: Facts = C::FACTS.checked().with(Traits::STATEFUL);

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        self.next().read(reader)
    }
}

impl<T, C: WriteField<T>, F: FnMut(usize) -> C> WriteField<T> for Indexed<F> {
    const FACTS: Facts = C::FACTS.checked().with(Traits::STATEFUL);

    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        self.next().write(value, writer)
    }
}

/// A codec, or nothing if one of its expressions would have panicked. That is an error only if the
/// codec is used: an absent field's expressions need not make sense.
pub struct Guarded<C>(pub Option<C>);

impl<'a, T, C: ReadField<'a, T>> ReadField<'a, T> for Guarded<C> {
    const FACTS: Facts = C::FACTS.checked();

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        self.0.as_mut().ok_or_else(|| fault(reader.offset()))?.read(reader)
    }

    #[inline(always)]
    fn read_padded(&mut self, fill: u8, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        self.0.as_mut().ok_or_else(|| fault(reader.offset()))?.read_padded(fill, reader)
    }

    #[inline(always)]
    fn facts(&self) -> Facts {
        self.0.as_ref().map_or(<Self as ReadField<'a, T>>::FACTS, |codec| codec.facts().checked())
    }
}

impl<T: ?Sized, C: WriteField<T>> WriteField<T> for Guarded<C> {
    const FACTS: Facts = C::FACTS.checked();

    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        match &mut self.0 {
            Some(codec) => codec.write(value, writer),
            None => writer.refuse(fault(writer.here())),
        }
    }

    #[inline(always)]
    fn write_padded(
        &mut self,
        fill: u8,
        value: &T,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        match &mut self.0 {
            Some(codec) => codec.write_padded(fill, value, writer),
            None => writer.refuse(fault(writer.here())),
        }
    }

    #[inline(always)]
    fn measure(value: &T) -> Measure {
        C::measure(value)
    }

    #[inline(always)]
    fn facts(&self) -> Facts {
        self.0.as_ref().map_or(<Self as WriteField<T>>::FACTS, |codec| codec.facts().checked())
    }
}
