//! Numbers, and what is a number on the wire.

use core::net::{Ipv4Addr, Ipv6Addr};
use core::num::NonZero;

use crate::codec::width::report_integer;
use crate::facts::Facts;
use crate::facts::order::Order;
use crate::inspect::meaning::ByDebug;
use crate::{ByteOrder, Decode, Encode, Error, Mode, Reader, Result, Sink, Size, Value, Writer};

macro_rules! numbers {
    ($variant:ident, $signed:literal: $($number:ty $({ read { $($read:tt)* } write { $($write:tt)* } })?),*) => {$(
        impl<'a> Decode<'a> for $number {
            const SIZE: Size = Size::Bits(8 * size_of::<Self>() as u64);
            const READS: Facts = Facts::number(size_of::<Self>() as u64, $signed);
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

            #[inline(always)]
            fn load_plain(bytes: &'a [u8], order: Order) -> Self {
                let bytes = *bytes.first_chunk().unwrap_or(&[0; size_of::<Self>()]);
                match order.byte {
                    Some(ByteOrder::Big) => Self::from_be_bytes(bytes),
                    _ => Self::from_le_bytes(bytes),
                }
            }
        }

        impl Encode for $number {
            const WRITES: Facts = Self::READS;
            $($($write)*)?

            #[inline(always)]
            fn write(&self, writer: &mut Writer<'_, impl Sink>, (): &mut ()) -> Result<()> {
                let order = if size_of::<Self>() == 1 { ByteOrder::Little } else { writer.byte_order()? };
                writer.array(match order {
                    ByteOrder::Big => self.to_be_bytes(),
                    ByteOrder::Little => self.to_le_bytes(),
                })
            }

            #[inline(always)]
            fn write_at_once(items: &[Self], writer: &mut Writer<'_, impl Sink>) -> bool {
                writer.is_ordinary() && match writer.order().byte {
                    Some(ByteOrder::Big) => writer.chunks(items.iter().map(|item| item.to_be_bytes())),
                    None if size_of::<Self>() > 1 => false,
                    _ => writer.chunks(items.iter().map(|item| item.to_le_bytes())),
                }
            }
        }
    )*};
}
numbers!(Unsigned, false: u16, u32, u64, u128, u8 {
    read {
        const FROM_BYTE: Option<fn(u8) -> u8> = Some(|byte| byte);
    }
    write {
        const IS_BYTE: bool = true;

        #[inline(always)]
        fn as_byte_slice(items: &[u8]) -> Option<&[u8]> {
            Some(items)
        }
    }
});
numbers!(Signed, true: i8, i16, i32, i64, i128);
numbers!(Float, false: f32, f64);

impl<'a> Decode<'a> for bool {
    const SIZE: Size = Size::Bits(8);
    const READS: Facts = u8::READS.checked();

    #[inline(always)]
    fn read(reader: &mut Reader<'a, impl Mode>, (): &mut ()) -> Result<Self> {
        let mark = reader.mark();
        let [byte] = reader.array()?;
        report_integer(byte.into(), mark, reader)
    }
}

impl Encode for bool {
    const WRITES: Facts = Self::READS;

    #[inline(always)]
    fn write(&self, writer: &mut Writer<'_, impl Sink>, (): &mut ()) -> Result<()> {
        writer.array([u8::from(*self)])
    }
}

/// Types that are some of the values of a plainer one.
macro_rules! subsets {
    ($expected:literal: $($subset:ty: $wire:ty),*) => {$(
        impl<'a> Decode<'a> for $subset {
            const SIZE: Size = <$wire>::SIZE;
            const READS: Facts = <$wire>::READS.checked();

            #[inline(always)]
            fn read(reader: &mut Reader<'a, impl Mode>, (): &mut ()) -> Result<Self> {
                let offset = reader.offset();
                reader.converting::<Self, ByDebug>(#[inline(always)] |reader| {
                    let wire: $wire = reader.read()?;
                    #[allow(clippy::unnecessary_fallible_conversions, reason = "some of these can fail")]
                    Self::try_from(wire).map_err(|_| Error::invalid("invalid value", offset).with_expected($expected).with_found(wire))
                })
            }
        }

        impl Encode for $subset {
            const WRITES: Facts = Self::READS;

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
