//! Telling a record of a chain where the next one will be.

use super::{Sink, Writer};
use crate::Result;

/// Where the record after the one being written will lie.
#[derive(Clone, Copy)]
pub(crate) struct Successor {
    /// The level of the record. What its own offsets point to is no part of the chain.
    level: u32,
    /// An offset in the output, unless the record is the last.
    offset: Option<u64>,
    is_linked: bool,
}

impl<S: Sink> Writer<'_, S> {
    /// Runs `write`, which is to write a `next` that points to `offset`.
    pub(crate) fn with_successor(
        &mut self,
        offset: Option<u64>,
        write: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let successor = Successor { level: self.state.level, offset, is_linked: false };
        let outer = self.plan.notes().successor.replace(successor);
        write(self)?;
        match core::mem::replace(&mut self.plan.notes().successor, outer) {
            Some(Successor { is_linked: true, .. }) => Ok(()),
            _ => Err(crate::error::misuse::no_next(self.here())),
        }
    }

    /// The position of the next record, or zero if there is none.
    pub(crate) fn successor(&mut self) -> Result<u64> {
        let level = self.state.level;
        if self.plan.is_empty() {
            return Ok(0);
        }
        self.bind_to_origin(0);
        let successor = self.plan.notes().successor.as_mut().filter(|own| own.level == level);
        let Some(successor) = successor else { return Ok(0) };
        successor.is_linked = true;
        let Some(offset) = successor.offset else { return Ok(0) };
        // Asking makes the offset of the origin true in the end.
        let _ = self.offset();
        let position = offset.saturating_sub(self.state.origin.offset);
        if position == 0 {
            self.object(self.ambiguous("the next record does not lie after the origin"))?;
        }
        Ok(position)
    }

    /// The offset in the output of a `position`.
    pub(crate) fn offset_from_origin(&self, position: u64) -> u64 {
        self.state.origin.offset.wrapping_add(position)
    }

    /// The number that the next guess will have.
    pub(crate) fn guesses(&self) -> usize {
        self.state.guesses
    }
}
