//! Guessing where each target will go, in a pass after the first.
//!
//! A target whose size depends on its place moves all those after it. So a target is not expected
//! where it was last time, but just after the one that it followed.

use alloc::vec::Vec;

use super::{Piece, Placed};
use crate::facts::order::gap;

#[derive(Default)]
pub(super) struct Forecasts {
    /// By turn. A target that was added to the piece before it has no entry.
    last_pass: Vec<Option<Placed>>,
    /// By turn, the offsets that each target of this pass is expected between.
    expected: Vec<Option<(u64, u64)>>,
}

impl Forecasts {
    pub(super) fn after(pieces: &[Piece]) -> Self {
        let mut last_pass = Vec::new();
        pieces.iter().for_each(|piece| *entry(&mut last_pass, piece.turns.start) = piece.placed);
        Self { last_pass, expected: Vec::new() }
    }

    /// The position at which to write the target of this `turn`.
    pub(super) fn start(&mut self, turn: usize, origin: u64, align: usize) -> u64 {
        let last = self.last_pass.get(turn).copied().flatten();
        let follows = last.map_or(turn.checked_sub(1), |last| last.follows);
        let free = follows.and_then(|before| *self.expected.get(before)?).map(|(_, end)| end);
        let position = match free.map(|free| free.saturating_sub(origin)) {
            Some(free) => free.saturating_add(gap(free, align) as u64),
            None => last.map_or(0, |last| last.position),
        };
        let start = origin.wrapping_add(position);
        let end = start.wrapping_add(last.map_or(0, |last| last.len));
        *entry(&mut self.expected, turn) = Some((free.unwrap_or(start), end));
        position
    }

    pub(super) fn finish(&mut self, turn: usize, end: u64, takes_no_room: bool) {
        let expected = entry(&mut self.expected, turn);
        let free = expected.map_or(end, |(free, _)| free);
        *expected = Some((free, if takes_no_room { free } else { end }));
    }
}

fn entry<T: Clone>(entries: &mut Vec<Option<T>>, index: usize) -> &mut Option<T> {
    entries.resize(entries.len().max(index + 1), None);
    &mut entries[index]
}
