//! Which bytes some field has taken.

use alloc::collections::BTreeMap;
use core::ops::Range;

#[derive(Default)]
pub(super) struct Coverage {
    /// Most fields touch the one before, and only extend this.
    latest: Range<u64>,
    /// The end of each other run, by its start. Runs may overlap.
    earlier: BTreeMap<u64, u64>,
}

impl Coverage {
    /// Adds every byte that holds some of `bits`.
    pub(super) fn add(&mut self, bits: &Range<u64>) {
        if bits.is_empty() {
            return;
        }
        let (bytes, latest) = (bits.start / 8..bits.end.div_ceil(8), &self.latest);
        if bytes.start <= latest.end && latest.start <= bytes.end {
            self.latest = latest.start.min(bytes.start)..latest.end.max(bytes.end);
        } else {
            self.start_run(bytes);
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.latest.is_empty()
    }

    fn start_run(&mut self, bytes: Range<u64>) {
        let run = core::mem::replace(&mut self.latest, bytes);
        match self.earlier.range_mut(..=run.start).next_back() {
            Some((_, end)) if *end >= run.start => *end = run.end.max(*end),
            _ if run.is_empty() => {}
            _ => _ = self.earlier.insert(run.start, run.end),
        }
    }

    /// The stretches of `bytes` that were never added, in order.
    pub(super) fn gaps(mut self, bytes: Range<u64>) -> impl Iterator<Item = Range<u64>> {
        self.start_run(0..0);
        let mut reached = bytes.start;
        self.earlier.into_iter().chain([(bytes.end, bytes.end)]).filter_map(move |(start, end)| {
            let gap = reached..start.min(bytes.end);
            reached = reached.max(end);
            (!gap.is_empty()).then_some(gap)
        })
    }
}
