//! Telling which release wrote an image.

use alloc::vec::Vec;
use core::cmp::{Ordering, Reverse};
use core::ops::Range;

use formats::{Limits, Result};

use super::heap::{Heap, Part, unless_damaged};
use super::log::Log;
use crate::lispbm::records::Field;
use crate::lispbm::{Graph, Pointers, Release, Symbols};

/// How well the constants read under one pointer convention, from one start of the heap.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Fit {
    /// The impossible things that the bindings' pointers lead to.
    pub(super) objections: usize,
    /// The cells that they reach.
    pub(super) cells: usize,
    /// Those of them that are all zeros, which read as `(nil)` wherever they lie.
    pub(super) blank_cells: usize,
}

impl Fit {
    /// The lower, the likelier. Misread, a pointer can land further down the same list.
    fn rank(self) -> impl Ord {
        (self.objections, Reverse(self.cells))
    }
}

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
        let (has_names, is_unshared) = (self.has_name_fields(), self.is_unshared());
        let pointers = match stated.or_else(|| self.evident_pointers()) {
            Some(pointers) => Some(pointers),
            None => self.likelier_pointers(names, limits)?,
        };
        Ok(pointers.map(|pointers| match pointers {
            Pointers::Natives if is_unshared => Release::V0_32,
            Pointers::Natives => Release::V0_33,
            Pointers::Cells if has_names || is_unshared => Release::V0_37,
            Pointers::Cells => Release::V0_35,
        }))
    }

    /// The convention, if the kinds of field show it.
    pub(super) fn evident_pointers(&self) -> Option<Pointers> {
        match self.has_name_fields() {
            true => Some(Pointers::Cells),
            false => self.is_unshared().then_some(Pointers::Natives),
        }
    }

    pub(super) fn has_name_fields(&self) -> bool {
        self.fields().any(|field| matches!(field, Field::Name(_)))
    }

    fn is_unshared(&self) -> bool {
        self.fields().any(|field| field.key().is_some())
            && !self.fields().any(|field| matches!(field, Field::Sharing { .. }))
    }

    fn likelier_pointers(
        &self,
        names: &[Range<usize>],
        limits: Limits,
    ) -> Result<Option<Pointers>> {
        let fit = |pointers| self.fit(pointers, names, limits);
        Ok(match (fit(Pointers::Cells), fit(Pointers::Natives)) {
            (Ok(cells), Ok(natives)) => match cells.rank().cmp(&natives.rank()) {
                Ordering::Less => Some(Pointers::Cells),
                Ordering::Greater => Some(Pointers::Natives),
                Ordering::Equal => None,
            },
            // Misread data can pass a limit that the true data does not.
            (Ok(Fit { objections: 0, .. }), Err(_)) => Some(Pointers::Cells),
            (Err(_), Ok(Fit { objections: 0, .. })) => Some(Pointers::Natives),
            (Err(error), _) | (_, Err(error)) => return Err(error),
        })
    }

    /// For each word of the file, whether one of `ranges` touches it.
    fn words_of(&self, ranges: &[Range<usize>]) -> Vec<bool> {
        let mut touched = alloc::vec![false; self.memory.bytes.len() / 4 + 1];
        for range in ranges {
            touched[range.start / 4..range.end.div_ceil(4)].fill(true);
        }
        touched
    }

    /// Follows all the bindings' pointers under this convention.
    pub(super) fn fit(
        &self,
        pointers: Pointers,
        names: &[Range<usize>],
        limits: Limits,
    ) -> Result<Fit> {
        let in_names = self.words_of(names);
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
                objections += usize::from(unless_damaged(value)?.is_none());
                objections += usize::from(heap.parts()[known..].iter().any(is_misplaced));
            }
        }
        let cells = heap.parts().iter().filter(|(_, part)| *part == Part::Cell);
        let cells = cells.map(|(range, _)| &self.memory.bytes[range.clone()]);
        let blank_cells = cells.clone().filter(|cell| cell.iter().all(|byte| *byte == 0)).count();
        Ok(Fit { objections, cells: cells.count(), blank_cells })
    }
}
