//! Where a list ends, by what is in it.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use super::WriteField;
use super::extent::{BYTE, Extent, WriteExtent};
use crate::codec::constant::Constant;
use crate::error::misuse;
use crate::facts::order::Order;
use crate::facts::probe::Of;
use crate::facts::{Facts, Kind, Traits};
use crate::formula::Amount;
use crate::formula::guard::fault;
use crate::read::Given;
use crate::traits::integer::fits;
use crate::write::{Abilities, Corrections, Working, WriteMark, or_bits};
use crate::{BitOrder, Error, Mode, Reader, Result, Sink, Writer};

/// What can end a list.
pub trait Terminal: Copy {
    type Bytes: AsRef<[u8]>;

    /// Its bytes after such items, or else the error to make at some offset.
    fn spell(self, item: Facts, order: Order) -> Result<Self::Bytes, fn(u64) -> Error>;
}

impl<K: Constant> Terminal for K {
    type Bytes = K::Bytes;

    #[inline(always)]
    fn spell(self, _: Facts, order: Order) -> Result<K::Bytes, fn(u64) -> Error> {
        self.bytes(order.byte).ok_or(misuse::no_byte_order)
    }
}

/// A number written with no type. It is as wide as the items if they are numbers, and else one byte.
#[derive(Clone, Copy)]
pub struct Numeral(pub i128);

/// A terminator whose bytes are known.
#[derive(Clone, Copy)]
pub struct Spelling([u8; 16], usize);

impl Terminal for Spelling {
    type Bytes = Self;

    #[inline(always)]
    fn spell(self, _: Facts, _: Order) -> Result<Self, fn(u64) -> Error> {
        Ok(self)
    }
}

impl AsRef<[u8]> for Spelling {
    #[inline(always)]
    fn as_ref(&self) -> &[u8] {
        &self.0[..self.1]
    }
}

impl Terminal for Numeral {
    type Bytes = Spelling;

    #[inline(always)]
    fn spell(self, item: Facts, order: Order) -> Result<Spelling, fn(u64) -> Error> {
        let numeric = matches!(item.kind, Kind::Number { .. } | Kind::BitField { .. });
        let wide = numeric && item.size.bytes().is_some_and(|bytes| bytes > 1);
        let form = if wide { item } else { BYTE }
            .form(order)
            .ok_or(misuse::no_byte_order as fn(u64) -> Error)?;
        if !fits(self.0 as u128, form.bits, self.0 < 0) {
            return Err(|offset| misuse::error("the terminator is wider than the items", offset));
        }
        let mut bytes = [0; 16];
        or_bits(&mut bytes, 0, form.bits, self.0 as u128, form.top_first);
        Ok(Spelling(bytes, form.bits as usize / 8))
    }
}

/// `terminator = ...`
pub struct Terminator<K> {
    pub(crate) constant: K,
    /// The size of a padded field, which needs no terminator when it is full.
    room: Option<Amount>,
    start: usize,
}

#[inline(always)]
pub fn terminator<K>(constant: K, room: Option<Amount>) -> Terminator<K> {
    Terminator { constant, room, start: 0 }
}

impl<K: Terminal> Terminator<K> {
    #[inline(always)]
    fn bytes(&self, item: Facts, order: Order, offset: u64) -> Result<K::Bytes> {
        match self.constant.spell(item, order) {
            Ok(bytes) => Ok(bytes),
            Err(error) => Err(error(offset)),
        }
    }

    #[inline(always)]
    fn is_full(&self, len: usize) -> bool {
        self.room.and_then(Amount::get) == Some(len)
    }

    /// Whether a reader would find it before the end of `bytes`.
    #[inline(always)]
    pub(super) fn ends_early(
        &self,
        bytes: &[u8],
        order: Order,
        backward: bool,
        offset: u64,
    ) -> Result<bool> {
        let terminator = self.bytes(BYTE, order, offset)?;
        let terminator = terminator.as_ref();
        // A terminator of several bytes could also start in the value and end in itself.
        let straddles = (1..terminator.len()).any(|inside| {
            let overlaps = terminator[inside..] == terminator[..terminator.len() - inside];
            overlaps
                && match backward {
                    true => bytes.starts_with(&terminator[terminator.len() - inside..]),
                    false => bytes.ends_with(&terminator[..inside]),
                }
        });
        Ok(straddles && !self.is_full(bytes.len()) || find(bytes, terminator, false).is_some())
    }
}

pub(super) const HOLDS_TERMINATOR: &str = "the value holds its own terminator";

impl<T, K: Terminal> Extent<T> for Terminator<K> {
    const IS_GIVEN: bool = true;

    #[inline(always)]
    fn given(&mut self, item: Facts, reader: &mut Reader<'_, impl Mode>) -> Result<Given> {
        let (bytes, mut spelling) = (self.bytes(item, reader.order(), reader.offset())?, [0; 16]);
        let own = spelling.get_mut(..bytes.as_ref().len()).filter(|_| self.room.is_none());
        own.ok_or_else(|| misuse::not_deferrable(reader.offset()))?.copy_from_slice(bytes.as_ref());
        Ok(Given::Terminator(Spelling(spelling, bytes.as_ref().len())))
    }

    #[inline(always)]
    fn ends(&mut self, item: Facts, reader: &mut Reader<'_, impl Mode>) -> Result<bool> {
        let (mark, terminator) =
            (reader.mark(), self.bytes(item, reader.order(), reader.offset())?);
        let ends =
            reader.skip_if(terminator.as_ref())? || (self.room.is_some() && reader.at_end()?);
        reader.report_part("end", mark);
        Ok(ends)
    }

    #[inline(always)]
    fn read_bytes<'a>(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<&'a [u8]> {
        let terminator = self.bytes(BYTE, reader.order(), reader.offset())?;
        match search(terminator.as_ref(), reader) {
            Some(len) => reader.bytes(len),
            None if self.room.is_some() => reader.rest(),
            None => Err(missing_terminator(reader)),
        }
    }

    #[inline(always)]
    fn close_bytes(&mut self, reader: &mut Reader<'_, impl Mode>) -> Result<()> {
        let (mark, terminator) =
            (reader.mark(), self.bytes(BYTE, reader.order(), reader.offset())?);
        if self.room.is_none() || !reader.available().is_empty() {
            reader.bytes(terminator.as_ref().len())?;
            reader.report_part("end", mark);
        }
        Ok(())
    }
}

impl<T, K: Terminal> WriteExtent<T> for Terminator<K> {
    #[inline(always)]
    fn begin(&mut self, _: usize, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        self.start = writer.total();
        writer.require_boundary()
    }

    #[inline(always)]
    fn item(
        &mut self,
        item: &T,
        _: bool,
        codec: &mut impl WriteField<T>,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        let start = writer.mark();
        codec.write_item(item, writer)?;
        writer.require_boundary()?;
        let (end, terminator) =
            (writer.mark(), self.bytes(codec.facts(), writer.order(), writer.here())?);
        let (terminator, linked) = (terminator.as_ref(), writer.has_links_between(start, end));
        let (agrees, len) = match (writer.is_backward(), writer.front_between(start, end)) {
            (_, None) => return Ok(()),
            (false, Some(front)) => {
                (front.iter().zip(terminator).all(|(one, other)| one == other), front.len())
            }
            (true, Some(_)) => {
                let tail = writer.tail_between(start, end);
                (
                    tail.iter().zip(terminator.iter().rev()).all(|(one, other)| one == other),
                    tail.len(),
                )
            }
        };
        match (agrees, linked || len < terminator.len()) {
            (false, _) if !linked => Ok(()),
            // It depends on bytes that are still to come.
            (_, true) => writer.forbid_at(start, terminator, HOLDS_TERMINATOR),
            (_, false) => writer.object(writer.ambiguous(HOLDS_TERMINATOR)),
        }
    }

    #[inline(always)]
    fn check_bytes(&mut self, bytes: &[u8], writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        if self.ends_early(bytes, writer.order(), writer.is_backward(), writer.here())? {
            writer.object(writer.ambiguous(HOLDS_TERMINATOR))?;
        }
        Ok(())
    }

    #[inline(always)]
    fn end(&mut self, item: Facts, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        if self.is_full(writer.total() - self.start) {
            return Ok(());
        }
        let terminator = self.bytes(item, writer.order(), writer.here())?;
        writer.bytes(terminator.as_ref())
    }
}

#[inline(always)]
pub(crate) fn missing_terminator(reader: &Reader<'_, impl Mode>) -> Error {
    reader.short(reader.available().len() + 1).with_message("the terminator is missing")
}

/// How many bytes come before `needle`. A search that ran out of input goes on where it stopped.
#[inline(always)]
pub(crate) fn search(needle: &[u8], reader: &Reader<'_, impl Mode>) -> Option<usize> {
    let (rest, list) = (reader.available(), reader.resumable::<[u8]>(Some(needle.len())));
    let searched = list.map_or(0, |list| reader.clone().resume(list)).min(rest.len());
    let found = find(&rest[searched..], needle, reader.is_backward());
    if let (None, Some(list)) = (found, list) {
        let searched = rest.len().saturating_sub(needle.len());
        reader.suspend(list, searched, reader.bit_offset(), reader.partial_order());
    }
    found.map(|len| searched + len)
}

/// How many bytes come before `needle`, from the start or from the end.
#[inline(always)]
fn find(haystack: &[u8], needle: &[u8], backward: bool) -> Option<usize> {
    match (needle, backward) {
        (&[byte], false) => memchr::memchr(byte, haystack),
        _ => find_several(haystack, needle, backward),
    }
}

fn find_several(haystack: &[u8], needle: &[u8], backward: bool) -> Option<usize> {
    let Some(first) = needle.first() else { return Some(0) };
    let mut starts = memchr::memchr_iter(*first, haystack)
        .filter(|start| haystack[*start..].starts_with(needle));
    if backward {
        starts.next_back().map(|start| haystack.len() - start - needle.len())
    } else {
        starts.next()
    }
}

/// `padded` on a list: it ends where only fill is left.
pub struct Trimmed {
    pub(crate) fill: u8,
    /// Reading, the place of a byte ahead that is known not to be fill.
    solid: Option<u64>,
}

#[inline(always)]
pub fn trimmed(fill: u8) -> Trimmed {
    Trimmed { fill, solid: None }
}

const ENDS_IN_FILL: &str = "the value ends with its own padding";

impl<T> Extent<T> for Trimmed {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open(&mut self, _: &mut Reader<'_, impl Mode>) -> Result<Option<usize>> {
        self.solid = None;
        Ok(None)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn ends(&mut self, _: Facts, reader: &mut Reader<'_, impl Mode>) -> Result<bool> {
        let (front, rest) = (reader.bounds().front as u64, reader.available());
        if !self.solid.is_some_and(|solid| (front..front + rest.len() as u64).contains(&solid)) {
            self.solid =
                rest.iter().rposition(|byte| *byte != self.fill).map(|last| front + last as u64);
        }
        Ok(self.solid.is_none())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_bytes<'a>(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<&'a [u8]> {
        reader.bytes(
            reader
                .available()
                .iter()
                .rposition(|byte| *byte != self.fill)
                .map_or(0, |last| last + 1),
        )
    }
}

impl Trimmed {
    /// Whether the first `bits` of `byte` are those of the fill.
    fn starts_with(&self, byte: u8, bits: u8, order: BitOrder) -> bool {
        let differing = byte ^ self.fill;
        (if order == BitOrder::MsbFirst {
            differing.leading_zeros()
        } else {
            differing.trailing_zeros()
        }) >= bits.into()
    }

    /// Whether all the bytes touched between two marks are fill, as far as the sink tells.
    fn is_fill(
        &self,
        start: WriteMark,
        end: WriteMark,
        writer: &mut Writer<'_, impl Sink>,
    ) -> bool {
        let is_fill = |bytes: &[u8]| bytes.iter().all(|byte| *byte == self.fill);
        let unfinished = writer.bits_before(end).filter(|_| end.bit != 0);
        is_fill(writer.tail_between(start, end))
            && unfinished.is_none_or(|(byte, order)| self.starts_with(byte, end.bit, order))
            && writer.front_between(start, end).is_some_and(is_fill)
    }
}

impl<T> WriteExtent<T> for Trimmed {
    #[inline]
    fn item(
        &mut self,
        item: &T,
        last: bool,
        codec: &mut impl WriteField<T>,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        let start = writer.mark();
        codec.write_item(item, writer)?;
        let end = writer.mark();
        if last && self.is_fill(start, end, writer) {
            if writer.has_links_between(start, end) {
                writer.go_blind();
            }
            writer.object(writer.ambiguous(ENDS_IN_FILL))?;
        }
        Ok(())
    }

    #[inline(always)]
    fn check_bytes(&mut self, bytes: &[u8], writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        if bytes.last() == Some(&self.fill) {
            writer.object(writer.ambiguous(ENDS_IN_FILL))?;
        }
        Ok(())
    }

    #[inline(always)]
    fn end(&mut self, _: Facts, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        let end = writer.mark();
        // The reader stops inside a byte only if all of that is fill.
        match writer.bits_before(end).filter(|_| end.bit != 0) {
            Some((byte, order)) if self.starts_with(byte, end.bit, order) => {
                let rest =
                    if order == BitOrder::MsbFirst { self.fill } else { self.fill >> end.bit };
                writer.window_bits(rest.into(), (8 - end.bit).into(), order)?;
            }
            Some(_) => writer.object(
                writer.ambiguous("the bits that fill the last byte would read as an item"),
            )?,
            None => {}
        }
        writer.seal_before_padding(usize::MAX);
        Ok(())
    }
}

/// What a test of an item returns: a `bool`, or with guards in it perhaps none.
#[diagnostic::on_unimplemented(message = "the test of an item must return `bool`, not `{Self}`")]
pub trait Verdict {
    fn verdict(self) -> Option<bool>;
}

impl Verdict for bool {
    #[inline(always)]
    fn verdict(self) -> Option<bool> {
        Some(self)
    }
}

impl Verdict for crate::formula::guard::Checked<bool> {
    #[inline(always)]
    fn verdict(self) -> Option<bool> {
        self.0
    }
}

/// `until = ...`, or with `BEFORE`, `stop_before = ...`.
pub struct Until<T, F, const BEFORE: bool> {
    ends: F,
    abilities: Abilities<T>,
    /// Whether the test names a field among those corrected.
    is_stale: fn(&T, Corrections<'_>) -> bool,
}

#[inline(always)]
pub fn until<T, V: Verdict, F: FnMut(&T) -> V, const BEFORE: bool>(
    _: Of<T>,
    ends: F,
) -> Until<T, F, BEFORE> {
    Until { ends, abilities: Abilities::NONE, is_stale: |_, _| false }
}

impl<T, F, const BEFORE: bool> Until<T, F, BEFORE> {
    /// Has the writer test each item as it was written.
    #[inline(always)]
    pub fn amended(
        self,
        abilities: Abilities<T>,
        is_stale: fn(&T, Corrections<'_>) -> bool,
    ) -> Self {
        Self { abilities, is_stale, ..self }
    }
}

impl<T, V: Verdict, F: FnMut(&T) -> V, const BEFORE: bool> Extent<T> for Until<T, F, BEFORE> {
    const FACTS: Facts = Facts::NOTHING.holding::<F>().with(Traits::REACHES);
    const JUDGES: bool = true;
    const LOOKS_AHEAD: bool = BEFORE;

    #[inline(always)]
    fn ends(&mut self, _: Facts, reader: &mut Reader<'_, impl Mode>) -> Result<bool> {
        Ok(BEFORE && reader.at_region_end())
    }

    #[inline(always)]
    fn ends_with(&mut self, item: &T) -> Option<bool> {
        (self.ends)(item).verdict()
    }
}

impl<T, V: Verdict, F: FnMut(&T) -> V, const BEFORE: bool> WriteExtent<T> for Until<T, F, BEFORE> {
    const FACTS: Facts = Facts::NOTHING.with(Traits::OPAQUE);
    const JUDGES: bool = true;

    #[inline(always)]
    fn begin(&mut self, count: usize, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        if count == 0 && !BEFORE {
            writer.object(writer.ambiguous("the list lacks the item that ends it"))?;
        }
        Ok(())
    }

    #[inline(always)]
    fn item(
        &mut self,
        item: &T,
        last: bool,
        codec: &mut impl WriteField<T>,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        let mut written = Working::new(item, self.abilities);
        let heard = written.listen(writer);
        codec.write_item(item, writer)?;
        written.hear("", heard, [|_, _| false, self.is_stale], writer)?;
        if !writer.checks() {
            return Ok(());
        }
        match (self.ends_with(&written), last && !BEFORE) {
            (None, _) => Err(fault(writer.here())),
            (Some(true), false) => Err(writer.ambiguous("this item would end the list")),
            (Some(false), true) => Err(writer.ambiguous("the last item would not end the list")),
            _ => Ok(()),
        }
    }
}
