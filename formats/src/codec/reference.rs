//! Offsets to bytes that another field owns.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use super::plain::Plain;
use super::prefix::PrefixWord;
use super::{ReadField, WriteField};
use crate::facts::{Facts, Traits};
use crate::formula::Number;
use crate::{Decode, Encode, Error, Integer, Mode, Reader, Result, Sink, Writer};

const PLACED: Facts = Facts::NOTHING.checked().with(Traits::REACHES);

/// `anchor`
pub struct Anchor;

impl<'a, T: Integer> ReadField<'a, T> for Anchor {
    const FACTS: Facts = PLACED;

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        let position = reader.position().amount();
        position.get().ok_or_else(|| position.impossible(reader.offset()))
    }
}

impl<T: Integer> WriteField<T> for Anchor {
    const FACTS: Facts = PLACED;

    fn write(&mut self, stored: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        stored.amount().get().map_or(Ok(()), |stored| writer.anchor_here(stored))
    }
}

/// `reference`, which the reader takes as any other number.
pub struct Reference<C>(pub C);

impl<T: Integer, C: WriteField<T>> WriteField<T> for Reference<C> {
    const FACTS: Facts = C::FACTS.then(PLACED);

    fn write(&mut self, stored: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        let Some(position) = stored.amount().get() else { return self.0.write(stored, writer) };
        let followed = writer.followed(position)?.amount();
        let Some(offset) = followed.get::<T>() else {
            writer.refuse(followed.impossible(writer.here()))?;
            return self.0.write(stored, writer);
        };
        writer.note_moved(offset, stored);
        self.0.write(&offset, writer)
    }
}

/// A value that is written in full the first time, and after that as the offset of the first.
///
/// The offset is a word with these bits set, which count for nothing in it. The writer refuses a
/// value that starts like such a word. This is how DNS shortens names:
///
/// ```
/// use formats::{Decode, Encode, codec::Repeat};
///
/// #[derive(Clone, Debug, PartialEq, Decode, Encode)]
/// struct Label<'a>(#[format(len_prefix = u8)] &'a str);
///
/// #[derive(Debug, PartialEq, Decode, Encode)]
/// #[format(big)]
/// struct Labels<'a>(#[format(rest, with = Repeat(0xc000_u16))] Vec<Label<'a>>);
///
/// let labels = Labels(["one", "two", "two"].map(Label).into());
/// formats::assert_bytes(&labels, b"\x03one\x03two\xc0\x04");
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Repeat<W>(pub W);

impl<W: PrefixWord> Repeat<W> {
    /// The position in the word that `reader` starts with, if that has the bits set.
    fn position(self, mut reader: Reader<'_>) -> Result<Option<u128>> {
        if reader.peek(size_of::<W>())?.len() < size_of::<W>() {
            return Ok(None);
        }
        let (word, flags) = (reader.read::<W>()?.raw(), self.0.raw());
        Ok((word & flags == flags).then_some(word & !flags))
    }
}

impl<'a, T: Decode<'a>, W: PrefixWord> ReadField<'a, T> for Repeat<W> {
    const FACTS: Facts = Facts::NESTED;

    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        if reader.is_backward() {
            return Err(crate::error::misuse::not_backward(reader.offset()));
        }
        let Some(position) = self.position(reader.unwatched())? else {
            return Plain(()).read(reader);
        };
        if position >= reader.position().into() {
            let why = "the offset of a repeated value does not point back";
            return Err(Error::invalid(why, reader.offset()).with_found(position));
        }
        reader.part("offset", Reader::read::<W>)?;
        reader.again_at(position as usize, |reader| self.read(reader))
    }
}

impl<T: Encode, W: PrefixWord> WriteField<T> for Repeat<W> {
    const FACTS: Facts = Facts::NESTED;

    #[cfg(feature = "alloc")]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        let (flags, order) = (self.0.raw(), writer.order().byte);
        let (bytes, is_short) = writer.repeatable(&mut Plain(()), value, |position| {
            let position = Some(position.into()).filter(|position: &u128| position & flags == 0)?;
            Some(W::from_raw(position | flags)?.bytes(order)?.as_ref().into())
        })?;
        let flags = writer.bytes_of(self.0)?;
        // Bytes that follow a short value could complete the word.
        let mut pairs = bytes.iter().zip(flags.as_ref());
        if !is_short && pairs.all(|(byte, flags)| byte & flags == *flags) {
            writer
                .object(writer.ambiguous("the value starts like the offset of a repeated one"))?;
        }
        writer.bytes(&bytes)
    }

    #[cfg(not(feature = "alloc"))]
    fn write(&mut self, _: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        writer.lacks_alloc()
    }
}
