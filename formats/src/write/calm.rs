//! The short way to put a length before its region, for a writer that is calm at both ends of it.

use super::place::{Asked, Spot};
use super::plan::Plan;
use super::{Sink, Slice, Slot, State, Writer};
use crate::Result;
use crate::codec::WriteField;
use crate::facts::order::Order;

/// Where a calm writer has left room. If it is not calm when it comes back, this makes a full slot.
#[derive(Clone, Copy)]
pub struct CalmHole {
    pub(crate) index: usize,
    pub(super) guess: usize,
    pub(super) asked: Asked,
    order: Order,
}

impl<S: Sink> Writer<'_, S> {
    #[inline(always)]
    pub(crate) fn calm_hole(&self) -> CalmHole {
        let (guess, asked) = (self.state.guesses, self.state.asked.get());
        CalmHole { index: self.sink.filled(), guess, asked, order: self.state.order }
    }

    #[inline(always)]
    pub(crate) fn calm_spot(&self, hole: CalmHole) -> Spot {
        Spot { index: hole.index, bit: 0, backward: false, order: hole.order, ..self.spot() }
    }

    /// How many bytes follow the `len` that were left at `hole`.
    #[inline(always)]
    pub(crate) fn bytes_after(&self, hole: CalmHole, len: usize) -> u64 {
        (self.sink.filled() - hole.index - len) as u64
    }

    #[inline(always)]
    pub(crate) fn leave_calmly(&mut self, zeros: &[u8]) -> Result<()> {
        let appended = self.sink.append(zeros);
        self.room(appended)
    }

    /// Leaves one byte for a number that may need more.
    #[inline(always)]
    pub(crate) fn leave_open(&mut self) -> Result<()> {
        (self.state.guesses, self.state.unsure) = (self.state.guesses + 1, self.state.unsure + 1);
        self.leave_calmly(&[0])
    }

    pub(crate) fn open_slot(&self, hole: CalmHole) -> Slot {
        Slot::open(self.calm_spot(hole), hole.guess, hole.asked)
    }

    /// Puts the length of what follows where [`leave_open`](Self::leave_open) left room, unless
    /// something has relied on that being enough.
    #[inline(always)]
    pub(crate) fn fill_open(
        &mut self,
        hole: CalmHole,
        codec: &mut impl WriteField<u64>,
    ) -> Result<bool> {
        let (mut number, mut store) = ([0; 10], core::mem::ManuallyDrop::new(None));
        let (mut sink, len) = (Slice::new(&mut number), self.bytes_after(hole, 1));
        let plan = Plan::new(&mut store, false);
        codec.write(&len, &mut Writer { sink: &mut sink, plan, state: State::new(0) })?;
        match sink.filled() {
            1 => {
                let byte = self.sink.contents().and_then(|all| all.get_mut(hole.index));
                byte.into_iter().for_each(|byte| *byte = number[0]);
            }
            _ if self.state.asked.get() != hole.asked => return Ok(false),
            width => {
                let (filled, grown) = (self.sink.filled(), self.sink.append(&number[1..width]));
                self.room(grown)?;
                if let Some(all) = self.sink.contents() {
                    all.copy_within(hole.index + 1..filled, hole.index + width);
                    all[hole.index..][..width].copy_from_slice(&number[..width]);
                }
            }
        }
        self.state.unsure -= 1;
        Ok(true)
    }
}
