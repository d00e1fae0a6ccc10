//! Sizes that a value tells without being written.

use super::{Facts, Size, Traits};

/// How many bits a value takes: exactly, or at least. Finding it runs none of the user's code.
#[derive(Clone, Copy, Debug)]
pub struct Measure {
    bits: u64,
    exact: bool,
}

impl Measure {
    pub const UNKNOWN: Self = Self::at_least(0);

    #[inline(always)]
    pub const fn bits(bits: u64) -> Self {
        Self { bits, exact: true }
    }

    #[inline(always)]
    pub const fn bytes(bytes: usize) -> Self {
        Self::bits(bytes as u64 * 8)
    }

    #[inline(always)]
    pub const fn at_least(bits: u64) -> Self {
        Self { bits, exact: false }
    }

    /// What holds of every value. Targets may join it in its region.
    #[inline(always)]
    pub const fn of(facts: Facts) -> Self {
        Self {
            bits: facts.least,
            exact: matches!(facts.size, Size::Bits(_)) && !facts.has(Traits::REACHES),
        }
    }

    // A value in memory is too small for these to overflow, unless it is made of nothings. A wrong
    // measure is then found out when the value is written.
    #[inline(always)]
    pub const fn then(self, next: Self) -> Self {
        Self { bits: self.bits.wrapping_add(next.bits), exact: self.exact && next.exact }
    }

    #[inline(always)]
    pub const fn times(self, count: usize) -> Self {
        Self { bits: self.bits.wrapping_mul(count as u64), ..self }
    }

    /// Filled up to whole bytes.
    #[inline(always)]
    pub const fn region(self) -> Self {
        Self { bits: self.bits.wrapping_add(7) & !7, ..self }
    }

    #[inline(always)]
    pub const fn inexact(self) -> Self {
        Self::at_least(self.bits)
    }

    #[inline(always)]
    pub const fn exact_bits(self) -> Option<u64> {
        if self.exact { Some(self.bits) } else { None }
    }

    #[inline(always)]
    pub const fn exact_bytes(self) -> Option<u64> {
        if self.exact { Some(self.region().bits / 8) } else { None }
    }

    /// How much room to start with.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn capacity(self) -> usize {
        const SPARE: u64 = 64;
        // A few bytes are appended as a whole word.
        self.exact_bytes().map_or(self.bits / 8 + SPARE, |exact| exact + 7) as usize
    }
}
