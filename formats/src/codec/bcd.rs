//! Binary-coded decimal.

use super::width::report_integer;
use super::{ReadField, WriteField};
use crate::facts::{Facts, Kind};
use crate::traits::integer::Integer;
use crate::{Datum, Error, ErrorKind, Mode, Reader, Result, Sink, Size, Writer};

/// A decimal digit in each four bits of a number that another codec reads, in its order.
///
/// ```
/// use formats::{Decode, Encode, codec::{Bcd, Bits, Bytes}};
///
/// #[derive(Debug, PartialEq, Decode, Encode)]
/// #[format(big, msb_first)]
/// struct Clock {
///     #[format(with = Bcd(Bytes(2)))]
///     year: u16,
///     #[format(bits = 1)]
///     halted: bool,
///     #[format(with = Bcd(Bits(7)))]
///     second: u8,
/// }
///
/// formats::assert_bytes(&Clock { year: 1987, halted: true, second: 59 }, &[0x19, 0x87, 0xd9]);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Bcd<C>(pub C);

/// One more than sixteen digits can hold.
const HALF: u64 = 10_u64.pow(16);

/// The number that sixteen digits spell, if each is one.
#[inline(always)]
fn from_digits(digits: u64) -> Option<u64> {
    // A nibble above nine has its top bit and one of the next two.
    let is_decimal = digits & (digits << 1 | digits << 2) & 0x8888_8888_8888_8888 == 0;
    // Each step joins neighbours, by taking away what the higher one is worth too much.
    let pairs = digits - (digits >> 4 & 0x0f0f_0f0f_0f0f_0f0f) * (0x10 - 10);
    let fours = pairs - (pairs >> 8 & 0x00ff_00ff_00ff_00ff) * (0x100 - 100);
    let eights = fours - (fours >> 16 & 0x0000_ffff_0000_ffff) * (0x1_0000 - 10_000);
    is_decimal.then_some(eights - (eights >> 32) * (0x1_0000_0000 - 100_000_000))
}

/// The digits of a `number` that has at most sixteen.
#[inline(always)]
fn to_digits(number: u64) -> u64 {
    #[inline(always)]
    fn four(number: u32) -> u64 {
        (number + 6 * (number / 10 + (number / 100 << 4) + (number / 1000 << 8))).into()
    }
    #[inline(always)]
    fn eight(number: u32) -> u64 {
        four(number / 10_000) << 16 | four(number % 10_000)
    }
    match u32::try_from(number) {
        Ok(short @ ..10_000) => four(short),
        _ => eight((number / 100_000_000) as u32) << 32 | eight((number % 100_000_000) as u32),
    }
}

/// The greatest number whose digits fit in this size.
pub(crate) fn most(size: Size) -> u128 {
    let bits = if let Size::Bits(bits @ ..128) = size { bits as u32 } else { 128 };
    (1 << (bits % 4)) * 10_u128.pow(bits / 4) - 1
}

#[cold]
fn not_decimal(digits: u128, offset: u64) -> Error {
    let bytes = digits.to_be_bytes();
    let error = Error::invalid("not binary-coded decimal", offset);
    error.with_expected("digits up to 9").with_found(&bytes[digits.leading_zeros() as usize / 8..])
}

#[cold]
fn too_large(found: Datum, size: Size, offset: u64) -> Error {
    let error = Error::new(ErrorKind::OutOfRange, offset).with_found(found);
    error.with_expected(Datum::AtMost(most(size).try_into().unwrap_or(u64::MAX)))
}

/// Its bits are not the number, so nothing may be filled in or compared as if they were.
const fn coded(inner: Facts) -> Facts {
    inner.of_kind(Kind::Other).checked()
}

impl<'a, T: Integer, C: ReadField<'a, u128>> ReadField<'a, T> for Bcd<C> {
    const FACTS: Facts = coded(C::FACTS);

    #[inline(always)]
    fn facts(&self) -> Facts {
        coded(self.0.facts())
    }

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        let mark = reader.mark();
        let digits = reader.muted(
            #[inline(always)]
            |reader| self.0.read(reader),
        )?;
        match (from_digits((digits >> 64) as u64), from_digits(digits as u64)) {
            (Some(high), Some(low)) => {
                report_integer(u128::from(high) * u128::from(HALF) + u128::from(low), mark, reader)
            }
            _ => Err(not_decimal(digits, mark.offset())),
        }
    }
}

impl<T: Integer, C: WriteField<u128>> WriteField<T> for Bcd<C> {
    const FACTS: Facts = coded(C::FACTS);

    #[inline(always)]
    fn facts(&self) -> Facts {
        coded(self.0.facts())
    }

    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        let (raw, size) = (value.raw(), self.0.facts().size);
        let digits = match u64::try_from(raw) {
            Ok(short @ ..HALF) => Some(to_digits(short).into()),
            // A negative number is too large here.
            _ => (raw <= most(Size::Variable)).then(|| {
                let [high, low] = [raw / u128::from(HALF), raw % u128::from(HALF)];
                u128::from(to_digits(high as u64)) << 64 | u128::from(to_digits(low as u64))
            }),
        };
        let fits = |digits: &u128| !matches!(size, Size::Bits(bits @ ..128) if digits >> bits != 0);
        let Some(digits) = digits.filter(fits) else {
            writer.refuse(too_large(T::datum(raw), size, writer.here()))?;
            return self.0.write(&0, writer);
        };
        self.0.write(&digits, writer)
    }
}
