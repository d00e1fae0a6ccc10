//! Attributes that change how a field and everything in it is read.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use super::{ReadField, WriteField};
use crate::facts::order::Order;
use crate::facts::{Facts, Traits};
use crate::read::Deferred;
use crate::write::Guessable;
use crate::{Mode, Reader, Result, Sink, Writer};

/// `big`, `little`, `byte_order`, `msb_first` and `lsb_first`
pub struct Ordered<C>(pub Order, pub C);

impl<'a, T, C: ReadField<'a, T>> ReadField<'a, T> for Ordered<C> {
    const FACTS: Facts = C::FACTS;

    #[inline(always)]
    fn facts(&self) -> Facts {
        self.1.facts().ordered(self.0)
    }

    #[inline(always)]
    fn plain_bits(&self) -> Option<usize> {
        self.1.plain_bits()
    }

    #[inline(always)]
    fn load(&self, bytes: &'a [u8], index: usize, outer: Order) -> T {
        self.1.load(bytes, index, self.0.or(outer))
    }

    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn load_all(&self, bytes: &'a [u8], count: usize, outer: Order) -> alloc::vec::Vec<T> {
        self.1.load_all(bytes, count, self.0.or(outer))
    }

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        let outer = reader.state_order(self.0);
        let value = self.1.read(reader)?;
        reader.restore_order(outer);
        Ok(value)
    }
}

impl<T: ?Sized, C: WriteField<T>> WriteField<T> for Ordered<C> {
    const FACTS: Facts = C::FACTS;

    #[inline(always)]
    fn facts(&self) -> Facts {
        self.1.facts().ordered(self.0)
    }

    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        let outer = writer.state_order(self.0);
        self.1.write(value, writer)?;
        writer.restore_order(outer);
        Ok(())
    }
}

macro_rules! scopes {
    ($($(#[$doc:meta])* $codec:ident => $method:ident, $traits:ident, $defers:literal;)*) => {$(
        $(#[$doc])*
        pub struct $codec<C>(pub C);

        impl<'a, T, C: ReadField<'a, T>> ReadField<'a, T> for $codec<C> {
            const FACTS: Facts = C::FACTS.then(Facts::NOTHING).checked().with(Traits::$traits);

            const DEFERS: bool = $defers && C::DEFERS;

            #[inline(always)]
            fn defer(&mut self, place: Deferred<'a>, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
                self.0.defer(place.as_origin(), reader)
            }

            #[inline(always)]
            fn read_padded(&mut self, fill: u8, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
                reader.$method(#[inline(always)] |reader| self.0.read_padded(fill, reader))
            }

            #[inline(always)]
            fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
                reader.$method(#[inline(always)] |reader| self.0.read(reader))
            }
        }

        impl<T: ?Sized, C: WriteField<T>> WriteField<T> for $codec<C> {
            const FACTS: Facts = C::FACTS.then(Facts::NOTHING).checked().with(Traits::$traits);

            #[inline(always)]
            fn write_padded(&mut self, fill: u8, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
                writer.$method(#[inline(always)] |writer| self.0.write_padded(fill, value, writer))
            }

            #[inline(always)]
            fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
                writer.$method(#[inline(always)] |writer| self.0.write(value, writer))
            }
        }
    )*};
}
scopes! {
    /// `backward`
    FromEnd => backward, TURNS, false;
    /// `forward`
    FromStart => forward, TURNS, false;
    /// `origin`
    Origin => with_origin, NONE, true;
}

/// `peek`: the bytes belong to the fields that follow, which also write them.
pub struct Peek<C>(pub C, pub Reliance);

/// What the writer must see to, about the bytes that are peeked at.
#[derive(Clone, Copy, PartialEq)]
pub enum Reliance {
    /// That they are there.
    None,
    /// That they are this value, on which the layout depends.
    Value,
}

impl<'a, T, C: ReadField<'a, T>> ReadField<'a, T> for Peek<C> {
    const FACTS: Facts = C::FACTS.sized(crate::Size::Bits(0)).with(Traits::REACHES);

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        reader.look_ahead(
            #[inline(always)]
            |reader| self.0.read(reader),
        )
    }
}

impl<T: ?Sized, C: WriteField<T>> WriteField<T> for Peek<C> {
    const FACTS: Facts = C::FACTS.sized(crate::Size::Bits(0)).with(Traits::REACHES);

    #[inline]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        match self.1 {
            Reliance::Value => writer.promise(&mut self.0, value),
            Reliance::None if C::FACTS.has(Traits::TURNS) => Ok(()),
            Reliance::None => writer.expect_bits(self.0.facts().least),
        }
    }
}

impl<C> Peek<C> {
    /// Writes nothing, and sets `value` to what will be peeked at, if that is a number.
    pub fn foretell<T>(
        mut self,
        value: &mut T,
        guessable: Option<fn(&mut T) -> &mut dyn Guessable>,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()>
    where
        C: WriteField<T>,
    {
        let facts = self.0.facts();
        let in_step =
            writer.at_boundary() || matches!(facts.kind, crate::facts::Kind::BitField { .. });
        match facts.form(writer.order()).zip(guessable).filter(|_| in_step && !writer.is_backward())
        {
            Some((form, guessable)) => writer.guess_next(form, guessable(value)),
            None => self.write(value, writer),
        }
    }
}

/// A codec that is used once and handed back.
pub(crate) struct Lent<'c, C>(pub(crate) &'c mut C);

impl<T: ?Sized, C: WriteField<T>> WriteField<T> for Lent<'_, C> {
    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        self.0.write(value, writer)
    }
}
