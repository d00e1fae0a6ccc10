//! What one conversion has used of its limits, and where it failed.

use core::cell::{Cell, RefCell};

use super::Error;
use crate::{ErrorKind, Limit, Limits, Path, Segment};

#[derive(Debug)]
pub(super) struct Progress {
    most_depth: u32,
    /// The limit on size, and what is left of it.
    allowance: (Limit, Cell<u64>),
    depth: Cell<u32>,
    /// An address in the stack at the outermost level.
    stack: Cell<usize>,
    path: RefCell<Path>,
    passed: Cell<Option<Limit>>,
}

impl Progress {
    #[inline]
    pub(super) fn new(depth: u32, limit: Limit, allowance: u64) -> Self {
        Self {
            most_depth: depth,
            allowance: (limit, Cell::new(allowance)),
            depth: Cell::new(0),
            stack: Cell::new(0),
            path: RefCell::new(Path::new()),
            passed: Cell::new(None),
        }
    }

    /// Runs `convert` one level deeper.
    pub(super) fn nested<T>(&self, convert: impl FnOnce() -> T) -> Result<T, ErrorKind> {
        let (depth, marker) = (self.depth.get(), 0_u8);
        let here = (&raw const marker).addr();
        if depth == 0 {
            self.stack.set(here);
        }
        // The reader counts fewer things as levels, and whatever it gives must have a form here.
        let (levels, used) = (depth / 2, self.stack.get().abs_diff(here));
        if levels >= self.most_depth || used > Limits::SAFE_STACK {
            Limits::check_level(self.most_depth, levels, used, 0)
                .map_err(|_| self.pass(Limit::Depth))?;
        }
        self.depth.set(depth + 1);
        let converted = convert();
        self.depth.set(depth);
        Ok(converted)
    }

    #[inline]
    pub(super) fn spend(&self, amount: usize) -> Result<(), ErrorKind> {
        let (limit, left) = &self.allowance;
        left.set(left.get().checked_sub(amount as u64).ok_or_else(|| self.pass(*limit))?);
        Ok(())
    }

    fn pass(&self, limit: Limit) -> ErrorKind {
        self.passed.set(Some(limit));
        ErrorKind::Limit(limit)
    }

    /// Serde's errors have no room for a path, so it is gathered here as one is returned.
    #[inline]
    pub(super) fn within<T, E>(
        &self,
        step: impl Into<Segment>,
        result: Result<T, E>,
    ) -> Result<T, E> {
        result.inspect_err(|_| self.path.borrow_mut().enclose(step.into()))
    }

    pub(super) fn has_passed_a_limit(&self) -> bool {
        self.passed.get().is_some()
    }

    pub(super) fn path(&self) -> Path {
        self.path.borrow().clone()
    }

    pub(super) fn error(&self, cause: serde_json::Error) -> Error {
        Error::new(cause, self.path(), self.passed.get())
    }
}
