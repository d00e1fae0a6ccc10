//! Tuples, and types that take no bytes.

use core::marker::PhantomData;

use crate::codec::WriteField;
use crate::codec::plain::Shared;
use crate::facts::order::Order;
use crate::facts::{Facts, Measure};
use crate::{Decode, Encode, Mode, Reader, Result, Sink, Size, Writer};

macro_rules! nothings {
    ($([$($generics:tt)*] $nothing:ty;)*) => {$(
        impl<'a, $($generics)*> Decode<'a> for $nothing {
            const SIZE: Size = Size::Bits(0);
            const READS: Facts = Facts::NOTHING;

            #[inline(always)]
            fn read(_: &mut Reader<'a, impl Mode>, (): &mut ()) -> Result<Self> {
                Ok(Default::default())
            }

            #[inline(always)]
            fn load_plain(_: &'a [u8], _: Order) -> Self {
                Default::default()
            }
        }

        impl<$($generics)*> Encode for $nothing {
            const WRITES: Facts = Facts::NOTHING;

            #[inline(always)]
            fn write(&self, _: &mut Writer<'_, impl Sink>, (): &mut ()) -> Result<()> {
                Ok(())
            }
        }
    )*};
}
nothings! {
    [] ();
    [T: ?Sized] PhantomData<T>;
}

macro_rules! tuple {
    ($($index:tt $item:ident)*) => {
        impl<'a, Context, $($item: Decode<'a, Context>),*> Decode<'a, Context> for ($($item,)*) {
            const SIZE: Size = Size::sum(&[$($item::SIZE),*]);
            const READS: Facts = Facts::NOTHING $(.then($item::READS))*;

            #[inline(always)]
            fn load_plain(mut bytes: &'a [u8], order: Order) -> Self {
                let mut next = |bits: u64| bytes.split_off(..bits as usize / 8).unwrap_or_default();
                ($($item::load_plain(next($item::READS.least), order),)*)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn read(reader: &mut Reader<'a, impl Mode>, context: &mut Context) -> Result<Self> {
                Ok(($(reader.within(stringify!($index), #[inline(always)] |reader| $item::read(reader, context))?,)*))
            }
        }

        impl<Context, $($item: Encode<Context>),*> Encode<Context> for ($($item,)*) {
            const WRITES: Facts = Facts::NOTHING $(.then($item::WRITES))*;

            #[inline(always)]
            fn measured_size(value: &Self) -> Measure {
                Measure::bits(0) $(.then($item::measured_size(&value.$index)))*
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn write(&self, writer: &mut Writer<'_, impl Sink>, context: &mut Context) -> Result<()> {
                $(writer.within(stringify!($index), #[inline(always)] |writer| Shared(&mut *context).write_item(&self.$index, writer))?;)*
                Ok(())
            }
        }
    };
}
crate::for_each_tuple!(tuple);
