//! Integers as text of a fixed width.

use super::width::{report_integer, too_wide};
use super::{ReadField, WriteField};
use crate::error::misuse;
use crate::facts::Facts;
use crate::traits::integer::Integer;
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
        let digits = self.len.saturating_sub(self.ending().len() as u32);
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

    /// Fills `places` with the last digits of `number`, and tells whether those are all of them.
    #[inline(always)]
    fn spell(number: u128, places: &mut [u8]) -> bool {
        macro_rules! spell {
            ($number:ident: $type:ty) => {{
                let mut rest = $number;
                for place in places.iter_mut().rev() {
                    let digit = (rest % <$type>::from(RADIX)) as u8;
                    *place =
                        if RADIX <= 10 || digit < 10 { b'0' + digit } else { b'A' - 10 + digit };
                    rest /= <$type>::from(RADIX);
                }
                rest == 0
            }};
        }
        // To divide 128 bits is a call.
        match u64::try_from(number) {
            Ok(short) => spell!(short: u64),
            Err(_) => spell!(number: u128),
        }
    }

    /// Writes `number` with zeros in front and then `ending`, if there is room for both.
    #[inline(always)]
    fn write_with_zeros(
        self,
        number: u128,
        ending: &[u8],
        writer: &mut Writer<'_, impl Sink>,
    ) -> Option<Result<()>> {
        let field = &mut [0; LONGEST][..self.len as usize];
        let (digits, end) = field.split_at_mut((self.len as usize).checked_sub(ending.len())?);
        end.copy_from_slice(ending);
        Self::spell(number, digits).then(
            #[inline(always)]
            || writer.bytes(field),
        )
    }

    /// `number` with as much of its padding as there is room for, if it fits.
    fn padded(self, number: u128) -> Option<[u8; LONGEST]> {
        let mut buffer = [0; LONGEST];
        let field = &mut buffer[..self.len as usize];
        let fits = Self::spell(number, field);
        let spare = field
            .split_last()
            .map_or(0, |(_, front)| front.iter().take_while(|digit| **digit == b'0').count());
        if let Padding::SpacesBefore = self.padding {
            field[..spare].fill(b' ');
        } else {
            // Digits may take the place of an ending, since they are read there.
            let padding = self.ending().iter().chain(core::iter::repeat(&b' '));
            field.copy_within(spare.., 0);
            let end = &mut field[self.len as usize - spare..];
            end.iter_mut().zip(padding).for_each(|(place, byte)| *place = *byte);
        }
        fits.then_some(buffer)
    }

    #[inline(always)]
    fn ending(self) -> &'static [u8] {
        if let Padding::ZerosAndEnding(ending) = self.padding { ending } else { &[] }
    }

    #[inline(always)]
    fn check(self, offset: u64) -> Result<()> {
        match self.padding {
            _ if self.len as usize > LONGEST => {
                Err(misuse::error("digits take at most 64 bytes", offset))
            }
            Padding::ZerosAndEnding(ending)
                if ending.iter().any(|byte| !matches!(byte, b' ' | 0)) =>
            {
                Err(misuse::error("digits can only end with spaces and NULs", offset))
            }
            _ => Ok(()),
        }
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

const LONGEST: usize = 64;
const ANY_LEN: Facts = Facts::NOTHING.varying();

impl<'a, T: Integer, const RADIX: u8> ReadField<'a, T> for Digits<RADIX> {
    const FACTS: Facts = ANY_LEN;

    #[inline(always)]
    fn facts(&self) -> Facts {
        Facts::bits(8 * u64::from(self.len)).checked()
    }

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        self.check(reader.offset())?;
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
        if let Err(error) = self.check(writer.here()) {
            return writer.refuse(error);
        }
        writer.require_boundary()?;
        let (raw, has_zeros) =
            (value.raw(), matches!(self.padding, Padding::Zeros | Padding::ZerosAndEnding(_)));
        let is_negative = T::SIGNED && (raw as i128) < 0;
        if has_zeros
            && !is_negative
            && let Some(written) = self.write_with_zeros(raw, self.ending(), writer)
        {
            return written;
        }
        let field = self.padded(raw).filter(|_| !is_negative);
        if field.is_none() {
            writer.refuse(self.too_long(T::datum(raw), writer.here()))?;
        }
        writer.bytes(&field.unwrap_or([b'0'; LONGEST])[..self.len as usize])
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
