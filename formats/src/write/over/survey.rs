//! Where each part of the original lies, as its reader tells.

use alloc::vec::Vec;
use core::cell::RefCell;
use core::fmt::Display;
use core::ops::Range;

use super::tree::{Begun, Tree};
use crate::inspect::{Event, Observer, Span, Value};
use crate::write::Part;
use crate::{Error, Segment};

pub(super) struct Extent {
    pub(super) bits: Range<u64>,
    /// The place that offsets there count from.
    pub(super) origin: usize,
    /// It has damage in it, which is not to be kept if anything is edited.
    pub(super) is_damaged: bool,
}

/// All that is known of an original.
pub(super) struct Map {
    pub(super) parts: Tree<Extent>,
    /// The value of each [`Part::Number`], whose `bits` start at its index here.
    pub(super) numbers: Vec<u128>,
    /// How many offsets were followed.
    pub(super) targets: usize,
}

impl Extent {
    /// Its bytes, if it is whole ones.
    pub(super) fn bytes(&self) -> Option<Range<usize>> {
        let Range { start, end } = self.bits;
        ((start | end) % 8 == 0).then_some((start / 8) as usize..(end / 8) as usize)
    }
}

#[derive(Default)]
pub(super) struct Survey(RefCell<State>);

#[derive(Default)]
struct State {
    tree: Tree<Extent>,
    open: Vec<Open>,
    origins: Vec<usize>,
    /// How many runs of padding the root has so far.
    paddings: usize,
    muted: u32,
    numbers: Vec<u128>,
    targets: usize,
}

struct Open {
    part: Part,
    begun: Begun,
    /// For a region or a target, its start and how far its own targets reach.
    bytes: Range<usize>,
    /// How many origins enclose it.
    depth: usize,
    paddings: usize,
    spelling: Spelling,
    is_damaged: bool,
}

/// Most parts are a number that can be written in one way only, and need no node.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Spelling {
    Untold,
    Only,
    OneOfSeveral,
}

impl Survey {
    pub(super) fn finish(&self, len: usize) -> Map {
        let State { tree, numbers, targets, .. } = self.0.take();
        let parts = tree.finish(Extent { bits: 0..8 * len as u64, origin: 0, is_damaged: true });
        Map { parts, numbers, targets }
    }

    fn note(&self, update: impl FnOnce(&mut State)) {
        let state = &mut *self.0.borrow_mut();
        if state.muted == 0 {
            update(state);
        }
    }
}

impl State {
    fn begin(&mut self, part: Part, start: usize) {
        let is_ignored = matches!(part, Part::Name(name) if name.starts_with('_'));
        self.open.push(Open {
            part,
            begun: self.tree.begin(),
            bytes: start..start,
            depth: self.origins.len(),
            paddings: 0,
            spelling: if is_ignored { Spelling::OneOfSeveral } else { Spelling::Untold },
            is_damaged: false,
        });
    }

    fn end(&mut self, bits: impl FnOnce(&Open) -> Range<u64>) {
        let Some(open) = self.open.pop() else { return };
        let is_field = matches!(open.part, Part::Name(_) | Part::Item(_));
        if !is_field || open.spelling != Spelling::Only || self.tree.since(open.begun).len() > 0 {
            let (origin, is_damaged) = (self.origin(), open.is_damaged);
            self.tree.end(open.begun, open.part, Extent { bits: bits(&open), origin, is_damaged });
        }
        if let Some(outer) = self.open.last_mut() {
            outer.is_damaged |= open.is_damaged;
            outer.spelling = Spelling::OneOfSeveral;
        }
    }

    /// A target holds those whose origin lies in it, unless a region around that origin does.
    fn end_place(&mut self, mut end: usize) {
        let is_target = self.open.last().is_some_and(|open| open.part == Part::Target);
        // The bytes of a region do not stand for its value if its targets lie beyond it.
        if let Some(region) = self.open.last_mut().filter(|_| !is_target) {
            region.is_damaged |= region.bytes.end > end;
        }
        self.end(|open| {
            end = if is_target { end.max(open.bytes.end) } else { end };
            let bit = |index: usize| (index as u64).saturating_mul(8);
            bit(open.bytes.start)..bit(end)
        });
        let depth = self.origins.len();
        let mut outer = self.open.iter_mut().rev().filter(|open| open.depth < depth);
        let holder = outer.find(|open| matches!(open.part, Part::Target | Part::Region));
        if let Some(holder) = holder.filter(|_| is_target) {
            holder.bytes.end = holder.bytes.end.max(end);
        }
    }

    fn origin(&self) -> usize {
        self.origins.last().copied().unwrap_or(0)
    }

    fn spell(&mut self, spelling: Spelling) {
        if let Some(open) = self.open.last_mut().filter(|open| open.spelling < spelling) {
            open.spelling = spelling;
        }
    }

    fn keep_number(&mut self, name: &'static str, number: u128) {
        let index = self.numbers.len() as u64;
        self.numbers.push(number);
        let extent = Extent { bits: index..index, origin: 0, is_damaged: false };
        self.tree.end(self.tree.begin(), Part::Number(name), extent);
    }

    fn pad(&mut self, bits: Range<u64>) {
        let count = self.open.last_mut().map_or(&mut self.paddings, |open| &mut open.paddings);
        *count += 1;
        let (part, origin) = (Part::Padding(*count - 1), self.origin());
        self.tree.end(self.tree.begin(), part, Extent { bits, origin, is_damaged: false });
    }
}

impl Observer for Survey {
    fn enter(&self, segment: Segment) {
        self.note(|state| state.begin(segment.into(), 0));
    }

    fn leave(&self, span: Span<'_>, _: bool) {
        self.note(|state| state.end(|_| span.bits));
    }

    fn event(&self, event: Event) {
        self.note(|state| match event {
            Event::Region(start) => state.begin(Part::Region, start),
            Event::Target(start) => {
                state.targets += 1;
                state.begin(Part::Target, start);
            }
            Event::Number(name, number) => state.keep_number(name, number),
            Event::End(end) => state.end_place(end),
            Event::Origin(start) => state.origins.push(start),
            Event::OuterOrigin => drop(state.origins.pop()),
            Event::Overlong => state.spell(Spelling::OneOfSeveral),
        });
    }

    fn value(&self, part: Option<&'static str>, span: Span<'_>, _: Value<'_>) {
        self.note(|state| match part {
            Some("padding") => state.pad(span.bits),
            _ => state.spell(Spelling::Only),
        });
    }

    fn converting(&self) {
        self.note(|state| state.spell(Spelling::OneOfSeveral));
    }

    fn fault(&self, _: &Error, _: Span<'_>) {
        self.note(|state| state.open.last_mut().into_iter().for_each(|it| it.is_damaged = true));
    }

    fn mute(&self) {
        self.0.borrow_mut().muted += 1;
    }

    fn unmute(&self) {
        self.0.borrow_mut().muted -= 1;
    }

    fn has_stopped(&self) -> bool {
        false
    }

    fn part(&self, _: Option<&'static str>) {}
    fn tag_kept_as(&self, _: &'static str) {}
    fn variant(&self, _: &'static str, _: Span<'_>) {}
    fn converted(&self, _: Option<&dyn Display>) {}
    fn hold(&self) {}
    fn release(&self, _: bool) {}
}
