//! Events are applied in batches. One at a time, each would wait for several cache misses in a row; a
//! batch is looked up in tight loops first, where the misses overlap.

use alloc::vec::Vec;
use core::hint::black_box;
use core::ops::Range;

use formats::{Limits, Result};

use super::stacks::{Fingerprint, spell};
use super::{Block, Heap, RunClock, StackId};
use crate::dumpalloc::{Dialect, Event};

pub(super) const BATCH: usize = 256;

/// Makes a [`Heap`] from events. See there for an example.
#[derive(Debug)]
pub struct HeapBuilder {
    heap: Heap,
    clock: RunClock,
    calls: Vec<Call>,
    /// The stack of each allocation among the calls, and its part of `frames`.
    stacks: Vec<(Fingerprint, Range<usize>)>,
    frames: Vec<u8>,
    stack_ids: Vec<StackId>,
}

#[derive(Debug)]
enum Call {
    Allocate { address: u64, size: u32, born: u32 },
    Free { address: u64 },
}

impl HeapBuilder {
    /// No events yet.
    pub fn new(dialect: Dialect, limits: Limits) -> Self {
        let (heap, clock) = (Heap::new(dialect, limits), RunClock::default());
        Self {
            heap,
            clock,
            calls: Vec::new(),
            stacks: Vec::new(),
            frames: Vec::new(),
            stack_ids: Vec::new(),
        }
    }

    /// Adds `event`. A second allocation at one address replaces the first, and an unknown free is
    /// ignored.
    ///
    /// # Errors
    /// If the live blocks and the stacks pass the allocation limit.
    #[inline]
    pub fn add(&mut self, event: &Event<'_>) -> Result<()> {
        let born = u32::try_from(self.clock.advance(event)).unwrap_or(u32::MAX);
        match *event {
            Event::Allocation { address, size, ref stack, .. } => {
                let start = self.frames.len();
                spell(stack, &mut self.frames)?;
                self.stacks.push((
                    self.heap.stacks.fingerprint(&self.frames[start..]),
                    start..self.frames.len(),
                ));
                self.calls.push(Call::Allocate { address, size: size.unwrap_or(1), born });
            }
            Event::Free { address, .. } => self.calls.push(Call::Free { address }),
            Event::Process { pid, command, .. } => self.heap.process = Some((pid, command.into())),
            Event::Object { base, path, .. } => return self.heap.load(base, path),
        }
        if self.calls.len() == BATCH || self.frames.len() > BATCH << 10 {
            self.apply()
        } else {
            Ok(())
        }
    }

    /// The heap after all the events.
    ///
    /// # Errors
    /// As for [`add`](Self::add).
    pub fn finish(mut self) -> Result<Heap> {
        self.apply().map(|()| self.heap)
    }

    fn apply(&mut self) -> Result<()> {
        let heap = &mut self.heap;
        for (fingerprint, frames) in self.stacks.drain(..) {
            self.stack_ids.push(heap.stacks.intern(fingerprint, &self.frames[frames])?);
        }
        let freed = self.calls.iter().filter_map(|call| {
            if let Call::Free { address } = call { heap.blocks.get(*address) } else { None }
        });
        let allocations = self.stack_ids.len();
        self.stack_ids.extend(freed.map(|block| block.stack));
        black_box(
            self.stack_ids.iter().fold(0, |any, stack| any | heap.stacks.value_mut(*stack).calls),
        );
        let mut stacks = self.stack_ids.drain(..).take(allocations);
        for call in self.calls.drain(..) {
            match call {
                Call::Allocate { address, size, born } => stacks
                    .next()
                    .into_iter()
                    .for_each(|stack| heap.allocate(address, Block { stack, size, born })),
                Call::Free { address } => heap.free(address),
            }
        }
        self.frames.clear();
        heap.check_size()
    }
}
