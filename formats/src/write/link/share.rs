//! Finding an earlier target with the same bytes.

use alloc::vec;
use alloc::vec::Vec;

use super::{Linker, Opened, Origin, Piece, Placement, Recipe, Request, Target};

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
    Link { at: u64, piece: usize, skip: usize, recipe: Recipe },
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
        let hash = blanks.iter().fold(self.hash(piece.origin, bytes), |hash, blank| match blank {
            Blank::Link { piece, skip, .. } => mix(hash ^ *piece as u64 ^ (*skip as u64) << 32),
            Blank::Gap { .. } => hash,
        });
        let found =
            self.find(hash, (piece.origin, piece.placement), bytes, &blanks).filter(|_| childless);
        if found.is_none() {
            self.twins.insert(hash, self.pieces.len(), blanks, bytes);
        }
        found
    }

    /// Takes back a target that holds only bytes, if an earlier one will do for it.
    #[inline(always)]
    pub(in crate::write) fn share(&mut self, request: &Request, opened: &Opened) -> Option<Target> {
        let is_shared = request.placement.shared && request.fixed.is_none();
        let bytes =
            self.heaps[request.level as usize].bytes.get(opened.start..).filter(|_| is_shared)?;
        let piece = self.find(
            self.hash(request.origin, bytes),
            (request.origin, request.placement),
            bytes,
            &[],
        )?;
        self.heap(request.level).truncate(opened.start);
        let twin = &mut self.pieces[piece];
        twin.rank = twin.rank.min(opened.turn);
        Some(Target { piece, skip: 0, forecast: twin.forecast })
    }

    #[inline(always)]
    fn hash(&self, origin: Origin, bytes: &[u8]) -> u64 {
        // An address that the system chooses at random keeps crafted input from colliding.
        hash((&raw const self.twins).addr() as u64 ^ origin.index as u64, bytes)
    }

    #[inline(always)]
    fn find(
        &self,
        hash: u64,
        (origin, placement): (Origin, Placement),
        bytes: &[u8],
        blanks: &[Blank],
    ) -> Option<usize> {
        let mut slot = hash as usize;
        loop {
            let entry = self.twins.entry(slot)?;
            if entry.hash == hash && self.twins.kept(entry) == bytes && entry.blanks == blanks {
                let other = &self.pieces[entry.piece];
                let is_alike = (other.placement.section, other.placement.align)
                    == (placement.section, placement.align);
                if is_alike && other.origin == origin && other.placed.is_none() {
                    return Some(entry.piece);
                }
            }
            slot = slot.wrapping_add(1);
        }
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
                Blank::Link {
                    at: link.at - 8 * start as u64,
                    piece: link.piece,
                    skip: link.skip,
                    recipe,
                }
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

    #[inline]
    fn entry(&self, slot: usize) -> Option<&Entry> {
        self.entries.get(self.table.get(slot & self.table.len().wrapping_sub(1))?.checked_sub(1)?)
    }

    #[inline]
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

#[inline]
pub(in crate::write) fn hash(seed: u64, bytes: &[u8]) -> u64 {
    let (words, rest) = bytes.as_chunks();
    let hash = words
        .iter()
        .fold(mix(seed) ^ bytes.len() as u64, |hash, word| mix(hash ^ u64::from_le_bytes(*word)));
    mix(hash ^ crate::read::bits::last_window(rest))
}

#[inline]
fn mix(word: u64) -> u64 {
    let product = u128::from(word) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}
