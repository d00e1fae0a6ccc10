//! Running part of a read in a narrower region, another direction or another place.

use core::mem::replace;

use super::{Backward, Budget, Edge, Forward, Mode, Reader, State};
use crate::facts::order::Order;
use crate::inspect::Event;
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
        let region = self.bytes_or_fewer(len)?;
        let State { rest, edge, holds_targets, order, origin, .. } = self.state;
        // A region that is cut is where the input ends.
        let inner = if self.state.lenient && region.len() < len { Edge::End } else { Edge::Region };
        (self.state.rest, self.state.edge, self.state.holds_targets) = (region, inner, false);
        self.tell(|| Event::Region(self.index_of(region)));
        let result = self.going_forward(read);
        self.tell(|| Event::End(self.index_of(region) + region.len()));
        let result = match result {
            Ok(value) if !self.state.holds_targets && !self.whole_bytes().is_empty() => {
                Err(self.left_over(value))
            }
            result => result,
        };
        let State { budget, reach, .. } = self.state;
        self.state =
            State { rest, edge, holds_targets, order, origin, bit: 0, budget, reach, ..self.state };
        result
    }

    /// Runs `read` on `len` bytes that start inside a byte.
    pub(crate) fn shifted_region<T>(
        &mut self,
        len: usize,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let State { rest, edge, .. } = self.state;
        let touched = len.saturating_add(1);
        let Some(region) = rest.get(..touched) else { return Err(self.short(touched)) };
        (self.state.rest, self.state.edge) = (region, Edge::Region);
        let value = read(self)?;
        (self.state.rest, self.state.edge) = (&rest[len..], edge);
        Ok(value)
    }

    #[inline(always)]
    fn going_forward<T>(
        &mut self,
        read: impl FnOnce(&mut Reader<'a, Forward<M::Tap>>) -> Result<T>,
    ) -> Result<T> {
        if const { M::BACKWARD } {
            let mut turned = Reader { state: self.state, mode: Forward(self.mode.tap()) };
            let result = read(&mut turned);
            self.state = turned.state;
            return result;
        }
        read(M::as_forward(self).expect("a reader that does not go backward goes forward"))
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
        let value = self.going_forward(read)?;
        if M::BACKWARD {
            self.require_boundary()?;
        }
        Ok(value)
    }

    /// The input from the origin to the end of the region, and the place in it.
    #[cfg(feature = "binrw")]
    pub(crate) fn since_origin(&self) -> Result<(&'a [u8], usize)> {
        if M::BACKWARD {
            return Err(crate::error::misuse::not_backward(self.offset()));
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
        let end = replace(&mut self.state.origin_end, start + self.state.rest.len());
        let reach = self.state.reach.take();
        self.tell(|| Event::Origin(start));
        let value = read(self);
        self.tell(|| Event::OuterOrigin);
        let value = value?;
        self.state.holds_targets |= self.state.reach.is_some();
        (self.state.origin, self.state.reach) = (origin, reach.max(self.state.reach));
        self.state.origin_end = end;
        Ok(value)
    }

    /// The two ends of all that the origin's offsets may lead to.
    #[inline(always)]
    pub(crate) fn origin_bounds(&self) -> Result<[Bounds; 2]> {
        let State { origin, origin_end, input, input_edge, .. } = self.state;
        if input_edge == Edge::Open && origin_end == input.len() && self.is_open() {
            return Err(self.short(self.state.rest.len() + 1));
        }
        Ok([origin, origin_end].map(|front| Bounds { front, bit: 0, back: 0 }))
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
        let value = read(self)?;
        self.rewind(&before)?;
        Ok(value)
    }

    /// Goes back to where `before` stands. The bytes since then will be read again, which counts.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn rewind(&mut self, before: &Self) -> Result<()> {
        let again = before.state.rest.len() - self.state.rest.len();
        self.state = State { budget: self.state.budget, ..before.state };
        self.expand(again as u64 + 1)
    }

    /// Where what is left begins and ends.
    #[doc(hidden)]
    #[inline(always)]
    pub fn bounds(&self) -> Bounds {
        let front = self.index_of(self.state.rest);
        Bounds { front, bit: self.state.bit, back: front + self.state.rest.len() }
    }

    /// What was taken between two places: from the front, in whole bytes, and from the back.
    #[inline(always)]
    pub(crate) fn between(&self, start: Bounds, end: Bounds) -> [&'a [u8]; 2] {
        let touched = if (start.front, start.bit) == (end.front, end.bit) { 0 } else { end.bit };
        let front = start.front..end.front + usize::from(touched != 0);
        [front, end.back..start.back].map(
            #[inline(always)]
            |range| self.state.input.get(range).unwrap_or_default(),
        )
    }

    #[inline(always)]
    pub(crate) fn partial_order(&self) -> BitOrder {
        self.state.partial_order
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
        let State { input, base, rest, origin, origin_end, .. } = self.state;
        let State { bit, partial_order, order, edge, lenient, budget, .. } = self.state;
        let (in_region, limits) = (edge == Edge::Region, budget.later());
        Bookmark {
            input,
            base,
            rest,
            origin,
            origin_end,
            limits,
            bit,
            partial_order,
            order,
            in_region,
            lenient,
        }
    }
}

/// Both ends of what is left to read, as places in the input.
#[derive(Clone, Copy)]
pub struct Bounds {
    pub(crate) front: usize,
    pub(crate) bit: u8,
    pub(crate) back: usize,
}

/// As much of a reader as it takes to read the same values again.
#[derive(Clone, Copy)]
pub(crate) struct Bookmark<'a> {
    input: &'a [u8],
    rest: &'a [u8],
    base: u64,
    origin: usize,
    origin_end: usize,
    limits: Limits,
    lenient: bool,
    bit: u8,
    partial_order: BitOrder,
    order: Order,
    in_region: bool,
}

impl<'a> Bookmark<'a> {
    #[inline(always)]
    pub(crate) fn reader(self) -> Reader<'a> {
        let Self { rest, base, origin, origin_end, bit, partial_order, order, lenient, .. } = self;
        let edge = if self.in_region { Edge::Region } else { Edge::End };
        let (fresh, budget) = (Reader::new(self.input), Budget::again(self.limits));
        let state = State {
            rest,
            base,
            origin,
            origin_end,
            bit,
            partial_order,
            order,
            edge,
            lenient,
            budget,
            ..fresh.state
        };
        Reader { state, ..fresh }
    }
}
