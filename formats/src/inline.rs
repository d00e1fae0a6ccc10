//! Choosing what to inline.
//!
//! A codec is as fast as hand-written code only when the types inside it are inlined too: then the
//! orders, the bit position and all else that a layout does not use fold away. The compiler cannot
//! foresee that, so derived codecs insist on it. To keep deep nesting from multiplying code, each
//! states its weight, roughly its number of fields, and a heavy one is called instead.

use crate::{Decode, Encode, Mode, Reader, Result, Sink, Writer};

const HEAVIEST_INLINED: usize = 64;

/// What a type of this weight adds to one that holds it.
pub const fn inlined_weight(weight: usize) -> usize {
    if weight <= HEAVIEST_INLINED { weight } else { 1 }
}

#[inline(always)]
pub(crate) fn read<'a, T: Decode<'a, C>, C>(
    reader: &mut Reader<'a, impl Mode>,
    context: &mut C,
) -> Result<T> {
    #[inline]
    fn call<'a, T: Decode<'a, C>, C>(
        reader: &mut Reader<'a, impl Mode>,
        context: &mut C,
    ) -> Result<T> {
        T::read(reader, context)
    }
    if const { T::WEIGHT <= HEAVIEST_INLINED } {
        T::read(reader, context)
    } else {
        call(reader, context)
    }
}

#[inline(always)]
pub(crate) fn write<T: Encode<C> + ?Sized, C>(
    value: &T,
    writer: &mut Writer<'_, impl Sink>,
    context: &mut C,
) -> Result<()> {
    #[inline]
    fn call<T: Encode<C> + ?Sized, C>(
        value: &T,
        writer: &mut Writer<'_, impl Sink>,
        context: &mut C,
    ) -> Result<()> {
        value.write(writer, context)
    }
    if const { T::WEIGHT <= HEAVIEST_INLINED } {
        value.write(writer, context)
    } else {
        call(value, writer, context)
    }
}
