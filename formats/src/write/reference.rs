//! Offsets that follow the anchor before them.
//!
//! An anchor knows where it was and where it is now. A reference is guessed to be as it is stored,
//! and settled when its origin ends and all the anchors there have been written.

use alloc::vec::Vec;

use super::pass::Passes;
use super::{Sink, Writer};
use crate::Result;
use crate::write::stack::Full;

/// Those of the origins that are open, innermost last.
#[derive(Default)]
pub(super) struct References {
    anchors: Vec<Anchor>,
    references: Vec<Reference>,
}

struct Anchor {
    /// How many `origin`s enclose it.
    depth: u32,
    stored: u64,
    actual: u64,
}

struct Reference {
    depth: u32,
    stored: u64,
    guess: usize,
}

impl References {
    /// Settles the references inside `depth` origins or more.
    pub(super) fn settle(&mut self, depth: u32, passes: &mut Passes) -> Result<(), Full> {
        let first = self.anchors.partition_point(|anchor| anchor.depth < depth);
        let mut anchors = self.anchors.split_off(first);
        // Of several that were at one place, such as copies, the first is followed.
        anchors.sort_by_key(|anchor| anchor.stored);
        anchors.dedup_by_key(|anchor| anchor.stored);
        let first = self.references.partition_point(|reference| reference.depth < depth);
        for Reference { stored, guess, .. } in self.references.drain(first..) {
            let before = &anchors[..anchors.partition_point(|anchor| anchor.stored <= stored)];
            let truth = before
                .last()
                .map_or(stored, |anchor| anchor.actual.saturating_add(stored - anchor.stored));
            if truth != passes.truth(guess).unwrap_or(stored) {
                passes.correct(guess, truth)?;
            }
        }
        Ok(())
    }
}

impl<S: Sink> Writer<'_, S> {
    /// Notes that what was at the position `stored` is now here.
    pub(crate) fn anchor_here(&mut self, stored: u64) -> Result<()> {
        let (depth, actual) = (self.state.origin.depth, self.position_as()?);
        self.await_origin().references.anchors.push(Anchor { depth, stored, actual });
        if actual != stored {
            self.note_recomputed();
        }
        Ok(())
    }

    /// The position that what was at `stored` has now, as far as earlier passes tell.
    pub(crate) fn followed(&mut self, stored: u64) -> Result<u64> {
        if !self.computes() {
            return Ok(stored);
        }
        self.doubt();
        let (depth, (guess, truth)) = (self.state.origin.depth, self.next_guess());
        self.await_origin().references.references.push(Reference { depth, stored, guess });
        Ok(truth.unwrap_or(stored))
    }
}
