//! The linker: targets that have been written but not placed, and the offsets that wait for them.
//!
//! It sees only bytes, sizes and links. A target is written once, into the heap of its level, as a
//! **piece**. Targets that will lie side by side make one piece.

mod forecast;
mod keep;
mod place;
mod share;

use alloc::vec::Vec;
use core::ops::Range;

use forecast::Forecasts;
use share::Twins;
pub(super) use share::hash;

use super::foresight::{Foresight, Home};
use super::place::Origin;
use super::plan::PlanMark;
use super::slot::Moved;
use super::{Placement, Target, Ticket};
use crate::facts::Form;
use crate::facts::order::gap;
use crate::formula::term::Line;

#[derive(Default)]
pub(super) struct Linker {
    /// For the targets of each level. One that is being written to is on loan.
    heaps: Vec<Heap>,
    pieces: Vec<Piece>,
    links: Vec<Link>,
    recipes: Vec<Recipe>,
    /// How many turns have been taken.
    turns: usize,
    twins: Twins,
    forecasts: Forecasts,
}

#[derive(Default)]
struct Heap {
    bytes: Vec<u8>,
    gaps: Vec<Gap>,
}

/// Alignment inside a piece, before the byte at `index`.
#[derive(Clone, Copy)]
struct Gap {
    index: usize,
    align: usize,
    fill: u8,
}

struct Piece {
    /// The turns of its targets, and the earliest of any that shares it.
    turns: Range<usize>,
    rank: usize,
    level: u32,
    bytes: Range<usize>,
    gaps: Range<usize>,
    origin: Origin,
    placement: Placement,
    fixed: Option<u64>,
    forecast: u64,
    /// The reader goes on from it to the end of the input.
    open_ended: bool,
    /// The next target can be added to it.
    extensible: bool,
    placed: Option<Placed>,
    /// Where it was in the original, if there is one.
    home: super::over::Home,
}

#[derive(Clone, Copy)]
struct Placed {
    /// The distance from the origin.
    position: u64,
    /// The length with its gaps.
    len: u64,
    /// The turn of the target just before it.
    follows: Option<usize>,
}

/// A number that waits for the position of a piece, plus `skip`.
#[derive(Clone, Copy)]
struct Link {
    /// In bits, in the buffer of its recipe's level.
    at: u64,
    piece: usize,
    skip: usize,
    recipe: usize,
}

/// What the links of a table have in common.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Recipe {
    pub(super) level: u32,
    pub(super) form: Form,
    pub(super) line: Line,
    /// Zero would mean that there is no target.
    pub(super) nonzero: bool,
}

/// A target that is about to be written.
#[derive(Clone, Copy)]
pub(super) struct Request {
    pub(super) placement: Placement,
    pub(super) origin: Origin,
    /// The level of its offset.
    pub(super) level: u32,
    pub(super) fixed: Option<u64>,
    pub(super) first_pass: bool,
}

/// A target that is being written.
pub(super) struct Opened {
    pub(super) turn: usize,
    pub(super) start: usize,
    first_gap: usize,
    /// Whether it can become part of the last piece.
    extends: bool,
    pub(super) forecast: u64,
}

/// What was found out by writing a target.
pub(super) struct Ending {
    /// What the plan held before.
    pub(super) mark: PlanMark,
    /// The offset of its end, by the forecast.
    pub(super) end: u64,
    pub(super) open_ended: bool,
    /// Its bytes depend on where it lies.
    pub(super) knows_its_place: bool,
}

impl Linker {
    /// How many pieces and links there are.
    #[inline]
    pub(super) fn mark(&self) -> (usize, usize) {
        (self.pieces.len(), self.links.len())
    }

    #[inline]
    pub(super) fn take_turns(&mut self, count: usize) -> usize {
        self.turns += count;
        self.turns - count
    }

    /// Makes a heap for `level`, with room for a small table so that this need not grow step by step.
    #[cold]
    fn add_level(&mut self, level: u32) {
        const BYTES: usize = 1000;
        const LINKS: usize = 32;
        let heap = || Heap { bytes: Vec::with_capacity(BYTES), gaps: Vec::new() };
        self.heaps.resize_with(level as usize + 1, heap);
        self.links.reserve(LINKS);
    }

    /// Starts a target, which is to be appended to the heap of its level.
    #[inline(always)]
    pub(super) fn open(&mut self, ticket: Ticket, request: &Request) -> Opened {
        let Request { placement, origin, level, fixed, first_pass } = *request;
        let turn = ticket.0.unwrap_or_else(|| self.take_turns(1));
        if self.heaps.len() <= level as usize {
            self.add_level(level);
        }
        let heap = &mut self.heaps[level as usize];
        let (first_gap, bytes) = (heap.gaps.len(), &mut heap.bytes);
        let last = self.pieces.last().filter(|last| {
            let alike = last.level == level && last.origin == origin && last.placement == placement;
            last.extensible && last.turns.end == turn && last.bytes.end == bytes.len() && alike
        });
        const WIDEST_ALIGNMENT: usize = 4096;
        let extends = last.is_some() && fixed.is_none() && placement.align <= WIDEST_ALIGNMENT;
        if let Some(last) = last.filter(|_| extends && placement.align > 1) {
            bytes.resize(
                bytes.len() + gap(last.bytes.len() as u64, placement.align),
                placement.fill,
            );
        }
        let forecast = match fixed {
            Some(position) => position,
            None if first_pass => 0,
            None => self.forecasts.start(turn, origin.offset, placement.align),
        };
        Opened { turn, start: bytes.len(), first_gap, extends, forecast }
    }

    #[inline(always)]
    pub(super) fn heap(&mut self, level: u32) -> &mut Vec<u8> {
        &mut self.heaps[level as usize].bytes
    }

    /// Makes a target that holds only bytes part of the last piece, if it can be.
    #[inline(always)]
    pub(super) fn extend(&mut self, level: u32, opened: &Opened) -> Option<Target> {
        let (piece, end) =
            (self.pieces.len().checked_sub(1).filter(|_| opened.extends)?, self.heap(level).len());
        let last = &mut self.pieces[piece];
        (last.bytes.end, last.turns.end) = (end, opened.turn + 1);
        Some(Target { piece, skip: opened.start - last.bytes.start, forecast: 0 })
    }

    /// Ends the target at the end of its heap. The `foresights` are those made in it.
    #[inline(always)]
    pub(super) fn close(
        &mut self,
        request: &Request,
        opened: Opened,
        ending: Ending,
        foresights: &mut [Foresight],
    ) -> Target {
        let heap = &self.heaps[request.level as usize];
        let simple = heap.gaps.len() == opened.first_gap
            && foresights.is_empty()
            && self.pieces.len() == ending.mark.pieces;
        if simple && let Some(target) = self.extend(request.level, &opened) {
            return target;
        }
        self.add_piece(&{ *request }, opened, ending, foresights)
    }

    fn add_piece(
        &mut self,
        request: &Request,
        opened: Opened,
        ending: Ending,
        foresights: &mut [Foresight],
    ) -> Target {
        let Request { placement, origin, level, fixed, first_pass } = *request;
        let heap = &self.heaps[level as usize];
        let (bytes, gaps) = (opened.start..heap.bytes.len(), opened.first_gap..heap.gaps.len());
        let (childless, end) = (self.pieces.len() == ending.mark.pieces, bytes.end);
        let alone =
            placement.shared || fixed.is_some() || !gaps.is_empty() || !foresights.is_empty();
        let piece = Piece {
            turns: opened.turn..opened.turn + 1,
            rank: opened.turn,
            level,
            bytes,
            gaps,
            origin,
            placement,
            fixed,
            forecast: opened.forecast,
            open_ended: ending.open_ended,
            extensible: first_pass && childless && !alone,
            placed: None,
            home: super::over::Home::None,
        };
        let shareable = placement.shared && fixed.is_none() && !ending.knows_its_place;
        let twin =
            if shareable { self.twin_of(&piece, ending.mark.links, childless) } else { None };
        if !first_pass {
            self.forecasts.finish(opened.turn, ending.end, twin.is_some());
        }
        let id = twin.unwrap_or(self.pieces.len());
        match twin {
            Some(twin) => {
                let heap = &mut self.heaps[level as usize];
                heap.bytes.truncate(piece.bytes.start);
                heap.gaps.truncate(piece.gaps.start);
                self.links.truncate(ending.mark.links);
                let twin = &mut self.pieces[twin];
                (twin.rank, twin.open_ended) =
                    (twin.rank.min(piece.rank), twin.open_ended | piece.open_ended);
            }
            None => self.pieces.push(piece),
        }
        let kept = &self.pieces[id];
        for foresight in foresights.iter_mut().filter(|foresight| foresight.home == Home::Sink) {
            let index = kept.bytes.end - (end - foresight.index);
            (foresight.home, foresight.index, foresight.unbounded) = (Home::Piece(id), index, true);
        }
        Target { piece: id, skip: 0, forecast: kept.forecast }
    }

    pub(super) fn leave_gap(&mut self, level: u32, index: usize, align: usize, fill: u8) {
        self.heaps[level as usize].gaps.push(Gap { index, align, fill });
    }

    #[inline(always)]
    pub(super) fn link(&mut self, at: u64, Target { piece, skip, .. }: Target, recipe: Recipe) {
        if self.recipes.last() != Some(&recipe) {
            self.recipes.push(recipe);
        }
        self.links.push(Link { at, piece, skip, recipe: self.recipes.len() - 1 });
    }

    /// Whether one of the links from `first` on touches these bytes of the buffer of `level`.
    pub(super) fn has_links(&self, first: usize, level: u32, bytes: Range<usize>) -> bool {
        self.blanks_in(first, level).any(|blank| blank.start < bytes.end && blank.end > bytes.start)
    }

    /// The bytes of the buffer of `level` that the links from `first` on touch.
    pub(super) fn blanks_in(&self, first: usize, level: u32) -> impl Iterator<Item = Range<usize>> {
        self.links.iter().skip(first).filter_map(move |link| {
            let recipe = &self.recipes[link.recipe];
            let end = (link.at + u64::from(recipe.form.bits)).div_ceil(8) as usize;
            (recipe.level == level).then_some((link.at / 8) as usize..end)
        })
    }

    /// Moves the links and origins since `mark` that lie after `index` in the buffer of `level`.
    pub(super) fn follow(&mut self, mark: PlanMark, level: u32, index: usize, moved: Moved) {
        for link in self.links.iter_mut().skip(mark.links) {
            let byte = (link.at / 8) as usize;
            if self.recipes[link.recipe].level == level && byte > index {
                link.at = moved.apply(byte) as u64 * 8 + link.at % 8;
            }
        }
        for Piece { origin, placed, .. } in &mut self.pieces[mark.pieces..] {
            if placed.is_none() && origin.level == level && origin.index > index {
                origin.index = moved.apply(origin.index);
            }
        }
    }

    /// Starts afresh, remembering only where things went.
    pub(super) fn next_pass(&mut self) {
        *self = Self { forecasts: Forecasts::after(&self.pieces), ..Self::default() };
    }
}
