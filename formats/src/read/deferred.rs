//! A place to come back to, and how to read what is there.

#![allow(missing_docs, reason = "public only to derived code")]

use super::mode::Tap;
use super::{Edge, Forward, Mode, Reader, State};
use crate::codec::terminator::Spelling;
use crate::facts::order::Order;
use crate::formula::Amount;
use crate::{Decode, ErrorKind, Limits, Result};

/// As much of a reader and of a field's attributes as it takes to read that field later.
#[derive(Clone, Copy)]
pub struct Deferred<'a> {
    input: &'a [u8],
    base: u64,
    origin: [usize; 2],
    order: Order,
    limits: Limits,
    /// The place in the input of the field that leads here.
    from: usize,
    start: usize,
    /// Where what it can see ends, unless it is the target of an offset.
    horizon: Option<usize>,
    len: Option<usize>,
    is_origin: bool,
    given: Given,
}

/// What an attribute says that the type itself does not.
#[derive(Clone, Copy)]
pub enum Given {
    Nothing,
    Count(usize),
    Terminator(Spelling),
    Tag([u64; 2]),
}

/// A number that is out of range is as good as any other that lies past the end.
#[inline(always)]
pub(crate) fn saturated(amount: Amount) -> usize {
    amount.get().unwrap_or(usize::MAX)
}

impl<'a> Deferred<'a> {
    #[inline(always)]
    pub(crate) fn with_len(self, len: usize) -> Self {
        Self { len: Some(len), ..self }
    }

    #[inline(always)]
    pub(crate) fn as_origin(self) -> Self {
        Self { is_origin: true, ..self }
    }

    #[inline(always)]
    pub(crate) fn with(self, given: Given) -> Self {
        Self { given, ..self }
    }

    pub(crate) fn given(&self) -> Given {
        self.given
    }

    pub(crate) fn len(&self) -> Option<usize> {
        self.len
    }

    pub(crate) fn offset(&self) -> u64 {
        self.base.saturating_add(self.start as u64)
    }

    /// Its bytes, if it has a length and they are all there.
    #[inline]
    pub(crate) fn bytes(&self) -> Option<&'a [u8]> {
        self.input.get(self.start..)?.get(..self.len?)
    }

    /// A reader like the one that left it.
    #[inline(always)]
    pub(crate) fn reader(&self) -> Reader<'a> {
        let mut reader =
            Reader::new(self.input).with_base(self.base).with_limits(self.limits).alone();
        let [origin, origin_end] = self.origin;
        let rest = self.input.get(self.from..).unwrap_or_default();
        reader.state = State { rest, origin, origin_end, order: self.order, ..reader.state };
        reader
    }

    /// Reads it, and leaves `reader` where it is.
    #[inline(always)]
    pub(crate) fn read<T: Decode<'a, C>, C>(
        &self,
        reader: &mut Reader<'a, impl Mode>,
        context: &mut C,
    ) -> Result<T> {
        let Some(horizon) = self.horizon else {
            return reader.at_index(self.start, |reader| self.read_here(reader, context));
        };
        let edge = if horizon < self.input.len() { Edge::Region } else { Edge::End };
        let state = State { rest: &self.input[self.start..horizon], edge, bit: 0, ..reader.state };
        let mut here = Reader { state, mode: Forward(reader.mode.tap()) };
        let value = here.nested(|reader| self.read_here(reader, context));
        reader.state.budget = here.state.budget;
        value
    }

    #[inline(always)]
    fn read_here<T: Decode<'a, C>, C>(
        &self,
        reader: &mut Reader<'a, Forward<impl Tap>>,
        context: &mut C,
    ) -> Result<T> {
        let mut value = |reader: &mut Reader<'a, _>| self.given.read(reader, context);
        let mut read = |reader: &mut Reader<'a, _>| match self.is_origin {
            true => reader.with_origin(&mut value),
            false => value(reader),
        };
        match self.len {
            Some(len) => reader.region(len, read),
            None => read(reader),
        }
    }
}

impl Given {
    #[inline(always)]
    pub(crate) fn read<'a, T: Decode<'a, C>, C>(
        self,
        reader: &mut Reader<'a, impl Mode>,
        context: &mut C,
    ) -> Result<T> {
        match self {
            Self::Nothing => T::read(reader, context),
            given => T::read_given(given, reader, context),
        }
    }
}

impl<'a, M: Mode> Reader<'a, M> {
    /// Says that one value takes all the input.
    #[inline(always)]
    pub(crate) fn alone(mut self) -> Self {
        self.state.is_alone = true;
        self
    }

    /// Moves past `count` items of `size` bytes that defer targets, if they are there and need no visit.
    #[inline(always)]
    pub(crate) fn pass_over_all(&mut self, count: usize, size: usize) -> bool {
        let is_free = self.state.is_alone && !self.is_attentive() && self.at_boundary();
        let rest = count.checked_mul(size).and_then(|len| self.state.rest.get(len..));
        let Some(rest) = rest.filter(|_| is_free) else { return false };
        (self.state.rest, self.state.reach) = (rest, self.state.reach.or(Some(0)));
        true
    }

    /// What comes next.
    #[inline(always)]
    pub(crate) fn defer(&self) -> Deferred<'a> {
        let State { input, base, origin, origin_end, order, budget, rest, .. } = self.state;
        let start = self.index_of(rest);
        Deferred {
            input,
            base,
            origin: [origin, origin_end],
            order,
            limits: budget.later(),
            from: start,
            start,
            horizon: Some(start + rest.len()),
            len: None,
            is_origin: false,
            given: Given::Nothing,
        }
    }

    /// What lies at `position`.
    #[inline(always)]
    pub(crate) fn defer_at(&self, position: usize) -> Deferred<'a> {
        let start = self.state.origin.saturating_add(position);
        Deferred { start, horizon: None, ..self.defer() }
    }

    /// The next `len` bytes, which it moves past.
    #[inline(always)]
    pub(crate) fn defer_region(&mut self, len: usize) -> Result<Deferred<'a>> {
        let region = self.bytes_or_fewer(len)?;
        let start = self.index_of(region);
        let horizon = Some(start + region.len());
        Ok(Deferred { start, horizon, len: Some(region.len()), ..self.defer() })
    }

    /// Leaves `place` unread, unless someone is watching who wants to see all.
    #[inline(always)]
    pub(crate) fn pass_over<T: Decode<'a, C>, C: Clone>(
        &mut self,
        place: &Deferred<'a>,
        context: &C,
    ) -> Result<()> {
        let (end, all) = (place.start.saturating_add(place.len.unwrap_or(0)), place.input.len());
        if self.state.input_edge == Edge::Open && (place.len.is_none() || end > all) {
            return Err(Edge::Open.short(end.saturating_sub(all).max(1), self.offset()));
        }
        if place.horizon.is_none() || const { T::READS.has(crate::facts::Traits::REACHES) } {
            self.state.reach = self.state.reach.max(Some(end.min(all)));
        }
        if const { M::Tap::ATTENTIVE } && self.is_watched() {
            return self.show::<T, C>(place, context.clone());
        }
        Ok(())
    }

    /// Damage in there is reported, and spares the rest.
    #[inline(never)]
    fn show<T: Decode<'a, C>, C>(&mut self, place: &Deferred<'a>, mut context: C) -> Result<()> {
        let (mut aside, allocated) = (self.clone(), self.allocated());
        let read = place.read::<T, C>(&mut aside, &mut context).map(drop);
        self.state.budget = aside.state.budget;
        self.release_since(allocated);
        match read {
            Err(error) if !matches!(error.kind(), ErrorKind::Limit(_)) => self.pass_fault(&error),
            read => read,
        }
    }
}
