//! The string table, in which a string shares the tail of any that ends with it.

use alloc::vec::Vec;

use hashbrown::HashMap;

use crate::sdkdb::records::StringRef;

pub(super) struct Strings<'s> {
    pub(super) bytes: Vec<u8>,
    offsets: HashMap<&'s [u8], u64>,
}

impl<'s> Strings<'s> {
    /// The table of the strings that `gather` passes on, in any order and as often as it likes.
    pub(super) fn new(gather: impl FnOnce(&mut dyn FnMut(&'s [u8]))) -> Self {
        let mut offsets = HashMap::new();
        gather(&mut |string| {
            if !string.is_empty() {
                offsets.insert(string, 0);
            }
        });
        // Descending from their last bytes, a string comes just before its own suffixes.
        let mut sorted: Vec<_> =
            offsets.iter_mut().map(|(string, offset)| (ending(string), *string, offset)).collect();
        sorted.sort_unstable_by(|(a_ending, a, _), (b_ending, b, _)| {
            b_ending.cmp(a_ending).then_with(|| b.iter().rev().cmp(a.iter().rev()))
        });
        let (mut bytes, mut last) = (Vec::new(), &[][..]);
        for (_, string, offset) in sorted {
            if !last.ends_with(string) {
                bytes.extend_from_slice(string);
                last = string;
            }
            *offset = (bytes.len() - string.len()) as u64;
        }
        Self { bytes, offsets }
    }

    /// Where a gathered string is. The empty one is the tail of the last.
    pub(super) fn locate(&self, string: &[u8]) -> StringRef {
        let offset = if string.is_empty() { self.bytes.len() as u64 } else { self.offsets[string] };
        // A longer string would not fit the table's blob, which is written first.
        StringRef { offset, len: string.len() as u32 }
    }
}

/// The last bytes of `string`, last first, so that most comparisons need not fetch it.
fn ending(string: &[u8]) -> u128 {
    let mut bytes = [0; 16];
    let len = string.len().min(bytes.len());
    bytes[16 - len..].copy_from_slice(&string[string.len() - len..]);
    u128::from_le_bytes(bytes)
}
