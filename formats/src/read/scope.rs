//! Running part of a read in a narrower region, another direction or another place.

use core::mem::replace;

use super::{Backward, Edge, Forward, Mode, Reader, State};
use crate::order::Order;
use crate::{BitOrder, Limits, Result};

impl<'a, M: Mode> Reader<'a, M> {
    /// Runs `read` on the next `len` bytes, which go forward even in a backward reader.
    ///
    /// # Errors
    /// If there are fewer bytes, or `read` fails or leaves some unread.
    #[inline(always)]
    pub fn region<T>(
        &mut self,
        len: usize,
        read: impl FnOnce(&mut Reader<'a, Forward<M::Tap>>) -> Result<T>,
    ) -> Result<T> {
        let rest = self.bytes(len)?;
        let state = State { rest, edge: Edge::Region, holds_targets: false, ..self.state };
        let mut inner = Reader { state, mode: Forward(self.mode.tap()) };
        let value = read(&mut inner)?;
        if !inner.state.holds_targets {
            inner.require_empty()?;
        }
        (self.state.budget, self.state.reach) = (inner.state.budget, inner.state.reach);
        Ok(value)
    }

    /// Runs `read` with each field taken from the end of what remains.
    ///
    /// # Errors
    /// If the end has not arrived yet, the reader is inside a byte, or `read` fails.
    #[inline(always)]
    pub fn backward<T>(
        &mut self,
        read: impl FnOnce(&mut Reader<'a, Backward<M::Tap>>) -> Result<T>,
    ) -> Result<T> {
        self.clone().rest()?;
        let mut turned = Reader { state: self.state, mode: Backward(self.mode.tap()) };
        let value = read(&mut turned)?;
        self.state = turned.state;
        Ok(value)
    }

    /// Runs `read` with each field taken from the start of what remains.
    ///
    /// # Errors
    /// If `read` fails, or ends inside a byte of a backward reader.
    #[inline(always)]
    pub fn forward<T>(
        &mut self,
        read: impl FnOnce(&mut Reader<'a, Forward<M::Tap>>) -> Result<T>,
    ) -> Result<T> {
        let mut turned = Reader { state: self.state, mode: Forward(self.mode.tap()) };
        let value = read(&mut turned)?;
        if M::BACKWARD {
            turned.require_boundary()?;
        }
        self.state = turned.state;
        Ok(value)
    }

    /// Runs `read` at `position` bytes from the `origin`, and stays where it is.
    ///
    /// # Errors
    /// If that is outside the input, a limit is passed, or `read` fails.
    #[inline]
    pub fn at<T>(
        &mut self,
        position: usize,
        read: impl FnOnce(&mut Reader<'a, Forward<M::Tap>>) -> Result<T>,
    ) -> Result<T> {
        let State { input, input_edge, origin, .. } = self.state;
        let state = State { rest: input, edge: input_edge, bit: 0, ..self.state };
        let mut target = Reader { state, mode: Forward(self.mode.tap()) };
        let start = origin.saturating_add(position);
        if let Err(error) = target.bytes(start) {
            let error = error.with_message("the offset points past the end of the input");
            return Err(error.with_offset(self.offset()).with_found(position));
        }
        target.spend_step()?;
        let value = target.nested(read)?;
        let end = target.index_of(target.whole_bytes());
        target.expand((end - start) as u64)?;
        self.state.budget = target.state.budget;
        self.state.reach = target.state.reach.max(Some(end));
        Ok(value)
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn has_followed_offset(&self) -> bool {
        self.state.reach.is_some()
    }

    /// The input from the origin to the end of the region, and the place in it.
    #[cfg(feature = "binrw")]
    pub(crate) fn since_origin(&self) -> Result<(&'a [u8], usize)> {
        if M::BACKWARD {
            return Err(crate::misuse::not_backward(self.offset()));
        }
        self.require_boundary()?;
        let start = self.state.origin.min(self.index());
        Ok((&self.state.input[start..self.index() + self.state.rest.len()], self.index() - start))
    }

    /// Runs `read` with offsets and alignment counted from here.
    #[doc(hidden)]
    #[inline(always)]
    pub fn with_origin<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let start = self.index_of(self.state.rest);
        let origin = replace(&mut self.state.origin, start);
        let reach = self.state.reach.take();
        let value = read(self)?;
        self.state.holds_targets |= self.state.reach.is_some();
        (self.state.origin, self.state.reach) = (origin, reach.max(self.state.reach));
        Ok(value)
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

    /// Runs `read` and goes back.
    #[inline(always)]
    pub(crate) fn look_ahead<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let before = self.clone();
        let result = read(self);
        self.rewind(&before);
        result
    }

    /// Goes back to where `before` stands, keeping only what was spent since.
    #[inline(always)]
    pub(crate) fn rewind(&mut self, before: &Self) {
        self.state = State { budget: self.state.budget, ..before.state };
    }

    /// Counts offsets, alignment and allocations from here.
    #[inline(always)]
    pub(crate) fn start_record(&mut self) {
        self.state.origin = self.index_of(self.state.rest);
        self.state.budget.forget_allocations();
    }

    /// The current place, for a lazy list to come back to.
    #[inline(always)]
    pub(crate) fn bookmark(&self) -> Bookmark<'a> {
        let State { input, rest, origin, bit, partial_order, order, .. } = self.state;
        Bookmark { input, rest, origin, bit, partial_order, order }
    }
}

/// As much of a reader as it takes to read the same values again.
#[derive(Clone, Copy)]
pub(crate) struct Bookmark<'a> {
    input: &'a [u8],
    rest: &'a [u8],
    origin: usize,
    bit: u8,
    partial_order: BitOrder,
    order: Order,
}

impl<'a> Bookmark<'a> {
    #[inline(always)]
    pub(crate) fn reader(self) -> Reader<'a> {
        let Self { input, rest, origin, bit, partial_order, order } = self;
        // The first reading was within the limits.
        let fresh = Reader::new(input).with_limits(Limits::NONE);
        Reader { state: State { rest, origin, bit, partial_order, order, ..fresh.state }, ..fresh }
    }
}
