//! Fields that lie elsewhere.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use super::prefix::Prefix;
use super::region::{Len, skip_padding};
use super::relation::{Item, One, Stated};
use super::scope::Lent;
use super::{ReadField, WriteField};
use crate::error::misuse;
use crate::facts::{Facts, Size, Traits};
use crate::formula::term::Line;
use crate::formula::{Amount, Number};
use crate::read::saturated;
use crate::write::{Placement, Target, Ticket};
use crate::{Mode, Reader, Result, Sink, Writer};

/// `at = ...`
pub struct At<P, C> {
    pub position: P,
    pub placement: Placement,
    pub inner: C,
}

/// What is left of the facts of a target, seen from its offset.
const fn elsewhere(inner: Facts) -> Facts {
    inner.sized(Size::Bits(0)).without(Traits::TURNS).with(Traits::REACHES)
}

impl<'a, T, C: ReadField<'a, T>> ReadField<'a, T> for At<Amount, C> {
    const FACTS: Facts = elsewhere(C::FACTS);

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        let position = match const { C::DEFERS } {
            true => saturated(self.position),
            false => self.position.size(reader.offset())?,
        };
        follow(position, &mut self.inner, reader)
    }
}

#[inline(always)]
fn follow<'a, T, C: ReadField<'a, T>>(
    position: usize,
    inner: &mut C,
    reader: &mut Reader<'a, impl Mode>,
) -> Result<T> {
    if const { C::DEFERS } {
        return inner.defer(reader.defer_at(position), reader);
    }
    reader.at(
        position,
        #[inline(always)]
        |reader| inner.read(reader),
    )
}

/// At a fixed position.
impl<T: ?Sized, C: WriteField<T>> WriteField<T> for At<Amount, C> {
    const FACTS: Facts = elsewhere(C::FACTS);

    #[inline]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        let Some(position) = self.position.get() else {
            return writer.refuse(self.position.impossible(writer.here()));
        };
        writer
            .target(self.placement, Ticket::NONE, Some(position), &mut self.inner, value)
            .map(drop)
    }
}

macro_rules! placed {
    ($($record:ty),*) => {$(
        /// Where it is pinned, or else wherever there is room, in its turn.
        impl<T: ?Sized, C: WriteField<T>> WriteField<T> for At<(($record, Ticket), Option<Amount>), C> {
            const FACTS: Facts = elsewhere(C::FACTS);

            #[inline(always)]
            fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
                let ((record, ticket), pinned) = &self.position;
                let fixed = pinned.and_then(Amount::get);
                if let (Some(pinned), None) = (pinned, fixed) {
                    writer.refuse(pinned.impossible(writer.here()))?;
                }
                let target = writer.target(self.placement, *ticket, fixed, &mut self.inner, value)?;
                record.confirm(target, writer)
            }
        }
    )*};
}
placed!(&One<Target>, Item<'_, Target>);

/// `pointer = ...`
pub struct Pointer<P, C> {
    pub prefix: P,
    pub placement: Placement,
    pub inner: C,
}

impl<P: Prefix, C> Pointer<P, C> {
    #[inline(always)]
    fn read_position(&mut self, reader: &mut Reader<'_, impl Mode>) -> Result<usize> {
        reader.part(
            "offset",
            #[inline(always)]
            |reader| self.prefix.read(reader),
        )
    }

    #[inline(always)]
    fn place<T: ?Sized>(
        &mut self,
        nonzero: bool,
        value: &T,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()>
    where
        C: WriteField<T>,
    {
        let target = writer.target(self.placement, Ticket::NONE, None, &mut self.inner, value)?;
        let mut position = 0;
        if !writer.link(writer.spot(), self.prefix.facts(), Line::IDENTITY, nonzero, target) {
            position = writer.position_of(target);
            if nonzero {
                writer.require_nonzero(position.amount())?;
            }
        }
        write_position(&mut self.prefix, position, writer)
    }
}

/// Until a position is known to be true, it must take its room even if it does not fit.
#[inline(always)]
pub(super) fn write_position(
    prefix: &mut impl Prefix,
    position: u64,
    writer: &mut Writer<'_, impl Sink>,
) -> Result<()> {
    match prefix.write(position, writer) {
        Err(error) if position != 0 => writer.refuse(error).and_then(|()| prefix.write(0, writer)),
        written => written,
    }
}

impl<'a, T, P: Prefix, C: ReadField<'a, T>> ReadField<'a, T> for Pointer<P, C> {
    const FACTS: Facts = P::FACTS.then(elsewhere(C::FACTS));

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        follow(self.read_position(reader)?, &mut self.inner, reader)
    }
}

impl<T: ?Sized, P: Prefix, C: WriteField<T>> WriteField<T> for Pointer<P, C> {
    const FACTS: Facts = P::FACTS.then(elsewhere(C::FACTS));

    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        self.place(false, value, writer)
    }
}

/// `pointer = ...` on an `Option`: zero is `None`.
pub struct Nullable<P, C>(pub Pointer<P, C>);

impl<'a, T, P: Prefix, C: ReadField<'a, T>> ReadField<'a, Option<T>> for Nullable<P, C> {
    const FACTS: Facts = P::FACTS.then(elsewhere(C::FACTS.varying()));

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<Option<T>> {
        match self.0.read_position(reader)? {
            0 => Ok(None),
            position => follow(position, &mut self.0.inner, reader).map(Some),
        }
    }
}

impl<T, P: Prefix, C: WriteField<T>> WriteField<Option<T>> for Nullable<P, C> {
    const FACTS: Facts = P::FACTS.then(elsewhere(C::FACTS.varying()));

    #[inline(always)]
    fn write(&mut self, value: &Option<T>, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        match value {
            Some(value) => self.0.place(true, value, writer),
            None => self.0.prefix.write(0, writer),
        }
    }
}

/// `inline = ...`: if this is true, the value lies in the place of its pointer, padded to that size.
pub struct Inline<C>(pub bool, pub C);

impl<P: Prefix, C> Pointer<P, C> {
    #[inline(always)]
    fn own_len(&self, offset: u64) -> Result<usize> {
        let why = "`inline` needs a `pointer` that is always the same whole bytes long";
        self.prefix.facts().size.bytes().ok_or_else(|| misuse::error(why, offset))
    }
}

impl<'a, T, P: Prefix, C: ReadField<'a, T>> ReadField<'a, T> for Inline<Pointer<P, C>> {
    const FACTS: Facts = <Pointer<P, C>>::FACTS;

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        if !self.0 {
            return self.1.read(reader);
        }
        reader.region(
            self.1.own_len(reader.offset())?,
            #[inline(always)]
            |reader| {
                let value = self.1.inner.read(reader)?;
                skip_padding(reader).map(|()| value)
            },
        )
    }
}

impl<T: ?Sized, P: Prefix, C: WriteField<T>> WriteField<T> for Inline<Pointer<P, C>> {
    const FACTS: Facts = <Pointer<P, C>>::FACTS;

    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        if !self.0 {
            return self.1.write(value, writer);
        }
        let (len, fill) = (self.1.own_len(writer.here())?.amount(), Some(self.1.placement.fill));
        Len { len, fill, inner: Lent(&mut self.1.inner) }.write(value, writer)
    }
}
