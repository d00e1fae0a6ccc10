//! Writing the target of an offset aside, and the offset once its place is known.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

#[cfg(feature = "alloc")]
use {
    super::link::{Ending, Opened, Request},
    super::over::Guided,
    super::plan::{Plan, PlanMark},
    super::{Part, Spot, State},
    crate::Result,
    crate::codec::WriteField,
    crate::facts::{Facts, Traits},
    crate::formula::term::Line,
    core::mem::ManuallyDrop,
};

use super::{Sink, Writer};

/// How the target of an offset is to be placed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    pub section: u8,
    pub align: usize,
    pub fill: u8,
    /// It may share the bytes of an equal target.
    pub shared: bool,
    /// It is one of a row whose lengths are the differences of their offsets.
    pub packed: bool,
}

/// A target that has been written.
#[derive(Clone, Copy, PartialEq)]
pub struct Target {
    pub(super) piece: usize,
    /// How far into that piece it starts.
    pub(super) skip: usize,
    /// Its distance from the origin, as far as earlier passes tell.
    pub(super) forecast: u64,
}

/// A turn in the order of targets, taken before the target is written.
#[derive(Clone, Copy)]
pub struct Ticket(pub(super) Option<usize>);

impl Ticket {
    /// The next turn at the time of writing.
    pub const NONE: Self = Self(None);

    #[inline(always)]
    pub fn nth(self, index: usize) -> Self {
        Self(self.0.map(|first| first + index))
    }
}

impl<S: Sink> Writer<'_, S> {
    /// The position of `target`, for when the linker cannot fill it in. This takes another pass.
    #[doc(hidden)]
    #[inline(always)]
    pub fn position_of(&mut self, target: Target) -> u64 {
        self.go_blind();
        target.forecast
    }
}

/// Whether such a target is likely to need no plan, and can be written again if it does.
#[cfg(feature = "alloc")]
const fn is_leaf(target: Facts) -> bool {
    let traits = Traits::REACHES.and(Traits::TURNS).and(Traits::NESTS).and(Traits::OPAQUE);
    !target.has(traits.and(Traits::STATEFUL))
}

#[cfg(feature = "alloc")]
impl<S: Sink> Writer<'_, S> {
    /// Takes `count` turns.
    #[doc(hidden)]
    #[inline(always)]
    pub fn tickets(&mut self, count: usize) -> Ticket {
        Ticket((count > 0).then(|| self.plan.notes().linker.take_turns(count)))
    }

    /// Writes `value` aside, to go at the position `fixed` or else wherever there is room.
    #[inline(always)]
    pub(crate) fn target<T: ?Sized, C: WriteField<T>>(
        &mut self,
        placement: Placement,
        ticket: Ticket,
        fixed: Option<u64>,
        codec: &mut C,
        value: &T,
    ) -> Result<Target> {
        #[inline(never)]
        fn rarely<T>(write: impl FnOnce() -> T) -> T {
            write()
        }
        let (State { origin, level, .. }, notes) = (&self.state, self.plan.notes());
        let request = Request {
            placement,
            origin: *origin,
            level: *level,
            fixed,
            first_pass: notes.passes.is_first(),
        };
        let opened = notes.linker.open(ticket, &request);
        if const { S::IS_GUIDED } {
            return self.guided_target(request, opened, codec, value);
        }
        if const { !is_leaf(C::FACTS) } {
            return self.any_target(&request, opened, codec, value);
        }
        if request.first_pass
            && !self.is_heard()
            && self.write_leaf(&request, &opened, codec, value)
        {
            let notes = self.plan.notes();
            if let Some(target) = notes.linker.extend(request.level, &opened) {
                return Ok(target);
            }
            if let Some(target) = notes.linker.share(&request, &opened) {
                return Ok(target);
            }
            let ending =
                Ending { mark: notes.mark(), end: 0, open_ended: false, knows_its_place: false };
            return Ok(notes.linker.close(&request, opened, ending, &mut []));
        }
        self.apart(
            #[inline(always)]
            move |writer| rarely(move || writer.any_target(&request, opened, codec, value)),
        )
    }

    /// The state in which a target starts.
    #[inline(always)]
    fn state_in(&self, request: &Request, opened: &Opened) -> State {
        State {
            bias: request
                .origin
                .offset
                .wrapping_add(opened.forecast)
                .wrapping_sub(opened.start as u64),
            level: request.level + 1,
            sealed_at: None,
            unsure: request.fixed.is_none().into(),
            ragged: 0,
            elastic: request.fixed.is_none(),
            carried: false,
            partial: 0,
            bit: 0,
            backward: false,
            ..self.state.clone()
        }
    }

    /// Writes a target that needs no plan of its own, or finds that it does or fails, and returns `false`.
    #[inline(always)]
    fn write_leaf<T: ?Sized>(
        &mut self,
        request: &Request,
        opened: &Opened,
        codec: &mut impl WriteField<T>,
        value: &T,
    ) -> bool {
        let (state, mut store) =
            (State { elastic: false, ..self.state_in(request, opened) }, ManuallyDrop::new(None));
        let sink = self.plan.notes().linker.heap(request.level);
        let mut aside = Writer { sink, plan: Plan::new(&mut store, false), state };
        let written = codec.write(value, &mut aside).and_then(|()| aside.flush_partial());
        let has_plan = aside.plan.in_use;
        let is_done = written.is_ok()
            && !has_plan
            && !aside.is_sealed()
            && aside.state.asked == self.state.asked;
        if !is_done {
            aside.sink.truncate(opened.start);
        }
        if has_plan {
            drop(ManuallyDrop::into_inner(store));
        }
        is_done
    }

    #[inline(always)]
    fn any_target<T: ?Sized>(
        &mut self,
        request: &Request,
        opened: Opened,
        codec: &mut impl WriteField<T>,
        value: &T,
    ) -> Result<Target> {
        let (&Request { level, fixed, first_pass, .. }, tail) = (request, self.state.tail);
        let (state, notes) = (self.state_in(request, &opened), self.plan.notes());
        let (mark, mut bytes) = (notes.mark(), core::mem::take(notes.linker.heap(level)));
        let mut aside = Writer { sink: &mut bytes, plan: self.plan.lend(), state };
        let written = codec.write(value, &mut aside).and_then(
            #[inline(always)]
            |()| aside.end_target(tail, mark),
        );
        let (end, asked) = (aside.here(), aside.state.asked.get());
        let knows_its_place = fixed.is_none() && asked != self.state.asked.get();
        // Where the target lies does not depend on where its offset does.
        aside.state.asked = self.state.asked.clone();
        self.state.learn(&aside.state);
        let notes = self.plan.notes();
        // What is there is the empty vector that the loan left.
        core::mem::forget(core::mem::replace(notes.linker.heap(level), bytes));
        let open_ended = match written {
            Ok(open_ended) => open_ended,
            Err(error) => {
                return Err(if first_pass && fixed.is_none() {
                    error.with_offset(self.here())
                } else {
                    error
                });
            }
        };
        let foresights = notes.foresights.since(mark.foresights);
        let ending = Ending { mark, end, open_ended, knows_its_place };
        let target = notes.linker.close(request, opened, ending, foresights);
        if knows_its_place || !first_pass {
            self.go_blind();
        }
        Ok(target)
    }

    /// Writes a target where it is expected, which is at first where it was in the original.
    fn guided_target<T: ?Sized>(
        &mut self,
        mut request: Request,
        mut opened: Opened,
        codec: &mut impl WriteField<T>,
        value: &T,
    ) -> Result<Target> {
        // Only what moves is shared, so that is for later.
        let is_shared = core::mem::take(&mut request.placement.shared);
        let (state, tail) = (self.state_in(&request, &opened), self.state.tail);
        let notes = self.plan.notes();
        let (mark, mut bytes) = (notes.mark(), core::mem::take(notes.linker.heap(request.level)));
        let mut aside = Writer { sink: &mut Guided(&mut bytes), plan: self.plan.lend(), state };
        aside.enter_part(Part::Target);
        let forecast = request.fixed.unwrap_or_else(|| aside.guide().forecast(opened.turn));
        aside.state.bias = aside.state.bias.wrapping_add(forecast).wrapping_sub(opened.forecast);
        opened.forecast = forecast;
        codec.write(value, &mut aside)?;
        let open_ended = aside.end_target(tail, mark)?;
        let (home, end) = (aside.leave_guided_target(forecast)?, aside.here());
        aside.state.asked = self.state.asked.clone();
        self.state.learn(&aside.state);
        self.doubt();
        let notes = self.plan.notes();
        *notes.linker.heap(request.level) = bytes;
        let ending = Ending { mark, end, open_ended, knows_its_place: true };
        let foresights = notes.foresights.since(mark.foresights);
        let target = notes.linker.close(&request, opened, ending, foresights);
        notes.linker.give_home(home, is_shared);
        Ok(target)
    }

    /// Returns whether the reader will go on from this target to the end of the input.
    #[inline(always)]
    fn end_target(&mut self, tail: usize, mark: PlanMark) -> Result<bool> {
        self.place_targets(mark, self.state.origin.depth + 1)?;
        self.check_seal()?;
        let open_ended = self.is_sealed() || self.state.tail > tail;
        self.close(tail, mark, super::foresight::Closing::Target)?;
        if open_ended {
            self.apart(|writer| writer.expect_end())?;
        }
        Ok(open_ended)
    }

    /// Has the linker fill in the number at `spot`, so that `line` of it is the position of `target`.
    /// Returns `false` if it cannot.
    #[inline(always)]
    pub(crate) fn link(
        &mut self,
        spot: Spot,
        number: Facts,
        line: Line,
        nonzero: bool,
        target: Target,
    ) -> bool {
        let form = number.form(spot.order).filter(|form| form.bits <= 64);
        let in_step = |form: &crate::facts::Form| {
            spot.bit == 0
                || matches!(number.kind, crate::facts::Kind::BitField { .. }) && form.bits > 0
        };
        let movable = spot.backward || self.state.carried;
        let Some(form) = form.filter(in_step).filter(|_| !movable && self.is_first_pass()) else {
            return false;
        };
        let at = spot.index as u64 * 8 + u64::from(spot.bit);
        let recipe = super::link::Recipe { level: self.state.level, form, line, nonzero };
        self.plan.notes().linker.link(at, target, recipe);
        true
    }

    /// Leaves alignment to the linker, if this is a target that can still take it.
    #[inline(always)]
    pub(super) fn leave_gap(&mut self, align: usize, fill: u8) -> Result<bool> {
        if self.state.elastic {
            let position = self.here().wrapping_sub(self.state.origin.offset);
            self.state.bias =
                self.state.bias.wrapping_add(crate::facts::order::gap(position, align) as u64);
            self.plan.notes().linker.leave_gap(
                self.state.level - 1,
                self.sink.filled(),
                align,
                fill,
            );
        }
        Ok(self.state.elastic)
    }

    /// Ends the current byte, and places the targets since `mark` that have `depth` origins or more
    /// around them.
    #[inline(always)]
    pub(super) fn place_targets(&mut self, mark: PlanMark, depth: u32) -> Result<()> {
        self.flush_partial()?;
        if self.plan.is_empty()
            || self.plan.mark().pieces == mark.pieces && !self.has_places_to_keep()
        {
            return Ok(());
        }
        self.apart(|writer| writer.place_pieces(mark, depth))
    }
}
