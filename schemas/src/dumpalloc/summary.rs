//! The totals of a trace.

use formats::{Limits, Result};

use super::live::LiveBlocks;
use super::{Dialect, Event};

/// The totals of the events added so far. Its memory follows the number of live blocks.
///
/// ```
/// use formats_schemas::dumpalloc::{Events, Summary};
///
/// let events = Events::new(b"DALC\x08\0\0\0\x10\0\0\0\0\0\0\0")?;
/// let mut summary = Summary::new(events.dialect(), Default::default());
/// for event in events {
///     summary.add(&event?)?;
/// }
/// assert_eq!((summary.deallocations, summary.live_bytes()), (1, None));
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Summary {
    /// Calls that allocate, failed ones too.
    pub allocations: u64,
    /// Calls that free, whether or not the block was known.
    pub deallocations: u64,
    /// The frames of all allocations.
    pub frames: u64,
    sizes_by_address: LiveBlocks<u32>,
    live_bytes: u64,
    peak_bytes: u64,
    has_sizes: bool,
    limits: Limits,
}

impl Summary {
    /// No events yet.
    pub fn new(dialect: Dialect, limits: Limits) -> Self {
        let (sizes_by_address, has_sizes) = (LiveBlocks::new(), dialect != Dialect::Tagged);
        Self {
            allocations: 0,
            deallocations: 0,
            frames: 0,
            sizes_by_address,
            live_bytes: 0,
            peak_bytes: 0,
            has_sizes,
            limits,
        }
    }

    /// Counts `event`. A second allocation at one address replaces the first.
    ///
    /// # Errors
    /// If the live blocks pass the allocation limit.
    #[inline]
    pub fn add(&mut self, event: &Event<'_>) -> Result<()> {
        match *event {
            Event::Allocation { address, size, ref stack, .. } => {
                self.allocations += 1;
                self.frames += stack.depth() as u64;
                if address != 0 {
                    let size = size.unwrap_or(0);
                    let replaced = self.sizes_by_address.insert(address, size).unwrap_or(0);
                    self.live_bytes = self.live_bytes + u64::from(size) - u64::from(replaced);
                    self.peak_bytes = self.peak_bytes.max(self.live_bytes);
                    self.limits.check_allocation(self.footprint() as u64, 0)?;
                }
            }
            Event::Free { address, .. } => {
                self.deallocations += 1;
                self.live_bytes -= u64::from(self.sizes_by_address.remove(address).unwrap_or(0));
            }
            Event::Process { .. } | Event::Object { .. } => {}
        }
        Ok(())
    }

    /// How many blocks are allocated and not freed.
    pub fn live_allocations(&self) -> u64 {
        self.sizes_by_address.len()
    }

    #[inline]
    pub(super) fn footprint(&self) -> usize {
        self.sizes_by_address.footprint()
    }

    /// Their size, if the dialect has sizes.
    pub fn live_bytes(&self) -> Option<u64> {
        self.has_sizes.then_some(self.live_bytes)
    }

    /// The most that [`live_bytes`](Self::live_bytes) has been.
    pub fn peak_bytes(&self) -> Option<u64> {
        self.has_sizes.then_some(self.peak_bytes)
    }
}
