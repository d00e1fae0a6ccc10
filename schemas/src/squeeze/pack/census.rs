//! Counting an image's words.

use alloc::vec::Vec;

use formats::{Datum, Error, ErrorKind, Limits, Result};
use hashbrown::HashMap;

/// About how many bytes the packer holds for each distinct word.
const BYTES_PER_TALLY: u64 = 64;

/// A value, and how often it occurs.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tally {
    pub(super) value: u32,
    pub(super) count: u32,
}

/// An image as numbers for its distinct words, so that each word is hashed only once.
pub(super) struct Census {
    /// Zero, and then the other words in order of their first occurrence.
    pub(super) tallies: Vec<Tally>,
    /// For each word of the image, its place in `tallies`.
    pub(super) ids: Vec<u32>,
    id_of: HashMap<u32, u32>,
}

impl Census {
    pub(super) fn of(image: &[u8], limits: Limits) -> Result<Self> {
        const WORDS_PER_CHECK: usize = 1 << 14;
        if u32::try_from(image.len()).is_err() {
            let error = Error::new(ErrorKind::OutOfRange, 0).with_message("the image is too large");
            return Err(error.with_expected(Datum::Width(32)).with_found(image.len()));
        }
        let words = image.as_chunks().0;
        // About a third of a program's words are distinct.
        let expected = (words.len() / 3).min(1 << 16);
        let mut id_of = HashMap::with_capacity(expected);
        let mut tallies = Vec::with_capacity(expected);
        id_of.insert(0, 0);
        tallies.push(Tally { value: 0, count: 0 });
        let mut ids = Vec::new();
        for chunk in words.chunks(WORDS_PER_CHECK) {
            let held = image.len() as u64 + tallies.len() as u64 * BYTES_PER_TALLY;
            limits.check_allocation(held, ids.len() as u64 * 4)?;
            ids.reserve(words.len() - ids.len());
            ids.extend(chunk.iter().map(|word| {
                let value = u32::from_le_bytes(*word);
                let id = *id_of.entry(value).or_insert_with(|| {
                    tallies.push(Tally { value, count: 0 });
                    tallies.len() as u32 - 1
                });
                tallies[id as usize].count += 1;
                id
            }));
        }
        Ok(Self { tallies, ids, id_of })
    }

    /// The place of `word` in `tallies`.
    pub(super) fn id(&self, word: u32) -> Option<usize> {
        self.id_of.get(&word).map(|id| *id as usize)
    }
}
