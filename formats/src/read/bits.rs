//! Reading below the byte.

use super::{Mode, Reader};
use crate::error::misuse;
use crate::facts::order::gap;
use crate::{BitOrder, Result};

/// The most bits that one eight-byte load holds at any offset within a byte.
pub(crate) const WINDOW: u32 = 56;

impl<M: Mode> Reader<'_, M> {
    /// Reads an unsigned field of up to 64 bits, in the bit order in force.
    ///
    /// # Errors
    /// If there are fewer bits, `width` is over 64, or no bit order was stated.
    #[inline(always)]
    pub fn bits(&mut self, width: u32) -> Result<u64> {
        let order = self.bit_order()?;
        if width <= WINDOW {
            return self.window_bits(width, order);
        }
        if width > 64 {
            return Err(misuse::error("`bits` reads at most 64 bits", self.offset()));
        }
        self.require_bits(width)?;
        let (first, second) = (self.window_bits(32, order)?, self.window_bits(width - 32, order)?);
        Ok(match order {
            BitOrder::MsbFirst => first << (width - 32) | second,
            BitOrder::LsbFirst => second << 32 | first,
        })
    }

    /// Moves to the next multiple of `bytes` from the `origin`, past any bits left in this byte.
    ///
    /// # Errors
    /// If the region ends first.
    #[inline(always)]
    pub fn align(&mut self, bytes: usize) -> Result<()> {
        if M::BACKWARD {
            return Err(misuse::not_backward(self.offset()));
        }
        self.state.rest = self.whole_bytes();
        self.state.bit = 0;
        self.bytes(gap(self.position(), bytes)).map(drop)
    }

    /// Reads an unsigned field of up to 128 bits.
    #[inline(always)]
    pub(crate) fn wide_bits(&mut self, width: u32) -> Result<u128> {
        if width <= 64 {
            return self.bits(width).map(u128::from);
        }
        self.require_bits(width)?;
        let (first, second) = (u128::from(self.bits(64)?), u128::from(self.bits(width - 64)?));
        Ok(match self.bit_order()? {
            BitOrder::MsbFirst => first << (width - 64) | second,
            BitOrder::LsbFirst => second << 64 | first,
        })
    }

    /// The next 57 bits or more, first bit lowest, if the order is LSB-first and they are there.
    #[inline(always)]
    pub(crate) fn peek_low_bits(&self) -> Option<u64> {
        let continues = self.state.bit == 0 || self.state.partial_order == BitOrder::LsbFirst;
        let usable = !M::BACKWARD && continues && self.state.order.bit == Some(BitOrder::LsbFirst);
        let window = self.state.rest.first_chunk().filter(|_| usable)?;
        Some(u64::from_le_bytes(*window) >> self.state.bit)
    }

    /// Moves past bits that are known to be there.
    #[inline(always)]
    pub(crate) fn consume_bits(&mut self, width: u32, order: BitOrder) {
        let end = u32::from(self.state.bit) + width;
        self.state.rest = &self.state.rest[end as usize / 8..];
        self.state.bit = (end % 8) as u8;
        self.state.partial_order = order;
    }

    /// Moves from a byte boundary past `bits` that are known to be there, of values with these facts.
    #[inline(always)]
    pub(crate) fn skip_plain(&mut self, bits: u64, facts: crate::facts::Facts) {
        self.state.rest = &self.state.rest[(bits / 8) as usize..];
        if let (1.., Some(order)) = (bits % 8, facts.order.or(self.state.order).bit) {
            (self.state.bit, self.state.partial_order) = ((bits % 8) as u8, order);
        }
    }

    /// Moves past `count` bits.
    #[inline(always)]
    pub(crate) fn skip_bits(&mut self, count: usize) -> Result<()> {
        if self.state.bit == 0 && count.is_multiple_of(8) {
            return self.bytes(count / 8).map(drop);
        }
        let order =
            if count.is_multiple_of(8) { self.state.partial_order } else { self.bit_order()? };
        let touched = count.saturating_add(self.state.bit.into()).div_ceil(8);
        if touched > self.state.rest.len() {
            return Err(self.short(touched));
        }
        self.state.rest = &self.state.rest[count / 8..];
        self.consume_bits((count % 8) as u32, order);
        Ok(())
    }

    #[inline(always)]
    fn window_bits(&mut self, width: u32, order: BitOrder) -> Result<u64> {
        let window = match self.state.rest.first_chunk() {
            Some(window) => u64::from_le_bytes(*window),
            None => {
                self.require_bits(width)?;
                last_window(self.state.rest)
            }
        };
        let bit = self.state.bit % 8;
        self.consume_bits(width, order);
        Ok(bits_of(window, bit.into(), width, order))
    }

    #[inline(always)]
    fn require_bits(&self, width: u32) -> Result<()> {
        let touched = (u32::from(self.state.bit) + width).div_ceil(8) as usize;
        if touched > self.state.rest.len() { Err(self.short(touched)) } else { Ok(()) }
    }

    #[inline(always)]
    pub(crate) fn bit_order(&self) -> Result<BitOrder> {
        match self.state.order.bit {
            _ if M::BACKWARD => Err(misuse::not_backward(self.offset())),
            Some(order) if self.state.bit == 0 || order == self.state.partial_order => Ok(order),
            Some(_) => Err(misuse::mixed_bit_orders(self.offset())),
            None => Err(misuse::no_bit_order(self.offset())),
        }
    }
}

/// Fewer than eight bytes, as a little-endian number.
#[inline(always)]
pub(crate) fn last_window(bytes: &[u8]) -> u64 {
    // Loads that overlap give the same bits twice.
    let len = bytes.len();
    if let (Some(low), Some(high)) = (bytes.first_chunk(), bytes.last_chunk()) {
        let word = |bytes: &[u8; 4]| u64::from(u32::from_le_bytes(*bytes));
        return word(low) | word(high) << (8 * (len - 4) % 64);
    }
    let byte = |index: usize| u64::from(bytes[index]) << (8 * index);
    if len == 0 { 0 } else { byte(0) | byte(len / 2) | byte(len - 1) }
}

/// The `width` bits that start `bit` bits into a window, whose first byte is its lowest.
#[inline(always)]
pub(crate) fn bits_of(window: u64, bit: u32, width: u32, order: BitOrder) -> u64 {
    match order {
        BitOrder::MsbFirst => window.swap_bytes() << bit >> 1 >> (63 - width),
        BitOrder::LsbFirst => window >> bit & !(u64::MAX << width),
    }
}

/// Whole bytes that start `bit` bits into `bytes`.
#[cold]
#[inline(never)]
pub(super) fn shifted<const N: usize>(bytes: &[u8], bit: u8, order: BitOrder) -> [u8; N] {
    core::array::from_fn(|index| match order {
        BitOrder::MsbFirst => bytes[index] << bit | bytes[index + 1] >> (8 - bit),
        BitOrder::LsbFirst => bytes[index] >> bit | bytes[index + 1] << (8 - bit),
    })
}
