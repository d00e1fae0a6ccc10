//! Bytes that hold no data: constants, padding and alignment.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use super::{ReadField, WriteField};
use crate::amount::Amount;
use crate::constant::Constant;
use crate::{Error, ErrorKind, Mode, Reader, Result, Sink, Value, Writer};

/// A step, then a field.
pub struct Before<S, C>(pub S, pub C);

impl<'a, T, S: ReadField<'a, ()>, C: ReadField<'a, T>> ReadField<'a, T> for Before<S, C> {
    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        self.0.read(reader)?;
        self.1.read(reader)
    }
}

impl<T: ?Sized, S: WriteField<()>, C: WriteField<T>> WriteField<T> for Before<S, C> {
    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        self.0.write(&(), writer)?;
        self.1.write(value, writer)
    }
}

/// A field, then a step.
pub struct After<S, C>(pub S, pub C);

impl<'a, T, S: ReadField<'a, ()>, C: ReadField<'a, T>> ReadField<'a, T> for After<S, C> {
    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        let value = self.1.read(reader)?;
        self.0.read(reader)?;
        Ok(value)
    }
}

impl<T: ?Sized, S: WriteField<()>, C: WriteField<T>> WriteField<T> for After<S, C> {
    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        self.1.write(value, writer)?;
        self.0.write(&(), writer)
    }
}

/// `magic = ...`
pub struct Magic<K>(pub K);

impl<'a, K: Constant> ReadField<'a, ()> for Magic<K> {
    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<()> {
        #[cold]
        fn wrong(expected: &[u8], found: &[u8], offset: u64) -> Error {
            Error::new(ErrorKind::Magic, offset).with_expected(expected).with_found(found)
        }
        let (mark, bytes) = (reader.mark(), reader.bytes_of(self.0)?);
        let expected = bytes.as_ref();
        if !reader.at_boundary() {
            for byte in expected {
                let found = reader.array()?;
                if found != [*byte] {
                    return Err(wrong(&[*byte], &found, reader.offset() - 1));
                }
            }
        } else if !reader.skip_if(expected)? {
            let (rest, offset) = (reader.available(), reader.offset());
            return Err(match reader.peek(expected.len()).unwrap_or(rest) {
                found if expected.starts_with(found) => reader.short(expected.len()),
                found if reader.is_backward() => {
                    wrong(expected, found, offset - found.len() as u64)
                }
                found => wrong(expected, found, offset),
            });
        }
        reader.report_part("magic", mark);
        Ok(())
    }
}

impl<K: Constant> WriteField<()> for Magic<K> {
    #[inline(always)]
    fn write(&mut self, (): &(), writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        let bytes = writer.bytes_of(self.0)?;
        writer.bytes(bytes.as_ref())
    }
}

/// `pad` and `pad_bits`
pub struct Pad {
    pub bits: Amount,
    pub fill: u8,
}

impl<'a> ReadField<'a, ()> for Pad {
    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<()> {
        let mark = reader.mark();
        if !reader.has_operands() {
            reader.skip_bits(self.bits.size(mark.offset())?)?;
            reader.report_part("padding", mark);
        }
        Ok(())
    }
}

impl WriteField<()> for Pad {
    #[inline(always)]
    fn write(&mut self, (): &(), writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        let bits = self.bits.size(writer.offset())?;
        writer.fill(self.fill, bits / 8)?;
        match bits % 8 {
            0 => Ok(()),
            odd => writer.wide_bits(self.fill.into(), odd as u32),
        }
    }
}

/// `align`
pub struct Align {
    pub bytes: Amount,
    pub fill: u8,
}

impl<'a> ReadField<'a, ()> for Align {
    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<()> {
        let mark = reader.mark();
        if !reader.has_operands() {
            reader.align(self.bytes.size(mark.offset())?)?;
            reader.report_part("padding", mark);
        }
        Ok(())
    }
}

impl WriteField<()> for Align {
    #[inline(always)]
    fn write(&mut self, (): &(), writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        writer.align(self.bytes.size(writer.offset())?, self.fill)
    }
}

/// The bytes up to the next multiple of this many, kept so that they are written back.
///
/// If an edit has changed the size of the gap, they are cut or filled with zeros to fit.
///
/// ```
/// use formats::{Decode, Encode, codec::Gap};
///
/// #[derive(Decode, Encode)]
/// struct Entry<'a> {
///     kind: u8,
///     #[format(with = Gap(4))]
///     gap: &'a [u8],
/// }
///
/// assert_eq!(Entry::decode(b"\x01old")?.encode()?, b"\x01old");
/// assert_eq!(Entry { kind: 1, gap: &[] }.encode()?, [1, 0, 0, 0]);
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Gap(pub usize);

impl Gap {
    fn len(self, position: u64) -> usize {
        (position.next_multiple_of(self.0.max(1) as u64) - position) as usize
    }
}

impl<'a, T: From<&'a [u8]>> ReadField<'a, T> for Gap {
    #[inline]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        let bytes = reader.bytes(self.len(reader.position()))?;
        reader.report_bytes(bytes, Value::Bytes(bytes));
        Ok(bytes.into())
    }
}

impl<T: AsRef<[u8]>> WriteField<T> for Gap {
    #[inline]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        let (bytes, len) = (value.as_ref(), self.len(writer.position()));
        if bytes.len() != len {
            writer.note_recomputed();
        }
        writer.bytes(&bytes[..len.min(bytes.len())])?;
        writer.align(self.0, 0)
    }
}
