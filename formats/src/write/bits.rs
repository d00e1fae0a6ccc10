//! Writing below the byte.

use core::iter::repeat_n;

use super::{Sink, State, Writer};
use crate::error::misuse;
use crate::facts::order::gap;
use crate::write::stack::Full;
use crate::{BitOrder, Datum, ErrorKind, Result};

/// The most bits that fit one word beside a partial byte.
const WINDOW: u32 = 56;

impl<S: Sink> Writer<'_, S> {
    /// Writes an unsigned field of up to 64 bits, in the bit order in force.
    ///
    /// # Errors
    /// If `value` does not fit, `width` is over 64, or no bit order was stated.
    #[inline(always)]
    pub fn bits(&mut self, value: u64, width: u32) -> Result<()> {
        if width > 64 || u64::BITS - value.leading_zeros() > width {
            let error = self.error(ErrorKind::OutOfRange);
            return Err(error.with_expected(Datum::Width(width.min(64))).with_found(value));
        }
        self.wide_bits(value.into(), width)
    }

    /// Fills the current byte with zero bits, then writes `fill` up to the next multiple of `bytes`
    /// from the `origin`.
    ///
    /// # Errors
    /// If the sink is full.
    #[inline(always)]
    pub fn align(&mut self, bytes: usize, fill: u8) -> Result<()> {
        if self.state.backward {
            return Err(misuse::not_backward(self.here()));
        }
        self.flush_partial()?;
        if bytes <= 1 || self.is_sketching() || self.leave_gap(bytes, fill)? {
            return Ok(());
        }
        self.padding(fill, gap(self.position(), bytes))
    }

    /// Writes the low `width` bits of `value`, of which there are at most 128.
    #[inline(always)]
    pub(crate) fn wide_bits(&mut self, value: u128, width: u32) -> Result<()> {
        let order = self.bit_order()?;
        if width <= WINDOW {
            return self.window_bits(value as u64, width, order);
        }
        let mut done = 0;
        while done < width {
            let step = WINDOW.min(width - done);
            let shift = match order {
                BitOrder::MsbFirst => width - done - step,
                BitOrder::LsbFirst => done,
            };
            self.window_bits((value >> shift) as u64, step, order)?;
            done += step;
        }
        Ok(())
    }

    /// Writes `bytes`, `times` over, backward or from inside a byte.
    #[inline(always)]
    pub(super) fn unusual_bytes(&mut self, bytes: &[u8], times: usize) -> Result<()> {
        #[inline(never)]
        fn shift(
            sink: &mut impl Sink,
            bytes: &[u8],
            times: usize,
            mut partial: u8,
            bit: u8,
            order: BitOrder,
        ) -> Result<u8, Full> {
            for byte in repeat_n(bytes, times).flatten() {
                let (whole, left) = match order {
                    BitOrder::MsbFirst => (partial | byte >> bit, byte << (8 - bit)),
                    BitOrder::LsbFirst => (partial | byte << bit, byte >> (8 - bit)),
                };
                sink.append(&[whole])?;
                partial = left;
            }
            Ok(partial)
        }
        misuse::unlikely();
        let State { partial, bit, partial_order, .. } = self.state;
        let written = if bit == 0 {
            self.state.tail += bytes.len() * times;
            self.plan.notes().tail.push(bytes, times)
        } else {
            shift(self.sink, bytes, times, partial, bit, partial_order)
                .map(|partial| self.state.partial = partial)
        };
        self.room(written)
    }

    #[inline(always)]
    pub(crate) fn flush_partial(&mut self) -> Result<()> {
        if self.state.bit == 0 {
            return Ok(());
        }
        misuse::unlikely();
        let appended = self.sink.append(&[self.state.partial]);
        (self.state.partial, self.state.bit) = (0, 0);
        self.room(appended)
    }

    #[inline(always)]
    pub(crate) fn window_bits(&mut self, value: u64, width: u32, order: BitOrder) -> Result<()> {
        let (partial, bit) = (u64::from(self.state.partial), u32::from(self.state.bit % 8));
        let value = value & !(u64::MAX << width);
        let end = bit + width;
        let word = match order {
            BitOrder::MsbFirst => (partial << 56 | value << 1 << (63 - end)).swap_bytes(),
            BitOrder::LsbFirst => partial | value << bit,
        };
        let whole = end / 8;
        self.state.partial = (word >> (whole * 8)) as u8;
        (self.state.bit, self.state.partial_order) = ((end % 8) as u8, order);
        if whole == 0 {
            return Ok(());
        }
        let appended = self.sink.append_part(word.to_le_bytes(), whole as usize);
        self.room(appended)
    }

    #[inline(always)]
    pub(crate) fn usable_bit_order(&self) -> Option<BitOrder> {
        let continues =
            |order: &BitOrder| self.state.bit == 0 || *order == self.state.partial_order;
        self.state.order.bit.filter(|order| continues(order) && !self.state.backward)
    }

    #[inline(always)]
    pub(crate) fn bit_order(&self) -> Result<BitOrder> {
        if let Some(order) = self.usable_bit_order() {
            return Ok(order);
        }
        match self.state.order.bit {
            _ if self.state.backward => Err(misuse::not_backward(self.here())),
            Some(_) => Err(misuse::mixed_bit_orders(self.here())),
            None => Err(misuse::no_bit_order(self.here())),
        }
    }
}

/// Sets the `width` bits that start at bit `at` of `bytes`, and are zero, to the low bits of `raw`.
#[inline(always)]
pub(crate) fn or_bits(bytes: &mut [u8], at: usize, width: u32, raw: u128, top_first: bool) {
    if width <= WINDOW {
        return or_window(bytes, at, width, raw as u64, top_first);
    }
    for done in (0..width).step_by(WINDOW as usize) {
        let step = WINDOW.min(width - done);
        let shift = if top_first { width - done - step } else { done };
        or_window(bytes, at + done as usize, step, (raw >> shift) as u64, top_first);
    }
}

#[inline(always)]
fn or_window(bytes: &mut [u8], at: usize, width: u32, raw: u64, top_first: bool) {
    let (bit, raw) = ((at % 8) as u32, raw & !(u64::MAX << width));
    let word = if top_first { (raw << 1 << (63 - bit - width)).swap_bytes() } else { raw << bit };
    let touched = &mut bytes[at / 8..][..(bit + width).div_ceil(8) as usize];
    for (index, byte) in touched.iter_mut().enumerate() {
        *byte |= (word >> (8 * index)) as u8;
    }
}
