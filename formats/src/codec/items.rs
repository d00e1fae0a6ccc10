//! Lists: an extent, a codec for the items, and a type that holds them.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use core::borrow::Borrow;

use super::extent::{BYTE, Count, Extent, ToEnd, WriteExtent};
use super::list::List;
use super::plain::Plain;
use super::terminator::{terminator, trimmed};
use super::{ReadField, WriteField};
use crate::facts::{Facts, Traits};
use crate::formula::Number;
use crate::formula::guard::fault;
use crate::read::{Deferred, Given};
use crate::{Error, Mode, Reader, Result, Sink, Value, Writer};

/// A list that ends where `E` says, with items written by `C`.
pub struct Items<E, C>(pub E, pub C);

/// A list that ends where its type or its region does, or with a fill where only that is left.
pub struct AllItems<C>(pub Option<u8>, pub C);

/// A type that holds items written by the codec `C`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a list of what `{C}` reads",
    note = "lists are `Vec`, boxed slices, arrays, `Seq`, maps, sets, bytes and text"
)]
pub trait ReadList<'a, C>: Sized {
    type Item;
    const ITEM: Facts;

    fn read_list(
        extent: &mut impl Extent<Self::Item>,
        codec: &mut C,
        reader: &mut Reader<'a, impl Mode>,
    ) -> Result<Self>;

    const DEFERS_LIST: bool = false;

    fn defer_list(_: Deferred<'a>, _: &mut C, _: &mut Reader<'a, impl Mode>) -> Result<Self> {
        unreachable!("only what is lazy is deferred")
    }
}

/// `Decode::read_given` for a list.
#[inline(always)]
pub(crate) fn read_given_list<'a, L: ReadList<'a, C>, C>(
    given: Given,
    codec: &mut C,
    reader: &mut Reader<'a, impl Mode>,
) -> Result<L> {
    match given {
        Given::Count(count) => L::read_list(&mut Count(count.amount()), codec, reader),
        Given::Terminator(end) => L::read_list(&mut terminator(end, None), codec, reader),
        _ => Err(crate::error::misuse::not_deferrable(reader.offset())),
    }
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a list of what `{C}` writes",
    note = "lists are `Vec`, boxed slices, arrays, `Seq`, maps, sets, bytes and text"
)]
pub trait WriteList<C> {
    type Item;
    const ITEM: Facts;

    fn write_list(
        &self,
        extent: &mut impl WriteExtent<Self::Item>,
        codec: &mut C,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()>;

    /// `write_list` for bytes that are read in one piece, and so keep their order going backward.
    #[inline(always)]
    fn write_string(
        &self,
        extent: &mut impl WriteExtent<Self::Item>,
        codec: &mut C,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        self.write_list(extent, codec, writer)
    }

    /// `write_string` for bytes that the reader borrows, which must start at a byte boundary.
    #[inline(always)]
    fn write_borrowed(
        &self,
        extent: &mut impl WriteExtent<Self::Item>,
        codec: &mut C,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        self.write_string(extent, codec, writer)?;
        let is_byte = matches!(Self::ITEM.kind, crate::facts::Kind::Number { signed: false })
            && Self::ITEM.least == 8;
        if is_byte { writer.require_boundary() } else { Ok(()) }
    }
}

/// The facts of any number of items.
const fn repeated(item: Facts) -> Facts {
    let is_number = matches!(item.kind, crate::facts::Kind::Number { .. });
    item.varying().with(if is_number { Traits::NONE } else { Traits::NESTS })
}

impl<'a, L: ReadList<'a, C>, E: Extent<L::Item>, C> ReadField<'a, L> for Items<E, C> {
    const FACTS: Facts = E::FACTS.then(repeated(L::ITEM));

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<L> {
        L::read_list(&mut self.0, &mut self.1, reader)
    }

    const DEFERS: bool = L::DEFERS_LIST && E::IS_GIVEN;

    #[inline(always)]
    fn defer(&mut self, place: Deferred<'a>, reader: &mut Reader<'a, impl Mode>) -> Result<L> {
        L::defer_list(place.with(self.0.given(L::ITEM, reader)?), &mut self.1, reader)
    }
}

impl<L: WriteList<C> + ?Sized, E: WriteExtent<L::Item>, C> WriteField<L> for Items<E, C> {
    const FACTS: Facts = E::FACTS.then(repeated(L::ITEM));

    #[inline(always)]
    fn write(&mut self, list: &L, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        list.write_list(&mut self.0, &mut self.1, writer)
    }
}

impl<'a, L: ReadList<'a, C> + List, C> ReadField<'a, L> for AllItems<C> {
    const FACTS: Facts = match L::LEN {
        Some(len) => <L as ReadList<'a, C>>::ITEM.times(len).checked(),
        None => repeated(<L as ReadList<'a, C>>::ITEM),
    };

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<L> {
        match (const { L::LEN }, self.0) {
            (Some(len), _) => L::read_list(&mut Count(len.amount()), &mut self.1, reader),
            (None, Some(fill)) => L::read_list(&mut trimmed(fill), &mut self.1, reader),
            (None, None) => L::read_list(&mut ToEnd::default(), &mut self.1, reader),
        }
    }
}

impl<L: WriteList<C> + List + ?Sized, C> WriteField<L> for AllItems<C> {
    const FACTS: Facts = match L::LEN {
        Some(len) => <L as WriteList<C>>::ITEM.times(len).checked(),
        None => repeated(<L as WriteList<C>>::ITEM),
    };

    #[inline(always)]
    fn write(&mut self, list: &L, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        match (const { L::LEN }, self.0) {
            (Some(_), _) => list.write_list(&mut Count(()), &mut self.1, writer),
            (None, Some(fill)) => list.write_list(&mut trimmed(fill), &mut self.1, writer),
            (None, None) => list.write_list(&mut ToEnd::default(), &mut self.1, writer),
        }
    }
}

/// Takes all the items of an opened list at once, if they are plain: their bytes and their number.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn take_plain<'a, T, E: Extent<T>, C: ReadField<'a, T>>(
    count: Option<usize>,
    _: &E,
    codec: &mut C,
    reader: &mut Reader<'a, impl Mode>,
) -> Result<Option<(&'a [u8], usize)>> {
    let plain = codec.plain_bits().filter(|_| !E::JUDGES && reader.can_load(codec.facts()));
    let Some(width) = plain.filter(|_| count.is_some() || E::FILLS) else { return Ok(None) };
    let (bytes, left) = (reader.available(), reader.bits_left());
    let wanted = count.map_or(left / width as u64, |count| count as u64);
    let bits = wanted.checked_mul(width as u64).filter(|bits| match count {
        Some(_) => *bits <= left,
        None => left - bits < 8 && !reader.is_open(),
    });
    let Some(bits) = bits else {
        if reader.is_lenient() {
            return Ok(None);
        }
        return Err(first_cut_item(width, count, codec, reader.clone()));
    };
    reader.skip_plain(bits, codec.facts());
    Ok(Some((&bytes[..bits.div_ceil(8) as usize], wanted as usize)))
}

/// The error of the first item that is not all there.
#[cold]
#[inline(never)]
fn first_cut_item<'a, T>(
    width: usize,
    count: Option<usize>,
    codec: &mut impl ReadField<'a, T>,
    mut reader: Reader<'a, impl Mode>,
) -> Error {
    // A stream only wants to know how long to wait.
    if let Some(count) = count.filter(|_| reader.resumable::<T>(count).is_some()) {
        return reader
            .short(count.saturating_mul(width).div_ceil(8).max(reader.available().len() + 1));
    }
    let whole = reader.bits_left() / width as u64;
    reader.skip_plain(whole * width as u64, codec.facts());
    if let (None, Err(error)) = (count, reader.at_end()) {
        return error;
    }
    let read = reader.within(whole as usize, |reader| codec.read(reader));
    read.err().unwrap_or_else(|| reader.short(reader.available().len() + 1))
}

/// Whether a loop over such items is worth a call: it may recurse, or it is much code.
pub(crate) const fn is_called(item: Facts) -> bool {
    item.has(Traits::NESTS) || !item.is_light()
}

/// Reads the items of an opened list into `keep`, and returns how many there were.
#[inline(always)]
pub(crate) fn read_items<'a, T, E: Extent<T>, C: ReadField<'a, T>, M: Mode>(
    count: Option<usize>,
    extent: &mut E,
    codec: &mut C,
    reader: &mut Reader<'a, M>,
    mut keep: impl FnMut(T, &mut Reader<'a, M>) -> Result<()>,
) -> Result<usize> {
    let stateless = const { !C::FACTS.then(E::FACTS).has(Traits::STATEFUL) };
    let list = reader.resumable::<(E, C, T)>(count).filter(|_| stateless);
    let skipped = list.map_or(0, |list| reader.resume(list));
    let (mut index, mut boundary) = (skipped, (reader.bit_offset(), reader.partial_order()));
    let result = reader.nested(
        #[inline(always)]
        |reader| {
            loop {
                if list.is_some() {
                    boundary = (reader.bit_offset(), reader.partial_order());
                }
                let ends = match count {
                    Some(count) => index >= count,
                    None => extent.ends(codec.facts(), reader)?,
                };
                if ends {
                    return Ok(());
                }
                let around = reader.surroundings();
                // With nothing to judge, the item need not be wrapped with a verdict.
                if const { !E::JUDGES && !E::LOOKS_AHEAD && C::FACTS.least > 0 } {
                    match reader.within(
                        index,
                        #[inline(always)]
                        |reader| codec.read_item(reader),
                    ) {
                        Ok(item) => keep(item, reader)?,
                        Err(error) => return reader.end_cut_list(error, around),
                    }
                    index += 1;
                    continue;
                }
                let (item, last) = match read_item(index, extent, codec, reader) {
                    Ok(Some(item)) => item,
                    Ok(None) => return Ok(()),
                    Err(error) => return reader.end_cut_list(error, around),
                };
                keep(item, reader)?;
                index += 1;
                if last {
                    return Ok(());
                }
            }
        },
    );
    match (result, list) {
        (Ok(()), _) if skipped > 0 => Err(reader.spoil()),
        (Ok(()), _) => Ok(index),
        (Err(error), Some(list)) if error.needed().is_some() => {
            reader.suspend(list, index, boundary.0, boundary.1);
            Err(error)
        }
        (Err(error), _) => Err(error),
    }
}

/// An item and whether it is the last, or nothing if it belongs to the next field.
#[inline(always)]
fn read_item<'a, T, E: Extent<T>, C: ReadField<'a, T>>(
    index: usize,
    extent: &mut E,
    codec: &mut C,
    reader: &mut Reader<'a, impl Mode>,
) -> Result<Option<(T, bool)>> {
    let (before, left) = (E::LOOKS_AHEAD.then(|| reader.clone()), reader.bits_left());
    if E::LOOKS_AHEAD {
        reader.hold_reports();
    }
    let read = reader.within(
        index,
        #[inline(always)]
        |reader| {
            let item = codec.read_item(reader)?;
            match extent.ends_with(&item) {
                Some(last) => Ok((item, last)),
                None => Err(fault(reader.offset())),
            }
        },
    );
    if E::LOOKS_AHEAD {
        reader.release_reports(!matches!(read, Ok((_, true))));
    }
    let (item, last) = read?;
    if let Some(before) = before.filter(|_| last) {
        return reader.rewind(&before).map(|()| None);
    }
    if const { C::FACTS.least == 0 } && reader.bits_left() == left {
        reader.spend_step()?;
    }
    Ok(Some((item, last)))
}

/// Borrows a list of bytes, checks it with `convert` and reports it as one value.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn read_byte_string<'a, T, E: Extent<u8>, M: Mode>(
    extent: &mut E,
    reader: &mut Reader<'a, M>,
    convert: impl FnOnce(&'a [u8], u64) -> Result<T>,
    show: impl FnOnce(&T) -> Value<'_>,
) -> Result<T> {
    let bytes = if const { E::JUDGES } {
        let (mut ahead, codec) = (reader.clone(), &mut Plain(()));
        let len = ahead
            .muted(|ahead| read_items(extent.open(ahead)?, extent, codec, ahead, |_, _| Ok(())))?;
        reader.bytes(len)?
    } else {
        extent.read_bytes(reader)?
    };
    let offset = reader.offset() - if reader.is_backward() { 0 } else { bytes.len() as u64 };
    let converted = convert(bytes, offset)?;
    reader.report_bytes(bytes, show(&converted));
    extent.close_bytes(reader)?;
    Ok(converted)
}

/// Writes the items of a list that has begun, of which the first has the index `first`.
#[inline(always)]
fn write_each<T, E: WriteExtent<T>, C: WriteField<T>, S: Sink>(
    first: usize,
    mut items: impl ExactSizeIterator<Item = impl Borrow<T>>,
    extent: &mut E,
    codec: &mut C,
    writer: &mut Writer<'_, S>,
) -> Result<()> {
    let (count, watches) = (first + items.len(), E::watches(codec.facts()));
    if const { S::IS_GUIDED } {
        return (first..).zip(items).try_for_each(|(index, item)| {
            let codec = &mut Numbered(index, &mut *codec);
            let written = match watches {
                true => extent.item(item.borrow(), index + 1 == count, codec, writer),
                false => codec.write(item.borrow(), writer),
            };
            written.map_err(|error| error.within(index))
        });
    }
    while let Some(item) = items.next() {
        let written = match watches {
            true => extent.item(item.borrow(), items.len() == 0, codec, writer),
            false => codec.write_item(item.borrow(), writer),
        };
        if let Err(error) = written {
            return Err(error.within(count - items.len() - 1));
        }
    }
    Ok(())
}

/// The item at this index, as a part that a guide is told of.
struct Numbered<'c, C>(usize, &'c mut C);

impl<T, C: WriteField<T>> WriteField<T> for Numbered<'_, C> {
    fn write(&mut self, item: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        writer.guided(crate::write::Part::Item(self.0), |writer| self.1.write_item(item, writer))
    }

    fn facts(&self) -> Facts {
        self.1.facts()
    }
}

#[inline(always)]
pub(crate) fn write_items<T, E: WriteExtent<T>, C: WriteField<T>>(
    items: impl ExactSizeIterator<Item = impl Borrow<T>>,
    extent: &mut E,
    codec: &mut C,
    writer: &mut Writer<'_, impl Sink>,
) -> Result<()> {
    extent.begin(items.len(), writer)?;
    write_each(0, items, extent, codec, writer)?;
    extent.end(codec.facts(), writer)
}

impl<T, C: WriteField<T>> WriteList<C> for [T] {
    type Item = T;
    const ITEM: Facts = C::FACTS;

    #[inline(always)]
    fn write_list(
        &self,
        extent: &mut impl WriteExtent<T>,
        codec: &mut C,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        #[inline(never)]
        fn called<T>(
            items: &[T],
            extent: &mut impl WriteExtent<T>,
            codec: &mut impl WriteField<T>,
            writer: &mut Writer<'_, impl Sink>,
        ) -> Result<()> {
            write_each::<T, _, _, _>(0, items.iter(), extent, codec, writer)
        }
        extent.begin(self.len(), writer)?;
        if let Some(bytes) = C::as_byte_slice(self).filter(|_| !judges_writing(extent)) {
            extent.check_bytes(bytes, writer)?;
            writer.bytes(bytes)?;
            return extent.end(BYTE, writer);
        }
        if const { is_called(C::FACTS) } {
            if !self.is_empty() {
                called(self, extent, codec, writer)?;
            }
        } else {
            let done =
                if watches(extent, codec.facts()) { 0 } else { codec.write_many(self, writer)? };
            write_each::<T, _, _, _>(done, self[done..].iter(), extent, codec, writer)?;
        }
        extent.end(codec.facts(), writer)
    }

    #[inline(always)]
    fn write_string(
        &self,
        extent: &mut impl WriteExtent<T>,
        codec: &mut C,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        match judges_writing(extent) && writer.is_backward() && C::as_byte_slice(self).is_some() {
            true => write_items::<T, _, _>(self.iter().rev(), extent, codec, writer),
            false => self.write_list(extent, codec, writer),
        }
    }
}

#[inline(always)]
fn judges_writing<T, E: WriteExtent<T>>(_: &E) -> bool {
    E::JUDGES
}

#[inline(always)]
fn watches<T, E: WriteExtent<T>>(_: &E, item: Facts) -> bool {
    E::watches(item)
}

#[cfg(any(feature = "alloc", feature = "heapless"))]
#[inline(always)]
pub(crate) fn judges<T, E: Extent<T>>(_: &E) -> bool {
    E::JUDGES
}

#[cfg(feature = "alloc")]
#[inline(always)]
pub(crate) fn fills<T, E: Extent<T>>(_: &E) -> bool {
    E::FILLS
}
