//! The expansion limit, over any number of blocks.

use core::cell::Cell;

use formats::{Limits, Result};

/// How much the blocks read so far stand for. Share one among the reads of one task.
#[derive(Debug)]
pub struct Budget {
    limits: Limits,
    len: usize,
    spent: Cell<u64>,
}

impl Budget {
    pub(super) fn new(limits: Limits, len: usize) -> Self {
        Self { limits, len, spent: Cell::new(0) }
    }

    /// Counts `bytes` that the file stands for at `offset` without holding them there.
    ///
    /// # Errors
    /// If the total passes [`Limits::expansion`].
    #[inline]
    pub fn spend(&self, bytes: u64, offset: u64) -> Result<()> {
        self.spent.set(self.spent.get().saturating_add(bytes));
        self.limits.check_expansion(self.spent.get(), self.len, offset)
    }

    /// Counts the operands of one record. Literal and zero-width ones take no input.
    pub(super) fn spend_operands(&self, count: u64, offset: u64) -> Result<()> {
        let bytes = count.saturating_mul(size_of::<u64>() as u64);
        self.limits.check_allocation(bytes, offset)?;
        self.spend(bytes, offset)
    }
}
