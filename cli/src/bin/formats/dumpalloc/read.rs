//! One pass over a trace, for any report.

use std::ops::ControlFlow;
use std::path::Path;

use anyhow::Result;
use formats::{ErrorKind, Limits};
use formats_schemas::dumpalloc::{Dialect, Event, EventStream};

use formats_cli::input::Input;
use formats_cli::{input, report};

/// What a trace came to.
pub struct Reading<M> {
    pub name: String,
    pub dialect: Dialect,
    pub model: M,
    /// Whether it was cut or damaged, which has drawn a warning.
    pub truncated: bool,
}

/// Adds the events at `path` to the model that `new` makes, up to the end, damage or a signal.
pub fn read<M>(
    path: &Path,
    limits: Limits,
    new: impl FnOnce(Dialect, Limits) -> M,
    mut add: impl FnMut(&mut M, &Event<'_>) -> formats::Result<()>,
) -> Result<Reading<M>> {
    input::end_input_on_signal()?;
    let mut input = Input::open(path, limits)?;
    input.head(Dialect::HEAD_LEN)?;
    let mut events =
        EventStream::new(input.stream(), limits).map_err(|error| input.damage(error))?;
    let mut model = new(events.dialect(), limits);
    let damage = input
        .progress()
        .shown(|| events.for_each(|event| add(&mut model, event).map(ControlFlow::Continue)))
        .err();
    let truncated = damage.is_some();
    match (damage, input::was_interrupted()) {
        (Some(error), _) if matches!(error.kind(), ErrorKind::Limit(_)) => {
            return Err(super::damage(&input, &mut events, error));
        }
        (_, true) => report::warn(
            input.name(),
            format_args!(
                "interrupted at offset {}; the report is of what comes before",
                events.unread().0
            ),
        ),
        (Some(error), false) => {
            report::warn(input.name(), format_args!("{error}; the report is of what comes before"))
        }
        (None, false) => {}
    }
    Ok(Reading { name: input.name().to_owned(), dialect: events.dialect(), model, truncated })
}
