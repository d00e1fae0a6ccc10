//! What a reader has spent of its limits.

use super::{Mode, Reader};
use crate::{Limits, Result};

#[derive(Clone, Copy)]
pub(super) struct Budget {
    limits: Limits,
    depth: u32,
    allocated: u64,
    expanded: u64,
    /// An address in the stack at the first level of nesting.
    stack: usize,
    /// A watched reader has met a number in more groups than it needs.
    overlong: bool,
}

impl Budget {
    #[inline(always)]
    pub(super) fn new(limits: Limits) -> Self {
        Self { limits, depth: 0, allocated: 0, expanded: 0, stack: 0, overlong: false }
    }

    #[inline(always)]
    pub(super) fn forget_allocations(&mut self) {
        self.allocated = 0;
    }
}

impl<M: Mode> Reader<'_, M> {
    /// The limits in force.
    #[inline(always)]
    pub fn limits(&self) -> Limits {
        self.state.budget.limits
    }

    #[inline(always)]
    pub(crate) fn note_overlong(&mut self, overlong: impl FnOnce() -> bool) {
        self.state.budget.overlong |= self.is_attentive() && overlong();
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn has_met_overlong(&self) -> bool {
        self.state.budget.overlong
    }

    /// Counts `bytes` that are about to be allocated.
    ///
    /// # Errors
    /// If the total passes [`Limits::allocation`].
    #[inline(always)]
    pub fn allocate(&mut self, bytes: usize) -> Result<()> {
        let total = self.state.budget.allocated.saturating_add(bytes as u64);
        self.state.budget.allocated = total;
        self.limits().check_allocation(total, self.offset())
    }

    /// Counts `bytes` that the input stands for without holding them.
    ///
    /// # Errors
    /// If the total passes [`Limits::expansion`].
    #[inline(always)]
    pub fn expand(&mut self, bytes: u64) -> Result<()> {
        let total = self.state.budget.expanded.saturating_add(bytes);
        self.state.budget.expanded = total;
        self.limits().check_expansion(total, self.state.input.len(), self.offset())
    }

    /// Runs `read` one level deeper. Hand-written recursion goes through this.
    ///
    /// # Errors
    /// If that passes [`Limits::depth`], or `read` fails.
    #[inline(always)]
    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (Budget { limits, depth, stack, .. }, marker) = (self.state.budget, 0_u8);
        let here = (&raw const marker).addr();
        let stack = if depth == 0 { here } else { stack };
        let used = stack.abs_diff(here);
        if depth >= limits.depth || used > Limits::SAFE_STACK {
            Limits::check_level(limits.depth, depth, used, self.offset())?;
        }
        (self.state.budget.depth, self.state.budget.stack) = (depth.saturating_add(1), stack);
        let result = read(self);
        self.state.budget.depth = depth;
        result
    }

    /// Counts `bytes` that are about to be allocated, unless that would pass the limit.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn afford(&mut self, bytes: usize) -> bool {
        let total = self.state.budget.allocated.saturating_add(bytes as u64);
        let affordable = total <= self.limits().allocation;
        if affordable {
            self.state.budget.allocated = total;
        }
        affordable
    }

    #[inline(always)]
    pub(crate) fn allocated(&self) -> u64 {
        self.state.budget.allocated
    }

    /// Gives back the memory counted since the total was `allocated`, which has been freed.
    #[inline(always)]
    pub(crate) fn release_since(&mut self, allocated: u64) {
        self.state.budget.allocated = allocated;
    }

    #[inline(always)]
    pub(super) fn depth(&self) -> u32 {
        self.state.budget.depth
    }

    /// Counts a step that used up no input, of which a hostile count could ask for any number.
    #[inline(always)]
    pub(crate) fn spend_step(&mut self) -> Result<()> {
        self.expand(BYTES_PER_STEP)
    }
}

pub(super) const BYTES_PER_STEP: u64 = 64;
