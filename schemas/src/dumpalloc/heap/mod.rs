//! What is live, and which stack allocated it.

mod builder;
mod stacks;
mod timeline;

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;
use core::num::NonZero;
use core::time::Duration;

use formats::{Limits, Result};
use hashbrown::HashMap;

pub use builder::HeapBuilder;
pub use stacks::StackId;
use stacks::Stacks;
pub use timeline::{Axis, Interval, Timeline};

use super::live::LiveBlocks;
use super::{Dialect, Event, Frame};

/// A way to weigh a stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cost {
    /// What it allocated that is still live.
    Leaked,
    /// What it held when the whole heap was first at its largest.
    Peak,
    /// All that it allocated.
    Allocated,
    /// Its calls, failed ones too.
    Calls,
    /// Its blocks that the very next event freed.
    Temporary,
}

/// What a [`Cost`] counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// Bytes.
    Bytes,
    /// Blocks, which stand in for bytes in the dialect that has no sizes.
    Blocks,
    /// Calls.
    Calls,
}

/// A stack and its weight.
pub type Weighted = (StackId, u64);

/// The heap after some events. Its memory follows the live blocks and the distinct stacks.
///
/// ```
/// use formats_schemas::dumpalloc::{Cost, Events, HeapBuilder};
///
/// let trace = std::fs::read("../samples/dumpalloc/api.dump")?;
/// let events = Events::new(&trace)?;
/// let mut builder = HeapBuilder::new(events.dialect(), Default::default());
/// for event in events {
///     builder.add(&event?)?;
/// }
/// let heap = builder.finish()?;
/// assert_eq!(heap.weights(Cost::Leaked).map(|(_, bytes)| bytes).sum::<u64>(), 394);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Heap {
    dialect: Dialect,
    limits: Limits,
    blocks: LiveBlocks<Block>,
    stacks: Stacks<Tally>,
    /// The calls that gave no block, for the few stacks that have any.
    failures: HashMap<StackId, u64>,
    live: u64,
    peak: u64,
    /// How many times the heap has reached a new peak.
    peaks: u64,
    /// The block that the last event allocated, or 0.
    newest: u64,
    process: Option<(u32, Vec<u8>)>,
    executable: Option<Object>,
    objects: BTreeSet<Object>,
    objects_size: usize,
}

/// A loaded executable or library.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Object {
    pub(super) base: Option<u64>,
    pub(super) path: Vec<u8>,
}

#[derive(Clone, Copy, Debug)]
struct Block {
    stack: StackId,
    size: u32,
    /// The run time in whole seconds.
    born: u32,
}

/// What one stack has done. With the end of its frames, it fills a cache line.
#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    live: Held,
    allocated: u64,
    calls: u64,
    temporary: u64,
    /// What was live at the peak of this number. At any later peak, it was `live`.
    at_peak: Held,
    peak: u64,
}

#[derive(Clone, Copy, Debug, Default)]
#[repr(Rust, packed(4))]
struct Held {
    bytes: u64,
    blocks: u32,
}

impl Tally {
    fn held_at(&self, peak: u64) -> Held {
        if self.peak == peak { self.at_peak } else { self.live }
    }

    /// Saves what was live at the last peak before it changes, so that a new peak costs nothing.
    #[inline]
    fn live_mut(&mut self, last_peak: u64) -> &mut Held {
        (self.at_peak, self.peak) = (self.held_at(last_peak), last_peak);
        &mut self.live
    }
}

/// The time since the first event that had one. It never goes back, whatever a damaged trace says.
#[derive(Clone, Copy, Debug, Default)]
struct RunClock {
    start: Option<Duration>,
    seconds: u64,
}

impl RunClock {
    #[inline]
    fn advance(&mut self, event: &Event<'_>) -> u64 {
        if let Some(time) = event.time() {
            self.seconds =
                self.seconds.max(time.saturating_sub(*self.start.get_or_insert(time)).as_secs());
        }
        self.seconds
    }
}

impl Heap {
    fn new(dialect: Dialect, limits: Limits) -> Self {
        Self {
            dialect,
            limits,
            blocks: LiveBlocks::new(),
            stacks: Stacks::default(),
            failures: HashMap::new(),
            live: 0,
            peak: 0,
            peaks: 0,
            newest: 0,
            process: None,
            executable: None,
            objects: BTreeSet::new(),
            objects_size: 0,
        }
    }

    /// What `cost` counts in this trace.
    pub fn unit(&self, cost: Cost) -> Unit {
        match cost {
            Cost::Calls | Cost::Temporary => Unit::Calls,
            _ if self.dialect == Dialect::Tagged => Unit::Blocks,
            _ => Unit::Bytes,
        }
    }

    /// Each stack whose `cost` is not zero, in the order in which they first allocated.
    pub fn weights(&self, cost: Cost) -> impl Iterator<Item = Weighted> {
        let weigh = move |tally: &Tally| match cost {
            Cost::Leaked => tally.live.bytes,
            Cost::Peak => tally.held_at(self.peaks).bytes,
            Cost::Allocated => tally.allocated,
            Cost::Calls => tally.calls,
            Cost::Temporary => tally.temporary,
        };
        self.stacks
            .values()
            .map(move |(stack, tally)| (stack, weigh(tally)))
            .filter(|(_, weight)| *weight > 0)
    }

    /// How many blocks make up the `cost` of `stack`. `None` unless that is in bytes.
    ///
    /// # Panics
    /// May panic if `stack` is from another heap.
    pub fn blocks(&self, stack: StackId, cost: Cost) -> Option<u64> {
        let tally = self.stacks.value(stack);
        (self.unit(cost) == Unit::Bytes).then(|| match cost {
            Cost::Leaked => tally.live.blocks.into(),
            Cost::Peak => tally.held_at(self.peaks).blocks.into(),
            _ => tally.calls - self.failures.get(&stack).unwrap_or(&0),
        })
    }

    /// What has leaked, by when it was allocated: for the run time at which each slice of `seconds`
    /// starts, its stacks. `None` in the dialect that has no times.
    pub fn leaked_by_slice(&self, seconds: NonZero<u64>) -> Option<BTreeMap<u64, Vec<Weighted>>> {
        self.by_slice(seconds, |block| block.size.into())
    }

    /// [`leaked_by_slice`](Self::leaked_by_slice), with blocks counted in place of bytes.
    pub fn blocks_by_slice(&self, seconds: NonZero<u64>) -> Option<BTreeMap<u64, Vec<Weighted>>> {
        self.by_slice(seconds, |_| 1)
    }

    fn by_slice(
        &self,
        seconds: NonZero<u64>,
        weigh: impl Fn(&Block) -> u64,
    ) -> Option<BTreeMap<u64, Vec<Weighted>>> {
        let mut slices = BTreeMap::<u64, BTreeMap<StackId, u64>>::new();
        for block in self.blocks.values().filter(|block| weigh(block) > 0) {
            let start = u64::from(block.born) / seconds * seconds.get();
            *slices.entry(start).or_default().entry(block.stack).or_default() += weigh(block);
        }
        (self.dialect != Dialect::Untimed).then(|| {
            slices
                .into_iter()
                .map(|(start, stacks)| (start, stacks.into_iter().collect()))
                .collect()
        })
    }

    /// The frames of a stack of this heap, innermost first.
    ///
    /// # Panics
    /// May panic if `stack` is from another heap.
    pub fn frames(&self, stack: StackId) -> impl Iterator<Item = Frame<'_>> {
        self.stacks.frames(stack)
    }

    /// The ID and the command of the traced process.
    pub fn process(&self) -> Option<(u32, &[u8])> {
        self.process.as_ref().map(|(pid, command)| (*pid, command.as_slice()))
    }

    /// The first object.
    pub(super) fn executable(&self) -> Option<&Object> {
        self.executable.as_ref()
    }

    /// By base.
    pub(super) fn objects(&self) -> impl Iterator<Item = &Object> {
        self.objects.iter()
    }

    #[cfg(feature = "symbols")]
    pub(super) fn limits(&self) -> Limits {
        self.limits
    }

    fn check_size(&self) -> Result<()> {
        let held = self.blocks.footprint()
            + self.stacks.footprint(builder::BATCH)
            + 3 * self.failures.allocation_size()
            + self.objects_size;
        self.limits.check_allocation(held as u64, 0)
    }

    fn load(&mut self, base: Option<u64>, path: &[u8]) -> Result<()> {
        /// Its share of a half-full tree, and what an allocator adds to its path.
        const OBJECT_OVERHEAD: usize = 2 * size_of::<Object>() + 32;
        let object = Object { base, path: path.into() };
        self.executable.get_or_insert_with(|| object.clone());
        self.objects_size +=
            usize::from(self.objects.insert(object)) * (OBJECT_OVERHEAD + path.len());
        self.check_size()
    }

    #[inline]
    fn free(&mut self, address: u64) {
        let is_temporary = core::mem::take(&mut self.newest) == address;
        if let Some(block) = self.blocks.remove(address) {
            self.release(block).temporary += u64::from(is_temporary);
        }
    }

    #[inline]
    fn allocate(&mut self, address: u64, block: Block) {
        let (tally, size) = (self.stacks.value_mut(block.stack), u64::from(block.size));
        (tally.calls, self.newest) = (tally.calls + 1, address);
        if address == 0 {
            *self.failures.entry(block.stack).or_default() += 1;
            return;
        }
        tally.allocated = tally.allocated.saturating_add(size);
        let live = tally.live_mut(self.peaks);
        *live = Held { bytes: live.bytes + size, blocks: live.blocks.saturating_add(1) };
        self.live += size;
        if let Some(replaced) = self.blocks.insert(address, block) {
            self.release(replaced);
        }
        self.peaks += u64::from(self.live > self.peak);
        self.peak = self.peak.max(self.live);
    }

    #[inline]
    fn release(&mut self, block: Block) -> &mut Tally {
        let (tally, size) = (self.stacks.value_mut(block.stack), u64::from(block.size));
        let live = tally.live_mut(self.peaks);
        *live = Held { bytes: live.bytes - size, blocks: live.blocks.saturating_sub(1) };
        self.live -= size;
        tally
    }
}
