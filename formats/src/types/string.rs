//! Bytes and text, which on their own run to the end of the region, and C strings.

#[cfg(feature = "alloc")]
use alloc::{borrow::Cow, ffi::CString, string::String};
use core::ffi::CStr;

use crate::codec::extent::ToEnd;
use crate::codec::items::{ReadList, WriteList};
use crate::codec::plain::{Plain, Shared};
use crate::{Decode, Encode, Mode, Reader, Result, Sink, Value, Writer};

macro_rules! to_the_end {
    ($($string:ty),*) => {$(
        impl<'a> Decode<'a> for $string {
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
    #[inline(always)]
    fn write(&self, writer: &mut Writer<'_, impl Sink>, context: &mut C) -> Result<()> {
        self.write_list(&mut ToEnd::default(), &mut Shared(context), writer)
    }
}

impl Encode for str {
    #[inline(always)]
    fn write(&self, writer: &mut Writer<'_, impl Sink>, (): &mut ()) -> Result<()> {
        writer.write(self.as_bytes())
    }
}

impl<'a> Decode<'a> for &'a CStr {
    #[inline]
    fn read(reader: &mut Reader<'a, impl Mode>, (): &mut ()) -> Result<Self> {
        if reader.is_backward() {
            return Err(crate::misuse::not_backward(reader.offset()));
        }
        let rest = reader.available();
        let Ok(text) = CStr::from_bytes_until_nul(rest) else {
            return Err(reader.short(rest.len() + 1).with_message("the terminator is missing"));
        };
        let bytes = reader.bytes(text.count_bytes() + 1)?;
        reader.report_bytes(bytes, Value::Bytes(text.to_bytes()));
        Ok(text)
    }
}

#[cfg(feature = "alloc")]
impl<'a> Decode<'a> for CString {
    #[inline]
    fn read(reader: &mut Reader<'a, impl Mode>, (): &mut ()) -> Result<Self> {
        let text: &CStr = reader.read()?;
        reader.allocate(text.count_bytes())?;
        Ok(text.into())
    }
}

impl Encode for CStr {
    #[inline]
    fn write(&self, writer: &mut Writer<'_, impl Sink>, (): &mut ()) -> Result<()> {
        writer.require_boundary()?;
        writer.bytes(self.to_bytes_with_nul())
    }
}
