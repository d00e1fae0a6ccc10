//! Bytes that hold no data: constants, padding and alignment.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use super::{ReadField, WriteField};
use crate::codec::constant::Constant;
use crate::facts::order::gap;
use crate::facts::{Facts, Traits};
use crate::formula::Amount;
use crate::{Error, ErrorKind, Mode, Reader, Result, Sink, Value, Writer};

/// A step, then a field.
pub struct Before<S, C>(pub S, pub C);

impl<'a, T, S: ReadField<'a, ()>, C: ReadField<'a, T>> ReadField<'a, T> for Before<S, C> {
    const FACTS: Facts = S::FACTS.then(C::FACTS).checked();

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        self.0.read(reader)?;
        self.1.read(reader)
    }
}

impl<T: ?Sized, S: WriteField<()>, C: WriteField<T>> WriteField<T> for Before<S, C> {
    const FACTS: Facts = S::FACTS.then(C::FACTS).checked();

    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        self.0.write(&(), writer)?;
        self.1.write(value, writer)
    }
}

/// A field, then a step.
pub struct After<S, C>(pub S, pub C);

impl<'a, T, S: ReadField<'a, ()>, C: ReadField<'a, T>> ReadField<'a, T> for After<S, C> {
    const FACTS: Facts = S::FACTS.then(C::FACTS).checked();

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        let value = self.1.read(reader)?;
        self.0.read(reader)?;
        Ok(value)
    }
}

impl<T: ?Sized, S: WriteField<()>, C: WriteField<T>> WriteField<T> for After<S, C> {
    const FACTS: Facts = S::FACTS.then(C::FACTS).checked();

    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        self.1.write(value, writer)?;
        self.0.write(&(), writer)
    }
}

/// `magic = ...`
pub struct Magic<K>(pub K);

impl<'a, K: Constant> ReadField<'a, ()> for Magic<K> {
    const FACTS: Facts = Facts::NOTHING.sized(K::SIZE);

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<()> {
        #[cold]
        #[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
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
            let (spare, backward) =
                (rest.len().saturating_sub(expected.len()), reader.is_backward());
            let found = if backward { &rest[spare..] } else { &rest[..rest.len() - spare] };
            // On a copy, so that the constant need not lie in memory unless it is wrong.
            let expected = &reader.bytes_of(self.0)?;
            return Err(
                match found.len() < expected.as_ref().len()
                    && crate::read::is_prefix(found, expected.as_ref())
                {
                    true => reader.short(expected.as_ref().len()),
                    false => wrong(
                        expected.as_ref(),
                        found,
                        offset - if backward { found.len() as u64 } else { 0 },
                    ),
                },
            );
        }
        reader.report_part("magic", mark);
        Ok(())
    }
}

impl<K: Constant> WriteField<()> for Magic<K> {
    const FACTS: Facts = Facts::NOTHING.sized(K::SIZE);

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
    const FACTS: Facts = Facts::NOTHING.varying();

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<()> {
        let mark = reader.mark();
        if !reader.has_operands() {
            if let Err(error) = reader.skip_bits(self.bits.size(mark.offset())?) {
                reader.all_there_is(error)?;
            }
            reader.report_part("padding", mark);
        }
        Ok(())
    }
}

impl WriteField<()> for Pad {
    const FACTS: Facts = Facts::NOTHING.varying();

    #[inline(always)]
    fn write(&mut self, (): &(), writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        let Some(bits) = self.bits.get::<usize>() else {
            return writer.refuse(self.bits.impossible(writer.here()));
        };
        writer.padding(self.fill, bits / 8)?;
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
    const FACTS: Facts = Facts::NOTHING.varying().with(Traits::REACHES);

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<()> {
        let mark = reader.mark();
        if !reader.has_operands() {
            if let Err(error) = reader.align(self.bytes.size(mark.offset())?) {
                reader.all_there_is(error)?;
            }
            reader.report_part("padding", mark);
        }
        Ok(())
    }
}

impl WriteField<()> for Align {
    const FACTS: Facts = Facts::NOTHING.varying().with(Traits::REACHES);

    #[inline(always)]
    fn write(&mut self, (): &(), writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        match self.bytes.get() {
            Some(bytes) => writer.align(bytes, self.fill),
            None => writer.refuse(self.bytes.impossible(writer.here())),
        }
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
        gap(position, self.0)
    }
}

impl<'a, T: From<&'a [u8]>> ReadField<'a, T> for Gap {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        let bytes = reader.bytes_or_fewer(self.len(reader.position()))?;
        reader.report_bytes(bytes, Value::Bytes(bytes));
        Ok(bytes.into())
    }
}

impl<T: AsRef<[u8]>> WriteField<T> for Gap {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        writer.require_boundary()?;
        let (bytes, len) = (value.as_ref(), self.len(writer.position()));
        if bytes.len() != len {
            writer.note_regapped();
        }
        writer.bytes(&bytes[..len.min(bytes.len())])?;
        writer.require_forward()?;
        writer.fill(0, len.saturating_sub(bytes.len()))
    }
}
