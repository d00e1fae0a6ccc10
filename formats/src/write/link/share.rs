//! Finding an earlier target with the same bytes.

use alloc::vec;
use alloc::vec::Vec;

use super::{Linker, Piece, Recipe};

/// A hash table of shared pieces, with linear probing.
#[derive(Default)]
pub(super) struct Twins {
    /// One more than an index in `entries`, or zero.
    table: Vec<usize>,
    entries: Vec<Entry>,
    /// A copy of each entry's bytes, since the heap that holds them may be on loan.
    bytes: Vec<u8>,
}

struct Entry {
    hash: u64,
    piece: usize,
    blanks: Vec<Blank>,
    bytes: core::ops::Range<usize>,
}

/// What the linker has yet to put at a place in a piece.
#[derive(PartialEq)]
enum Blank {
    Link { at: u64, skip: usize, recipe: Recipe },
    Gap { index: usize, align: usize, fill: u8 },
}

impl Linker {
    /// The piece that `piece` can share. If there is none, it is noted as the next to be added.
    /// The links from `first_link` on were made while it was written.
    pub(super) fn twin_of(
        &mut self,
        piece: &Piece,
        first_link: usize,
        childless: bool,
    ) -> Option<usize> {
        let blanks = self.blanks(piece, first_link);
        let bytes = &self.heaps[piece.level as usize].bytes[piece.bytes.clone()];
        // An address that the system chooses at random keeps crafted input from colliding.
        let seed = (&raw const self.twins).addr() as u64 ^ piece.origin.index as u64;
        let hash = blanks.iter().fold(hash(seed, bytes), |hash, blank| match blank {
            Blank::Link { recipe, skip, .. } => {
                mix(hash ^ recipe.piece as u64 ^ (*skip as u64) << 32)
            }
            Blank::Gap { .. } => hash,
        });
        let is_twin = |entry: &Entry| {
            let other = &self.pieces[entry.piece];
            entry.hash == hash
                && (other.origin, other.placement.section, other.placement.align)
                    == (piece.origin, piece.placement.section, piece.placement.align)
                && other.placed.is_none()
                && entry.blanks == blanks
                && self.twins.kept(entry) == bytes
        };
        let found = self
            .twins
            .probe(hash)
            .map_while(|slot| self.twins.entry(slot))
            .find(|entry| childless && is_twin(entry));
        if let Some(entry) = found {
            return Some(entry.piece);
        }
        self.twins.insert(hash, self.pieces.len(), blanks, bytes);
        None
    }

    fn blanks(&self, piece: &Piece, first_link: usize) -> Vec<Blank> {
        let (links, start) = (&self.links[first_link..], piece.bytes.start);
        if links.is_empty() && piece.gaps.is_empty() {
            return Vec::new();
        }
        let links = links
            .iter()
            .filter(|link| self.recipes[link.recipe].level == piece.level + 1)
            .map(|link| {
                let recipe = Recipe { level: 0, ..self.recipes[link.recipe] };
                Blank::Link { at: link.at - 8 * start as u64, skip: link.skip, recipe }
            });
        let gaps = self.heaps[piece.level as usize].gaps[piece.gaps.clone()].iter();
        links
            .chain(gaps.map(|gap| Blank::Gap {
                index: gap.index - start,
                align: gap.align,
                fill: gap.fill,
            }))
            .collect()
    }
}

impl Twins {
    /// The slots in which to look for `hash`, in order and for ever.
    fn probe(&self, hash: u64) -> impl Iterator<Item = usize> + use<> {
        let mask = self.table.len().saturating_sub(1);
        (0..).map(move |step: usize| (hash as usize).wrapping_add(step) & mask)
    }

    fn entry(&self, slot: usize) -> Option<&Entry> {
        self.entries.get(self.table.get(slot)?.checked_sub(1)?)
    }

    fn kept(&self, entry: &Entry) -> &[u8] {
        &self.bytes[entry.bytes.clone()]
    }

    fn insert(&mut self, hash: u64, piece: usize, blanks: Vec<Blank>, bytes: &[u8]) {
        let start = self.bytes.len();
        self.bytes.extend_from_slice(bytes);
        self.entries.push(Entry { hash, piece, blanks, bytes: start..self.bytes.len() });
        let mut unlisted = self.entries.len() - 1;
        if 2 * self.entries.len() > self.table.len() {
            (self.table, unlisted) = (vec![0; (4 * self.entries.len()).next_power_of_two()], 0);
        }
        for index in unlisted..self.entries.len() {
            if let Some(slot) =
                self.probe(self.entries[index].hash).find(|slot| self.table[*slot] == 0)
            {
                self.table[slot] = index + 1;
            }
        }
    }
}

fn hash(seed: u64, bytes: &[u8]) -> u64 {
    let (words, rest) = bytes.as_chunks();
    let hash = words
        .iter()
        .fold(mix(seed) ^ bytes.len() as u64, |hash, word| mix(hash ^ u64::from_le_bytes(*word)));
    mix(hash ^ crate::read::bits::last_window(rest))
}

fn mix(word: u64) -> u64 {
    let product = u128::from(word) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}
