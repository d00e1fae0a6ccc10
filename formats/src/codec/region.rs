//! Fields that fill a stated number of bytes.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use super::extent::{BYTE, Extent, WriteExtent};
use super::prefix::Prefix;
use super::relation::Stated;
use super::terminator::{HOLDS_TERMINATOR, Terminal, Terminator};
use super::{ReadField, WriteField};
use crate::facts::{Facts, Kind, Traits};
use crate::formula::Amount;
use crate::read::{Deferred, saturated};
use crate::write::{Region, Spelling};
use crate::{Mode, Reader, Result, Sink, Writer};

/// `len = ...`
pub struct Len<L, C> {
    pub len: L,
    /// What fills the region if the value is shorter.
    pub fill: Option<u8>,
    pub inner: C,
}

/// What is left of the facts of a region's contents, seen from outside.
const fn enclosed(inner: Facts) -> Facts {
    inner.varying().without(Traits::TURNS)
}

impl<'a, T, C: ReadField<'a, T>> ReadField<'a, T> for Len<Amount, C> {
    const FACTS: Facts = enclosed(C::FACTS);

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        read_region(self.len.size(reader.offset())?, &mut self.inner, reader)
    }

    const DEFERS: bool = C::DEFERS;

    #[inline(always)]
    fn defer(&mut self, place: Deferred<'a>, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        self.inner.defer(place.with_len(saturated(self.len)), reader)
    }
}

#[inline(always)]
fn read_region<'a, T, C: ReadField<'a, T>>(
    len: usize,
    inner: &mut C,
    reader: &mut Reader<'a, impl Mode>,
) -> Result<T> {
    if const { C::DEFERS } {
        return inner.defer(reader.defer_region(len)?, reader);
    }
    // Bytes that are copied can start inside a byte.
    if const { matches!(C::FACTS.kind, Kind::Bytes) } && !reader.at_boundary() {
        return reader.shifted_region(len, |reader| inner.read(reader));
    }
    reader.region(
        len,
        #[inline(always)]
        |reader| inner.read(reader),
    )
}

/// The length of `value` if it is bytes or text, which then need no region.
#[inline(always)]
fn counted<T: ?Sized, C: WriteField<T>>(value: &T) -> Option<u64> {
    if const { matches!(C::FACTS.kind, Kind::Bytes) } {
        C::measure(value).exact_bytes()
    } else {
        None
    }
}

impl<T: ?Sized, L: Stated<u64>, C: WriteField<T>> WriteField<T> for Len<L, C> {
    const FACTS: Facts = enclosed(C::FACTS);

    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        if let Some(len) = counted::<T, C>(value) {
            self.len.confirm(len, writer)?;
            return writer.unsealed(
                #[inline(always)]
                |writer| self.inner.write(value, writer),
            );
        }
        writer.restrict(Spelling::OfThisLength);
        let region = writer.open_region()?;
        writer.offer_room(self.fill);
        self.inner.write(value, writer)?;
        if let Some(fill) = self.fill {
            let used = writer.end_contents(&region)? as u64;
            let count = self.len.room(used).saturating_sub(used);
            writer.pad(fill, count.try_into().unwrap_or(usize::MAX))?;
        }
        let len = writer.end_region(region)?;
        self.len.confirm(len as u64, writer)
    }
}

/// `len_prefix = ...`
pub struct LenPrefix<P, C> {
    pub prefix: P,
    pub inner: C,
}

impl<'a, T, P: Prefix, C: ReadField<'a, T>> ReadField<'a, T> for LenPrefix<P, C> {
    const FACTS: Facts = P::FACTS.then(enclosed(C::FACTS));

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        read_region(read_len(&mut self.prefix, reader)?, &mut self.inner, reader)
    }
}

impl<T: ?Sized, P: Prefix, C: WriteField<T>> WriteField<T> for LenPrefix<P, C> {
    const FACTS: Facts = P::FACTS.then(enclosed(C::FACTS));

    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        if let Some(len) = counted::<T, C>(value) {
            self.prefix.write(len, writer)?;
            return writer.unsealed(
                #[inline(always)]
                |writer| self.inner.write(value, writer),
            );
        }
        write_prefixed(
            &mut self.prefix,
            writer,
            #[inline(always)]
            |writer| self.inner.write(value, writer),
        )
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn read_len(prefix: &mut impl Prefix, reader: &mut Reader<'_, impl Mode>) -> Result<usize> {
    reader.part(
        "length",
        #[inline(always)]
        |reader| prefix.read(reader),
    )
}

/// Writes a region, and then its length before it.
#[inline(always)]
pub fn write_prefixed<'w, P: Prefix, S: Sink>(
    prefix: &mut P,
    writer: &mut Writer<'w, S>,
    write: impl FnOnce(&mut Writer<'w, S>) -> Result<()>,
) -> Result<()> {
    let (hole, is_calm) = (writer.calm_hole(), writer.is_calm() && prefix.is_simple(writer));
    let opened = match is_calm {
        true => P::leave_simply(writer).map(|()| None)?,
        false => Some(writer.rarely(|writer| open_prefixed(prefix, writer))?),
    };
    write(writer)?;
    if opened.is_none() && writer.ends_calmly()? && prefix.fill_simply(hole, writer)? {
        return Ok(());
    }
    writer.rarely(move |writer| {
        let (hole, region) = opened.unwrap_or_else(|| {
            let (hole, end) = P::hole_at(hole, writer);
            (Some(hole), Region::calm(end))
        });
        close_prefixed(prefix, hole, region, writer)
    })
}

#[inline(never)]
fn open_prefixed<P: Prefix>(
    prefix: &mut P,
    writer: &mut Writer<'_, impl Sink>,
) -> Result<(Option<P::Hole>, Region)> {
    let hole = if writer.is_backward() { None } else { Some(prefix.leave(writer)?) };
    Ok((hole, writer.open_region()?))
}

#[inline(never)]
fn close_prefixed<P: Prefix>(
    prefix: &mut P,
    hole: Option<P::Hole>,
    region: Region,
    writer: &mut Writer<'_, impl Sink>,
) -> Result<()> {
    let len = writer.close_region(&region)? as u64;
    match hole {
        Some(hole) => prefix.fill(hole, len, writer),
        // Going backward, the region has yet to join the tail.
        None => prefix.write(len, writer).and_then(|()| writer.leave_region(region)),
    }
}

/// `padded`: what the value leaves of its region is passed over. With a fill, a list that does not
/// say where it ends does so where only that is left.
pub struct Padded<C>(pub Option<u8>, pub C);

impl<'a, T, C: ReadField<'a, T>> ReadField<'a, T> for Padded<C> {
    const FACTS: Facts = C::FACTS.varying();

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        let value = match self.0 {
            Some(fill) => self.1.read_padded(fill, reader)?,
            None => self.1.read(reader)?,
        };
        skip_padding(reader)?;
        Ok(value)
    }
}

impl<T: ?Sized, C: WriteField<T>> WriteField<T> for Padded<C> {
    const FACTS: Facts = C::FACTS.varying();

    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        match self.0 {
            Some(fill) => self.1.write_padded(fill, value, writer),
            None => self.1.write(value, writer),
        }
    }
}

#[inline(always)]
pub fn skip_padding(reader: &mut Reader<'_, impl Mode>) -> Result<()> {
    let mark = reader.mark();
    reader.align(1)?;
    reader.rest()?;
    reader.report_part("padding", mark);
    Ok(())
}

/// `terminator = ...` on a type that is no list: the bytes before that are its region.
pub struct Delimited<K, C>(pub Terminator<K>, pub C);

impl<'a, T, K: Terminal, C: ReadField<'a, T>> ReadField<'a, T> for Delimited<K, C> {
    const FACTS: Facts = enclosed(C::FACTS).with(Traits::REACHES);

    #[inline]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        let len = Extent::<u8>::read_bytes(&mut self.0, &mut reader.clone())?.len();
        let value = reader.region(
            len,
            #[inline(always)]
            |reader| self.1.read(reader),
        )?;
        Extent::<u8>::close_bytes(&mut self.0, reader).map(|()| value)
    }
}

impl<T, K: Terminal, C: WriteField<T>> WriteField<T> for Delimited<K, C> {
    const FACTS: Facts = enclosed(C::FACTS).with(Traits::REACHES);

    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        WriteExtent::<u8>::begin(&mut self.0, 0, writer)?;
        let (region, start) = (writer.open_region()?, writer.mark());
        self.1.write(value, writer)?;
        writer.close_region(&region)?;
        let end = writer.mark();
        if writer.has_links_between(start, end) {
            writer.go_blind();
        }
        let (order, offset, backward) = (writer.order(), writer.here(), writer.is_backward());
        let bytes = writer.front_between(start, end).unwrap_or_default();
        if self.0.ends_early(bytes, order, backward, offset)? {
            writer.object(writer.ambiguous(HOLDS_TERMINATOR))?;
        }
        writer.leave_region(region)?;
        WriteExtent::<u8>::end(&mut self.0, BYTE, writer)
    }
}
