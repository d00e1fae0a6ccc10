//! What fills the flash.

use alloc::vec;
use alloc::vec::Vec;
use core::mem::replace;
use core::ops::Range;

use formats::Result;

use super::heap::{Heap, unless_damaged};
use super::{Binding, Image};
use crate::lispbm::Graph;
use crate::lispbm::records::Field;

/// The bytes of an image by what they are for. All but `size` add up to `size`.
///
/// ```
/// use formats_schemas::lispbm::{Builder, Image, WordSize};
///
/// let bytes = Builder::new(WordSize::Bits32, 0x0808_0000, 256).build()?;
/// let usage = Image::read(&bytes)?.usage()?;
/// assert_eq!((usage.symbols, usage.other, usage.free), (56, 12, 188));
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Usage<'a> {
    /// The whole image.
    pub size: usize,
    /// The bindings that boot, in the order of [`Image::bindings`].
    pub bindings: Vec<BindingUsage<'a>>,
    /// Symbol entries and names.
    pub symbols: usize,
    /// The last extension table.
    pub extensions: usize,
    /// The marker, the version, the sharing tables still in use and the last heap index.
    pub other: usize,
    /// Fields that later ones override.
    pub dead_fields: usize,
    /// Constants that no binding reaches, and the holes that align cells.
    pub dead_heap: usize,
    /// Erased flash between the heap and the fields.
    pub free: usize,
}

/// The bytes that one binding takes. A constant that several reach counts for the first.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BindingUsage<'a> {
    /// The binding.
    pub binding: Binding<'a>,
    /// Its field.
    pub field: usize,
    /// Its constants.
    pub heap: usize,
}

impl<'a> Image<'a> {
    /// What fills the flash.
    ///
    /// # Errors
    /// If following the constants passes a limit.
    pub fn usage(&self) -> Result<Usage<'a>> {
        let (log, size) = (&self.log, self.word_size());
        let heap_start = self.heap_offset();
        let heap_end = log.heap_end().max(heap_start);
        let mut words = HeapWords::new(heap_start..heap_end, size.bytes());
        let mut usage = Usage {
            size: log.memory.bytes.len() - heap_start,
            symbols: self.names.iter().map(|name| words.claim(name)).sum(),
            other: 4,
            free: log.start() - heap_end,
            ..Usage::default()
        };

        let (mut heap, mut graph) =
            (Heap::new(log.memory, self.pointers(), self.limits), Graph::default());
        let mut is_live = vec![false; log.entries.len()];
        for binding in self.bindings() {
            let (entry, known) = (&log.entries[binding.field], heap.parts().len());
            for pointer in entry.pointers(size) {
                unless_damaged(heap.value(
                    pointer,
                    entry.range.start as u64,
                    &mut graph,
                    self.symbols(),
                ))?;
            }
            let heap = heap.parts()[known..].iter().map(|(range, _)| words.claim(range)).sum();
            usage.bindings.push(BindingUsage {
                binding: binding.clone(),
                field: entry.range.len(),
                heap,
            });
            is_live[binding.field] = true;
        }
        usage.dead_heap = words.unclaimed;

        let (mut has_index, mut has_extensions, mut save_is_live) = (false, false, true);
        for (entry, is_live) in log.entries.iter().zip(is_live).rev() {
            save_is_live |= is_live;
            let share = match entry.field {
                _ if is_live => continue,
                Field::Symbol(_) | Field::LinkedSymbol { .. } | Field::Name(_) => {
                    &mut usage.symbols
                }
                Field::Version(_) => &mut usage.other,
                Field::HeapIndex(_) if !replace(&mut has_index, true) => &mut usage.other,
                Field::Sharing { .. } if replace(&mut save_is_live, false) => &mut usage.other,
                Field::Extensions { .. } if !replace(&mut has_extensions, true) => {
                    &mut usage.extensions
                }
                _ => &mut usage.dead_fields,
            };
            *share += entry.range.len();
        }
        Ok(usage)
    }
}

/// Hands out each word of the heap once, in linear time however the claims overlap.
struct HeapWords {
    heap: Range<usize>,
    native: usize,
    /// For each word of the file, itself if it is unclaimed, and otherwise a later word to try.
    next: Vec<usize>,
    unclaimed: usize,
}

impl HeapWords {
    fn new(heap: Range<usize>, native: usize) -> Self {
        Self { next: (0..=heap.end / 4).collect(), unclaimed: heap.len(), heap, native }
    }

    /// How many bytes of `range`, padded to a native, are in the heap and were unclaimed.
    fn claim(&mut self, range: &Range<usize>) -> usize {
        let end = (range.start + range.len().next_multiple_of(self.native)).min(self.heap.end) / 4;
        let (mut word, mut claimed) = (range.start.max(self.heap.start) / 4, 0);
        while word < end {
            let next = self.next[word];
            claimed += if next == word { 4 } else { 0 };
            self.next[word] = next.max(end);
            word = next.max(word + 1);
        }
        self.unclaimed -= claimed;
        claimed
    }
}
