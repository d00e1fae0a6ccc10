//! Byte order and bit order.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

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
}

/// The distance from `position` to the next multiple of `bytes`.
#[inline(always)]
pub(crate) fn gap(position: u64, bytes: usize) -> usize {
    match bytes as u64 {
        0 => 0,
        bytes if bytes.is_power_of_two() => (position.wrapping_neg() & (bytes - 1)) as usize,
        bytes => ((bytes - position % bytes) % bytes) as usize,
    }
}
