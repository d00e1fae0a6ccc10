//! Giving pieces their places at the end of a region, and filling in their offsets.
//!
//! Pieces at fixed positions come first. The others follow by section, and then by turn.

use alloc::vec::Vec;
use core::mem::take;

use super::{Linker, Piece, Placed, Recipe};
use crate::Result;
use crate::facts::Form;
use crate::facts::order::gap;
use crate::formula::term::Line;
use crate::traits::integer::fits;
use crate::write::foresight::Home;
use crate::write::plan::PlanMark;
use crate::write::stack::Full;
use crate::write::{Sink, Writer, or_bits};

pub(super) const OVERLAPS: &str = "a field at a fixed offset overlaps other bytes";

impl<S: Sink> Writer<'_, S> {
    /// Appends the pieces since `mark` that have `depth` origins or more around them.
    #[inline(never)]
    pub(in crate::write) fn place_pieces(&mut self, mark: PlanMark, depth: u32) -> Result<()> {
        let due = self.plan.notes().linker.due(mark.pieces, depth);
        if due.is_empty() && !self.has_places_to_keep() {
            return Ok(());
        }
        let mut linker = take(&mut self.plan.notes().linker);
        let result = self.place(&mut linker, &due, mark);
        self.plan.notes().linker = linker;
        result
    }

    fn place(&mut self, linker: &mut Linker, due: &[usize], mark: PlanMark) -> Result<()> {
        if const { S::IS_GUIDED } && !self.is_sketching() {
            self.keep_places(linker, due)?;
        } else {
            self.place_anew(linker, due, mark)?;
        }
        for foresight in self.plan.notes().foresights.since(mark.foresights) {
            if let Home::Piece(id) = foresight.home
                && let piece @ Piece { placed: Some(placed), .. } = &linker.pieces[id]
            {
                let position = linker.position_in(piece, placed.position, foresight.index);
                (foresight.home, foresight.index) =
                    (Home::Sink, piece.origin.index + position as usize);
            }
        }
        Ok(())
    }

    fn place_anew(&mut self, linker: &mut Linker, due: &[usize], mark: PlanMark) -> Result<()> {
        let laid_out = linker.lay_out(due, self.sink.filled() as u64);
        self.room(laid_out)?;
        if !linker.fill_links(mark.links, self.state.level, self.sink.contents()) {
            // The next pass meets the fault where it can name the field.
            self.go_blind();
        }
        let first_pass = self.is_first_pass();
        for piece in due.iter().map(|id| &linker.pieces[*id]) {
            let position = piece.placed.map_or(0, |placed| placed.position);
            if position != piece.forecast && !first_pass {
                self.plan.notes().passes.count_wrong();
            }
            self.append_piece(linker, piece, piece.origin.index + position as usize)?;
        }
        Ok(())
    }

    /// A piece at a fixed position may lie over bytes already written, if they are the same.
    fn append_piece(&mut self, linker: &Linker, piece: &Piece, start: usize) -> Result<()> {
        self.fill(piece.placement.fill, start.saturating_sub(self.sink.filled()))?;
        let heap = &linker.heaps[piece.level as usize];
        let over = piece.bytes.len().min(self.sink.filled() - start);
        let mut next = piece.bytes.start + over;
        let differs = |written: &mut [u8]| {
            !written[start..].starts_with(&heap.bytes[piece.bytes.start..next])
        };
        if over > 0 && self.sink.contents().is_some_and(differs) {
            let error = self.ambiguous(OVERLAPS);
            self.object(error.with_offset(self.offset_of(start)))?;
        }
        for inner in &heap.gaps[piece.gaps.clone()] {
            self.bytes(&heap.bytes[next..inner.index])?;
            self.fill(
                inner.fill,
                gap((self.sink.filled() - piece.origin.index) as u64, inner.align),
            )?;
            next = inner.index;
        }
        self.bytes(&heap.bytes[next..piece.bytes.end])
    }
}

impl Linker {
    /// The pieces from `first` on that go at the end of a region inside `depth` origins, in order.
    fn due(&self, first: usize, depth: u32) -> Vec<usize> {
        let is_due = |id: &usize| {
            self.pieces[*id].placed.is_none() && self.pieces[*id].origin.depth >= depth
        };
        let mut due: Vec<usize> = (first..self.pieces.len()).filter(is_due).collect();
        due.sort_by_key(|id| match &self.pieces[*id] {
            Piece { fixed: Some(position), origin, .. } => {
                (None, position.saturating_add(origin.index as u64))
            }
            Piece { placement, rank, .. } => (Some(placement.section), *rank as u64),
        });
        let is_open = |id: &usize| self.pieces[*id].open_ended && self.pieces[*id].fixed.is_none();
        let last = due.iter().rposition(|id| {
            !self.pieces[*id].bytes.is_empty() || self.pieces[*id].placement.align > 1
        });
        if let Some(open) = due.iter().position(is_open).filter(|open| Some(*open) < last) {
            due[open..].rotate_left(1);
        }
        due
    }

    /// Gives each of `due` its position, from the index `end` on.
    fn lay_out(&mut self, due: &[usize], mut end: u64) -> Result<(), Full> {
        let mut follows = None;
        for id in due {
            let piece = &self.pieces[*id];
            let origin = piece.origin.index as u64;
            let free = end - origin;
            let position =
                piece.fixed.unwrap_or(free.saturating_add(gap(free, piece.placement.align) as u64));
            let after = self.position_in(piece, position, piece.bytes.end);
            let reach = origin.saturating_add(after);
            if reach > isize::MAX as u64 {
                return Err(Full);
            }
            let last_turn = Some(piece.turns.end - 1).filter(|_| reach >= end);
            self.pieces[*id].placed = Some(Placed { position, len: after - position, follows });
            (end, follows) = (end.max(reach), last_turn);
        }
        Ok(())
    }

    /// The position of the byte at `index` of a piece that starts at `position`.
    fn position_in(&self, piece: &Piece, mut position: u64, index: usize) -> u64 {
        let mut next = piece.bytes.start;
        for inner in self.heaps[piece.level as usize].gaps[piece.gaps.clone()]
            .iter()
            .take_while(|inner| inner.index <= index)
        {
            position = position.saturating_add((inner.index - next) as u64);
            position = position.saturating_add(gap(position, inner.align) as u64);
            next = inner.index;
        }
        position.saturating_add((index - next) as u64)
    }

    /// Fills in and drops the links from `first` on whose pieces are placed. The buffer of `level` is
    /// `sink`. Returns whether every position could be expressed.
    fn fill_links(&mut self, first: usize, level: u32, mut sink: Option<&mut [u8]>) -> bool {
        let (mut all_fit, mut kept, mut next) = (true, first, first);
        while let Some(link) = self.links.get(next) {
            let (id, recipe) = (link.recipe, self.recipes[link.recipe]);
            let Some(placed) = self.pieces[link.piece].placed else {
                (self.links[kept], kept, next) = (*link, kept + 1, next + 1);
                continue;
            };
            let piece = link.piece;
            let alike = self.links[next..]
                .iter()
                .take_while(|link| (link.piece, link.recipe) == (piece, id))
                .map(|link| (link.at, placed.position + link.skip as u64));
            let buffer = match recipe.level == level {
                true => sink.as_deref_mut(),
                false => Some(&mut self.heaps[recipe.level as usize - 1].bytes[..]),
            };
            // With its numbers constant, the commonest kind of offset is a single store.
            let word = |top_first| Recipe {
                form: Form { bits: 32, signed: false, top_first },
                line: Line::IDENTITY,
                ..recipe
            };
            let (len, fit) = match buffer {
                Some(buffer) if recipe == word(true) => word(true).fill_all(alike, Some(buffer)),
                Some(buffer) if recipe == word(false) => word(false).fill_all(alike, Some(buffer)),
                buffer => recipe.fill_all(alike, buffer),
            };
            (next, all_fit) = (next + len, all_fit && fit);
        }
        self.links.truncate(kept);
        all_fit
    }
}

impl Recipe {
    /// Puts each position at its bit. Returns how many there were, and whether all could be expressed.
    #[inline(always)]
    fn fill_all(
        self,
        positions: impl Iterator<Item = (u64, u64)>,
        mut buffer: Option<&mut [u8]>,
    ) -> (usize, bool) {
        let (mut len, mut all_fit) = (0, true);
        for (at, position) in positions {
            (len, all_fit) = (len + 1, all_fit & self.fill(at, position, buffer.as_deref_mut()));
        }
        (len, all_fit)
    }

    #[inline(always)]
    fn fill(&self, at: u64, position: u64, buffer: Option<&mut [u8]>) -> bool {
        let Some(distance) = (position as i64).checked_sub(self.line.addend) else {
            return false;
        };
        let number = match self.line.scale {
            1 => distance,
            scale if distance.checked_rem(scale) == Some(0) => distance / scale,
            _ => return false,
        };
        if !fits(number as u128, self.form.bits, self.form.signed) || self.nonzero && number == 0 {
            return false;
        }
        let Some(buffer) = buffer else { return true };
        match (self.form.bits, at % 8, buffer[(at / 8) as usize..].first_chunk_mut()) {
            (32, 0, Some(word)) if self.form.top_first => *word = (number as u32).to_be_bytes(),
            (32, 0, Some(word)) => *word = (number as u32).to_le_bytes(),
            (bits, ..) => or_bits(buffer, at as usize, bits, number as u128, self.form.top_first),
        }
        true
    }
}
