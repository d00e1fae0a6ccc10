//! Lists: an extent, a codec for the items, and a type that holds them.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use core::borrow::Borrow;

use super::extent::{Extent, Written};
use super::{ReadField, WriteField};
use crate::{Mode, Reader, Result, Sink, Value, Writer};

/// A list that ends where `E` says, with items written by `C`.
pub struct Items<E, C>(pub E, pub C);

/// A type that holds items written by the codec `C`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a list of what `{C}` reads",
    note = "lists are `Vec`, boxed slices, arrays, `Seq`, maps, sets, bytes and text"
)]
pub trait ReadList<'a, C>: Sized {
    type Item;

    fn read_list(
        extent: &mut impl Extent<Self::Item>,
        codec: &mut C,
        reader: &mut Reader<'a, impl Mode>,
    ) -> Result<Self>;
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a list of what `{C}` writes",
    note = "lists are `Vec`, boxed slices, arrays, `Seq`, maps, sets, bytes and text"
)]
pub trait WriteList<C> {
    type Item;

    fn item_count(&self) -> usize;
    fn write_list(
        &self,
        extent: &mut impl Extent<Self::Item>,
        codec: &mut C,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()>;
}

impl<'a, L: ReadList<'a, C>, E: Extent<L::Item>, C> ReadField<'a, L> for Items<E, C> {
    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<L> {
        L::read_list(&mut self.0, &mut self.1, reader)
    }
}

impl<L: WriteList<C> + ?Sized, E: Extent<L::Item>, C> WriteField<L> for Items<E, C> {
    #[inline(always)]
    fn write(&mut self, list: &L, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        list.write_list(&mut self.0, &mut self.1, writer)
    }
}

/// What `count = ...` must come to for `list`.
#[inline(always)]
pub fn item_count<C, L: WriteList<C> + ?Sized>(_: &C, list: &L) -> crate::amount::Amount {
    crate::amount::Number::amount(&list.item_count())
}

/// Reads the items of an opened list into `keep`, and returns how many there were.
#[inline(always)]
pub(crate) fn read_items<'a, T, E: Extent<T>, M: Mode>(
    count: Option<usize>,
    extent: &mut E,
    codec: &mut impl ReadField<'a, T>,
    reader: &mut Reader<'a, M>,
    mut keep: impl FnMut(T, &mut Reader<'a, M>) -> Result<()>,
) -> Result<usize> {
    reader.nested(
        #[inline(always)]
        |reader| {
            let mut index = 0;
            while !count.map_or_else(
                #[inline(always)]
                || extent.ends(reader),
                |count| Ok(index == count),
            )? {
                // A dump must not show the item that turns out to belong to the next field.
                if E::LOOKS_AHEAD && reader.is_watched() {
                    let ahead =
                        reader.muted(|reader| reader.look_ahead(|reader| codec.read(reader)));
                    if ahead.is_ok_and(|item| extent.ends_with(&item)) {
                        break;
                    }
                }
                let before = reader.clone();
                let item = reader.within(
                    index,
                    #[inline(always)]
                    |reader| codec.read(reader),
                )?;
                let ends = extent.ends_with(&item);
                if ends && E::LOOKS_AHEAD {
                    reader.rewind(&before);
                    break;
                }
                if reader.bits_left() == before.bits_left() {
                    reader.spend_step()?;
                }
                keep(item, reader)?;
                index += 1;
                if ends {
                    break;
                }
            }
            Ok(index)
        },
    )
}

/// Borrows a list of bytes, checks it with `convert` and reports it as one value.
#[inline(always)]
pub(crate) fn read_byte_string<'a, T, E: Extent<u8>>(
    extent: &mut E,
    reader: &mut Reader<'a, impl Mode>,
    convert: impl FnOnce(&'a [u8], u64) -> Result<(T, Value<'a>)>,
) -> Result<T> {
    let bytes = if E::JUDGES {
        let (mut ahead, codec) = (reader.clone(), &mut super::plain::Plain(()));
        let len = ahead
            .muted(|ahead| read_items(extent.open(ahead)?, extent, codec, ahead, |_, _| Ok(())))?;
        reader.bytes(len)?
    } else {
        extent.read_bytes(reader)?
    };
    let offset = reader.offset() - if reader.is_backward() { 0 } else { bytes.len() as u64 };
    let (converted, value) = convert(bytes, offset)?;
    reader.report_bytes(bytes, value);
    extent.close_bytes(reader)?;
    Ok(converted)
}

#[inline(always)]
pub(crate) fn write_items<T, E: Extent<T>>(
    items: impl ExactSizeIterator<Item = impl Borrow<T>>,
    extent: &mut E,
    writer: &mut Writer<'_, impl Sink>,
    codec: &mut impl WriteField<T>,
) -> Result<()> {
    let count = items.len();
    extent.begin(count, writer)?;
    for (index, item) in items.enumerate() {
        let (item, start, first_bit) = (item.borrow(), writer.total(), writer.bit_offset());
        writer.within(
            index,
            #[inline(always)]
            |writer| {
                codec.write(item, writer)?;
                extent.check(
                    Written {
                        item,
                        last: index + 1 == count,
                        start,
                        bits: writer.bit_offset() - first_bit,
                    },
                    writer,
                )
            },
        )?;
    }
    extent.end(writer)
}

impl<T, C: WriteField<T>> WriteList<C> for [T] {
    type Item = T;

    #[inline(always)]
    fn item_count(&self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn write_list(
        &self,
        extent: &mut impl Extent<T>,
        codec: &mut C,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        match C::as_byte_slice(self).filter(|_| !judges(extent)) {
            Some(bytes) => {
                extent.begin(bytes.len(), writer)?;
                extent.check_bytes(bytes, writer)?;
                writer.bytes(bytes)?;
                extent.end(writer)
            }
            None => write_items::<T, _>(self.iter(), extent, writer, codec),
        }
    }
}

#[inline(always)]
pub(crate) fn judges<T, E: Extent<T>>(_: &E) -> bool {
    E::JUDGES
}
