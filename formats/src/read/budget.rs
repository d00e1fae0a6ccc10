//! What a reader has spent of its limits.

use super::{Mode, Reader};
use crate::{Limits, Result};

#[derive(Clone, Copy)]
pub(super) struct Budget {
    limits: Limits,
    /// Those of what is left to be read later, which hold even where this reading has none.
    later: Limits,
    depth: u32,
    allocated: u64,
    expanded: u64,
    /// An address in the stack at the first level of nesting.
    stack: usize,
    /// A watched reader has met a number in more groups than it needs.
    overlong: bool,
}

/// What has been spent by readers that follow one another from one value to the next.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Trail {
    expanded: u64,
    stack: usize,
}

impl Budget {
    /// No limits on reading again what was within them, but these for what is read later.
    #[inline(always)]
    pub(super) fn again(later: Limits) -> Self {
        Self { later, ..Self::new(Limits::NONE) }
    }

    /// The limits for what is left here to be read later, which is as deep as this.
    #[inline(always)]
    pub(super) fn later(&self) -> Limits {
        Limits { depth: self.later.depth.saturating_sub(self.depth), ..self.later }
    }

    #[inline(always)]
    pub(super) fn resume(&mut self, trail: Trail) {
        (self.expanded, self.stack) = (trail.expanded, trail.stack);
    }

    #[inline(always)]
    pub(super) fn new(limits: Limits) -> Self {
        Self {
            limits,
            later: limits,
            depth: 0,
            allocated: 0,
            expanded: 0,
            stack: 0,
            overlong: false,
        }
    }

    #[inline(always)]
    pub(super) fn forget_allocations(&mut self) {
        self.allocated = 0;
    }
}

impl<M: Mode> Reader<'_, M> {
    /// Runs `read` with a reader that goes on from `trail`, and adds what that has spent.
    pub(crate) fn on_trail<T>(mut self, trail: &mut Trail, read: impl FnOnce(&mut Self) -> T) -> T {
        if trail.stack == 0 {
            trail.stack = (&raw const self).addr();
        }
        self.state.budget.resume(*trail);
        let result = read(&mut self);
        trail.expanded = self.state.budget.expanded;
        result
    }

    /// The limits in force.
    #[inline(always)]
    pub fn limits(&self) -> Limits {
        self.state.budget.limits
    }

    #[inline(always)]
    pub(crate) fn note_overlong(&mut self, overlong: impl FnOnce() -> bool) {
        if self.is_attentive() && overlong() {
            self.state.budget.overlong = true;
            self.tell(|| crate::inspect::Event::Overlong);
        }
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn has_met_overlong(&self) -> bool {
        self.state.budget.overlong
    }

    /// Counts `bytes` that are about to be allocated.
    ///
    /// # Errors
    /// If the total passes [`Limits::allocation`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn allocate(&mut self, bytes: usize) -> Result<()> {
        let total = self.state.budget.allocated.saturating_add(bytes as u64);
        self.state.budget.allocated = total;
        self.limits().check_allocation(total, self.offset())
    }

    /// Counts `bytes` that the input stands for without holding them.
    ///
    /// # Errors
    /// If the total passes [`Limits::expansion`].
    #[cfg_attr(not(debug_assertions), inline(always))]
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
        let (Budget { limits, depth, stack: outer, .. }, marker) = (self.state.budget, 0_u8);
        let here = (&raw const marker).addr();
        let stack = if outer == 0 { here } else { outer };
        let used = stack.abs_diff(here);
        if depth >= limits.depth || used > Limits::SAFE_STACK {
            Limits::check_level(limits.depth, depth, used, self.offset())?;
        }
        (self.state.budget.depth, self.state.budget.stack) = (depth.saturating_add(1), stack);
        let result = read(self);
        (self.state.budget.depth, self.state.budget.stack) = (depth, outer);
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
