//! Sharing tables that the interpreter can search.
//!
//! A 64-bit interpreter looks for each label one word too high: it takes the label's upper half as
//! the lower, and the word above the row as the upper. That word is the count for the first row, and
//! the `flattened` flag of the row before for the others.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

use crate::lispbm::WordSize;
use crate::lispbm::records::{Label, SharingRow};

const DONE: u32 = 0xdead_beef;

/// A table of `count` labels, first row first.
pub(crate) fn rows(count: usize, size: WordSize) -> Vec<SharingRow> {
    let row = |number: usize| match size {
        // Shaped like the pointers that the interpreter uses as labels.
        WordSize::Bits32 => SharingRow {
            label: Label(0x1000_0001 + 4 * number as u64),
            sized: DONE,
            flattened: DONE,
        },
        // With both halves and the word above alike, the label reads the same in both places.
        WordSize::Bits64 => {
            let half = (count + number) as u64;
            SharingRow { label: Label(half << 32 | half), sized: DONE, flattened: half as u32 + 1 }
        }
    };
    (0..count).map(row).collect()
}

/// The labels that the interpreter finds in a table, given first row first.
pub(crate) fn bootable_labels(rows: &[SharingRow], size: WordSize) -> BTreeSet<Label> {
    let words_above = [rows.len() as u32].into_iter().chain(rows.iter().map(|row| row.flattened));
    let found = |(row, above): (&SharingRow, u32)| match size {
        WordSize::Bits32 => row.label,
        WordSize::Bits64 => Label(u64::from(above) << 32 | row.label.0 >> 32),
    };
    rows.iter().zip(words_above).map(found).collect()
}
