//! Tuples, and types that take no bytes.

use core::marker::PhantomData;

use crate::{Decode, Encode, Mode, Reader, Result, Sink, Size, Writer};

macro_rules! nothings {
    ($([$($generics:tt)*] $nothing:ty;)*) => {$(
        impl<'a, $($generics)*> Decode<'a> for $nothing {
            const SIZE: Size = Size::Bits(0);

            #[inline(always)]
            fn read(_: &mut Reader<'a, impl Mode>, (): &mut ()) -> Result<Self> {
                Ok(Default::default())
            }
        }

        impl<$($generics)*> Encode for $nothing {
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

            #[inline]
            fn read(reader: &mut Reader<'a, impl Mode>, context: &mut Context) -> Result<Self> {
                Ok(($(reader.within(stringify!($index), |reader| $item::read(reader, context))?,)*))
            }
        }

        impl<Context, $($item: Encode<Context>),*> Encode<Context> for ($($item,)*) {
            #[inline]
            fn write(&self, writer: &mut Writer<'_, impl Sink>, context: &mut Context) -> Result<()> {
                $(writer.within(stringify!($index), |writer| self.$index.write(writer, context))?;)*
                Ok(())
            }
        }
    };
}
crate::for_each_tuple!(tuple);
