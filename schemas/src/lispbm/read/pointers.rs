//! Telling which release wrote an image.

use alloc::vec::Vec;
use core::cmp::Ordering;
use core::ops::Range;

use formats::{Limits, Result};

use super::heap::{Heap, Part, unless_damaged};
use super::log::Log;
use crate::lispbm::records::Field;
use crate::lispbm::{Graph, Pointers, Release, Symbols};

impl Log<'_> {
    /// The release, unless the image reads as well under both pointer conventions.
    ///
    /// `names` are the places of the symbols' names.
    pub(super) fn release(
        &self,
        stated: Option<Pointers>,
        names: &[Range<usize>],
        limits: Limits,
    ) -> Result<Option<Release>> {
        let has_names = self.fields().any(|field| matches!(field, Field::Name(_)));
        let is_unshared = self.fields().any(|field| field.key().is_some())
            && !self.fields().any(|field| matches!(field, Field::Sharing { .. }));
        let pointers = match stated {
            Some(stated) => stated,
            None if has_names => Pointers::Cells,
            None if is_unshared => Pointers::Natives,
            None => {
                let in_names = self.words_of(names);
                let objections = |pointers| self.objections(pointers, &in_names, limits);
                // Misread data can pass a limit that the true data does not.
                match (objections(Pointers::Cells), objections(Pointers::Natives)) {
                    (Err(error), Err(_) | Ok(1..)) | (Ok(1..), Err(error)) => return Err(error),
                    (cells, natives) => match cells.unwrap_or(1).cmp(&natives.unwrap_or(1)) {
                        Ordering::Less => Pointers::Cells,
                        Ordering::Greater => Pointers::Natives,
                        Ordering::Equal => return Ok(None),
                    },
                }
            }
        };
        Ok(Some(match pointers {
            Pointers::Natives if is_unshared => Release::V0_32,
            Pointers::Natives => Release::V0_33,
            Pointers::Cells if has_names || is_unshared => Release::V0_37,
            Pointers::Cells => Release::V0_35,
        }))
    }

    /// For each word of the file, whether one of `ranges` touches it.
    fn words_of(&self, ranges: &[Range<usize>]) -> Vec<bool> {
        let mut touched = alloc::vec![false; self.memory.bytes.len() / 4 + 1];
        for range in ranges {
            touched[range.start / 4..range.end.div_ceil(4)].fill(true);
        }
        touched
    }

    /// How many of the bindings' pointers lead to something impossible under this convention.
    fn objections(&self, pointers: Pointers, in_names: &[bool], limits: Limits) -> Result<usize> {
        let since_last_binding = self.fields().rev().take_while(|field| field.key().is_none());
        let is_indexed = { since_last_binding }.any(|field| matches!(field, Field::HeapIndex(_)));
        let end = if is_indexed { self.indexed_heap_end() } else { self.start() };
        let is_misplaced = |(range, part): &(Range<usize>, Part)| {
            *part == Part::Cell
                && (range.end > end || in_names[range.start / 4..range.end / 4].contains(&true))
        };

        let (mut heap, mut graph) = (Heap::new(self.memory, pointers, limits), Graph::default());
        let mut objections = 0;
        for entry in &self.entries {
            for pointer in entry.pointers(self.memory.size) {
                let known = heap.parts().len();
                let value =
                    heap.value(pointer, entry.range.start as u64, &mut graph, &Symbols::default());
                let is_sound = unless_damaged(value)?.is_some();
                objections +=
                    usize::from(!is_sound || heap.parts()[known..].iter().any(is_misplaced));
            }
        }
        Ok(objections)
    }
}
