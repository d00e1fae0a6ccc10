//! Exponential Golomb codes.

use super::width::{report_integer, too_wide};
use super::{ReadField, WriteField};
use crate::facts::{Facts, Traits};
use crate::read::bits::WINDOW;
use crate::traits::integer::{Integer, fits};
use crate::{BitOrder, Error, ErrorKind, Mode, Reader, Result, Sink, Writer};

/// An integer of up to 64 bits as in H.264 and H.265: some zeros, a one, and as many bits as there
/// were zeros. A signed type gets the signed form, in the order 0, 1, -1, 2.
///
/// ```
/// use formats::{Decode, Encode, codec::ExpGolomb};
///
/// #[derive(Debug, PartialEq, Decode, Encode)]
/// #[format(msb_first)]
/// struct Slice(#[format(with = ExpGolomb)] u32, #[format(with = ExpGolomb)] i32);
///
/// formats::assert_bytes(&Slice(3, -1), &[0b00100_011]);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct ExpGolomb;

const FACTS: Facts =
    Facts::bits(1).then(Facts::NOTHING.varying()).with(Traits::WANTS_BIT_ORDER).weighing(4);

/// The zeros before the code of the greatest 64-bit number.
const MOST_ZEROS: u32 = 64;

/// The next code, which is one more than the number's place in the order.
#[inline(always)]
fn read_code(reader: &mut Reader<'_, impl Mode>) -> Result<u128> {
    if let (BitOrder::MsbFirst, Some(window)) =
        (reader.bit_order()?, reader.available().first_chunk())
    {
        let window = u64::from_be_bytes(*window) << (reader.bit_offset() % 8);
        let width = 2 * window.leading_zeros() + 1;
        if width <= WINDOW {
            reader.consume_bits(width, BitOrder::MsbFirst);
            return Ok((window >> (64 - width)).into());
        }
    }
    let (offset, mut zeros) = (reader.offset(), 0);
    while reader.bits(1)? == 0 {
        if zeros == MOST_ZEROS {
            return Err(endless(offset));
        }
        zeros += 1;
    }
    Ok(1 << zeros | u128::from(reader.bits(zeros)?))
}

#[cold]
fn endless(offset: u64) -> Error {
    Error::new(ErrorKind::OutOfRange, offset).with_message("the code starts with too many zeros")
}

impl<'a, T: Integer> ReadField<'a, T> for ExpGolomb {
    const FACTS: Facts = FACTS;

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        let (mark, code) = (reader.mark(), read_code(reader)?);
        let raw = match (T::SIGNED, code % 2) {
            (false, _) => code - 1,
            (true, 0) => code / 2,
            (true, _) => (code / 2).wrapping_neg(),
        };
        if T::WIDTH > 64 && !fits(raw, 64, T::SIGNED) {
            return Err(too_wide(raw, T::SIGNED, 64, mark.offset()));
        }
        report_integer(raw, mark, reader)
    }
}

impl<T: Integer> WriteField<T> for ExpGolomb {
    const FACTS: Facts = FACTS;

    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        let raw = value.raw();
        if T::WIDTH > 64 && !fits(raw, 64, T::SIGNED) {
            return writer.refuse(too_wide(raw, T::SIGNED, 64, writer.here()));
        }
        let code = match T::SIGNED {
            false => raw + 1,
            true => 2 * (raw as i128).unsigned_abs() + u128::from(raw as i128 <= 0),
        };
        let zeros = code.ilog2();
        if 2 * zeros < WINDOW && writer.bit_order()? == BitOrder::MsbFirst {
            return writer.bits(code as u64, 2 * zeros + 1);
        }
        writer.bits(0, zeros)?;
        writer.bits(1, 1)?;
        writer.bits((code - (1 << zeros)) as u64, zeros)
    }
}
