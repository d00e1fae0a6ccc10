//! The arithmetic that maps and backtraces share.

use formats::codec::Spelled;
use formats::{Datum, Error, ErrorKind, Result};

use super::WordSize;

impl WordSize {
    /// `address` plus `distance`, wrapping at the word size.
    pub(super) fn advance(self, address: u64, distance: i64) -> u64 {
        address.wrapping_add_signed(distance) & u64::MAX >> (64 - self.bits())
    }

    /// The low word of `number`, as a signed number.
    pub(super) fn signed(self, number: u64) -> i64 {
        (number as i64) << (64 - self.bits()) >> (64 - self.bits())
    }

    /// An address that is to be written at `offset`, as a signed number.
    pub(super) fn checked(self, address: u64, offset: u64) -> Result<i64> {
        if self.advance(address, 0) == address {
            return Ok(self.signed(address));
        }
        Err(Error::new(ErrorKind::OutOfRange, offset)
            .with_expected(Datum::Width(self.bits()))
            .with_found(address))
    }
}

/// How many bytes `number` needs after its first, in two's complement.
pub(super) fn extra_bytes(number: i64) -> u8 {
    ((64 - (number ^ number >> 63).leading_zeros()) / 8) as u8
}

/// A count as Swift spells it, with a needless group whenever the last is full.
pub(super) fn swift_count(count: usize) -> Spelled<u32> {
    let value = u32::try_from(count).unwrap_or(u32::MAX);
    Spelled { value, groups: (32 - value.leading_zeros()) / 7 + 1 }
}

/// A big-endian number of any length, if it fits.
pub(super) fn from_big_endian(bytes: &[u8]) -> Option<u64> {
    bytes.iter().try_fold(0_u64, |number, byte| Some(number.checked_mul(256)? | u64::from(*byte)))
}

/// The big-endian `bytes` of a number without their leading zeros, but at least one.
pub(super) fn shortest(bytes: &[u8; 8]) -> &[u8] {
    &bytes[bytes.iter().position(|byte| *byte != 0).unwrap_or(7)..]
}
