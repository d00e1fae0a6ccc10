//! Bounds on what untrusted input can make a reader do.

use crate::{Error, ErrorKind, Limit, Result};

/// Bounds on what untrusted input can make a reader do.
///
/// | Limit | Default | Bounds |
/// |---|---|---|
/// | `depth` | 128 | lists, boxes, offsets and blocks inside one another, and the stack that they take: 12 KiB for each level allowed, and no less than 1.5 MiB |
/// | `allocation` | 256 MiB | the memory held for one value, record or unpacked input |
/// | `expansion` | 256 | how many times its own size an input may stand for through offsets, repeats and sharing; inputs under 256 KiB count as 256 KiB |
///
/// ```
/// use formats::{ErrorKind, Limit, Limits, Reader};
///
/// let mut limits = Limits::default();
/// limits.allocation = 2;
/// let error = Reader::new(b"abc").with_limits(limits).read::<String>().unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Limit(Limit::Allocation));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The deepest nesting.
    pub depth: u32,
    /// The most bytes to allocate.
    pub allocation: u64,
    /// The largest ratio of what an input stands for to its size.
    pub expansion: u32,
}

impl Limits {
    /// The defaults, as a constant.
    pub const DEFAULT: Self = Self { depth: 128, allocation: 256 << 20, expansion: 256 };

    /// No bounds, for trusted input.
    pub const NONE: Self = Self { depth: u32::MAX, allocation: u64::MAX, expansion: u32::MAX };

    /// The most bytes that an input of `len` bytes may stand for.
    #[inline]
    pub fn expanded(&self, len: usize) -> u64 {
        const SMALL_INPUT: u64 = 256 << 10;
        (len as u64).max(SMALL_INPUT).saturating_mul(self.expansion.into())
    }

    /// Checks that `bytes` may be held in memory.
    ///
    /// # Errors
    /// [`Limit::Allocation`], placed at `offset`.
    #[inline]
    pub fn check_allocation(&self, bytes: u64, offset: u64) -> Result<()> {
        Limit::Allocation.check(bytes, self.allocation, offset)
    }

    /// Checks that an input of `len` bytes may stand for `bytes`.
    ///
    /// # Errors
    /// [`Limit::Expansion`], placed at `offset`.
    #[inline]
    pub fn check_expansion(&self, bytes: u64, len: usize, offset: u64) -> Result<()> {
        Limit::Expansion.check(bytes, self.expanded(len), offset)
    }

    /// Checks that nesting may reach `depth`.
    ///
    /// # Errors
    /// [`Limit::Depth`], placed at `offset`.
    #[inline]
    pub fn check_depth(&self, depth: u32, offset: u64) -> Result<()> {
        Limit::Depth.check(depth.into(), self.depth.into(), offset)
    }

    /// Nesting that has used no more of the stack than this can take another level.
    pub(crate) const SAFE_STACK: usize = 256 << 10;

    /// Checks that `depth` levels, which have `used` so much of the stack, may be followed by another.
    #[cold]
    #[inline(never)]
    pub(crate) fn check_level(most: u32, depth: u32, used: usize, offset: u64) -> Result<()> {
        const STACK_PER_LEVEL: u64 = 12 << 10;
        Limit::Depth.check(depth.saturating_add(1).into(), most.into(), offset)?;
        // The level before the first was not measured, and the next is yet to come.
        let level = if depth == 0 { STACK_PER_LEVEL } else { used as u64 / u64::from(depth) };
        let needed = used as u64 + 2 * level;
        let allowed = u64::from(most.max(Self::DEFAULT.depth)) * STACK_PER_LEVEL;
        Limit::Depth.check(needed, allowed, offset).map_err(|error| {
            error.with_message("nesting takes more bytes of stack than the depth limit allows")
        })
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl Limit {
    #[inline(always)]
    fn check(self, found: u64, most: u64, offset: u64) -> Result<()> {
        if found > most { Err(self.exceeded(found, most, offset)) } else { Ok(()) }
    }

    #[cold]
    #[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
    fn exceeded(self, found: u64, most: u64, offset: u64) -> Error {
        Error::new(ErrorKind::Limit(self), offset)
            .with_expected(crate::Datum::AtMost(most))
            .with_found(found)
    }
}
