//! Bytes and text, which on their own run to the end of the region, and C strings.

#[cfg(feature = "alloc")]
use alloc::{borrow::Cow, ffi::CString, string::String};
use core::ffi::CStr;

use crate::codec::extent::ToEnd;
use crate::codec::items::{ReadList, WriteList, read_given_list};
use crate::codec::plain::{Plain, Shared};
use crate::codec::terminator::{missing_terminator, search, trimmed};
use crate::facts::{Facts, Measure};
use crate::read::Given;
use crate::{Decode, Encode, Mode, Reader, Result, Sink, Value, Writer};

macro_rules! to_the_end {
    ($($string:ty),*) => {$(
        impl<'a> Decode<'a> for $string {
            const READS: Facts = Facts::BYTES;

            #[inline]
            fn read_given(given: Given, reader: &mut Reader<'a, impl Mode>, (): &mut ()) -> Result<Self> {
                read_given_list(given, &mut Plain(()), reader)
            }

            #[inline(always)]
            fn read_before_fill(fill: u8, reader: &mut Reader<'a, impl Mode>, (): &mut ()) -> Result<Self> {
                Self::read_list(&mut trimmed(fill), &mut Plain(()), reader)
            }

            #[inline(always)]
            fn read(reader: &mut Reader<'a, impl Mode>, (): &mut ()) -> Result<Self> {
                Self::read_list(&mut ToEnd::default(), &mut Plain(()), reader)
            }
        }
    )*};
}
to_the_end!(&'a [u8], &'a str);
#[cfg(feature = "alloc")]
to_the_end!(String, Cow<'a, [u8]>, Cow<'a, str>, alloc::boxed::Box<str>);

impl<T: Encode<C>, C> Encode<C> for [T] {
    const WRITES: Facts = Facts::list(T::IS_BYTE);
    const IS_BYTES: bool = T::IS_BYTE;

    #[inline(always)]
    fn write_before_fill(
        items: &Self,
        fill: u8,
        writer: &mut Writer<'_, impl Sink>,
        context: &mut C,
    ) -> Result<()> {
        items.write_list(&mut trimmed(fill), &mut Shared(context), writer)
    }

    #[inline(always)]
    fn measured_size(items: &Self) -> Measure {
        Measure::of(T::WRITES).times(items.len())
    }

    #[inline(always)]
    fn write(&self, writer: &mut Writer<'_, impl Sink>, context: &mut C) -> Result<()> {
        self.write_list(&mut ToEnd::default(), &mut Shared(context), writer)
    }
}

impl Encode for str {
    const WRITES: Facts = Facts::BYTES;
    const IS_BYTES: bool = true;

    #[inline(always)]
    fn write_before_fill(
        text: &Self,
        fill: u8,
        writer: &mut Writer<'_, impl Sink>,
        (): &mut (),
    ) -> Result<()> {
        <[u8]>::write_before_fill(text.as_bytes(), fill, writer, &mut ())
    }

    #[inline(always)]
    fn measured_size(text: &Self) -> Measure {
        Measure::bytes(text.len())
    }

    #[inline(always)]
    fn write(&self, writer: &mut Writer<'_, impl Sink>, (): &mut ()) -> Result<()> {
        writer.write(self.as_bytes())
    }
}

const C_STRING: Facts = Facts::bits(8).then(Facts::NOTHING.varying());

impl<'a> Decode<'a> for &'a CStr {
    const READS: Facts = C_STRING;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read(reader: &mut Reader<'a, impl Mode>, (): &mut ()) -> Result<Self> {
        if reader.is_backward() {
            return Err(crate::error::misuse::not_backward(reader.offset()));
        }
        // Only a stream searches first, since that goes on where it left off.
        let is_missing = reader.is_open() && search(&[0], reader).is_none();
        let found =
            if is_missing { None } else { CStr::from_bytes_until_nul(reader.available()).ok() };
        let Some(text) = found else { return Err(missing_terminator(reader)) };
        let bytes = reader.bytes(text.count_bytes() + 1)?;
        reader.report_bytes(bytes, Value::Bytes(text.to_bytes()));
        Ok(text)
    }
}

#[cfg(feature = "alloc")]
impl<'a> Decode<'a> for CString {
    const READS: Facts = C_STRING;

    #[inline]
    fn read(reader: &mut Reader<'a, impl Mode>, (): &mut ()) -> Result<Self> {
        let text: &CStr = reader.read()?;
        reader.allocate(text.count_bytes())?;
        Ok(text.into())
    }
}

impl Encode for CStr {
    const WRITES: Facts = C_STRING;

    #[inline(always)]
    fn measured_size(text: &Self) -> Measure {
        Measure::bytes(text.count_bytes() + 1)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write(&self, writer: &mut Writer<'_, impl Sink>, (): &mut ()) -> Result<()> {
        writer.require_boundary()?;
        writer.require_forward()?;
        writer.bytes(self.to_bytes_with_nul())
    }
}
