//! Running part of a write as a region, in another direction or from another origin.

use core::mem::replace;

use super::foresight::Closing;
use super::place::{Asked, Origin};
#[cfg(feature = "alloc")]
use super::plan::Notes;
use super::plan::PlanMark;
use super::{Part, Sink, State, Writer};
use crate::Result;
use crate::error::misuse::unlikely;
use crate::facts::order::Order;

/// A region that is being written, and what to go back to.
pub(crate) struct Region {
    start: usize,
    /// Nearly always there is nothing to remember.
    outer: Option<Outer>,
}

impl Region {
    /// One that a calm writer began at the index `start`.
    #[inline(always)]
    pub(crate) fn calm(start: usize) -> Self {
        Self { start, outer: None }
    }
}

#[derive(Clone, Copy, Default)]
struct Outer {
    tail: usize,
    mark: PlanMark,
    sealed_at: Option<usize>,
    elastic: bool,
    /// Set if it lies in the tail, and so cannot know its position.
    carried: Option<Carried>,
}

#[derive(Clone, Copy)]
struct Carried {
    guess: usize,
    position: u64,
    bias: u64,
    asked: Asked,
    was_carried: bool,
}

impl<S: Sink> Writer<'_, S> {
    /// Runs `write` with each field put before the last, starting from the end of the region.
    ///
    /// # Errors
    /// If the writer is inside a byte, or `write` fails.
    #[inline(always)]
    pub fn backward(&mut self, write: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.require_boundary()?;
        let backward = replace(&mut self.state.backward, true);
        write(self)?;
        self.state.backward = backward;
        Ok(())
    }

    /// Runs `write` with each field put after the last.
    ///
    /// # Errors
    /// If `write` fails, or ends inside a byte of a backward writer.
    #[inline(always)]
    pub fn forward(&mut self, write: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let backward = replace(&mut self.state.backward, false);
        write(self)?;
        self.state.backward = backward;
        if backward { self.require_boundary() } else { Ok(()) }
    }

    /// Runs `write` as one piece of whole bytes, which go forward even in a backward writer, and
    /// returns its length.
    ///
    /// # Errors
    /// If the writer is inside a byte, or `write` fails.
    #[inline(always)]
    pub fn region(&mut self, write: impl FnOnce(&mut Self) -> Result<()>) -> Result<usize> {
        let region = self.open_region()?;
        write(self)?;
        self.end_region(region)
    }

    /// Ends a region, and returns its length.
    #[inline(always)]
    pub(crate) fn end_region(&mut self, region: Region) -> Result<usize> {
        if region.outer.is_none() && self.ends_calmly()? {
            return Ok(self.sink.filled() - region.start);
        }
        unlikely();
        let len = self.close_region(&region)?;
        self.leave_region(region).map(|()| len)
    }

    /// Whether bytes simply go at the end of the sink, and nothing waits for a region to end.
    #[inline(always)]
    pub(crate) fn is_calm(&self) -> bool {
        self.is_ordinary() && self.plan.is_empty() && !self.is_sealed()
    }

    /// Ends a region that began calmly, unless something waits for that.
    #[inline(always)]
    pub(crate) fn ends_calmly(&mut self) -> Result<bool> {
        if !self.plan.is_empty() {
            unlikely();
            return Ok(false);
        }
        self.flush_partial()?;
        if self.is_sealed() {
            self.check_seal()?;
            self.state.sealed_at = None;
        }
        Ok(true)
    }

    #[inline(always)]
    pub(crate) fn open_region(&mut self) -> Result<Region> {
        if self.is_calm() {
            return Ok(Region::calm(self.sink.filled()));
        }
        unlikely();
        self.require_boundary()?;
        let State { tail, sealed_at, elastic, bias, .. } = self.state;
        let (start, mark) = (self.sink.filled(), self.plan.mark());
        (self.state.sealed_at, self.state.elastic) = (None, false);
        let mut carried = None;
        if self.state.backward {
            // With its position still a guess, it may take more room than it will.
            self.sink.tolerate_overflow();
            let (guess, position) = self.next_guess();
            let (position, asked) = (position.unwrap_or(0), self.state.asked.get());
            let was_carried = replace(&mut self.state.carried, true);
            carried = Some(Carried { guess, position, bias, asked, was_carried });
            self.state.bias =
                self.state.origin.offset.wrapping_add(position).wrapping_sub(start as u64);
            (self.state.backward, self.state.unsure) = (false, self.state.unsure + 1);
        }
        self.enter_part(Part::Region);
        Ok(Region { start, outer: Some(Outer { tail, mark, sealed_at, elastic, carried }) })
    }

    /// Places the region's own targets, and returns how many bytes it takes without padding.
    #[inline(always)]
    pub(crate) fn end_contents(&mut self, region: &Region) -> Result<usize> {
        if self.at_boundary() & self.plan.is_empty() {
            return Ok(self.sink.filled() - region.start);
        }
        let Outer { mark, tail, .. } = region.outer.unwrap_or_default();
        self.place_targets(mark, self.state.origin.depth + 1)?;
        Ok(self.total() - tail - region.start)
    }

    /// Fills the region with `count` more bytes.
    #[inline(always)]
    pub(crate) fn pad(&mut self, fill: u8, count: usize) -> Result<()> {
        if count <= self.state.slack && self.state.sealed_at == Some(self.total()) {
            self.state.sealed_at = None;
        }
        self.padding(fill, count)
    }

    /// Checks all that depends on where the region ends, and returns its length.
    #[inline(always)]
    pub(crate) fn close_region(&mut self, region: &Region) -> Result<usize> {
        self.end_contents(region)?;
        let outer = region.outer.unwrap_or_default();
        let closing = if outer.carried.is_some() { Closing::Output } else { Closing::Region };
        self.check_seal()?;
        self.close(outer.tail, outer.mark, closing)?;
        let unread_len = self.leave_part()?;
        #[cfg(feature = "alloc")]
        if self.plan.existing().is_some_and(|notes| notes.awaits_origin) {
            let (State { origin, level, .. }, end) = (&self.state, self.here());
            self.plan.notes().wholes.end_region(*origin, *level, region.start, end);
        }
        (self.state.sealed_at, self.state.elastic) = (outer.sealed_at, outer.elastic);
        if let Some(carried) = &outer.carried {
            (self.state.backward, self.state.bias) = (true, carried.bias);
            (self.state.carried, self.state.unsure) = (carried.was_carried, self.state.unsure - 1);
        }
        Ok(unread_len.unwrap_or(self.sink.filled() - region.start))
    }

    /// Moves a closed region to the tail, if that is where it belongs.
    #[inline(always)]
    pub(crate) fn leave_region(&mut self, region: Region) -> Result<()> {
        let Some(Carried { guess, position, asked, .. }) =
            region.outer.and_then(|outer| outer.carried)
        else {
            return Ok(());
        };
        self.state.tail += self.sink.filled() - region.start;
        let moved = self.plan.notes().tail.take_from(self.sink, region.start);
        self.room(moved)?;
        if self.state.asked.get() == asked { Ok(()) } else { self.anchor(guess, position) }
    }

    /// Runs `write` with offsets and alignment counted from here.
    #[doc(hidden)]
    #[inline(always)]
    pub fn with_origin(&mut self, write: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let State { origin, unsure, carried, level, .. } = self.state;
        let (index, depth, asked) = (self.sink.filled(), origin.depth + 1, self.state.asked.get());
        self.state.origin = Origin { offset: self.here(), index, level, depth };
        (self.state.unsure, self.state.carried, self.state.elastic) = (0, false, false);
        write(self)?;
        self.end_origin()?;
        (self.state.origin, self.state.unsure, self.state.carried) = (origin, unsure, carried);
        // Distances from the inner origin hold wherever that comes to lie.
        self.state.asked.set(Asked { position: asked.position, ..self.state.asked.get() });
        Ok(())
    }

    /// The notes, for something that depends on all that shares its origin.
    #[cfg(feature = "alloc")]
    pub(super) fn await_origin(&mut self) -> &mut Notes {
        self.bind_to_origin(self.state.origin.depth);
        let notes = self.plan.notes();
        notes.awaits_origin = true;
        notes
    }

    #[inline(always)]
    fn end_origin(&mut self) -> Result<()> {
        #[cfg(feature = "alloc")]
        if self.plan.existing().is_some_and(|notes| notes.awaits_origin) {
            #[inline(never)]
            fn end(notes: &mut Notes, depth: u32) -> Result<(), crate::write::stack::Full> {
                notes.repeats.forget(depth);
                notes.references.settle(depth, &mut notes.passes)
            }
            let settled = end(self.plan.notes(), self.state.origin.depth);
            return self.room(settled);
        }
        Ok(())
    }

    /// Overrides the orders that `order` states, and returns those to put back.
    #[doc(hidden)]
    #[inline(always)]
    pub fn state_order(&mut self, order: Order) -> Order {
        let outer = self.state.order;
        self.state.order = order.or(outer);
        outer
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn restore_order(&mut self, order: Order) {
        self.state.order = order;
    }

    /// Notes that the reader will go on to the end of the region, so nothing may follow.
    #[inline(always)]
    pub(crate) fn seal(&mut self) {
        let end = self.total();
        if !self.is_sealed() {
            (self.state.sealed_at, self.state.slack) = (Some(end), 0);
        }
        self.state.elastic = false;
    }

    /// Notes that the reader will go on until at most `slack` bytes of padding are left.
    #[inline(always)]
    pub(crate) fn seal_before_padding(&mut self, slack: usize) {
        let slack = if self.is_sealed() { 0 } else { slack };
        self.seal();
        self.state.slack = slack;
    }

    /// Runs `write`, whose end is stated in another way than by a region.
    #[inline(always)]
    pub(crate) fn unsealed(&mut self, write: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let State { sealed_at, elastic, .. } = self.state;
        write(self)?;
        (self.state.sealed_at, self.state.elastic) = (sealed_at, elastic);
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn is_sealed(&self) -> bool {
        self.state.sealed_at.is_some()
    }

    #[inline(always)]
    pub(super) fn check_seal(&mut self) -> Result<()> {
        if self.state.sealed_at.is_some_and(|end| end != self.total()) {
            self.object(self.ambiguous(super::foresight::FOLLOWS_THE_END))?;
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn finish(&mut self) -> Result<()> {
        self.place_targets(PlanMark::default(), 0)?;
        self.check_seal()?;
        self.end_origin()?;
        self.close(0, PlanMark::default(), Closing::Output)
    }

    /// Writes all of the tail but the first `kept` bytes, and checks what was foreseen since `mark`.
    #[inline(always)]
    pub(super) fn close(&mut self, kept: usize, mark: PlanMark, closing: Closing) -> Result<()> {
        #[inline(never)]
        fn close(
            writer: &mut Writer<'_, impl Sink>,
            kept: usize,
            mark: PlanMark,
            closing: Closing,
        ) -> Result<()> {
            writer.check_tail_foresights(mark.foresights)?;
            let end = writer.here().wrapping_add(writer.state.tail as u64);
            let notes = writer.plan.notes();
            let settled = notes.tail.settle(mark.anchors, end, &mut notes.passes);
            let flushed = settled.and_then(|()| notes.tail.flush(kept, writer.sink));
            writer.room(flushed)?;
            writer.state.tail = kept;
            writer.check_foresights(mark, closing)
        }
        if self.plan.is_empty() {
            return Ok(());
        }
        let waiting = self.plan.mark();
        if self.state.tail == kept
            && (waiting.foresights, waiting.anchors) == (mark.foresights, mark.anchors)
        {
            return Ok(());
        }
        self.apart(|writer| close(writer, kept, mark, closing))
    }
}
