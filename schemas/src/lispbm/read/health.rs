//! What an image does not record, and only its free space shows: that it is full, or was never saved.

use alloc::format;
use alloc::vec::Vec;

use super::{Image, Part};
use crate::Warning;
use crate::lispbm::records::Field;

/// With fewer free natives than this, even a short binding may not have fitted.
const LITTLE_ROOM: usize = 16;

impl Image<'_> {
    /// What is wrong with the image as a whole, though each field may read.
    pub(super) fn ailments(&self) -> Vec<Warning> {
        let mut warnings = Vec::from_iter(self.lack_of_room());
        if !self.is_cut_short {
            warnings.extend(
                [self.cut_start(), self.hidden_fields(), self.never_saved()].into_iter().flatten(),
            );
        }
        warnings
    }

    fn lack_of_room(&self) -> Option<Warning> {
        let (log, free) = (&self.log, self.longest_erased_run());
        let size = log.memory.bytes.len() - self.heap_offset();
        let is_tight = free < (LITTLE_ROOM * self.word_size().bytes()).min(size / 4);
        let is_past_index = log.heap_end() > log.indexed_heap_end();
        let ends_with_index = matches!(log.fields().next_back(), Some(Field::HeapIndex(_)));
        let message = if is_tight && (self.is_cut_short || is_past_index) {
            format!("the image is full ({free} bytes free), so bindings may be missing or torn")
        } else if !self.is_cut_short && self.last_save_stopped() {
            format!(
                "the last save stopped early, so bindings may be missing: \
                 the image may be too full ({free} bytes free) for the next"
            )
        } else if is_tight && !ends_with_index {
            // Only a heap that has grown makes a save end with an index.
            format!("only {free} bytes are free, so the last save may have run out of room")
        } else {
            return None;
        };
        Some(Warning::new(message).at(log.start() as u64))
    }

    /// A finished save is followed by an index that covers all the constants which it binds.
    fn last_save_stopped(&self) -> bool {
        let (indexed, fields) = (self.log.indexed_heap_end(), self.log.start());
        let mut parts = self.heap_parts().into_iter();
        let ends_with_binding =
            self.log.fields().next_back().is_some_and(|last| last.key().is_some());
        ends_with_binding
            && parts.any(|(range, part)| {
                (indexed..fields).contains(&range.start) && matches!(part, Part::Cell | Part::Name)
            })
    }

    /// The free space, wherever damage may have ended the fields.
    fn longest_erased_run(&self) -> usize {
        let log = &self.log;
        let start = if self.is_cut_short { self.heap_offset() } else { log.indexed_heap_end() };
        let words = log.memory.bytes[start..log.start()].as_chunks::<4>().0;
        words.split(|word| !is_erased(word)).map(size_of_val).max().unwrap_or(0)
    }

    fn never_saved(&self) -> Option<Warning> {
        let message = "the image was never saved, so it boots with no bindings";
        (!self.log.has_save()).then(|| Warning::new(message))
    }

    fn cut_start(&self) -> Option<Warning> {
        let message = "the heap ends before its index does, so the start of the file may be \
                       missing and the constants misread";
        // Every object ends with a cell, a header or a NUL.
        let end = self.log.indexed_heap_end();
        let last =
            end.checked_sub(self.word_size().bytes()).filter(|last| *last >= self.heap_offset())?;
        is_erased(&self.log.memory.bytes[last..end]).then(|| Warning::new(message).at(last as u64))
    }

    fn hidden_fields(&self) -> Option<Warning> {
        /// Data past a stale index has only smaller holes.
        const HOLE: usize = 32;
        let message = "free space is written to, so an erased tag may hide later fields";
        let (indexed, end) = (self.log.indexed_heap_end(), self.log.heap_end());
        let has_hole = self.log.memory.bytes[indexed..end].chunks_exact(HOLE).any(is_erased);
        has_hole.then(|| Warning::new(message).at(end as u64 - 4))
    }
}

pub(super) fn is_erased(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| *byte == 0xff)
}
