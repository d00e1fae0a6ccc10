//! Fields that are written after what follows them, since their value depends on it.

#![allow(missing_docs, reason = "public only to derived code")]

use super::place::{Asked, Spot};
use super::plan::PlanMark;
use super::sink::Sealed;
use super::{Sink, Slice, State, Writer};
use crate::Result;
use crate::codec::WriteField;
use crate::error::misuse;
use crate::error::within;
use crate::facts::order::Order;
use crate::facts::{Facts, Measure, Traits};

/// The most bytes that a slot can take unless it is filled where it lies.
const SCRATCH: usize = 64;

/// What is known of the room that a field will need.
#[derive(Clone, Copy)]
pub enum Room {
    /// This many bits, in these orders of its own.
    Exact(u64, Order),
    /// It is one number that ends at a byte boundary.
    Open,
    /// It must be written in its turn, from a guess.
    Unknown,
}

impl Room {
    /// The room for a value that is written out of turn, which its own targets and padding cannot be.
    #[inline(always)]
    pub fn of(measure: Measure, facts: Facts) -> Self {
        match measure.exact_bits() {
            Some(bits) if !facts.has(Traits::REACHES.and(Traits::TURNS)) => {
                Self::Exact(bits, facts.order)
            }
            _ => Self::Unknown,
        }
    }

    /// The same for one number.
    #[inline(always)]
    pub fn or_open(self) -> Self {
        if let Self::Unknown = self { Self::Open } else { self }
    }
}

/// What became of a field whose value may not be known in its turn.
#[derive(Clone, Copy)]
pub struct Slot {
    state: Status,
    pub(super) spot: Spot,
    bits: u64,
    /// The number of its next guess.
    guess: usize,
    asked: Asked,
    mark: PlanMark,
}

#[derive(Clone, Copy, PartialEq)]
enum Status {
    Known,
    Guessed,
    Exact,
    Open,
}

impl Slot {
    /// One byte, left for a number while the plan was empty.
    pub(super) fn open(spot: Spot, guess: usize, asked: Asked) -> Self {
        Self { state: Status::Open, spot, bits: 8, guess, asked, mark: PlanMark::default() }
    }

    /// Whether zeros stand in for it, until [`Writer::fill_slot`].
    #[inline(always)]
    pub fn is_left(&self) -> bool {
        matches!(self.state, Status::Exact | Status::Open)
    }

    #[inline(always)]
    pub fn is_guessed(&self) -> bool {
        self.state == Status::Guessed
    }

    /// Where it lies, if its width is fixed.
    #[inline(always)]
    pub fn spot(&self) -> Option<(Spot, u64)> {
        (self.state == Status::Exact).then_some((self.spot, self.bits))
    }

    #[inline(always)]
    pub fn follow(&mut self, moved: Moved) {
        self.spot.follow(moved);
    }

    #[inline(always)]
    pub(crate) fn next_guess(&mut self) -> &mut usize {
        &mut self.guess
    }

    #[inline(always)]
    fn is_ragged(&self) -> bool {
        !(self.bits + u64::from(self.spot.bit)).is_multiple_of(8)
    }
}

/// How far filling a slot has pushed the bytes after it.
#[derive(Clone, Copy, Default)]
pub struct Moved(isize);

impl Moved {
    #[inline(always)]
    pub(super) fn apply(self, index: usize) -> usize {
        index.wrapping_add_signed(self.0)
    }
}

impl<S: Sink> Writer<'_, S> {
    /// Leaves room for a field, unless its value is `known` or must be guessed.
    #[doc(hidden)]
    #[inline(always)]
    pub fn slot(&mut self, known: bool, room: Room) -> Result<Slot> {
        let (spot, guess, asked) = (self.spot(), self.state.guesses, self.state.asked.get());
        let mut slot =
            Slot { state: Status::Guessed, spot, bits: 0, guess, asked, mark: PlanMark::default() };
        let mut bit_order = self.state.order.bit;
        match room {
            _ if known => slot.state = Status::Known,
            _ if self.state.backward => {}
            Room::Exact(bits, own) => {
                bit_order = own.bit.or(bit_order);
                let in_place = spot.bit == 0 && bits.is_multiple_of(8);
                let fits_scratch = bits < 8 * SCRATCH as u64 - 8;
                if in_place || fits_scratch && (bits.is_multiple_of(8) || bit_order.is_some()) {
                    (slot.state, slot.bits) = (Status::Exact, bits);
                }
            }
            Room::Open => {
                let least = 8 - u64::from(spot.bit);
                slot.bits = self.next_guess().1.map_or(least, |bits| bits.min(8 * SCRATCH as u64));
                (slot.state, slot.mark) = (Status::Open, self.plan.mark());
                self.state.unsure += 1;
            }
            Room::Unknown => {}
        }
        if slot.is_left() {
            self.state.elastic = false;
            self.state.ragged += u32::from(slot.is_ragged());
            self.fill(0, (slot.bits / 8) as usize)?;
            if !slot.bits.is_multiple_of(8) {
                let order = bit_order.filter(|_| spot.bit == 0).unwrap_or(spot.partial_order);
                self.window_bits(0, (slot.bits % 8) as u32, order)?;
            }
        }
        Ok(slot)
    }

    /// Says that `slot` is about to be filled.
    #[doc(hidden)]
    #[inline(always)]
    pub fn return_to(&mut self, slot: &Slot) {
        if slot.is_left() {
            self.state.unsure -= u32::from(slot.state == Status::Open);
            self.state.ragged -= u32::from(slot.is_ragged());
        }
    }

    /// Writes the field `name` where `slot` left room for it.
    #[doc(hidden)]
    #[inline(always)]
    pub fn fill_slot<T: ?Sized>(
        &mut self,
        slot: &Slot,
        name: &'static str,
        mut codec: impl WriteField<T>,
        value: &T,
    ) -> Result<Moved> {
        if self.is_blind() {
            return Ok(Moved::default());
        }
        let Spot { index, bit, order, partial_order, .. } = slot.spot;
        let bias = self.offset_of(index);
        let state = State {
            bias,
            bit,
            partial: 0,
            partial_order,
            order,
            sealed_at: None,
            ..self.state.clone()
        };
        let (mut scratch, in_place) =
            ([0; SCRATCH], slot.state == Status::Exact && slot.bits >= 8 * SCRATCH as u64 - 8);
        let hole = self
            .sink
            .contents()
            .and_then(|all| all.get_mut(index..)?.get_mut(..(slot.bits / 8) as usize));
        let mut sink = Slice::new(if in_place { hole.unwrap_or_default() } else { &mut scratch });
        if in_place {
            sink.tolerate_overflow();
        }
        let mut aside = Writer { sink: &mut sink, plan: self.plan.lend(), state };
        let mut written = match const { S::IS_GUIDED } {
            true => aside.guided_slot(name, codec, value),
            false => codec.write(value, &mut aside),
        };
        let bits = (aside.sink.filled() as u64 * 8 + u64::from(aside.state.bit)) - u64::from(bit);
        if written.is_ok() {
            written = aside.flush_partial();
        }
        if written.is_ok() && aside.state.tail != self.state.tail {
            written = Err(misuse::not_backward(bias));
        }
        self.state.learn(&aside.state);
        self.plan.in_use = aside.plan.in_use;
        let len = sink.filled().min(SCRATCH);
        if let Err(error) = written {
            return self.refuse(within(error, name)).map(|()| Moved::default());
        }
        if bits != slot.bits {
            let (slot, scratch) = (*slot, scratch);
            let moved = self.apart(|writer| writer.resize(slot, bits, &scratch[..len]))?;
            self.state.sealed_at =
                self.state.sealed_at.map(|end| if end > index { moved.apply(end) } else { end });
            return Ok(moved);
        }
        if !in_place {
            self.merge(index, &scratch[..len]);
        }
        Ok(Moved::default())
    }

    /// Puts `bytes` in a slot that was left for another number of bits than their `bits`.
    #[inline(never)]
    fn resize(&mut self, slot: Slot, bits: u64, bytes: &[u8]) -> Result<Moved> {
        let Spot { index, bit, .. } = slot.spot;
        if slot.state != Status::Open {
            return Err(misuse::error(
                "this field does not take the size that its type states",
                self.offset_of(index),
            ));
        }
        let movable = bit == 0 && bits.is_multiple_of(8) && slot.bits.is_multiple_of(8);
        if !movable || self.state.asked.get() != slot.asked || !self.is_first_pass() {
            self.correct(slot.guess, bits)?;
        }
        if !movable {
            return Ok(Moved::default());
        }
        let (left, filled) = ((slot.bits / 8) as usize, self.sink.filled());
        let grown = self.sink.repeat(0, bytes.len().saturating_sub(left));
        self.room(grown)?;
        if let Some(contents) = self.sink.contents() {
            contents.copy_within(index + left..filled, index + bytes.len());
            contents[index..][..bytes.len()].copy_from_slice(bytes);
        }
        self.sink.cut(filled - left + bytes.len());
        let moved = Moved(bytes.len() as isize - left as isize);
        if !self.plan.is_empty() {
            let notes = self.plan.notes();
            notes.foresights.follow(slot.mark.foresights, index, moved);
            #[cfg(feature = "alloc")]
            notes.linker.follow(slot.mark, self.state.level, index, moved);
        }
        Ok(moved)
    }
}
