//! Text that is copied out of the input, in UTF-8 or another encoding.

use alloc::{borrow::Cow, boxed::Box, string::String, vec::Vec};

use super::extent::Extent;
use super::items::{ReadList, WriteList, read_items};
use super::plain::Plain;
use super::text::not_utf8;
use crate::{Error, ErrorKind, Mode, Reader, Result, Sink, Value, Writer};

/// Text in 16-bit units in the byte order in force, for `text = Utf16`. Counts are in units.
///
/// ```
/// use formats::{Decode, codec::Utf16};
///
/// #[derive(Decode)]
/// #[format(little)]
/// struct Name(#[format(text = Utf16, terminator = 0)] String);
///
/// assert_eq!(Name::decode(b"h\0i\0\0\0")?.0, "hi");
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Utf16;

/// Text with one byte for each of the first 256 code points, for `text = Latin1`.
///
/// ```
/// use formats::{Decode, codec::Latin1};
///
/// #[derive(Decode)]
/// struct Name(#[format(text = Latin1, rest)] String);
///
/// assert_eq!(Name::decode(b"caf\xe9")?.0, "café");
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Latin1;

/// Byte strings that need not start at a byte boundary, since they can be copied.
macro_rules! copyable {
    ($($list:ty: $borrowed:ty, $copies:literal, $from_bytes:expr;)*) => {$(
        impl<'a> ReadList<'a, Plain<()>> for $list {
            type Item = u8;

            #[inline(always)]
            fn read_list(extent: &mut impl Extent<u8>, codec: &mut Plain<()>, reader: &mut Reader<'a, impl Mode>) -> Result<Self> {
                if !reader.at_boundary() {
                    let offset = reader.offset();
                    return $from_bytes(Vec::read_list(extent, codec, reader)?, offset).map(Into::into);
                }
                let borrowed = <$borrowed>::read_list(extent, codec, reader)?;
                if $copies {
                    reader.allocate(borrowed.len())?;
                }
                Ok(borrowed.into())
            }
        }
    )*};
}
copyable! {
    String: &'a str, true, utf8;
    Box<str>: &'a str, true, utf8;
    Cow<'a, str>: &'a str, false, utf8;
    Cow<'a, [u8]>: &'a [u8], false, |bytes: Vec<u8>, _| Ok(bytes);
}

fn utf8(bytes: Vec<u8>, offset: u64) -> Result<String> {
    String::from_utf8(bytes).map_err(|error| not_utf8(error.as_bytes(), offset))
}

/// A text encoding other than UTF-8.
trait Encoding {
    type Unit;
    const NAME: &str;

    fn decode(units: &[Self::Unit]) -> Option<String>;
    fn encode(text: &str) -> Option<Vec<Self::Unit>>;
}

impl Encoding for Utf16 {
    type Unit = u16;
    const NAME: &str = "UTF-16";

    fn decode(units: &[u16]) -> Option<String> {
        String::from_utf16(units).ok()
    }

    fn encode(text: &str) -> Option<Vec<u16>> {
        Some(text.encode_utf16().collect())
    }
}

impl Encoding for Latin1 {
    type Unit = u8;
    const NAME: &str = "Latin-1";

    fn decode(units: &[u8]) -> Option<String> {
        Some(units.iter().copied().map(char::from).collect())
    }

    fn encode(text: &str) -> Option<Vec<u8>> {
        text.chars().map(|character| u8::try_from(character).ok()).collect()
    }
}

macro_rules! encodings {
    ($($encoding:ty: $unit:ty),*) => {$(
        impl<'a> ReadList<'a, $encoding> for String {
            type Item = $unit;

            fn read_list(extent: &mut impl Extent<$unit>, _: &mut $encoding, reader: &mut Reader<'a, impl Mode>) -> Result<Self> {
                let (count, mark, mut units) = (extent.open(reader)?, reader.mark(), Vec::new());
                reader.muted(|reader| {
                    read_items(count, extent, &mut Plain(()), reader, |unit, reader| {
                        units.push(unit);
                        reader.allocate(size_of::<char>())
                    })
                })?;
                let invalid = || Error::new(ErrorKind::Text, mark.offset()).with_expected(<$encoding>::NAME);
                let text = <$encoding>::decode(&units).ok_or_else(invalid)?;
                reader.report(mark, Value::Text(&text));
                Ok(text)
            }
        }

        impl<'a> ReadList<'a, $encoding> for Cow<'_, str> {
            type Item = $unit;

            fn read_list(extent: &mut impl Extent<$unit>, codec: &mut $encoding, reader: &mut Reader<'a, impl Mode>) -> Result<Self> {
                String::read_list(extent, codec, reader).map(Cow::Owned)
            }
        }

        impl WriteList<$encoding> for str {
            type Item = $unit;

            fn item_count(&self) -> usize {
                <$encoding>::encode(self).map_or(0, |units| units.len())
            }

            fn write_list(&self, extent: &mut impl Extent<$unit>, _: &mut $encoding, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
                let invalid = || writer.error(ErrorKind::Text).with_expected(<$encoding>::NAME);
                <$encoding>::encode(self).ok_or_else(invalid)?.write_list(extent, &mut Plain(()), writer)
            }
        }
    )*};
}
encodings!(Utf16: u16, Latin1: u8);
