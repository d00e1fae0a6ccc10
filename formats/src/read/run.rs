//! Numbers in a row: one test of the length, and then loads at constant places.
//!
//! A table of the run's parts stands in for the code that would read them one by one. It names the
//! place when the test fails, and lets an inspector see each part.

#![allow(missing_docs, reason = "public only to derived code")]

use super::bits::{bits_of, last_window, shifted};
use super::{Edge, Mode, Reader, State};
use crate::codec::step::Pad;
use crate::codec::{Bits, Bytes, ReadField};
use crate::error::misuse;
use crate::error::within;
use crate::facts::order::Order;
use crate::facts::{Facts, Traits};
use crate::formula::Number;
use crate::traits::integer::{Integer, extend};
use crate::write::or_bits;
use crate::{BitOrder, ByteOrder, Decode, Error, Result, Value};

/// A field of a run, or the padding before one.
#[derive(Clone, Copy)]
pub struct Part(pub &'static str, pub PartKind, pub u16);

#[derive(Clone, Copy, PartialEq)]
pub enum PartKind {
    Unsigned,
    Signed,
    Float,
    Array,
    Bits,
    SignedBits,
    Flag,
    Padding,
}

impl Part {
    #[inline(always)]
    pub(crate) fn facts(self) -> Facts {
        let (kind, bits) = (self.1, u64::from(self.2));
        match kind {
            PartKind::Unsigned | PartKind::Signed | PartKind::Float => {
                Facts::number(bits / 8, kind == PartKind::Signed)
            }
            PartKind::Bits | PartKind::SignedBits | PartKind::Flag => {
                Facts::bit_field(bits, kind == PartKind::SignedBits)
            }
            PartKind::Padding if bits % 8 != 0 => Facts::bit_field(bits, false),
            PartKind::Padding | PartKind::Array => Facts::bits(bits),
        }
    }
}

/// Bytes that are known to be there. Places in it are in bits.
#[derive(Clone, Copy)]
pub struct Run<'r> {
    bytes: &'r [u8],
    order: Order,
    backward: bool,
}

impl<'r> Run<'r> {
    #[inline(always)]
    pub fn new(bytes: &'r [u8], order: Order) -> Self {
        Self { bytes, order, backward: false }
    }

    /// The first `len` of `bytes`, which then start after them.
    #[inline(always)]
    pub fn take(bytes: &mut &'r [u8], len: usize) -> &'r [u8] {
        let (own, rest) = bytes.split_at(len);
        *bytes = rest;
        own
    }

    #[inline(always)]
    fn part(self, at: u64, len: usize) -> &'r [u8] {
        let start = (at / 8) as usize;
        &self.bytes[if self.backward { self.bytes.len() - start - len } else { start }..][..len]
    }

    #[inline]
    pub fn load<T: Decode<'r>>(self, at: u64) -> T {
        T::load_plain(self.part(at, const { T::READS.least as usize / 8 }), self.order)
    }

    /// An integer of `len` bytes, at most eight.
    #[inline(always)]
    pub fn bytes<T: Integer>(self, at: u64, len: usize) -> T {
        let top_first = self.order.byte == Some(ByteOrder::Big);
        let word = window(self.part(at, len));
        let raw = if top_first { word.swap_bytes() >> (64 - 8 * len) } else { word };
        T::truncate(extend(raw.into(), 8 * len as u32, T::SIGNED))
    }

    #[inline(always)]
    pub fn bits<T: Integer>(self, at: u64, width: u32) -> T {
        let (bit, order) = ((at % 8) as u32, self.order.bit.unwrap_or(BitOrder::MsbFirst));
        let word = window(self.part(at, (bit + width).div_ceil(8) as usize));
        T::truncate(extend(bits_of(word, bit, width, order).into(), width, T::SIGNED))
    }
}

#[inline(always)]
fn window(bytes: &[u8]) -> u64 {
    match (bytes, bytes.first_chunk()) {
        (_, Some(word)) => u64::from_le_bytes(*word),
        (&[low, high], _) => u16::from_le_bytes([low, high]).into(),
        _ => last_window(bytes),
    }
}

impl<'a, M: Mode> Reader<'a, M> {
    /// Moves past `parts`, which take `N` bytes. If those must be copied, they go to `spare`.
    #[doc(hidden)]
    #[inline(always)]
    pub fn run<'r, const N: usize>(
        &mut self,
        parts: &'static [Part],
        wants: Traits,
        spare: &'r mut Option<[u8; N]>,
    ) -> Result<Run<'r>>
    where
        'a: 'r,
    {
        let State { rest, bit, partial_order, order, edge, .. } = self.state;
        if const { <M::Tap as super::mode::Tap>::ATTENTIVE } {
            let bytes = spare.insert([0; N]);
            self.gather(parts, bytes)?;
            let order = Order { byte: Some(ByteOrder::Big), bit: Some(BitOrder::MsbFirst) };
            return Ok(Run::new(bytes, order));
        }
        let facts = Facts::NOTHING.with(wants);
        let has_bits = facts.has(Traits::WANTS_BIT_ORDER);
        let bits_clash = M::BACKWARD || bit != 0 && order.bit != Some(partial_order);
        if rest.len() < N + usize::from(bit != 0)
            || !facts.is_content_with(order)
            || has_bits && bits_clash
        {
            let cursor =
                Cursor { left: rest.len(), bit, order, edge, backward: M::BACKWARD, bits_clash };
            return Err(cursor.first_fault(parts, self.offset()));
        }
        let (bytes, after) = match M::BACKWARD {
            true => (&rest[rest.len() - N..], &rest[..rest.len() - N]),
            false => rest.split_at(N),
        };
        self.state.rest = after;
        let bytes = if bit == 0 { bytes } else { spare.insert(shifted(rest, bit, partial_order)) };
        Ok(Run { bytes, order, backward: M::BACKWARD })
    }

    /// The offset of a field that began `bits` bits ago.
    #[doc(hidden)]
    #[inline(always)]
    pub fn offset_before(&self, bits: u64) -> u64 {
        match M::BACKWARD {
            true => self.offset() + bits / 8,
            false => self.bit_offset().saturating_sub(bits) / 8,
        }
    }

    /// Reads each of `parts` as its own codec would, and puts it in `out`, top bit first.
    fn gather(&mut self, parts: &[Part], out: &mut [u8]) -> Result<()> {
        let mut at = 0;
        for field in parts.chunk_by(|one, next| one.0 == next.0) {
            let mut read = |reader: &mut Self| {
                field.iter().try_for_each(|part| {
                    reader.gather_part(*part, out, at).map(|()| at += usize::from(part.2))
                })
            };
            match field[0].0 {
                "" => read(self)?,
                name => self.within(name, read)?,
            }
        }
        Ok(())
    }

    fn gather_part(&mut self, Part(_, kind, bits): Part, out: &mut [u8], at: usize) -> Result<()> {
        let (width, mark) = (u32::from(bits), self.mark());
        let raw: u128 = match kind {
            PartKind::Unsigned => Bytes(width / 8).read(self)?,
            PartKind::Signed => ReadField::<i128>::read(&mut Bytes(width / 8), self)? as u128,
            PartKind::Bits => Bits(width).read(self)?,
            PartKind::SignedBits => ReadField::<i128>::read(&mut Bits(width), self)? as u128,
            PartKind::Flag => ReadField::<bool>::read(&mut Bits(width), self)?.into(),
            PartKind::Float if width == 32 => self.read::<f32>()?.to_bits().into(),
            PartKind::Float => self.read::<f64>()?.to_bits().into(),
            PartKind::Padding => return Pad { bits: width.amount(), fill: 0 }.read(self),
            PartKind::Array => {
                let array = &mut out[at / 8..][..usize::from(bits / 8)];
                self.copy_to(array)?;
                self.report(mark, Value::Bytes(array));
                return Ok(());
            }
        };
        or_bits(out, at, width, raw, true);
        Ok(())
    }

    /// Fills `out` with the next bytes, which need not start at a byte boundary.
    #[inline(always)]
    pub(crate) fn copy_to(&mut self, out: &mut [u8]) -> Result<()> {
        if self.at_boundary() {
            return self.bytes(out.len()).map(|bytes| out.copy_from_slice(bytes));
        }
        self.clone().skip_bits(8 * out.len())?;
        out.iter_mut().try_for_each(|byte| self.array().map(|[next]| *byte = next))
    }
}

/// As much of a reader as it takes to tell why a run cannot be read.
#[derive(Clone, Copy)]
struct Cursor {
    left: usize,
    bit: u8,
    order: Order,
    edge: Edge,
    backward: bool,
    bits_clash: bool,
}

impl Cursor {
    #[cold]
    #[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
    fn first_fault(self, parts: &'static [Part], offset: u64) -> Error {
        let mut start = usize::from(self.bit);
        for part in parts {
            let end = start + usize::from(part.2);
            let passed = (start / 8) as u64;
            let offset = if self.backward { offset - passed } else { offset + passed };
            let wants = part.facts();
            let error = match wants.has(Traits::WANTS_BIT_ORDER) {
                true if self.backward => misuse::not_backward(offset),
                true if self.order.bit.is_none() => misuse::no_bit_order(offset),
                true if self.bits_clash => misuse::mixed_bit_orders(offset),
                false if !wants.is_content_with(self.order) => misuse::no_byte_order(offset),
                _ if end.div_ceil(8) > self.left => {
                    self.edge.short(end.div_ceil(8) - self.left, offset)
                }
                _ => {
                    start = end;
                    continue;
                }
            };
            return within(error, part.0);
        }
        self.edge.short(1, offset)
    }
}
