//! The order in which a writer does things, so that it finds each number once and uses it after.
//!
//! Fields go in wire order. One whose value follows from later bytes is left blank and filled in
//! afterwards. Only if something needs that value sooner is it guessed, which takes further passes.

use std::collections::BTreeSet;

use syn::Expr;

use super::body::Body;
use super::codec::{Layer, Leaf};
use super::field::{Assert, Field, Role};
use super::link::{Link, Relation, Site};
use super::mentions::{Part, Use, free_uses};
use super::{run, types};

#[derive(Clone, PartialEq)]
pub enum Step {
    /// Gives a table that only the wire has an entry for each item of a link.
    Grow(usize),
    /// Solves a link from the value of its subject.
    Relate(usize),
    /// Solves a link from what was recorded when its subject was written.
    Solve(usize),
    /// Finds a field's `value`, `skip`, `position` or `checksum`.
    Compute(usize),
    Reserve(Reservation),
    Write(usize, Way),
    /// Fills in a field, or settles the guess that stood for it.
    Close(usize),
    /// Checks a relation against what was recorded.
    Verify(Site),
    /// The assertion of this number on a field, or on the whole.
    Assert(Option<usize>, usize),
    /// States the byte order that a field has announced.
    Announce,
}

/// The making of a slot for a field that may not be known yet.
#[derive(Clone, PartialEq)]
pub struct Reservation {
    pub field: usize,
    /// Its links that are still open.
    pub links: Vec<usize>,
    /// Whether measuring their subjects may solve them all.
    pub measured: bool,
    /// Whether its value is needed at once, so that it cannot be left out.
    pub needed: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    Now,
    /// As zeros, to be patched.
    Blank,
    /// As its slot decides.
    Slot,
}

pub struct Schedule {
    pub steps: Vec<Step>,
    /// The relations that the codecs record instead of checking.
    pub recorded: BTreeSet<Site>,
    /// What expressions see of fields before the writers of those have corrected them.
    pub seen_early: Vec<(usize, Use)>,
}

/// What is known about the tag that the first field may hold.
#[derive(Clone, Copy)]
pub struct TagHolder {
    pub is_patchable: bool,
}

impl Schedule {
    pub fn new(body: &Body, holder: TagHolder) -> Self {
        let mut guessed = BTreeSet::new();
        loop {
            let mut planner = Planner { body, holder, guessed: &guessed, state: State::default() };
            match planner.plan() {
                Ok(()) => {
                    let State { steps, recorded, seen_early, .. } = planner.state;
                    return Self { steps, recorded, seen_early };
                }
                Err(lack) => assert!(guessed.insert(lack), "what is guessed is never lacking"),
            }
        }
    }

    pub fn reservation(&self, field: usize) -> Option<&Reservation> {
        self.steps.iter().find_map(|step| match step {
            Step::Reserve(reservation) if reservation.field == field => Some(reservation),
            _ => None,
        })
    }

    pub fn way(&self, field: usize) -> Way {
        let ways = [Way::Blank, Way::Slot].into_iter();
        ways.into_iter()
            .find(|way| self.steps.contains(&Step::Write(field, *way)))
            .unwrap_or(Way::Now)
    }
}

/// What is not known when it is needed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Lack {
    Value(usize),
    /// What the field's own writer makes of it.
    Corrections(usize),
}

/// One contribution to the value of a field.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Task {
    Grow(usize),
    Link(usize),
    Compute(usize),
}

#[derive(Default)]
struct State {
    steps: Vec<Step>,
    recorded: BTreeSet<Site>,
    seen_early: Vec<(usize, Use)>,
    /// The field whose turn it is.
    turn: usize,
    done: BTreeSet<Task>,
    running: BTreeSet<Task>,
    /// The fields that a guess stands for.
    standing: BTreeSet<usize>,
    /// The fields that are yet to be closed, and those of them whose bytes are missing.
    open: BTreeSet<usize>,
    blank: BTreeSet<usize>,
    /// The checks that are waiting.
    checks: Vec<Step>,
}

struct Planner<'p> {
    body: &'p Body,
    holder: TagHolder,
    guessed: &'p BTreeSet<Lack>,
    state: State,
}

type Planned = Result<(), Lack>;

impl Planner<'_> {
    fn plan(&mut self) -> Planned {
        let body = self.body;
        for (index, field) in body.fields.iter().enumerate() {
            self.take_turn(index, field)?;
            self.state.turn += 1;
            if let Some(chosen) = body
                .frame
                .orders
                .chosen()
                .filter(|chosen| body.last_mentioned(chosen) == Some(index))
            {
                self.need([chosen], index + 1)?;
                self.state.steps.push(Step::Announce);
            }
            self.state
                .checks
                .extend((0..field.asserts.len()).map(|number| Step::Assert(Some(index), number)));
            self.catch_up();
        }
        if let Some(stuck) = self.state.blank.first() {
            return Err(Lack::Value(*stuck));
        }
        self.state.steps.extend((0..body.asserts.len()).map(|number| Step::Assert(None, number)));
        Ok(())
    }

    fn take_turn(&mut self, index: usize, field: &Field) -> Planned {
        let lacking = self.provide_all(index, self.tasks(index)).err();
        self.prepare_codec(index, field)?;
        let is_patchable = match field.role {
            Role::Tag => self.holder.is_patchable,
            _ => field.codec().is_some_and(run::is_patchable),
        };
        let way = match lacking {
            None => Way::Now,
            // Nothing is written for it, so it can wait until it is wanted.
            Some(_) if matches!(field.role, Role::Skip(_)) => {
                self.state.open.insert(index);
                return Ok(());
            }
            Some(_) if is_patchable => Way::Blank,
            Some(lack)
                if field.value().is_some()
                    && (types::integer(&field.ty).is_none() || !self.can_wait(field)) =>
            {
                return Err(lack);
            }
            Some(_) if !self.can_wait(field) => return Err(Lack::Value(index)),
            Some(_) => {
                self.reserve(index, false);
                Way::Slot
            }
        };
        if way != Way::Now {
            self.state.open.insert(index);
            self.state.blank.insert(index);
        }
        self.state.steps.push(Step::Write(index, way));
        Ok(())
    }

    /// Whether writing it later gives the same bytes.
    fn can_wait(&self, field: &Field) -> bool {
        field.codec().is_some_and(|codec| {
            !field.is_peeked()
                && !codec.exprs().into_iter().any(|expr| self.body.is_changeable(expr))
        })
    }

    /// Provides what the codec's expressions use, except for the relations that it can record.
    fn prepare_codec(&mut self, index: usize, field: &Field) -> Planned {
        let Some(codec) = field.codec() else { return Ok(()) };
        for layer in 0..=codec.layers.len() {
            let (site, Some(relation)) = (Site { field: index, layer }, codec.relation(layer))
            else {
                continue;
            };
            let link = self.body.link_at(site);
            let is_open = link.is_some_and(|(number, _)| self.run(Task::Link(number)).is_err());
            let is_recordable = match codec.layers.get(layer) {
                _ if field.is_peeked() || link.is_none() && self.body.is_changeable(relation) => {
                    false
                }
                Some(Layer::When { holder, .. }) => holder.is_option,
                Some(Layer::At { .. } | Layer::Len { fill: Some(_), .. }) => link.is_some(),
                _ => true,
            };
            if !is_recordable {
                self.need([relation], index)?;
            }
            if is_open || !self.is_known([relation], index) {
                self.state.recorded.insert(site);
                self.state.checks.push(Step::Verify(site));
            }
            if let Some((_, link)) = link
                && (matches!(link.relation, Relation::Len { padded: true, .. })
                    || codec.layers.get(layer).is_some_and(Layer::may_be_pinned)
                    || self.body.fixes_operands(link))
            {
                let others = link
                    .operands()
                    .into_iter()
                    .filter(|operand| !link.is_changed_by_itself(operand));
                self.need(others, index)?;
            }
        }
        self.need(codec.exprs_but(|_| true), index)
    }

    /// Does all that has become possible.
    fn catch_up(&mut self) {
        loop {
            let before = self.state.steps.len();
            for field in self.state.open.clone() {
                let results: Vec<Planned> =
                    self.tasks(field).into_iter().map(|task| self.run(task)).collect();
                if results.iter().all(Result::is_ok) && field < self.state.turn {
                    self.state.open.remove(&field);
                    self.state.blank.remove(&field);
                    self.state.steps.push(Step::Close(field));
                }
            }
            for check in std::mem::take(&mut self.state.checks) {
                let queue = if self.is_due(&check) {
                    &mut self.state.steps
                } else {
                    &mut self.state.checks
                };
                queue.push(check);
            }
            if self.state.steps.len() == before {
                return;
            }
        }
    }

    fn is_due(&mut self, check: &Step) -> bool {
        let fields = &self.body.fields;
        match *check {
            Step::Verify(site) => {
                let is_solved = self
                    .body
                    .link_at(site)
                    .is_none_or(|(number, _)| self.state.done.contains(&Task::Link(number)));
                let relation =
                    fields[site.field].codec().and_then(|codec| codec.relation(site.layer));
                is_solved && self.is_written(site.field) && self.is_known(relation, site.field)
            }
            Step::Assert(Some(field), number) => {
                let assert: &Assert = &fields[field].asserts[number];
                let is_reached = self
                    .body
                    .last_mentioned(&assert.condition)
                    .is_none_or(|last| last < self.state.turn);
                is_reached
                    && self.provide_all(field, self.tasks(field)).is_ok()
                    && self.ask(assert.exprs(), self.state.turn, true).is_ok()
            }
            _ => true,
        }
    }

    fn is_written(&self, field: usize) -> bool {
        field < self.state.turn && !self.state.blank.contains(&field)
    }

    fn tasks(&self, index: usize) -> Vec<Task> {
        let links = self.body.links.iter().enumerate().filter(|(_, link)| link.source == index);
        let growths = links
            .clone()
            .filter(|(_, link)| self.body.grows(link))
            .map(|(number, _)| Task::Grow(number));
        let own = self.body.is_computed(index).then_some(Task::Compute(index));
        growths.chain(links.map(|(number, _)| Task::Link(number))).chain(own).collect()
    }

    fn is_known<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>, visible: usize) -> bool {
        self.need(exprs, visible).is_ok()
    }

    /// Provides all that `exprs` use of the first `visible` fields, as the reader will see it.
    fn need<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>, visible: usize) -> Planned {
        self.ask(exprs, visible, false)
    }

    /// One who `is_patient` also waits for a field that has been left out to be filled in.
    fn ask<'e>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e Expr>,
        visible: usize,
        is_patient: bool,
    ) -> Planned {
        for used in exprs.into_iter().flat_map(free_uses) {
            let Some(field) = self.body.find(&used.root).filter(|field| *field < visible) else {
                continue;
            };
            let is_in_time = self.is_written(field) || !is_patient && field < self.state.turn;
            if !is_in_time
                && self.looks_into(field, &used)
                && !self.guessed.contains(&Lack::Corrections(field))
            {
                return Err(Lack::Corrections(field));
            }
            self.provide(field, &used)?;
        }
        Ok(())
    }

    fn looks_into(&self, field: usize, used: &Use) -> bool {
        self.body.is_corrected(field) && used.path.last() != Some(&Part::Len)
    }

    fn provide(&mut self, field: usize, used: &Use) -> Planned {
        let mut tasks = self.tasks(field);
        tasks.retain(|task| match task {
            Task::Link(link) => self.body.links[*link].place.as_use().overlaps(used),
            Task::Grow(_) | Task::Compute(_) => true,
        });
        self.provide_all(field, tasks)?;
        if self.looks_into(field, used) && !self.is_written(field) {
            self.state.seen_early.push((field, used.clone()));
        }
        Ok(())
    }

    /// Runs these tasks of a field, or else lets a guess stand for them if it may.
    fn provide_all(&mut self, field: usize, tasks: Vec<Task>) -> Planned {
        if self.state.standing.contains(&field) {
            return Ok(());
        }
        let lacks: Vec<Lack> = tasks.into_iter().filter_map(|task| self.run(task).err()).collect();
        match lacks.first() {
            Some(_) if self.guessed.contains(&Lack::Value(field)) => {
                self.state.standing.insert(field);
                self.state.open.insert(field);
                self.reserve(field, true);
                Ok(())
            }
            Some(lack) => Err(*lack),
            None => Ok(()),
        }
    }

    fn reserve(&mut self, field: usize, needed: bool) {
        let body = self.body;
        let open = self.tasks(field).into_iter().filter(|task| self.run(*task).is_err());
        let links: Vec<usize> = open
            .filter_map(|task| if let Task::Link(link) = task { Some(link) } else { None })
            .collect();
        let is_measurable = |link: &Link| {
            matches!(link.relation, Relation::Len { .. } | Relation::BitLen(_))
                && body.is_in_sight(link)
        };
        let measured = !links.is_empty()
            && links.iter().map(|link| &body.links[*link]).all(|link| {
                is_measurable(link)
                    && self
                        .provide_operands(link)
                        .and_then(|()| self.provide_shape(link.subject))
                        .is_ok()
            });
        self.state.steps.push(Step::Reserve(Reservation { field, links, measured, needed }));
    }

    fn run(&mut self, task: Task) -> Planned {
        // Tasks that wait for each other go in their order, and the checks have the last word.
        if self.state.done.contains(&task) || !self.state.running.insert(task) {
            return Ok(());
        }
        let step = self.step(task);
        self.state.running.remove(&task);
        self.state.steps.push(step?);
        self.state.done.insert(task);
        Ok(())
    }

    fn step(&mut self, task: Task) -> Result<Step, Lack> {
        let body = self.body;
        match task {
            Task::Grow(link) => {
                self.provide_shape(body.links[link].subject).map(|()| Step::Grow(link))
            }
            Task::Link(number) => {
                let link = &body.links[number];
                let is_plain_to_see = !matches!(
                    link.relation,
                    Relation::Len { .. } | Relation::BitLen(_) | Relation::At(_)
                );
                let step = if self.state.recorded.contains(&link.site()) {
                    self.is_written(link.subject).then_some(Step::Solve(number))
                } else {
                    (is_plain_to_see
                        && body.is_in_sight(link)
                        && self.provide_shape(link.subject).is_ok())
                    .then_some(Step::Relate(number))
                };
                step.filter(|_| self.provide_operands(link).is_ok()).ok_or(Lack::Value(link.source))
            }
            Task::Compute(index) => self.compute(index).map(|()| Step::Compute(index)),
        }
    }

    fn compute(&mut self, index: usize) -> Planned {
        let field = &self.body.fields[index];
        let presence = field.codec().and_then(|codec| codec.condition());
        if let Some(value) = field.value() {
            let is_early = self.state.turn
                < self.body.due(index, value) + usize::from(self.body.due(index, value) > index);
            if is_early
                && self.body.has_effects(value)
                && (types::integer(&field.ty).is_some() || field.codec().is_none())
            {
                return Err(Lack::Value(index));
            }
            let visible = if matches!(field.role, Role::Skip(_)) { index } else { usize::MAX };
            self.need(presence.filter(|_| types::optional(&field.ty).is_none()), index)?;
            return self.ask([value], visible, true);
        }
        let is_reached = match field.checksum() {
            Some((function, over)) => {
                let is_final = |covered: usize| {
                    if covered == index {
                        covered < self.state.turn
                    } else {
                        self.is_written(covered)
                    }
                };
                self.state.turn >= index
                    && over.fields.clone().all(is_final)
                    && self.is_known(presence.into_iter().chain([function]), index)
            }
            None if field.is_peeked() => {
                self.state.turn == index
                    && self
                        .is_known(field.codec().into_iter().flat_map(|codec| codec.exprs()), index)
            }
            None => self.state.turn == index,
        };
        if is_reached { Ok(()) } else { Err(Lack::Value(index)) }
    }

    fn provide_operands(&mut self, link: &Link) -> Planned {
        let default = self.body.fields[link.subject].codec().and_then(|codec| {
            match codec.layers.get(link.layer) {
                Some(Layer::When { default, .. }) => default.as_ref(),
                _ => None,
            }
        });
        let text = self.body.fields[link.subject]
            .codec()
            .and_then(|codec| if let Leaf::Text(text) = &codec.leaf { Some(text) } else { None });
        for used in link.operands().into_iter().chain(default).chain(text).flat_map(free_uses) {
            if let Some(field) = self.body.find(&used.root).filter(|field| *field < link.subject) {
                self.provide(field, &used)?;
            }
        }
        Ok(())
    }

    /// Provides as much of a field as tells its presence, its variant and its number of items.
    fn provide_shape(&mut self, index: usize) -> Planned {
        let field = &self.body.fields[index];
        match field.checksum() {
            Some(_) => Ok(()),
            None => self.provide(index, &Use { root: field.name.clone(), path: vec![Part::Len] }),
        }
    }
}
