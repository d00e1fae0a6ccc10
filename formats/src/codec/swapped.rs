//! Numbers whose 16-bit words are in one order, and the bytes of each in the other.

use super::width::{check_fit, report_integer};
use super::{Bytes, ReadField, WriteField};
use crate::error::misuse;
use crate::facts::order::Order;
use crate::facts::{Facts, Kind, Traits};
use crate::traits::integer::{Integer, extend};
use crate::{Decode, Mode, Reader, Result, Sink, Value, Writer};

/// An integer or a float in this many bytes. Each 16-bit word has the byte order in force, and the
/// words come in the opposite order: Modbus's "CDAB" with `big`, and the PDP-11's with `little`.
///
/// ```
/// use formats::{Decode, Encode, codec::SwappedWords};
///
/// #[derive(Debug, PartialEq, Decode, Encode)]
/// #[format(big)]
/// struct Meter(#[format(with = SwappedWords(4))] u32, #[format(with = SwappedWords(4))] f32);
///
/// formats::assert_bytes(&Meter(0x0a0b_0c0d, 1.0), b"\x0c\x0d\x0a\x0b\0\0\x3f\x80");
/// ```
#[derive(Clone, Copy, Debug)]
pub struct SwappedWords(pub u32);

const ANY_LEN: Facts = Facts::NOTHING.varying().with(Traits::WANTS_BYTE_ORDER);

impl SwappedWords {
    /// The low words of `raw` in the opposite order.
    #[inline(always)]
    fn swap(self, raw: u128) -> u128 {
        if self.0 == 4 {
            return (raw as u32).rotate_left(16).into();
        }
        (0..self.0 / 2)
            .fold(0, |swapped, word| swapped << 16 | u128::from((raw >> (16 * word)) as u16))
    }

    /// Checks that the width is whole words, and that of a float if it is to be one.
    #[inline(always)]
    fn check(self, float: Option<usize>, offset: u64) -> Result<()> {
        match (self.0, float) {
            (2 | 4 | 6 | 8 | 10 | 12 | 14 | 16, None) => Ok(()),
            (len, Some(size)) if len as usize == size => Ok(()),
            _ => Err(misuse::error(
                "swapped words take an even number of bytes up to 16, or a float's own",
                offset,
            )),
        }
    }

    #[inline(always)]
    fn read_raw(self, float: Option<usize>, reader: &mut Reader<'_, impl Mode>) -> Result<u128> {
        self.check(float, reader.offset())?;
        let swapped = reader.muted(
            #[inline(always)]
            |reader| Bytes(self.0).read(reader),
        )?;
        Ok(self.swap(swapped))
    }

    /// The number at `index` of those that `bytes` hold, each of at most eight.
    #[inline(always)]
    fn load_raw(self, bytes: &[u8], index: usize, order: Order) -> u128 {
        self.swap(match self.0 {
            4 => u32::load_plain(&bytes[4 * index..], order).into(),
            _ => ReadField::<u64>::load(&Bytes(self.0), bytes, index, order).into(),
        })
    }

    #[inline(always)]
    fn own_facts(self) -> Facts {
        Facts::number(self.0.into(), false).of_kind(Kind::Other).checked()
    }
}

macro_rules! numbers {
    ($([$($generics:tt)*] $number:ty, |$this:ident, $reader:ident| $read:expr, |$value:ident, $writer:ident| $raw:expr, plain if $is_plain:expr, |$bits:ident| $from_bits:expr;)*) => {$(
        impl<'a, $($generics)*> ReadField<'a, $number> for SwappedWords {
            const FACTS: Facts = ANY_LEN;

            #[inline(always)]
            fn facts(&self) -> Facts {
                self.own_facts()
            }

            #[inline(always)]
            fn plain_bits(&self) -> Option<usize> {
                let $this = *self;
                (matches!(self.0, 2 | 4 | 6 | 8) && $is_plain).then_some(8 * self.0 as usize)
            }

            #[inline(always)]
            fn load(&self, bytes: &'a [u8], index: usize, order: Order) -> $number {
                let $this = *self;
                let $bits = $this.load_raw(bytes, index, order);
                $from_bits
            }

            #[cfg(feature = "alloc")]
            #[inline(always)]
            fn load_all(&self, bytes: &'a [u8], _: usize, order: Order) -> alloc::vec::Vec<$number> {
                bytes.chunks_exact(self.0 as usize).map(|bytes| self.load(bytes, 0, order)).collect()
            }

            #[inline(always)]
            fn read(&mut self, $reader: &mut Reader<'a, impl Mode>) -> Result<$number> {
                let $this = *self;
                $read
            }
        }

        impl<$($generics)*> WriteField<$number> for SwappedWords {
            const FACTS: Facts = ANY_LEN;

            #[inline(always)]
            fn facts(&self) -> Facts {
                self.own_facts()
            }

            #[inline(always)]
            fn write(&mut self, $value: &$number, $writer: &mut Writer<'_, impl Sink>) -> Result<()> {
                let $this = *self;
                let swapped = self.swap($raw);
                Bytes(self.0).write(&swapped, $writer)
            }
        }
    )*};
}

numbers! {
    [T: Integer] T, |codec, reader| {
        let (mark, raw) = (reader.mark(), codec.read_raw(None, reader)?);
        report_integer(extend(raw, 8 * codec.0, T::SIGNED), mark, reader)
    }, |value, writer| {
        codec.check(None, writer.here())?;
        check_fit::<T>(value.raw(), 8 * codec.0, writer.here()).or_else(|error| writer.refuse(error))?;
        value.raw()
    }, plain if 8 * codec.0 <= T::WIDTH, |raw| T::truncate(extend(raw, 8 * codec.0, T::SIGNED));
}

macro_rules! floats {
    ($($float:ty),*) => {$(
        numbers! {
            [] $float, |codec, reader| {
                let (mark, raw) = (reader.mark(), codec.read_raw(Some(size_of::<$float>()), reader)?);
                let number = <$float>::from_bits(raw as _);
                reader.report(mark, Value::Float(number.into()));
                Ok(number)
            }, |value, writer| {
                codec.check(Some(size_of::<$float>()), writer.here())?;
                value.to_bits().into()
            }, plain if codec.0 as usize == size_of::<$float>(), |raw| <$float>::from_bits(raw as _);
        }
    )*};
}
floats!(f32, f64);
