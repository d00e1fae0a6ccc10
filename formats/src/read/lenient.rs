//! Reading on in spite of damage.

use super::{Edge, Mode, Reader};
use crate::{Error, ErrorKind, Result};

impl<'a, M: Mode> Reader<'a, M> {
    /// Makes this reader go on after [some kinds of damage](crate::manual::attributes#lenient-reading).
    ///
    /// An [`Inspector`](crate::inspect::Inspector) that watches it is told of each. To just have them
    /// listed, call [`Decode::decode_lenient`](crate::Decode::decode_lenient).
    #[inline(always)]
    #[must_use]
    pub fn lenient(mut self) -> Self {
        self.state.lenient = true;
        self
    }

    /// Reports `error` and returns, if this reader is [`lenient`](Self::lenient).
    ///
    /// # Errors
    /// Otherwise, with `error`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn tolerate(&mut self, error: Error) -> Result<()> {
        if self.state.lenient { self.pass_fault(&error) } else { Err(error) }
    }

    /// Reports `error`. Whoever hears of it may keep it, so it counts as memory.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn pass_fault(&mut self, error: &Error) -> Result<()> {
        const KEPT: usize = 512;
        self.report_fault(error);
        self.allocate(KEPT)
    }

    #[inline(always)]
    pub(crate) fn is_lenient(&self) -> bool {
        self.state.lenient
    }

    /// The next `len` bytes, or for a lenient reader as many as there are.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn bytes_or_fewer(&mut self, len: usize) -> Result<&'a [u8]> {
        match self.bytes(len) {
            Err(error) if self.state.lenient => self.all_there_is(error),
            taken => taken,
        }
    }

    /// Takes what is left, if `error` is only that this is too little.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn all_there_is(&mut self, error: Error) -> Result<&'a [u8]> {
        let is_short =
            matches!(error.kind(), ErrorKind::Incomplete { .. } | ErrorKind::Overrun { .. });
        if !self.state.lenient || !is_short || self.is_open() {
            return Err(error);
        }
        self.pass_fault(&error)?;
        (self.state.rest, self.state.bit) = (self.whole_bytes(), 0);
        self.rest()
    }

    /// What an item that fails may leave changed.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn surroundings(&self) -> Surroundings {
        let super::State { order, origin, origin_end, .. } = self.state;
        Surroundings { order, origin, origin_end }
    }

    /// Ends a chain at the record that has failed with `error`, if the end of the input cuts that off.
    #[cfg(feature = "alloc")]
    pub(crate) fn end_cut_chain(&mut self, error: Error) -> Result<()> {
        if error.needed().is_none() || self.state.input_edge != Edge::End {
            return Err(error);
        }
        self.state.reach = Some(self.state.input.len());
        self.tolerate(error)
    }

    /// Ends a list at the item that has failed with `error`, if the end of the input cuts that off.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn end_cut_list(&mut self, error: Error, around: Surroundings) -> Result<()> {
        if !self.state.lenient || error.needed().is_none() || self.state.edge != Edge::End {
            return Err(error);
        }
        Surroundings {
            order: self.state.order,
            origin: self.state.origin,
            origin_end: self.state.origin_end,
        } = around;
        self.all_there_is(error).map(drop)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Surroundings {
    order: crate::facts::order::Order,
    origin: usize,
    origin_end: usize,
}
