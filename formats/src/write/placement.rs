//! Finding a place for the targets of offsets.
//!
//! A target is written aside, as if at its guessed place. Targets go at the end of the output, or of
//! the first region around their `origin`: by section, then in the order of their offset fields.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::{Guess, Placement, Sink, State, Writer};
use crate::Result;
use crate::codec::WriteField;

pub(super) struct Target {
    bytes: Vec<u8>,
    /// The distance from `origin`: a guess to settle, or else the only place that will do.
    position: Guess,
    origin: u64,
    origins: u32,
    placement: Placement,
}

impl<S: Sink> Writer<'_, S> {
    /// Writes `value` aside, to go at `position` if that is fixed and otherwise wherever there is room.
    pub(crate) fn defer<T: ?Sized>(
        &mut self,
        position: Guess,
        placement: Placement,
        codec: &mut impl WriteField<T>,
        value: &T,
    ) -> Result<()> {
        if self.is_estimate() {
            return Ok(());
        }
        let State { origin, origins, tail, targets, foresights, .. } = self.state;
        let bias = origin.saturating_add(position.value);
        let state =
            State { bias, sealed_at: None, partial: 0, bit: 0, backward: false, ..self.state };
        let mut bytes = Vec::new();
        let mut aside = Writer { sink: &mut bytes, plan: &mut *self.plan, state };
        codec.write(value, &mut aside)?;
        aside.close(tail, targets, foresights, origins + 1)?;
        let State { guesses, targets, guessing, recomputed, .. } = aside.state;
        self.state = State { guesses, targets: targets + 1, guessing, recomputed, ..self.state };

        self.plan.notes().targets.push(Target { bytes, position, origin, origins, placement });
        Ok(())
    }

    #[inline(never)]
    pub(super) fn place_targets(&mut self, first: usize, origins: u32) -> Result<()> {
        let due = take_due(&mut self.plan.notes().targets, first, origins);
        self.state.targets -= due.len();
        let (twins, mut positions) = (twins(&due), Vec::new());
        for (target, twin) in due.iter().zip(twins) {
            let position = match twin {
                Some(twin) => positions[twin],
                None if target.position.index.is_none() => self.place_fixed(target)?,
                None => self.place_next(target)?,
            };
            positions.push(position);
            self.settle(target.position, position)?;
        }
        Ok(())
    }

    fn place_next(&mut self, target: &Target) -> Result<u64> {
        let end = self.offset().saturating_sub(target.origin);
        let position = end.next_multiple_of(target.placement.align.max(1) as u64);
        self.fill(target.placement.fill, (position - end) as usize)?;
        self.bytes(&target.bytes).map(|()| position)
    }

    /// A target at a fixed position may lie over bytes already written, if they are the same.
    fn place_fixed(&mut self, target: &Target) -> Result<u64> {
        let start = target.origin.saturating_add(target.position.value);
        self.fill(target.placement.fill, start.saturating_sub(self.offset()) as usize)?;
        let (over, new) =
            target.bytes.split_at(target.bytes.len().min((self.offset() - start) as usize));
        if self.written_since(start).is_some_and(|written| !written.starts_with(over)) {
            self.object(
                self.ambiguous("a field at a fixed offset overlaps other bytes").with_offset(start),
            )?;
        }
        self.bytes(new).map(|()| target.position.value)
    }
}

/// Takes those of the targets from `first` on that are inside `origins` origins, in their order.
fn take_due(waiting: &mut Vec<Target>, first: usize, origins: u32) -> Vec<Target> {
    let mut due: Vec<Target> =
        waiting.extract_if(first.., |target| target.origins >= origins).collect();
    due.sort_by_key(|target| match target.position.index {
        None => (None, target.origin.saturating_add(target.position.value)),
        Some(index) => (Some(target.placement.section), index as u64),
    });
    due
}

/// For each target, the earlier one whose place it can share.
fn twins(targets: &[Target]) -> Vec<Option<usize>> {
    let mut first_of_its_kind = BTreeMap::new();
    let twin = |(index, Target { bytes, origin, placement, position, .. }): (usize, &Target)| {
        position.index.filter(|_| placement.shared)?;
        let first = *first_of_its_kind
            .entry((placement.section, placement.align, *origin, bytes.clone()))
            .or_insert(index);
        (first != index).then_some(first)
    };
    targets.iter().enumerate().map(twin).collect()
}
