//! Text that is copied out of the input, in UTF-8 or another encoding.

use alloc::{borrow::Cow, boxed::Box, string::String, vec::Vec};

use super::extent::{BYTE, Extent, WriteExtent};
use super::items::{ReadList, WriteList, read_byte_string};
use super::plain::Plain;
use super::text::not_utf8;
use crate::facts::Facts;
use crate::facts::probe::Of;
use crate::types::read_vec;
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
            const ITEM: Facts = BYTE;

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
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a text encoding: write `Utf16` or `Latin1`"
)]
pub trait Encoding {
    /// What lengths count.
    type Unit;

    /// How many units `text` takes.
    fn count(&self, text: &str) -> usize;

    /// The type of a unit.
    fn unit(&self) -> Of<Self::Unit> {
        Of::TYPE
    }
}

impl Encoding for Utf16 {
    type Unit = u16;

    #[inline]
    fn count(&self, text: &str) -> usize {
        text.chars().map(char::len_utf16).sum()
    }
}

impl Encoding for Latin1 {
    type Unit = u8;

    #[inline]
    fn count(&self, text: &str) -> usize {
        text.chars().count()
    }
}

#[cold]
fn invalid(encoding: &'static str, offset: u64) -> Error {
    Error::new(ErrorKind::Text, offset).with_expected(encoding)
}

/// Reads units one by one, and reports them as the text that `decode` makes of them.
fn read_units<'a, U: crate::Decode<'a>>(
    extent: &mut impl Extent<U>,
    reader: &mut Reader<'a, impl Mode>,
    decode: impl FnOnce(&[U], u64) -> Result<String>,
) -> Result<String> {
    let (count, mark, allocated) = (extent.open(reader)?, reader.mark(), reader.allocated());
    let units = reader.muted(
        #[inline(always)]
        |reader| read_vec(count, extent, &mut Plain(()), reader),
    )?;
    reader.release_since(allocated);
    let text = decode(&units, mark.offset())?;
    reader.allocate(text.len())?;
    reader.report(mark, Value::Text(&text));
    Ok(text)
}

impl<'a> ReadList<'a, Utf16> for String {
    type Item = u16;
    const ITEM: Facts = Facts::number(2, false);

    fn read_list(
        extent: &mut impl Extent<u16>,
        _: &mut Utf16,
        reader: &mut Reader<'a, impl Mode>,
    ) -> Result<Self> {
        read_units(extent, reader, |units, offset| {
            String::from_utf16(units).map_err(|_| invalid("UTF-16", offset))
        })
    }
}

impl WriteList<Utf16> for str {
    type Item = u16;
    const ITEM: Facts = Facts::number(2, false);

    fn write_list(
        &self,
        extent: &mut impl WriteExtent<u16>,
        _: &mut Utf16,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        Vec::from_iter(self.encode_utf16()).write_list(extent, &mut Plain(()), writer)
    }
}

impl<'a> ReadList<'a, Latin1> for String {
    type Item = u8;
    const ITEM: Facts = BYTE;

    fn read_list(
        extent: &mut impl Extent<u8>,
        _: &mut Latin1,
        reader: &mut Reader<'a, impl Mode>,
    ) -> Result<Self> {
        let decode =
            |bytes: &[u8], _| Ok(bytes.iter().copied().map(char::from).collect::<String>());
        if !reader.at_boundary() {
            return read_units(extent, reader, decode);
        }
        let text = read_byte_string(extent, reader, decode, |text| Value::Text(text))?;
        reader.allocate(text.len()).map(|()| text)
    }
}

impl WriteList<Latin1> for str {
    type Item = u8;
    const ITEM: Facts = BYTE;

    fn write_list(
        &self,
        extent: &mut impl WriteExtent<u8>,
        _: &mut Latin1,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        let bytes: Option<Vec<u8>> =
            self.chars().map(|character| u8::try_from(character).ok()).collect();
        bytes.ok_or_else(|| invalid("Latin-1", writer.here()))?[..].write_string(
            extent,
            &mut Plain(()),
            writer,
        )
    }
}

macro_rules! copied_on_write {
    ($($encoding:ty),*) => {$(
        impl<'a> ReadList<'a, $encoding> for Cow<'_, str> {
            type Item = <$encoding as Encoding>::Unit;
            const ITEM: Facts = <String as ReadList<'a, $encoding>>::ITEM;

            fn read_list(extent: &mut impl Extent<Self::Item>, codec: &mut $encoding, reader: &mut Reader<'a, impl Mode>) -> Result<Self> {
                String::read_list(extent, codec, reader).map(Cow::Owned)
            }
        }
    )*};
}
copied_on_write!(Utf16, Latin1);
