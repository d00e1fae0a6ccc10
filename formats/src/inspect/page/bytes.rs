//! The parts of an input that a page holds.

use alloc::collections::BTreeMap;
use core::ops::Range;

pub(super) const LINE: usize = 16;

#[derive(Debug)]
pub(super) struct Bytes {
    /// Each line that has a known byte, by its number.
    pub(super) lines: BTreeMap<u64, [Option<u8>; LINE]>,
    pub(super) room: usize,
    /// How much has gone to the tails of long fields.
    in_tails: usize,
    /// Whether a line was refused for lack of room.
    is_full: bool,
    /// What lies between the first and the last byte of the tails that were cut and are still missing.
    cut: Option<Range<u64>>,
}

impl Bytes {
    pub(super) fn new(room: usize) -> Self {
        Self { lines: BTreeMap::new(), room, in_tails: 0, is_full: false, cut: None }
    }

    /// Keeps the start of a field. Tails share half the room, so that later fields find some.
    pub(super) fn keep_field(&mut self, offset: u64, bytes: &[u8]) {
        const START: usize = 256;
        let tail = bytes.len().saturating_sub(START);
        let kept = tail.min((self.room / 2).saturating_sub(self.in_tails));
        self.in_tails += kept;
        self.fill(offset, &bytes[..bytes.len() - tail + kept]);
        if kept < tail {
            let end = offset + bytes.len() as u64;
            let cut = self.cut.get_or_insert(offset..end);
            *cut = cut.start.min(offset)..cut.end.max(end);
        }
    }

    /// Keeps as many as there is room for.
    pub(super) fn fill(&mut self, offset: u64, bytes: &[u8]) {
        self.is_full |= !self.store(offset, bytes, self.room.div_ceil(LINE));
        self.cut.take_if(|cut| offset <= cut.start && cut.end <= offset + bytes.len() as u64);
    }

    /// Whether some bytes were left out.
    pub(super) fn is_short(&self) -> bool {
        self.is_full || self.cut.is_some()
    }

    /// Keeps a few bytes, room or no room.
    pub(super) fn keep(&mut self, offset: u64, bytes: &[u8]) {
        self.store(offset, bytes, usize::MAX);
    }

    /// Makes sure of a line for `offset`, which may lie past the end.
    pub(super) fn show_place(&mut self, offset: u64) {
        self.lines.entry(offset / LINE as u64).or_default();
    }

    /// Whether all of `bytes` fitted in `most` lines.
    fn store(&mut self, mut offset: u64, mut bytes: &[u8], most: usize) -> bool {
        while !bytes.is_empty() {
            let (number, column) = (offset / LINE as u64, (offset % LINE as u64) as usize);
            if self.lines.len() >= most && !self.lines.contains_key(&number) {
                return false;
            }
            let (now, later) = bytes.split_at(bytes.len().min(LINE - column));
            let line = self.lines.entry(number).or_default();
            line[column..].iter_mut().zip(now).for_each(|(cell, byte)| *cell = Some(*byte));
            (offset, bytes) = (offset + now.len() as u64, later);
        }
        true
    }
}
