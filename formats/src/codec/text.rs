//! Borrowed bytes and text as lists.

use super::extent::{BYTE, Extent, WriteExtent};
use super::items::{ReadList, WriteList, read_byte_string};
use super::plain::Plain;
use crate::facts::Facts;
use crate::{Error, ErrorKind, Mode, Reader, Result, Sink, Value, Writer};

impl<'a> ReadList<'a, Plain<()>> for &'a [u8] {
    type Item = u8;
    const ITEM: Facts = BYTE;

    #[inline(always)]
    fn read_list(
        extent: &mut impl Extent<u8>,
        _: &mut Plain<()>,
        reader: &mut Reader<'a, impl Mode>,
    ) -> Result<Self> {
        read_byte_string(
            extent,
            reader,
            #[inline(always)]
            |bytes, _| Ok(bytes),
            #[inline(always)]
            |bytes| Value::Bytes(bytes),
        )
    }
}

impl<'a> ReadList<'a, Plain<()>> for &'a str {
    type Item = u8;
    const ITEM: Facts = BYTE;

    #[inline(always)]
    fn read_list(
        extent: &mut impl Extent<u8>,
        _: &mut Plain<()>,
        reader: &mut Reader<'a, impl Mode>,
    ) -> Result<Self> {
        read_byte_string(
            extent,
            reader,
            #[inline(always)]
            |bytes, offset| match str::from_utf8(bytes) {
                Ok(text) => Ok(text),
                Err(error) => {
                    let valid = error.valid_up_to();
                    Err(not_utf8(bytes.get(valid..).unwrap_or_default(), offset + valid as u64))
                }
            },
            #[inline(always)]
            |text| Value::Text(text),
        )
    }
}

#[cold]
#[inline(never)]
pub(crate) fn not_utf8(bytes: &[u8], offset: u64) -> Error {
    Error::new(ErrorKind::Text, offset).with_expected("UTF-8").with_found(bytes)
}

impl WriteList<Plain<()>> for str {
    type Item = u8;
    const ITEM: Facts = BYTE;

    #[inline(always)]
    fn write_list(
        &self,
        extent: &mut impl WriteExtent<u8>,
        codec: &mut Plain<()>,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        self.as_bytes().write_string(extent, codec, writer)
    }
}
