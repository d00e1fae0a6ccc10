//! Byte order and bit order.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use crate::Result;
use crate::error::misuse;

/// Which byte of a number comes first.
///
/// ```
/// use formats::{ByteOrder, Reader};
///
/// let mut reader = Reader::new(&[0x12, 0x34]).with_byte_order(ByteOrder::Little);
/// assert_eq!(reader.read::<u16>()?, 0x3412);
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "json", derive(crate::Json), format(crate = crate))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum ByteOrder {
    /// The most significant byte.
    Big,
    /// The least significant byte.
    Little,
}

impl ByteOrder {
    /// The order of the machine that runs the program.
    pub const NATIVE: Self = if cfg!(target_endian = "big") { Self::Big } else { Self::Little };
}

/// Which end of a byte its first bit field takes.
///
/// The same end of a value comes first, so the byte order plays no part in a bit field.
///
/// ```
/// use formats::{BitOrder, Reader};
///
/// assert_eq!(Reader::new(&[0xab]).with_bit_order(BitOrder::MsbFirst).bits(4)?, 0xa);
/// assert_eq!(Reader::new(&[0xab]).with_bit_order(BitOrder::LsbFirst).bits(4)?, 0xb);
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "json", derive(crate::Json), format(crate = crate))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum BitOrder {
    /// The most significant bit, as in network protocols.
    MsbFirst,
    /// The least significant bit, as in DEFLATE and the LLVM bitstream.
    LsbFirst,
}

/// The orders in force. One that nobody stated is an error to use, never a guess.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Order {
    pub byte: Option<ByteOrder>,
    pub bit: Option<BitOrder>,
}

impl Order {
    /// `self`, with what it leaves unstated inherited from `outer`.
    #[inline(always)]
    pub const fn or(self, outer: Self) -> Self {
        Self {
            byte: if self.byte.is_some() { self.byte } else { outer.byte },
            bit: if self.bit.is_some() { self.bit } else { outer.bit },
        }
    }

    /// For a word of `len` bytes at `offset`: that length, the orders inside, and whether the bytes must
    /// be reversed for its bits to run through them in the bit order.
    #[inline(always)]
    pub(crate) fn in_word(self, len: Option<usize>, offset: u64) -> Result<(usize, Self, bool)> {
        let Some(len @ 1..=WIDEST_WORD) = len else { return Err(misuse::not_a_word(offset)) };
        let inner = match self.bit {
            Some(BitOrder::MsbFirst) => ByteOrder::Big,
            Some(BitOrder::LsbFirst) => ByteOrder::Little,
            None => return Err(misuse::no_bit_order(offset)),
        };
        if self.byte.is_none() && len > 1 {
            return Err(misuse::no_byte_order(offset));
        }
        Ok((len, Self { byte: Some(inner), ..self }, self.byte != Some(inner)))
    }
}

/// The most bytes in a `word`.
pub(crate) const WIDEST_WORD: usize = 16;

/// The distance from `position` to the next multiple of `bytes`.
#[inline(always)]
pub(crate) fn gap(position: u64, bytes: usize) -> usize {
    match bytes as u64 {
        0 => 0,
        bytes if bytes.is_power_of_two() => (position.wrapping_neg() & (bytes - 1)) as usize,
        bytes => ((bytes - position % bytes) % bytes) as usize,
    }
}
