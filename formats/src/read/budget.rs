//! What a reader has spent of its limits.

use super::{Mode, Reader};
use crate::{Limits, Result};

#[derive(Clone, Copy)]
pub(super) struct Budget {
    limits: Limits,
    depth: u32,
    allocated: u64,
    expanded: u64,
}

impl Budget {
    #[inline(always)]
    pub(super) fn new(limits: Limits) -> Self {
        Self { limits, depth: 0, allocated: 0, expanded: 0 }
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
        let depth = self.state.budget.depth;
        self.limits().check_depth(depth.saturating_add(1), self.offset())?;
        self.state.budget.depth = depth.saturating_add(1);
        let result = read(self);
        self.state.budget.depth = depth;
        result
    }

    /// Counts a step that used up no input, of which a hostile count could ask for any number.
    #[inline(always)]
    pub(crate) fn spend_step(&mut self) -> Result<()> {
        const BYTES_PER_STEP: u64 = 64;
        self.expand(BYTES_PER_STEP)
    }
}
