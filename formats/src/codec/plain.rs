//! A type's own encoding.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use super::{ReadField, WriteField};
use crate::tagged::{DecodeVariant, EncodeVariant, TagPlace, Tagged};
use crate::{Decode, Encode, ErrorKind, Mode, Reader, Result, Sink, Writer, inline};

/// The type's own `Decode` and `Encode`, with this context.
pub struct Plain<C>(pub C);

impl<'a, T: Decode<'a, C>, C> ReadField<'a, T> for Plain<C> {
    const FROM_BYTE: Option<fn(u8) -> T> = T::FROM_BYTE;

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        inline::read(reader, &mut self.0)
    }
}

impl<T: Encode<C> + ?Sized, C> WriteField<T> for Plain<C> {
    #[inline(always)]
    fn as_byte_slice(items: &[T]) -> Option<&[u8]>
    where
        T: Sized,
    {
        T::as_byte_slice(items)
    }

    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        inline::write(value, writer, &mut self.0)
    }
}

/// `Plain`, with the context on loan from a list that is itself plain.
pub(crate) struct Shared<'c, C>(pub(crate) &'c mut C);

impl<'a, T: Decode<'a, C>, C> ReadField<'a, T> for Shared<'_, C> {
    const FROM_BYTE: Option<fn(u8) -> T> = T::FROM_BYTE;

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        inline::read(reader, self.0)
    }
}

impl<T: Encode<C>, C> WriteField<T> for Shared<'_, C> {
    #[inline(always)]
    fn as_byte_slice(items: &[T]) -> Option<&[u8]> {
        T::as_byte_slice(items)
    }

    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        inline::write(value, writer, self.0)
    }
}

/// An enum whose tag stands elsewhere: `tag = ...` on a field.
pub struct Untagged<Tag, C>(pub Tag, pub C);

impl<'a, T: DecodeVariant<'a, C, Tag = Tag>, Tag: Copy, C> ReadField<'a, T> for Untagged<Tag, C> {
    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        T::read_variant(reader, &mut self.1, Some(self.0))
    }
}

impl<T: EncodeVariant<C> + Tagged<Tag = Tag>, Tag: PartialEq, C> WriteField<T>
    for Untagged<Tag, C>
{
    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        if value.tag() != self.0 {
            writer.object(
                writer
                    .error(ErrorKind::Mismatch)
                    .with_message("the variant is not the one that `tag` names"),
            )?;
        }
        value.write_variant(writer, &mut self.1, TagPlace::Elsewhere)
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
    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        self.next().read(reader)
    }
}

impl<T, C: WriteField<T>, F: FnMut(usize) -> C> WriteField<T> for Indexed<F> {
    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        self.next().write(value, writer)
    }
}
