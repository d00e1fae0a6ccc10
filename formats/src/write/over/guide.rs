//! Following a writer from part to part, with the original in hand.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::mem::take;
use core::ops::Range;

use super::sketch::{Outline, compare};
use super::survey::{Extent, Map};
use super::tree::{Begun, Id, Tree};
use crate::Result;
use crate::write::guided::Word;
use crate::write::link::hash;
use crate::write::place::Asked;
use crate::write::plan::PlanMark;
use crate::write::{Part, Sink, Spelling, WriteMark, Writer};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Task {
    SketchOld,
    SketchNew,
    Learn,
    Apply,
    /// The same with every target moved, for when their old places allow no layout.
    ApplyAnew,
}

impl Task {
    pub(super) fn is_sketch(self) -> bool {
        matches!(self, Self::SketchOld | Self::SketchNew)
    }
}

pub(in crate::write) struct Guide {
    task: Task,
    original: Vec<u8>,
    survey: Tree<Extent>,
    numbers: Vec<u128>,
    /// The original goes on after its fields.
    has_rest: bool,
    /// The fewest bytes at its end that would complete a target which it cuts off.
    pub(super) cut: Option<usize>,
    pub(in crate::write) word: Word,
    /// The sketch that is being made, and the last that was.
    sketching: Tree<Outline>,
    sketch: Tree<Outline>,
    /// What the writer makes of each part of the original that it would spell otherwise.
    spellings: BTreeMap<Id, Vec<u8>>,
    spaces: BTreeMap<Id, Space>,
    /// The part that is being written, and those around it.
    frame: Frame,
    outer: Vec<Frame>,
    /// By turn, where the last pass put each target.
    positions: Vec<Option<u64>>,
}

/// What the old value takes of a region that holds targets, or of the whole original.
#[derive(Clone, Default)]
pub(in crate::write) struct Space {
    /// How many bytes come before its targets, and how many backward ones after them.
    pub(in crate::write) front: usize,
    pub(in crate::write) back: usize,
    pub(in crate::write) targets: Vec<Range<usize>>,
}

struct Frame {
    part: Part,
    /// Its node in the survey, if it was in the original, and in the sketch.
    node: Option<Id>,
    outline: Option<Id>,
    begun: Begun,
    start: WriteMark,
    mark: PlanMark,
    asked: Asked,
    spelling: Spelling,
    paddings: usize,
    /// The outermost origin on whose other contents its bytes depend, by its depth.
    bound_to: Option<u32>,
    /// It stands for a target that cannot be read, and may have a length.
    unread: Option<Option<usize>>,
    /// Its targets have been given their places.
    is_laid_out: bool,
    /// The byte that marks free room in it.
    room: Option<u8>,
}

/// What the guide has to say about a target.
#[derive(Clone)]
pub(in crate::write) enum Home {
    /// It is new.
    None,
    /// It had these bytes of the original.
    Bytes(Range<usize>),
    /// It cannot be read, and keeps its position whatever is there.
    Unread,
}

impl Guide {
    pub(super) fn new(original: Vec<u8>, map: Map, has_rest: bool) -> Self {
        let sketching = Tree::default();
        Self {
            task: Task::SketchOld,
            original,
            frame: Frame::new(Part::Region, sketching.begin()),
            survey: map.parts,
            numbers: map.numbers,
            has_rest,
            cut: None,
            word: Word::None,
            sketching,
            sketch: Tree::default(),
            spellings: BTreeMap::new(),
            spaces: BTreeMap::new(),
            outer: Vec::new(),
            positions: Vec::new(),
        }
    }

    pub(super) fn end_pass(&mut self) {
        if self.task.is_sketch() {
            let outline = Outline { hash: self.outline_hash(&[]), was: None };
            let mut sketch = take(&mut self.sketching).finish(outline);
            compare(&self.sketch, &mut sketch);
            self.sketch = sketch;
        }
    }

    fn outline_hash(&self, bytes: &[u8]) -> u64 {
        let parts = self.sketching.since(self.frame.begun);
        parts.fold(hash(0, bytes), |sum, part| hash(sum, &part.hash.to_le_bytes()))
    }

    pub(in crate::write) fn is_sketching(&self) -> bool {
        self.task.is_sketch()
    }

    pub(in crate::write) fn is_learning(&self) -> bool {
        self.task == Task::Learn
    }

    fn extent(&self) -> Option<&Extent> {
        self.frame.node.map(|node| &self.survey[node])
    }

    /// The position for the target of this `turn`, which has just been entered.
    pub(in crate::write) fn forecast(&self, turn: usize) -> u64 {
        let old = || self.extent().map(|it| (it.bits.start / 8).saturating_sub(it.origin as u64));
        self.positions.get(turn).copied().flatten().or_else(old).unwrap_or(0)
    }

    pub(in crate::write) fn note_position(&mut self, turn: usize, position: u64) {
        self.positions.resize(self.positions.len().max(turn + 1), None);
        self.positions[turn] = Some(position);
    }

    /// The index at which the region or target that is being written starts, how many backward bytes
    /// wait outside it, and what it was in the original.
    pub(in crate::write) fn container(&self) -> (usize, usize, Range<usize>) {
        let bytes = self.extent().and_then(Extent::bytes);
        let bytes = bytes.filter(|bytes| bytes.end <= self.original.len()).unwrap_or_default();
        (self.frame.start.index, self.frame.start.tail, bytes)
    }

    pub(in crate::write) fn original(&self) -> &[u8] {
        &self.original
    }

    /// What the old value takes of that container, which is `own` if that is the one being written.
    pub(in crate::write) fn space(&mut self, own: impl FnOnce() -> Space) -> Option<Space> {
        self.frame.is_laid_out = true;
        let node = self.frame.node?;
        if self.is_learning() {
            self.spaces.insert(node, own());
        }
        self.spaces.get(&node).cloned()
    }

    /// Whether that container may have bytes that nothing reads, and has not been given them yet.
    pub(in crate::write) fn awaits_layout(&self) -> bool {
        let has_space = |node| !self.is_learning() && self.spaces.contains_key(&node);
        let has_rest = self.has_rest && self.outer.is_empty();
        !self.frame.is_laid_out && self.frame.node.is_some_and(|node| has_rest || has_space(node))
    }

    pub(in crate::write) fn offer_room(&mut self, fill: Option<u8>) {
        self.frame.room = fill;
    }

    pub(in crate::write) fn room(&self) -> Option<u8> {
        self.frame.room
    }

    pub(in crate::write) fn note_cut(&mut self, needed: usize) {
        self.cut = Some(self.cut.map_or(needed, |fewest| fewest.min(needed)));
    }

    pub(in crate::write) fn number(&self, name: &'static str) -> Option<u128> {
        let node = self.survey.child(self.frame.node?, Part::Number(name))?;
        self.numbers.get(self.survey[node].bits.start as usize).copied()
    }

    /// The bits of the original for the next padding of the current part, or of its field `name`.
    pub(super) fn padding(
        &mut self,
        name: &'static str,
        is_field: bool,
        nth: usize,
    ) -> Option<Range<u64>> {
        let own = self.frame.node?;
        let node = match name {
            "" => {
                self.frame.paddings += 1;
                self.survey.child(own, Part::Padding(self.frame.paddings - 1))?
            }
            _ if is_field => self.survey.child(own, Part::Name(name))?,
            _ => {
                self.survey.child(self.survey.child(own, Part::Name(name))?, Part::Padding(nth))?
            }
        };
        Some(self.survey[node].bits.clone())
    }
}

impl Frame {
    fn new(part: Part, begun: Begun) -> Self {
        Self {
            part,
            node: None,
            outline: None,
            begun,
            start: WriteMark { index: 0, bit: 0, tail: 0, links: 0 },
            mark: PlanMark::default(),
            asked: Asked::default(),
            spelling: Spelling::Any,
            paddings: 0,
            bound_to: None,
            unread: None,
            is_laid_out: false,
            room: None,
        }
    }

    fn bind(&mut self, depth: Option<u32>) {
        self.bound_to = self.bound_to.into_iter().chain(depth).min();
    }
}

impl<S: Sink> Writer<'_, S> {
    pub(in crate::write) fn guide(&mut self) -> &mut Guide {
        self.plan.notes().guide.as_mut().expect("a guided sink comes with a guide")
    }

    pub(super) fn start_guided_pass(&mut self, task: Task) {
        // Every place is forecast from the start, and a sketch has none.
        if task.is_sketch() {
            self.go_blind();
        } else {
            self.plan.notes().passes.skip_first();
        }
        let guide = self.guide();
        if core::mem::replace(&mut guide.task, task) != task {
            guide.positions.clear();
        }
        if task == Task::Learn {
            guide.spellings.clear();
        }
        guide.outer.clear();
        (guide.cut, guide.word) = (None, Word::None);
        guide.frame = Frame {
            node: guide.survey.root().filter(|_| !task.is_sketch()),
            outline: guide.sketch.root().filter(|_| matches!(task, Task::Apply | Task::ApplyAnew)),
            ..Frame::new(Part::Region, guide.sketching.begin())
        };
    }

    #[inline(never)]
    pub(in crate::write) fn enter_guided(&mut self, part: Part) {
        let (start, mark, asked) = (self.mark(), self.plan.mark(), self.state.asked.get());
        let guide = self.guide();
        let outline = guide.frame.outline.and_then(|outer| guide.sketch.child(outer, part));
        let was = outline.map_or(Some(part), |outline| guide.sketch[outline].was);
        let node =
            guide.frame.node.zip(was).and_then(|(outer, was)| guide.survey.child(outer, was));
        let spelling = match guide.frame.spelling {
            Spelling::Computed => Spelling::Computed,
            _ => Spelling::Any,
        };
        let begun = guide.sketching.begin();
        let frame =
            Frame { node, outline, start, mark, asked, spelling, ..Frame::new(part, begun) };
        guide.outer.push(core::mem::replace(&mut guide.frame, frame));
    }

    /// Ends a part, and returns the length that it stands for if it could not be read.
    #[inline(never)]
    pub(in crate::write) fn leave_guided(&mut self) -> Result<Option<usize>> {
        if self.guide().is_sketching() {
            self.sketch_part();
        } else {
            self.respell()?;
        }
        let guide = self.guide();
        let Some(outer) = guide.outer.pop() else { return Ok(None) };
        let own = core::mem::replace(&mut guide.frame, outer);
        guide.frame.bind(own.bound_to);
        if own.part == Part::Region {
            guide.frame.unread = own.unread;
        }
        Ok(own.unread.flatten())
    }

    fn sketch_part(&mut self) {
        let guide = self.plan.notes().guide.as_mut().expect("a guided sink comes with a guide");
        let Frame { part, begun, start, .. } = guide.frame;
        let bytes = self.sink.contents().and_then(|all| all.get(start.index..));
        let bytes = bytes.filter(|_| matches!(part, Part::Item(_) | Part::Target));
        if bytes.is_some() || guide.sketching.since(begun).len() > 0 {
            let hash = guide.outline_hash(bytes.unwrap_or_default());
            guide.sketching.end(begun, part, Outline { hash, was: Some(part) });
        }
    }

    /// Puts the original's bytes for those of the current part, if they mean the same.
    fn respell(&mut self) -> Result<()> {
        let Some((node, start, old)) = self.respellable() else { return Ok(()) };
        let (total, notes) = (self.total(), self.plan.notes());
        let (Some(guide), Some(all)) = (&mut notes.guide, self.sink.contents()) else {
            return Ok(());
        };
        let (written, spelled) = (&all[start..], &guide.original[old]);
        let is_known = guide.spellings.get(&node).is_some_and(|known| known == written);
        if !is_known && !guide.is_learning() || written == spelled {
            return Ok(());
        }
        // What was foreseen in there, or says its length, is of the bytes as they are.
        let keeps_length = guide.frame.spelling == Spelling::OfThisLength
            || notes.foresights.len() != guide.frame.mark.foresights;
        let leaves_targets = notes.linker.has_unplaced(guide.frame.mark.pieces);
        if keeps_length && written.len() != spelled.len()
            || guide.frame.bound_to.is_some() && leaves_targets
        {
            return Ok(());
        }
        if !is_known {
            guide.spellings.insert(node, written.into());
        }
        self.sink.cut(start);
        let appended = self.sink.append(spelled);
        if self.state.sealed_at == Some(total) {
            self.state.sealed_at = Some(self.total());
        }
        self.room(appended)
    }

    /// The current part's node, its start and its bytes in the original, if it could take those.
    fn respellable(&mut self) -> Option<(Id, usize, Range<usize>)> {
        let (asked, origin, tail) = (self.state.asked.get(), self.state.origin, self.state.tail);
        let (is_ordinary, filled, bias) = (self.is_ordinary(), self.sink.filled(), self.state.bias);
        let guide = self.guide();
        let (frame, extent) = (&guide.frame, guide.extent()?);
        let old = extent.bytes().filter(|old| old.end <= guide.original.len())?;
        let (start, offset) = (frame.start, (frame.start.index as u64).wrapping_add(bias));
        let is_whole = is_ordinary && start.bit == 0 && start.tail == tail && start.index <= filled;
        let is_where_it_was = (asked.offset == frame.asked.offset || offset == old.start as u64)
            && (asked.position == frame.asked.position
                || offset.wrapping_sub(origin.offset)
                    == old.start.wrapping_sub(extent.origin) as u64);
        let is_free = frame.spelling < Spelling::AsWritten
            && guide.word == Word::None
            && frame.bound_to.is_none_or(|depth| depth > origin.depth);
        (is_whole && is_where_it_was && is_free && !extent.is_damaged).then_some((
            frame.node?,
            start.index,
            old,
        ))
    }

    /// Ends a target that is expected at `position`, and tells where it was.
    pub(in crate::write) fn leave_guided_target(&mut self, position: u64) -> Result<Home> {
        let (depth, guide) = (self.state.origin.depth, self.guide());
        let (start, unread) = (guide.frame.start.index, guide.frame.unread);
        let old = guide.extent().map(|extent| (extent.bytes(), extent.origin));
        self.leave_guided()?;
        let may_stay = self.guide().task != Task::ApplyAnew;
        let (home, is_intact) = match (old, unread) {
            (Some((Some(old), origin)), None) if may_stay => {
                let guide = self.plan.notes().guide.as_ref();
                let spelled = guide.and_then(|guide| guide.original.get(old.clone()));
                let is_same = spelled == self.sink.contents().and_then(|all| all.get(start..));
                (
                    Home::Bytes(old.clone()),
                    is_same && old.start.wrapping_sub(origin) as u64 == position,
                )
            }
            (_, Some(_)) => (Home::Unread, true),
            _ => (Home::None, false),
        };
        // The original's offsets and lengths are of the target as it was.
        self.guide().frame.bind((!is_intact).then_some(depth));
        Ok(home)
    }

    /// Says that the target which was at `offset` cannot be read. Returns whether it can stay there.
    pub(in crate::write) fn leave_guided_unread(
        &mut self,
        offset: u64,
        len: Option<usize>,
    ) -> bool {
        let guide = self.guide();
        let target = match guide.frame.part {
            Part::Region => guide.outer.last(),
            _ => Some(&guide.frame),
        };
        let node = target.filter(|it| it.part == Part::Target).and_then(|target| target.node);
        let was_there = |node| guide.survey[node].bits.start == offset.saturating_mul(8);
        let stays = guide.is_sketching() || node.is_some_and(was_there);
        guide.frame.unread = Some(len);
        stays
    }

    pub(in crate::write) fn bind_guided(&mut self, depth: u32) {
        self.guide().frame.bind(Some(depth));
    }

    pub(in crate::write) fn restrict_guided(&mut self, spelling: Spelling) {
        let frame = &mut self.guide().frame;
        frame.spelling = frame.spelling.max(spelling);
    }
}
