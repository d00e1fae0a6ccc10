//! Integers as text of a fixed width.

use super::width::{report_integer, too_wide};
use super::{ReadField, WriteField};
use crate::facts::Facts;
use crate::integer::Integer;
use crate::{Datum, Error, ErrorKind, Mode, Reader, Result, Sink, Writer};

/// A number as this many decimal digits, with zeros in front. Its methods give other paddings.
///
/// ```
/// use formats::{Decode, Encode, codec::Decimal};
///
/// #[derive(Debug, PartialEq, Decode, Encode)]
/// struct Member(#[format(with = Decimal(4))] u16, #[format(with = Decimal(4).left_aligned())] u16);
///
/// formats::assert_bytes(&Member(42, 7), b"00427   ");
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Decimal(pub u32);

/// A number as this many octal digits, with zeros in front. Its methods give other paddings.
///
/// ```
/// use formats::{Decode, Encode, codec::Octal};
///
/// #[derive(Debug, PartialEq, Decode, Encode)]
/// struct Mode(#[format(with = Octal(8).ended_by(b"\0"))] u32);
///
/// formats::assert_bytes(&Mode(0o644), b"0000644\0");
/// assert_eq!(Mode::decode(b"   644 \0")?, Mode(0o644));
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Octal(pub u32);

/// A number as this many hexadecimal digits, with zeros in front. They are written as capitals, and
/// read in either case. Its methods give other paddings.
///
/// ```
/// use formats::{Decode, Encode, codec::Hexadecimal};
///
/// #[derive(Debug, PartialEq, Decode, Encode)]
/// struct Name<'a>(#[format(len_prefix = Hexadecimal(2))] &'a str);
///
/// formats::assert_bytes(&Name("0123456789"), b"0A0123456789");
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Hexadecimal(pub u32);

/// A [`Decimal`], [`Octal`] or [`Hexadecimal`] number with padding, as in tar and ar.
///
/// It is written in one way, and read in any: spaces may come before the digits, spaces and NULs
/// after them, and no digits at all mean zero.
#[derive(Clone, Copy, Debug)]
pub struct Digits<const RADIX: u8> {
    len: u32,
    padding: Padding,
}

#[derive(Clone, Copy, Debug)]
enum Padding {
    /// Zeros in front, and nothing else is read.
    Zeros,
    ZerosAndEnding(&'static [u8]),
    SpacesBefore,
    SpacesAfter,
}

impl<const RADIX: u8> Digits<RADIX> {
    const EXPECTED: &'static str = match RADIX {
        8 => "octal digits",
        10 => "decimal digits",
        _ => "hexadecimal digits",
    };

    /// So many digits fit 64 bits, whatever they are.
    const SHORT: usize = u64::MAX.ilog(RADIX as u64) as usize;

    /// The greatest number that can be written with its padding.
    pub(crate) fn most(self) -> u128 {
        let ending =
            if let Padding::ZerosAndEnding(ending) = self.padding { ending.len() } else { 0 };
        let digits = self.len.saturating_sub(ending as u32);
        u128::from(RADIX).checked_pow(digits).map_or(u128::MAX, |next| next - 1)
    }

    #[inline(always)]
    fn parse(self, text: &[u8]) -> Option<u128> {
        let mut digits = text;
        if !matches!(self.padding, Padding::Zeros) {
            while let [front @ .., b' ' | 0] = digits {
                digits = front;
            }
            while let [b' ', back @ ..] = digits {
                digits = back;
            }
        }
        let digit = |byte: &u8| char::from(*byte).to_digit(RADIX.into());
        if text.len() <= Self::SHORT {
            let push =
                |number: u64, byte| Some(number * u64::from(RADIX) + u64::from(digit(byte)?));
            return digits.iter().try_fold(0, push).map(u128::from);
        }
        digits.iter().try_fold(0_u128, |number, byte| {
            number.checked_mul(RADIX.into())?.checked_add(digit(byte)?.into())
        })
    }

    /// The digits of `number`, at the end of `buffer`.
    #[inline(always)]
    fn spell(mut number: u128, buffer: &mut [u8; 43]) -> &[u8] {
        let mut start = buffer.len();
        while start > 0 {
            // To divide 128 bits is a call.
            let (rest, digit) = match u64::try_from(number) {
                Ok(short) => {
                    ((short / u64::from(RADIX)).into(), (short % u64::from(RADIX)) as usize)
                }
                Err(_) => (number / u128::from(RADIX), (number % u128::from(RADIX)) as usize),
            };
            start -= 1;
            (buffer[start], number) = (b"0123456789ABCDEF"[digit % 16], rest);
            if number == 0 {
                break;
            }
        }
        &buffer[start..]
    }

    #[cold]
    fn not_a_number(text: &[u8], offset: u64) -> Error {
        Error::invalid("not a number", offset).with_expected(Self::EXPECTED).with_found(text)
    }

    #[cold]
    fn too_long(self, found: Datum, offset: u64) -> Error {
        let error = Error::new(ErrorKind::OutOfRange, offset).with_found(found);
        error.with_expected(Datum::AtMost(self.most().try_into().unwrap_or(u64::MAX)))
    }
}

const ANY_LEN: Facts = Facts::NOTHING.varying();

impl<'a, T: Integer, const RADIX: u8> ReadField<'a, T> for Digits<RADIX> {
    const FACTS: Facts = ANY_LEN;

    #[inline(always)]
    fn facts(&self) -> Facts {
        Facts::bits(8 * u64::from(self.len)).checked()
    }

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        let (mark, text) = (reader.mark(), reader.bytes(self.len as usize)?);
        let Some(number) = self.parse(text) else {
            return Err(Self::not_a_number(text, mark.offset()));
        };
        if T::SIGNED && (number as i128) < 0 {
            return Err(too_wide(number, false, T::WIDTH, mark.offset()));
        }
        report_integer(number, mark, reader)
    }
}

impl<T: Integer, const RADIX: u8> WriteField<T> for Digits<RADIX> {
    const FACTS: Facts = ANY_LEN;

    #[inline(always)]
    fn facts(&self) -> Facts {
        Facts::bits(8 * u64::from(self.len)).checked()
    }

    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        let (raw, len, buffer) = (value.raw(), self.len as usize, &mut [0; 43]);
        let digits = if raw == 0 && len == 0 { &[] } else { Self::spell(raw, buffer) };
        writer.require_boundary()?;
        let is_negative = T::SIGNED && (raw as i128) < 0;
        let Some(spare) = len.checked_sub(digits.len()).filter(|_| !is_negative) else {
            writer.refuse(self.too_long(T::datum(raw), writer.here()))?;
            return writer.fill(b'0', len);
        };
        let (fill, before, ending) = match self.padding {
            Padding::Zeros => (b'0', spare, &[][..]),
            // Digits may take the place of the ending, since they are read there.
            Padding::ZerosAndEnding(ending) => {
                (b'0', spare.saturating_sub(ending.len()), &ending[..ending.len().min(spare)])
            }
            Padding::SpacesBefore => (b' ', spare, &[][..]),
            Padding::SpacesAfter => (b' ', 0, &[][..]),
        };
        if ending.iter().any(|byte| !matches!(byte, b' ' | 0)) {
            return Err(crate::misuse::error(
                "digits can only end with spaces and NULs",
                writer.here(),
            ));
        }
        let after = spare - before - ending.len();
        // Going backward, each piece is put in front of the last.
        if writer.is_backward() {
            writer.fill(fill, after)?;
            writer.bytes(ending)?;
            writer.bytes(digits)?;
            return writer.fill(fill, before);
        }
        writer.fill(fill, before)?;
        writer.bytes(digits)?;
        writer.bytes(ending)?;
        writer.fill(fill, after)
    }
}

macro_rules! radices {
    ($($name:ident: $radix:literal),*) => {$(
        impl $name {
            /// With zeros in front and `ending` behind, all within the width. The ending is spaces
            /// and NULs, and gives way to a number that needs its room.
            pub const fn ended_by(self, ending: &'static [u8]) -> Digits<$radix> {
                Digits { len: self.0, padding: Padding::ZerosAndEnding(ending) }
            }

            /// With spaces behind.
            pub const fn left_aligned(self) -> Digits<$radix> {
                Digits { len: self.0, padding: Padding::SpacesAfter }
            }

            /// With spaces in front.
            pub const fn right_aligned(self) -> Digits<$radix> {
                Digits { len: self.0, padding: Padding::SpacesBefore }
            }

            #[inline(always)]
            pub(crate) const fn digits(self) -> Digits<$radix> {
                Digits { len: self.0, padding: Padding::Zeros }
            }
        }

        impl<'a, T: Integer> ReadField<'a, T> for $name {
            const FACTS: Facts = ANY_LEN;

            #[inline(always)]
            fn facts(&self) -> Facts {
                ReadField::<T>::facts(&self.digits())
            }

            #[inline(always)]
            fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
                self.digits().read(reader)
            }
        }

        impl<T: Integer> WriteField<T> for $name {
            const FACTS: Facts = ANY_LEN;

            #[inline(always)]
            fn facts(&self) -> Facts {
                WriteField::<T>::facts(&self.digits())
            }

            #[inline(always)]
            fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
                self.digits().write(value, writer)
            }
        }
    )*};
}
radices!(Octal: 8, Decimal: 10, Hexadecimal: 16);
