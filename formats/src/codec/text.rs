//! Borrowed bytes and text as lists.

use super::extent::Extent;
use super::items::{ReadList, WriteList, read_byte_string};
use super::plain::Plain;
use crate::{Error, ErrorKind, Mode, Reader, Result, Sink, Value, Writer};

impl<'a> ReadList<'a, Plain<()>> for &'a [u8] {
    type Item = u8;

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
            |bytes, _| Ok((bytes, Value::Bytes(bytes))),
        )
    }
}

impl<'a> ReadList<'a, Plain<()>> for &'a str {
    type Item = u8;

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
                Ok(text) => Ok((text, Value::Text(text))),
                Err(error) => Err(not_utf8(
                    &bytes[error.valid_up_to()..],
                    offset + error.valid_up_to() as u64,
                )),
            },
        )
    }
}

#[cold]
pub(super) fn not_utf8(bytes: &[u8], offset: u64) -> Error {
    Error::new(ErrorKind::Text, offset).with_expected("UTF-8").with_found(bytes)
}

impl WriteList<Plain<()>> for str {
    type Item = u8;

    #[inline(always)]
    fn item_count(&self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn write_list(
        &self,
        extent: &mut impl Extent<u8>,
        codec: &mut Plain<()>,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        self.as_bytes().write_list(extent, codec, writer)
    }
}
