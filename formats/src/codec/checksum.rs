//! Gathering the bytes that a checksum covers.
//!
//! Those are the whole bytes that its fields touch. If they end inside a byte, its bits so far are
//! taken as a number. The checksum's own count as zeros.

#![allow(missing_docs, reason = "public only to derived code")]

use core::cell::RefCell;

use super::{ReadField, WriteField};
use crate::error::misuse;
use crate::facts::Facts;
use crate::read::Bounds;
use crate::write::WriteMark;
use crate::write::stack::{Full, Stack};
use crate::{BitOrder, Error, Mode, Reader, Result, Sink, Writer};

/// Covered bytes that lie in several places.
pub struct Covered {
    bytes: RefCell<Stack<u8, 256>>,
}

#[cold]
#[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
fn too_long(offset: u64) -> Error {
    misuse::error("a checksum over this many scattered bytes needs the `alloc` feature", offset)
}

/// Clears the bits from `start` up to `end`, which count from the first of `bytes`.
#[inline(always)]
pub(crate) fn clear(bytes: &mut [u8], start: usize, end: usize, order: BitOrder) {
    if start.is_multiple_of(8) && end.is_multiple_of(8) {
        return bytes.get_mut(start / 8..end / 8).unwrap_or_default().fill(0);
    }
    for bit in start..end.min(8 * bytes.len()) {
        bytes[bit / 8] &=
            !if order == BitOrder::MsbFirst { 0x80 >> (bit % 8) } else { 1 << (bit % 8) };
    }
}

/// Makes the last of `bytes` the number in its first `bits`, if it is not whole.
fn cut(bytes: &mut [u8], bits: u8, order: BitOrder) {
    if let Some(last) = bytes.last_mut().filter(|_| bits != 0) {
        *last =
            if order == BitOrder::MsbFirst { *last >> (8 - bits) } else { *last & !(0xff << bits) };
    }
}

impl Covered {
    #[inline(always)]
    pub fn empty() -> Self {
        Self { bytes: RefCell::new(Stack::new(0)) }
    }

    /// Adds what was read between two places, except for the checksum's `own` bits.
    pub fn add_read(
        &self,
        [start, end]: [Bounds; 2],
        own: [Bounds; 2],
        reader: &Reader<'_, impl Mode>,
    ) -> Result<()> {
        let (all, order) = (&mut *self.bytes.borrow_mut(), reader.partial_order());
        let ([front, back], first) = (reader.between(start, end), all.len());
        all.extend(front.iter().chain(back).copied()).map_err(|Full| too_long(reader.offset()))?;
        let (front, back) = all.items_mut()[first..].split_at_mut(front.len());
        let bit = |place: Bounds| {
            (8 * place.front + usize::from(place.bit)).saturating_sub(8 * start.front)
        };
        clear(front, bit(own[0]), bit(own[1]).min(8 * front.len()), order);
        cut(front, end.bit, order);
        let byte = |place: Bounds| 8 * place.back.saturating_sub(end.back).min(back.len());
        let own = (byte(own[1]), byte(own[0]));
        clear(back, own.0, own.1, order);
        Ok(())
    }

    /// The same for what was written. Returns whether the bytes are all known.
    pub fn add_written(
        &self,
        [start, end]: [WriteMark; 2],
        own: Option<[WriteMark; 2]>,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<bool> {
        if !is_final([start, end], writer)? {
            return Ok(false);
        }
        let (all, offset) = (&mut *self.bytes.borrow_mut(), writer.here());
        let (first, last) = (all.len(), writer.bits_before(end));
        let (Some((byte, order)), Some(front)) = (last, writer.front_between(start, end)) else {
            return Ok(false);
        };
        let touched = (end.index, end.bit) != (start.index, start.bit) && end.bit != 0;
        all.extend(front.iter().copied().chain(touched.then_some(byte)))
            .map_err(|Full| too_long(offset))?;
        let front_len = all.len() - first;
        all.extend(writer.tail_between(start, end).iter().rev().copied())
            .map_err(|Full| too_long(offset))?;
        let (front, back) = all.items_mut()[first..].split_at_mut(front_len);
        let bit = |mark: WriteMark| {
            (8 * mark.index + usize::from(mark.bit)).saturating_sub(8 * start.index)
        };
        if let Some(own) = own {
            clear(front, bit(own[0]), bit(own[1]).min(8 * front_len), order);
            let byte = |mark: WriteMark| 8 * end.tail.saturating_sub(mark.tail).min(back.len());
            let own = (byte(own[1]), byte(own[0]));
            clear(back, own.0, own.1, order);
        }
        cut(front, end.bit, order);
        Ok(true)
    }

    /// Adds the targets that `other` has gathered.
    pub fn add(&self, other: &Self, offset: u64) -> Result<()> {
        let added = self.bytes.borrow_mut().extend(other.bytes.borrow().items().iter().copied());
        added.map_err(|Full| too_long(offset))
    }

    pub fn sum<T>(&self, sum: impl FnOnce(&[u8]) -> T) -> T {
        sum(self.bytes.borrow().items())
    }
}

/// Whether the bytes between two marks will stay as they are.
#[inline(always)]
fn is_final([start, end]: [WriteMark; 2], writer: &mut Writer<'_, impl Sink>) -> Result<bool> {
    writer.require_forward()?;
    if start.bit != 0 && writer.has_ragged_slots() {
        let why = "this checksum starts inside a byte that is not finished: put `align = 1` on it";
        return Err(misuse::error(why, writer.here()));
    }
    if writer.has_links_between(start, end) {
        writer.go_blind();
    }
    Ok(!writer.is_blind())
}

/// The checksum of what was read between two places, in which its `own` bits may lie.
#[inline(always)]
pub fn sum_read<T>(
    [start, end]: [Bounds; 2],
    own: [Bounds; 2],
    reader: &Reader<'_, impl Mode>,
    sum: impl FnOnce(&[u8]) -> T,
) -> Result<T> {
    const ON_THE_STACK: usize = 256;
    if reader.is_backward() {
        return Err(misuse::not_backward(reader.offset()));
    }
    let [front, back] = reader.between(start, end);
    let whole = back.is_empty() && (start.bit | end.bit | own[0].bit | own[1].bit) == 0;
    let inside = own[0].front < end.front && own[1].front > start.front;
    let (mut short, scattered);
    let bytes = if whole && !inside {
        front
    } else if whole && front.len() <= ON_THE_STACK {
        short = [0; ON_THE_STACK];
        short[..front.len()].copy_from_slice(front);
        clear(
            &mut short,
            8 * (own[0].front - start.front),
            8 * (own[1].front - start.front),
            BitOrder::MsbFirst,
        );
        &short[..front.len()]
    } else {
        let covered = Covered::empty();
        covered.add_read([start, end], own, &reader.clone())?;
        scattered = covered.bytes.into_inner();
        scattered.items()
    };
    Ok(sum(bytes))
}

/// The same for what was written, or `None` if the bytes are not known. Its own bits are zeros
/// already, unless they were `guessed`.
#[inline(always)]
pub fn sum_written<T>(
    [start, end]: [WriteMark; 2],
    guessed: Option<[WriteMark; 2]>,
    writer: &mut Writer<'_, impl Sink>,
    sum: impl FnOnce(&[u8]) -> T,
) -> Result<Option<T>> {
    let scattered;
    let bytes = if start.tail == end.tail && end.bit == 0 && guessed.is_none() {
        if is_final([start, end], writer)? { writer.front_between(start, end) } else { None }
    } else {
        let covered = Covered::empty();
        let known = writer.apart(|writer| covered.add_written([start, end], guessed, writer))?;
        scattered = covered.bytes.into_inner();
        known.then(|| scattered.items())
    };
    Ok(bytes.map(sum))
}

/// The checksum, between two places, of all from the origin to the end of its region.
pub fn sum_whole_read<T>(
    own: [Bounds; 2],
    reader: &mut Reader<'_, impl Mode>,
    sum: impl FnOnce(&[u8]) -> T,
) -> Result<T> {
    let [start, end] = reader.origin_bounds()?;
    reader.expand((end.front - start.front) as u64)?;
    sum_read([start, end], own.map(|own| Bounds { back: 0, ..own }), reader, sum)
}

pub fn sum_whole_written<T>(
    own: [WriteMark; 2],
    writer: &mut Writer<'_, impl Sink>,
    sum: impl FnOnce(&[u8]) -> T,
) -> Result<Option<T>> {
    Ok(writer.whole_origin(own)?.map(|bytes| sum(&bytes)))
}

/// A target whose bytes a checksum covers.
pub struct Captured<'c, C>(pub &'c Covered, pub C);

impl<'a, T, C: ReadField<'a, T>> ReadField<'a, T> for Captured<'_, C> {
    const FACTS: Facts = C::FACTS.checked().holding::<&Covered>();

    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        let start = reader.bounds();
        let value = self.1.read(reader)?;
        let end = reader.bounds();
        self.0.add_read([start, end], [start; 2], reader).map(|()| value)
    }
}

impl<T: ?Sized, C: WriteField<T>> WriteField<T> for Captured<'_, C> {
    const FACTS: Facts = C::FACTS.checked().holding::<&Covered>();

    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        writer.restrict(crate::write::Spelling::AsWritten);
        let start = writer.mark();
        self.1.write(value, writer)?;
        self.0.add_written([start, writer.mark()], None, writer).map(drop)
    }
}
