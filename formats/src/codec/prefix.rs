//! The number before a region, a list or the target of an offset.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use core::marker::PhantomData;

use super::width::too_wide;
use super::{ReadField, WriteField};
use crate::codec::constant::Constant;
use crate::facts::{Facts, Kind, Size};
use crate::formula::Number;
use crate::traits::integer::Integer;
use crate::write::{CalmHole, Room, Slot, Spot};
use crate::{Decode, Encode, Mode, Reader, Result, Sink, Writer};

#[diagnostic::on_unimplemented(
    message = "this cannot be a prefix",
    note = "write an integer type such as `u16`, or a codec for `u64` such as `Bytes(3)` or `Leb128`"
)]
pub trait Prefix {
    const FACTS: Facts;
    /// Room for it, to be filled in afterwards.
    type Hole;

    fn read(&mut self, reader: &mut Reader<'_, impl Mode>) -> Result<usize>;
    fn write(&mut self, number: u64, writer: &mut Writer<'_, impl Sink>) -> Result<()>;
    fn leave(&mut self, writer: &mut Writer<'_, impl Sink>) -> Result<Self::Hole>;
    fn fill(
        &mut self,
        hole: Self::Hole,
        number: u64,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()>;

    /// Whether a calm writer can use the next two in place of `leave` and `fill`.
    fn is_simple(&self, writer: &Writer<'_, impl Sink>) -> bool;
    fn leave_simply(writer: &mut Writer<'_, impl Sink>) -> Result<()>;
    /// Fills in the length of all that follows, or returns `false`.
    fn fill_simply(&mut self, hole: CalmHole, writer: &mut Writer<'_, impl Sink>) -> Result<bool>;
    /// What `leave` would have given, and the index after it.
    fn hole_at(hole: CalmHole, writer: &Writer<'_, impl Sink>) -> (Self::Hole, usize);

    #[inline(always)]
    fn facts(&self) -> Facts {
        Self::FACTS
    }
}

/// A primitive integer.
pub struct Word<T>(PhantomData<T>);

#[inline(always)]
pub fn word<T>() -> Word<T> {
    Word(PhantomData)
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a prefix",
    note = "write an integer type of fixed size such as `u16`, or a codec such as `Bytes(3)` or `Leb128`"
)]
pub trait PrefixWord: Integer + Constant + for<'a> Decode<'a> + Encode {}

impl<T: Integer + Constant + for<'a> Decode<'a> + Encode> PrefixWord for T {}

impl<T: PrefixWord> Word<T> {
    #[inline(always)]
    fn narrow(number: u64, offset: u64) -> Result<T> {
        match number.amount().get() {
            Some(word) => Ok(word),
            None => Err(too_wide(number.into(), false, T::WIDTH, offset)),
        }
    }
}

impl<T: PrefixWord> Prefix for Word<T> {
    const FACTS: Facts = T::WRITES;
    type Hole = Spot;

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'_, impl Mode>) -> Result<usize> {
        let offset = reader.offset();
        reader.read::<T>()?.amount().size(offset)
    }

    #[inline(always)]
    fn write(&mut self, number: u64, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        writer.write(&Self::narrow(number, writer.here())?)
    }

    #[inline(always)]
    fn leave(&mut self, writer: &mut Writer<'_, impl Sink>) -> Result<Spot> {
        let spot = writer.spot();
        writer.write(&T::truncate(0)).map(|()| spot)
    }

    #[inline(always)]
    fn fill(&mut self, spot: Spot, number: u64, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        match Self::narrow(number, writer.offset_at(spot)) {
            Ok(word) => writer.patch_plain(spot, word),
            Err(error) => writer.refuse(error),
        }
    }

    #[inline(always)]
    fn is_simple(&self, writer: &Writer<'_, impl Sink>) -> bool {
        Self::FACTS.is_content_with(writer.order())
    }

    #[inline(always)]
    fn leave_simply(writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        writer.leave_calmly(&[0; 16][..size_of::<T>()])
    }

    #[inline(always)]
    fn fill_simply(&mut self, hole: CalmHole, writer: &mut Writer<'_, impl Sink>) -> Result<bool> {
        let (spot, len) = (writer.calm_spot(hole), writer.bytes_after(hole, size_of::<T>()));
        self.fill(spot, len, writer).map(|()| true)
    }

    #[inline(always)]
    fn hole_at(hole: CalmHole, writer: &Writer<'_, impl Sink>) -> (Spot, usize) {
        (writer.calm_spot(hole), hole.index + size_of::<T>())
    }
}

/// Any codec for `u64`.
pub struct Coded<C>(pub C);

impl<C: for<'a> ReadField<'a, u64> + WriteField<u64>> Prefix for Coded<C> {
    const FACTS: Facts = <C as WriteField<u64>>::FACTS;
    type Hole = Slot;

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'_, impl Mode>) -> Result<usize> {
        let offset = reader.offset();
        self.0.read(reader)?.amount().size(offset)
    }

    #[inline(always)]
    fn write(&mut self, number: u64, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        self.0.write(&number, writer)
    }

    #[inline(always)]
    fn leave(&mut self, writer: &mut Writer<'_, impl Sink>) -> Result<Slot> {
        let facts = Prefix::facts(self);
        let room = if let Size::Bits(bits) = facts.size {
            Room::Exact(bits, facts.order)
        } else {
            Room::Open
        };
        let slot = writer.slot(false, room)?;
        if slot.is_guessed() {
            // Only the lack of a bit order gets here, which this reports.
            self.0.write(&0, writer)?;
        }
        Ok(slot)
    }

    #[inline(always)]
    fn fill(&mut self, slot: Slot, number: u64, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        writer.return_to(&slot);
        writer.fill_slot(&slot, "", super::scope::Lent(&mut self.0), &number).map(drop)
    }

    #[inline(always)]
    fn is_simple(&self, _: &Writer<'_, impl Sink>) -> bool {
        const { matches!(<C as WriteField<u64>>::FACTS.kind, Kind::Groups) }
    }

    #[inline(always)]
    fn leave_simply(writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        writer.leave_open()
    }

    #[inline(always)]
    fn fill_simply(&mut self, hole: CalmHole, writer: &mut Writer<'_, impl Sink>) -> Result<bool> {
        writer.fill_open(hole, &mut self.0)
    }

    #[inline(always)]
    fn hole_at(hole: CalmHole, writer: &Writer<'_, impl Sink>) -> (Slot, usize) {
        (writer.open_slot(hole), hole.index + 1)
    }

    #[inline(always)]
    fn facts(&self) -> Facts {
        WriteField::facts(&self.0)
    }
}

/// What a name stands for among types or among values, where it has no meaning there.
#[derive(Clone, Copy)]
pub struct Unnamed;

/// A prefix written as a bare name, which is the type `T` or else the value `V`.
pub trait Named<T> {
    type Prefix;

    fn prefix(self) -> Self::Prefix;
}

impl<T> Named<T> for Unnamed {
    type Prefix = Word<T>;

    #[inline(always)]
    fn prefix(self) -> Word<T> {
        word()
    }
}

impl<T, C: WriteField<u64>> Named<T> for C {
    type Prefix = Coded<C>;

    #[inline(always)]
    fn prefix(self) -> Coded<C> {
        Coded(self)
    }
}
