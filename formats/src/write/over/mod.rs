//! Writing a value over its original.
//!
//! The original is read once more, for a **survey** of where each part lies. Then it and the new value
//! are each written by the ordinary writer, which a **guide** follows from part to part:
//!
//! 1. A **sketch** of each tells which items of their lists are the same.
//! 2. Writing the old value, the guide **learns** where the writer would differ from the original.
//! 3. Writing the new one, it **applies** that: a part that comes out as the old one did gets the
//!    original's spelling, and a target that fits gets its old place.

mod guide;
mod padding;
mod sink;
mod sketch;
mod survey;
mod tree;

use alloc::boxed::Box;
use alloc::vec::Vec;

pub(super) use guide::{Guide, Home, Space};
pub(super) use sink::Guided;

use guide::Task;
use survey::Survey;

use super::plan::{Notes, Plan};
use super::{State, Writer};
use crate::{Decode, Encode, Error, ErrorKind, Reader, Result};

/// About what the writer keeps for each target.
const BYTES_PER_TARGET: u64 = 1024;

/// `value`, written over the original that `reader` is at the start of.
pub(crate) fn write_over<'a, T: Decode<'a, C> + Encode<C>, C: Clone>(
    value: &T,
    reader: Reader<'a>,
    context: &C,
) -> Result<Vec<u8>> {
    let (original, survey, order) = (reader.remainder(), Survey::default(), reader.order());
    let limits = reader.limits();
    let fresh = Reader::new(original).with_limits(limits).lenient();
    let mut reader = fresh.watched_by(&survey);
    reader.state_order(order);
    let old: T = reader.read_with(context.clone())?;
    let has_rest = reader.bits_left() > 0;
    reader.finish()?;
    let map = survey.finish(original.len());
    // Offsets that are met again and again cost memory that the size of the original does not show.
    let repeated = map.targets.saturating_sub(original.len()) as u64;
    limits.check_allocation(repeated.saturating_mul(BYTES_PER_TARGET), 0)?;

    let mut guide = Some(Box::new(Guide::new(original.into(), map, has_rest)));
    let mut write = |value: &T, task| {
        let mut notes = Some(Box::new(Notes { guide: guide.take(), ..Notes::default() }));
        let written = run(&mut notes, task, |writer| {
            writer.state_order(order);
            value.write(writer, &mut context.clone())
        });
        guide = notes.and_then(|notes| notes.guide);
        written
    };
    write(&old, Task::SketchOld)?;
    write(value, Task::SketchNew)?;
    let unedited = write(&old, Task::Learn)?;
    let edited = write(value, Task::Apply).or_else(|error| match error.kind() {
        ErrorKind::Ambiguous => write(value, Task::ApplyAnew).map_err(|_| error),
        _ => Err(error),
    })?;
    if edited == unedited {
        return Ok(original.into());
    }
    let grown = edited.len().saturating_sub(original.len());
    if guide.and_then(|guide| guide.cut).is_some_and(|needed| grown >= needed) {
        let why =
            "a target that the original cuts off would be given these bytes: replace or remove it";
        return Err(Error::new(ErrorKind::Ambiguous, original.len() as u64).with_message(why));
    }
    Ok(edited)
}

/// [`Writer::run`], with notes that hold a guide.
fn run(
    store: &mut Option<Box<Notes>>,
    task: Task,
    mut write: impl FnMut(&mut Writer<'_, Guided<'_, Vec<u8>>>) -> Result<()>,
) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    loop {
        let (mut sink, plan) = (Guided(&mut bytes), Plan::new(store, true));
        let mut writer = Writer { sink: &mut sink, plan, state: State::new(0) };
        writer.start_guided_pass(task);
        write(&mut writer)?;
        if !task.is_sketch() {
            writer.finish()?;
        }
        writer.guide().end_pass();
        let mut plan = Plan::new(store, true);
        if task.is_sketch() || !Writer::needs_another_pass(plan.notes(), &mut bytes, 0)? {
            return Ok(bytes);
        }
        bytes.clear();
    }
}
