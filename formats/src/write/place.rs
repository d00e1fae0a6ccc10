//! Where the writer stands, and places that it comes back to.
//!
//! A place is an index in the sink, which is exact. The offset in the output may not be: a target
//! has no address yet, and a length of variable width may yet push it along. So the writer counts
//! who asks for an offset, and goes to the slow path only if an answer turns out to matter.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use super::bits::or_bits;
use super::slot::Moved;
use super::{Sink, Writer};
use crate::codec::constant::Constant;
use crate::codec::width::check_fit;
use crate::error::misuse;
use crate::error::within;
use crate::facts::order::Order;
use crate::formula::Number;
use crate::traits::integer::Integer;
use crate::{BitOrder, ByteOrder, Result};

/// What offsets and alignment count from.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Origin {
    pub(super) offset: u64,
    /// Its place in the buffer of `level`.
    pub(super) index: usize,
    pub(super) level: u32,
    /// How many `origin`s enclose it.
    pub(super) depth: u32,
}

/// How often the distance from the origin, and from the start of the output, has been asked for.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Asked {
    pub(super) position: u32,
    pub(super) offset: u32,
}

/// How much had been written at some point.
#[derive(Clone, Copy)]
pub struct WriteMark {
    pub(crate) index: usize,
    pub(crate) bit: u8,
    pub(crate) tail: usize,
    pub(crate) links: usize,
}

impl WriteMark {
    /// The bits written in either direction since `start`.
    #[inline(always)]
    pub(crate) fn bits_since(self, start: Self) -> u64 {
        let bytes = (self.index + self.tail) - (start.index + start.tail);
        (bytes as u64).wrapping_mul(8).wrapping_add(self.bit.into()).wrapping_sub(start.bit.into())
    }

    #[inline(always)]
    pub fn follow(&mut self, moved: Moved) {
        self.index = moved.apply(self.index);
    }
}

/// Where a number of fixed width has been left as zeros.
#[derive(Clone, Copy)]
pub struct Spot {
    /// In the sink, or going backward in the tail.
    pub(super) index: usize,
    pub(super) bit: u8,
    pub(super) backward: bool,
    pub(super) order: Order,
    /// The order of the bits around it, if it starts inside a byte.
    pub(super) partial_order: BitOrder,
}

impl Spot {
    #[inline(always)]
    pub fn plus(self, bits: u64) -> Self {
        let bits = bits + u64::from(self.bit);
        Self { index: self.index + (bits / 8) as usize, bit: (bits % 8) as u8, ..self }
    }

    #[inline(always)]
    pub fn follow(&mut self, moved: Moved) {
        if !self.backward {
            self.index = moved.apply(self.index);
        }
    }
}

impl<S: Sink> Writer<'_, S> {
    /// How many whole bytes have been written forward. Errors give this.
    #[inline(always)]
    pub fn offset(&self) -> u64 {
        self.ask(|asked| &mut asked.offset);
        self.here()
    }

    /// How many bits have been written forward.
    #[inline(always)]
    pub fn bit_offset(&self) -> u64 {
        self.offset().wrapping_mul(8) | u64::from(self.state.bit)
    }

    /// The distance in bytes from the `origin`, which offsets and alignment count from.
    #[inline(always)]
    pub fn position(&self) -> u64 {
        self.ask(|asked| &mut asked.position);
        self.here().saturating_sub(self.state.origin.offset)
    }

    /// The offset for an error, where an estimate will do.
    #[doc(hidden)]
    #[inline(always)]
    pub fn here(&self) -> u64 {
        self.offset_of(self.sink.filled())
    }

    #[inline(always)]
    pub(super) fn offset_of(&self, index: usize) -> u64 {
        (index as u64).wrapping_add(self.state.bias)
    }

    #[inline(always)]
    pub(crate) fn offset_at(&self, spot: Spot) -> u64 {
        if spot.backward { self.here() } else { self.offset_of(spot.index) }
    }

    #[inline(always)]
    fn ask(&self, which: impl FnOnce(&mut Asked) -> &mut u32) {
        let mut asked = self.state.asked.get();
        let count = which(&mut asked);
        *count = count.wrapping_add(1);
        self.state.asked.set(asked);
        if self.state.unsure > 0 {
            self.state.doubtful.set(true);
        }
    }

    /// The value of a `position` field.
    #[doc(hidden)]
    #[inline(always)]
    pub fn position_as<T: Integer + Default>(&mut self) -> Result<T> {
        let position = if self.state.backward { self.position_in_tail()? } else { self.position() };
        match position.amount().get() {
            Some(position) => Ok(position),
            None => self.object(position.amount().impossible(self.here())).map(|()| T::default()),
        }
    }

    /// The current place, to measure from.
    #[doc(hidden)]
    #[inline(always)]
    pub fn mark(&mut self) -> WriteMark {
        self.state.elastic = false;
        let (index, links) = (self.sink.filled(), self.plan.mark().links);
        WriteMark { index, bit: self.state.bit, tail: self.state.tail, links }
    }

    /// How many bits of the current byte are used.
    #[inline(always)]
    pub(crate) fn bit(&self) -> u8 {
        self.state.bit
    }

    /// How many bytes have been touched, in either direction.
    #[inline(always)]
    pub(crate) fn total(&self) -> usize {
        self.sink.filled() + self.state.tail + usize::from(self.state.bit != 0)
    }

    /// Where the next bits go.
    #[doc(hidden)]
    #[inline(always)]
    pub fn spot(&self) -> Spot {
        let super::State { backward, bit, order, partial_order, tail, .. } = self.state;
        Spot {
            index: if backward { tail } else { self.sink.filled() },
            bit,
            backward,
            order,
            partial_order,
        }
    }

    /// Fills in a number or an array of bytes.
    #[doc(hidden)]
    #[inline(always)]
    pub fn patch_plain(&mut self, spot: Spot, value: impl Constant) -> Result<()> {
        match value.bytes(spot.order.byte) {
            Some(bytes) => self.patch_bytes(spot, bytes.as_ref()),
            None => return Err(misuse::no_byte_order(self.offset_of(spot.index))),
        }
        Ok(())
    }

    /// Fills in an integer of `len` bytes.
    #[doc(hidden)]
    #[inline(always)]
    pub fn patch_integer<T: Integer>(
        &mut self,
        name: &'static str,
        spot: Spot,
        value: T,
        len: usize,
    ) -> Result<()> {
        if self.fits(name, spot, value, 8 * len as u32)? {
            match spot.order.byte {
                Some(ByteOrder::Big) => {
                    self.patch_bytes(spot, &value.raw().to_be_bytes()[16 - len..])
                }
                _ => self.patch_bytes(spot, &value.raw().to_le_bytes()[..len]),
            }
        }
        Ok(())
    }

    /// Fills in a bit field.
    #[doc(hidden)]
    #[inline(always)]
    pub fn patch_bits<T: Integer>(
        &mut self,
        name: &'static str,
        spot: Spot,
        value: T,
        width: u32,
    ) -> Result<()> {
        if self.fits(name, spot, value, width)? {
            let (mut bits, top_first) = ([0; 9], spot.order.bit != Some(BitOrder::LsbFirst));
            or_bits(&mut bits, spot.bit.into(), width, value.raw(), top_first);
            self.merge(spot.index, &bits[..(u32::from(spot.bit) + width).div_ceil(8) as usize]);
        }
        Ok(())
    }

    #[inline(always)]
    fn fits<T: Integer>(
        &mut self,
        name: &'static str,
        spot: Spot,
        value: T,
        width: u32,
    ) -> Result<bool> {
        match check_fit::<T>(value.raw(), width, self.offset_of(spot.index)) {
            Ok(()) => Ok(true),
            Err(error) => self.refuse(within(error, name)).map(|()| false),
        }
    }

    /// Fails with `error`, unless a false value may be to blame.
    #[inline(always)]
    #[doc(hidden)]
    pub fn refuse(&mut self, error: crate::Error) -> Result<()> {
        if self.computes() { self.object(error) } else { Err(error) }
    }

    #[inline(always)]
    fn patch_bytes(&mut self, spot: Spot, bytes: &[u8]) {
        if spot.bit == 0 && !spot.backward {
            let places = spot.index..spot.index.wrapping_add(bytes.len());
            let hole = self.sink.contents().and_then(|all| all.get_mut(places));
            return hole.into_iter().for_each(|hole| hole.copy_from_slice(bytes));
        }
        misuse::unlikely();
        let mut copy = [0; 16];
        match copy.get_mut(..bytes.len()) {
            // On a copy, a number need not lie in memory until it gets here.
            Some(copy) => {
                copy.copy_from_slice(bytes);
                self.apart(|writer| writer.patch_unusual_bytes(spot, copy));
            }
            None => self.apart(|writer| writer.patch_unusual_bytes(spot, bytes)),
        }
    }

    #[inline(never)]
    fn patch_unusual_bytes(&mut self, spot: Spot, bytes: &[u8]) {
        if spot.backward {
            return self.plan.notes().tail.patch(spot.index, bytes);
        }
        for (index, byte) in bytes.iter().enumerate() {
            let (mut bits, top_first) = ([0; 2], spot.partial_order == BitOrder::MsbFirst);
            or_bits(&mut bits, spot.bit.into(), 8, (*byte).into(), top_first);
            self.merge(spot.index + index, &bits);
        }
    }

    /// Sets the bits of `bytes` in those from `index` on, of which the last may be unfinished.
    #[inline(always)]
    pub(super) fn merge(&mut self, index: usize, bytes: &[u8]) {
        let filled = self.sink.filled();
        for (index, bits) in (index..).zip(bytes) {
            match self.sink.contents().and_then(|all| all.get_mut(index)) {
                Some(byte) => *byte |= bits,
                None if index == filled && self.state.bit != 0 => self.state.partial |= bits,
                None => {}
            }
        }
    }

    /// The whole bytes written forward between two marks, if the sink keeps them.
    #[inline(always)]
    pub(crate) fn front_between(&mut self, start: WriteMark, end: WriteMark) -> Option<&[u8]> {
        self.sink.contents()?.get(start.index..end.index)
    }

    /// The bits before `mark` in the byte that it lies in.
    #[inline(always)]
    pub(crate) fn bits_before(&mut self, mark: WriteMark) -> Option<(u8, BitOrder)> {
        let (filled, partial) = (self.sink.filled(), self.state.partial);
        let byte =
            if mark.index == filled { partial } else { *self.sink.contents()?.get(mark.index)? };
        Some((byte, self.state.partial_order))
    }

    /// Whether an offset between two marks is still to be filled in by the linker.
    #[inline(always)]
    pub(crate) fn has_links_between(&self, start: WriteMark, end: WriteMark) -> bool {
        #[cfg(feature = "alloc")]
        if let Some(notes) = self.plan.existing() {
            return notes.linker.has_links(
                start.links,
                self.state.level,
                start.index..end.index + usize::from(end.bit != 0),
            );
        }
        let _ = (start.links, end);
        false
    }

    /// Whether an enclosing type has left bits of the current byte to fill in later.
    pub(crate) fn has_ragged_slots(&self) -> bool {
        self.state.ragged > 0
    }

    /// Says that the length of the output depends on bytes that the sink does not keep.
    #[doc(hidden)]
    #[inline(always)]
    pub fn miss_contents(&mut self) {
        self.sink.miss_contents();
    }
}
