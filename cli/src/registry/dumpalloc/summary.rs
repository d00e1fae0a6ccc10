//! `formats dumpalloc summary`

use std::ops::ControlFlow;

use anyhow::Result;
use formats::ErrorKind;
use formats_schemas::dumpalloc::{EventStream, Summary};
use serde::Serialize;

use crate::input::Input;
use crate::table::Table;
use crate::{json, output, report};

#[derive(Serialize)]
struct Totals {
    dialect: &'static str,
    allocations: u64,
    deallocations: u64,
    frames: u64,
    live_allocations: u64,
    live_bytes: Option<u64>,
    peak_bytes: Option<u64>,
    truncated: bool,
}

pub fn run(input: &mut Input, as_json: bool) -> Result<()> {
    let mut events =
        EventStream::new(input.stream(), input.limits()).map_err(|error| input.damage(error))?;
    let mut summary = Summary::new(events.dialect(), input.limits());
    let damage = match events.for_each(|event| summary.add(event).map(ControlFlow::Continue)) {
        Err(error) if matches!(error.kind(), ErrorKind::Limit(_)) => {
            return Err(input.damage(error));
        }
        result => result.err(),
    };
    if let Some(damage) = &damage {
        report::warn(input.name(), format_args!("{damage}; the totals are of what comes before"));
    }
    let totals = Totals {
        dialect: events.dialect().name(),
        allocations: summary.allocations,
        deallocations: summary.deallocations,
        frames: summary.frames,
        live_allocations: summary.live_allocations(),
        live_bytes: summary.live_bytes(),
        peak_bytes: summary.peak_bytes(),
        truncated: damage.is_some(),
    };
    if as_json {
        return json::print(&totals, 1);
    }
    let bytes =
        |bytes: Option<u64>| bytes.map_or("not recorded".to_owned(), |bytes| bytes.to_string());
    let mut table = Table::new(["", ">"]);
    for (name, value) in [
        ("dialect", totals.dialect.to_owned()),
        ("allocations", totals.allocations.to_string()),
        ("deallocations", totals.deallocations.to_string()),
        ("frames", totals.frames.to_string()),
        ("live allocations", totals.live_allocations.to_string()),
        ("live bytes", bytes(totals.live_bytes)),
        ("peak bytes", bytes(totals.peak_bytes)),
    ] {
        table.push([name.to_owned(), value]);
    }
    output::print(|out| Ok(table.print(out)?))
}
