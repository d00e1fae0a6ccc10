//! What a writer says to the layouts that need an allocator, where there is none.

use super::plan::PlanMark;
use super::{Placement, Sink, Spot, Target, Ticket, WriteMark, Writer};
use crate::Result;
use crate::codec::WriteField;
use crate::error::misuse;
use crate::facts::Facts;
use crate::formula::term::Line;

impl<S: Sink> Writer<'_, S> {
    pub(crate) fn lacks_alloc<T>(&self) -> Result<T> {
        Err(misuse::error("writing offsets needs the `alloc` feature", self.here()))
    }

    #[doc(hidden)]
    pub fn tickets(&mut self, _: usize) -> Ticket {
        Ticket::NONE
    }

    pub(crate) fn target<T: ?Sized>(
        &mut self,
        _: Placement,
        _: Ticket,
        _: Option<u64>,
        _: &mut impl WriteField<T>,
        _: &T,
    ) -> Result<Target> {
        self.lacks_alloc()
    }

    pub(crate) fn link(&mut self, _: Spot, _: Facts, _: Line, _: bool, _: Target) -> bool {
        false
    }

    #[inline(always)]
    pub(super) fn leave_gap(&mut self, _: usize, _: u8) -> Result<bool> {
        Ok(false)
    }

    #[inline(always)]
    pub(super) fn place_targets(&mut self, _: PlanMark, _: u32) -> Result<()> {
        self.flush_partial()
    }

    pub(crate) fn anchor_here(&mut self, _: u64) -> Result<()> {
        Ok(())
    }

    pub(crate) fn followed(&mut self, _: u64) -> Result<u64> {
        self.lacks_alloc()
    }

    pub(crate) fn successor(&mut self) -> Result<u64> {
        Ok(0)
    }

    pub(crate) fn whole_origin(&mut self, _: [WriteMark; 2]) -> Result<Option<[u8; 0]>> {
        Err(misuse::error("a checksum over the `origin` needs the `alloc` feature", self.here()))
    }
}
