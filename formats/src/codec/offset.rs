//! Fields that lie elsewhere.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use super::prefix::Prefix;
use super::{ReadField, WriteField};
use crate::amount::Amount;
use crate::write::{Guess, Placement};
use crate::{Mode, Reader, Result, Sink, Writer};

/// `at = ...`
pub struct At<C> {
    pub position: Amount,
    /// The guess from which an earlier field was computed. With none, the position is fixed.
    pub guess: Option<Guess>,
    pub placement: Placement,
    pub inner: C,
}

impl<'a, T, C: ReadField<'a, T>> ReadField<'a, T> for At<C> {
    #[inline]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        reader.at(self.position.size(reader.offset())?, |reader| self.inner.read(reader))
    }
}

impl<T: ?Sized, C: WriteField<T>> WriteField<T> for At<C> {
    #[inline]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        let position = match self.guess {
            Some(guess) => {
                writer.require_amount(
                    "the offset cannot name the target's place",
                    self.position,
                    guess.value,
                )?;
                guess
            }
            None => Guess::fixed(self.position.size(writer.offset())? as u64),
        };
        writer.defer(position, self.placement, &mut self.inner, value)
    }
}

/// `pointer = ...`
pub struct Pointer<P, C> {
    pub prefix: P,
    pub placement: Placement,
    pub inner: C,
}

impl<P: Prefix, C> Pointer<P, C> {
    #[inline]
    fn read_position(&mut self, reader: &mut Reader<'_, impl Mode>) -> Result<usize> {
        reader.part("offset", |reader| self.prefix.read(reader))
    }

    #[inline]
    fn place<T: ?Sized>(
        &mut self,
        position: Guess,
        value: &T,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()>
    where
        C: WriteField<T>,
    {
        self.prefix.write(position.value, writer)?;
        writer.defer(position, self.placement, &mut self.inner, value)
    }
}

impl<'a, T, P: Prefix, C: ReadField<'a, T>> ReadField<'a, T> for Pointer<P, C> {
    #[inline]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        let position = self.read_position(reader)?;
        reader.at(position, |reader| self.inner.read(reader))
    }
}

impl<T: ?Sized, P: Prefix, C: WriteField<T>> WriteField<T> for Pointer<P, C> {
    #[inline]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        self.place(writer.guess(), value, writer)
    }
}

/// `pointer = ...` on an `Option`: zero is `None`.
pub struct Nullable<P, C>(pub Pointer<P, C>);

impl<'a, T, P: Prefix, C: ReadField<'a, T>> ReadField<'a, Option<T>> for Nullable<P, C> {
    #[inline]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<Option<T>> {
        match self.0.read_position(reader)? {
            0 => Ok(None),
            position => reader.at(position, |reader| self.0.inner.read(reader)).map(Some),
        }
    }
}

impl<T, P: Prefix, C: WriteField<T>> WriteField<Option<T>> for Nullable<P, C> {
    #[inline]
    fn write(&mut self, value: &Option<T>, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        let Some(value) = value else { return self.0.prefix.write(0, writer) };
        let position = writer.guess();
        if position.value == 0 {
            writer.object(writer.ambiguous("a target at offset 0 would read back as `None`"))?;
        }
        self.0.place(position, value, writer)
    }
}
