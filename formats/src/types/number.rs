//! Numbers, and what is a number on the wire.

use core::net::{Ipv4Addr, Ipv6Addr};
use core::num::NonZero;

use crate::codec::width::report_integer;
use crate::{ByteOrder, Decode, Encode, Error, Mode, Reader, Result, Sink, Size, Value, Writer};

macro_rules! numbers {
    ($variant:ident: $($number:ty $({ read { $($read:tt)* } write { $($write:tt)* } })?),*) => {$(
        impl<'a> Decode<'a> for $number {
            const SIZE: Size = Size::Bits(8 * size_of::<Self>() as u64);
            const ANY_BYTES: bool = true;
            $($($read)*)?

            #[inline(always)]
            fn read(reader: &mut Reader<'a, impl Mode>, (): &mut ()) -> Result<Self> {
                let mark = reader.mark();
                let order = if size_of::<Self>() == 1 { ByteOrder::Little } else { reader.byte_order()? };
                let number = reader.converted(#[inline(always)] |bytes| match order {
                    ByteOrder::Big => Self::from_be_bytes(bytes),
                    ByteOrder::Little => Self::from_le_bytes(bytes),
                })?;
                reader.report(mark, Value::$variant(number.into()));
                Ok(number)
            }
        }

        impl Encode for $number {
            $($($write)*)?

            #[inline(always)]
            fn write(&self, writer: &mut Writer<'_, impl Sink>, (): &mut ()) -> Result<()> {
                let order = if size_of::<Self>() == 1 { ByteOrder::Little } else { writer.byte_order()? };
                writer.bytes(&match order {
                    ByteOrder::Big => self.to_be_bytes(),
                    ByteOrder::Little => self.to_le_bytes(),
                })
            }
        }
    )*};
}
numbers!(Unsigned: u16, u32, u64, u128, u8 {
    read {
        const FROM_BYTE: Option<fn(u8) -> u8> = Some(|byte| byte);
    }
    write {
        #[inline(always)]
        fn as_byte_slice(items: &[u8]) -> Option<&[u8]> {
            Some(items)
        }
    }
});
numbers!(Signed: i8, i16, i32, i64, i128);
numbers!(Float: f32, f64);

impl<'a> Decode<'a> for bool {
    const SIZE: Size = Size::Bits(8);

    #[inline(always)]
    fn read(reader: &mut Reader<'a, impl Mode>, (): &mut ()) -> Result<Self> {
        let mark = reader.mark();
        let [byte] = reader.array()?;
        report_integer(byte.into(), mark, reader)
    }
}

impl Encode for bool {
    #[inline(always)]
    fn write(&self, writer: &mut Writer<'_, impl Sink>, (): &mut ()) -> Result<()> {
        writer.bytes(&[u8::from(*self)])
    }
}

/// Types that are some of the values of a plainer one.
macro_rules! subsets {
    ($expected:literal: $($subset:ty: $wire:ty),*) => {$(
        impl<'a> Decode<'a> for $subset {
            const SIZE: Size = <$wire>::SIZE;

            #[inline(always)]
            fn read(reader: &mut Reader<'a, impl Mode>, (): &mut ()) -> Result<Self> {
                let offset = reader.offset();
                let wire: $wire = reader.read()?;
                #[allow(clippy::unnecessary_fallible_conversions, reason = "some of these can fail")]
                Self::try_from(wire).map_err(|_| Error::invalid("invalid value", offset).with_expected($expected).with_found(wire))
            }
        }

        impl Encode for $subset {
            #[inline(always)]
            fn write(&self, writer: &mut Writer<'_, impl Sink>, (): &mut ()) -> Result<()> {
                writer.write(&<$wire>::from(*self))
            }
        }
    )*};
}
subsets!("not zero": NonZero<u8>: u8, NonZero<u16>: u16, NonZero<u32>: u32, NonZero<u64>: u64, NonZero<u128>: u128);
subsets!("not zero": NonZero<i8>: i8, NonZero<i16>: i16, NonZero<i32>: i32, NonZero<i64>: i64, NonZero<i128>: i128);
subsets!("a Unicode scalar value": char: u32);
subsets!("an address": Ipv4Addr: u32, Ipv6Addr: u128);
