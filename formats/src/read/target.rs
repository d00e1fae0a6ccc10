//! Following offsets.

use super::budget::BYTES_PER_STEP;
use super::{Edge, Forward, Mode, Reader, State, Successor};
use crate::inspect::Event;
use crate::{Error, Result};

#[cold]
#[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
fn past_the_end(edge: Edge, needed: usize, position: usize, offset: u64) -> Error {
    let error = edge.short(needed, offset).with_found(position);
    error.with_message("the offset points past the end of the input")
}

impl<'a, M: Mode> Reader<'a, M> {
    /// Runs `read` at `position` bytes from the `origin`, and stays where it is.
    ///
    /// # Errors
    /// If that is outside the input, a limit is passed, or `read` fails.
    #[inline(always)]
    pub fn at<T>(
        &mut self,
        position: usize,
        read: impl FnOnce(&mut Reader<'a, Forward<M::Tap>>) -> Result<T>,
    ) -> Result<T> {
        self.at_index(self.state.origin.saturating_add(position), read)
    }

    /// The same for a place in the input.
    #[inline(always)]
    pub(crate) fn at_index<T>(
        &mut self,
        start: usize,
        read: impl FnOnce(&mut Reader<'a, Forward<M::Tap>>) -> Result<T>,
    ) -> Result<T> {
        let State { input, input_edge: edge, origin, .. } = self.state;
        self.tell(|| Event::Target(start));
        let Some(rest) = input.get(start..) else {
            self.tell(|| Event::End(start));
            let position = start.saturating_sub(origin);
            return Err(past_the_end(edge, start - input.len(), position, self.offset()));
        };
        let state = State { rest, edge, bit: 0, ..self.state };
        let mut target = Reader { state, mode: Forward(self.mode.tap()) };
        let value = target.nested(read);
        let left = target.whole_bytes();
        self.tell(|| Event::End(self.index_of(left)));
        let spent = target.expand(BYTES_PER_STEP + rest.len().saturating_sub(left.len()) as u64);
        self.state.budget = target.state.budget;
        let value = value?;
        spent?;
        self.state.reach = target.state.reach.max(Some(target.index_of(left)));
        Ok(value)
    }

    /// [`at`](Self::at) for bytes that another field has read, which so leaves no gaps.
    pub(crate) fn again_at<T>(
        &mut self,
        position: usize,
        read: impl FnOnce(&mut Reader<'a, Forward<M::Tap>>) -> Result<T>,
    ) -> Result<T> {
        let reach = self.state.reach;
        let value = self.at(position, read)?;
        self.state.reach = reach;
        Ok(value)
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn has_followed_offset(&self) -> bool {
        self.state.reach.is_some()
    }

    /// Notes that the next record of a chain is at `position`, unless that is zero.
    #[inline(always)]
    pub(crate) fn link_to(&mut self, position: usize) {
        self.state.next = match position {
            0 => Successor::None,
            _ => Successor::At(self.state.origin.saturating_add(position)),
        };
    }

    /// Runs `read`, and tells where the record that it has read says the next one is.
    #[cfg(feature = "alloc")]
    pub(crate) fn linked<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(T, Option<usize>)> {
        let outer = core::mem::replace(&mut self.state.next, Successor::Unstated);
        let record = read(self)?;
        match core::mem::replace(&mut self.state.next, outer) {
            Successor::Unstated => Err(crate::error::misuse::no_next(self.offset())),
            Successor::None => Ok((record, None)),
            Successor::At(index) => Ok((record, Some(index))),
        }
    }
}
