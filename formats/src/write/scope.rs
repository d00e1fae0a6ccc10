//! Running part of a write as a region, in another direction or from another origin.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use core::mem::replace;

use super::{Sink, State, Writer};
use crate::Result;
use crate::order::Order;

/// How the target of an offset is to be placed.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    pub section: u8,
    pub align: usize,
    pub fill: u8,
    /// It may share the bytes of an equal target.
    pub shared: bool,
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
        self.require_boundary()?;
        let (outer, start) = (self.state, self.sink.filled());
        (self.state.backward, self.state.sealed_at) = (false, None);
        write(self)?;
        self.close(outer.tail, outer.targets, outer.foresights, outer.origins + 1)?;
        (self.state.backward, self.state.sealed_at) = (outer.backward, outer.sealed_at);
        let len = self.sink.filled() - start;
        if outer.backward {
            self.state.tail += len;
            let moved = self.plan.move_to_tail(start, self.sink);
            self.room(moved)?;
        }
        Ok(len)
    }

    /// Runs `write` with offsets and alignment counted from here.
    #[doc(hidden)]
    #[inline(always)]
    pub fn with_origin(&mut self, write: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let State { origin, origins, .. } = self.state;
        (self.state.origin, self.state.origins) = (self.offset(), origins + 1);
        write(self)?;
        (self.state.origin, self.state.origins) = (origin, origins);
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
        let end = self.bytes_touched();
        self.state.sealed_at.get_or_insert(end);
    }

    /// Whether a reader that stood where [`total`](Self::total) was `total` might find `bytes` next.
    #[inline(always)]
    pub(crate) fn might_start_with(&mut self, total: u64, bytes: &[u8]) -> bool {
        let len = (self.total() - total) as usize;
        if self.state.backward {
            let reversed = self.plan.tail(self.state.tail.saturating_sub(len));
            return self.sink.contents().is_some()
                && reversed.iter().zip(bytes.iter().rev()).all(|(a, b)| a == b);
        }
        let written = self.written_since(self.offset().saturating_sub(len as u64));
        written.is_some_and(|written| written.starts_with(bytes) || bytes.starts_with(written))
    }

    #[inline(always)]
    pub(super) fn finish(&mut self) -> Result<()> {
        self.close(0, 0, 0, 0)
    }

    /// Ends a region, before which the plan held so much tail, and so many targets and foresights. It
    /// takes only the targets that have at least `origins` origins around them.
    #[inline(always)]
    pub(super) fn close(
        &mut self,
        tail: usize,
        targets: usize,
        foresights: usize,
        origins: u32,
    ) -> Result<()> {
        self.flush_partial()?;
        #[cfg(feature = "alloc")]
        if self.state.targets > targets {
            let mut copy =
                Writer { sink: &mut *self.sink, plan: &mut *self.plan, state: self.state };
            copy.place_targets(targets, origins)?;
            self.state = copy.state;
        }
        #[cfg(not(feature = "alloc"))]
        let _ = (targets, origins);
        if self.state.sealed_at.is_some_and(|end| end != self.total()) {
            self.object(self.ambiguous("bytes follow a field that reads to the end"))?;
        }
        if self.state.tail > tail {
            self.state.tail = tail;
            let flushed = self.plan.flush_tail(tail, self.sink);
            self.room(flushed)?;
        }
        if self.state.foresights > foresights { self.check_foresight(foresights) } else { Ok(()) }
    }
}
