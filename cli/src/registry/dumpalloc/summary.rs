//! `formats dumpalloc summary`

use std::path::Path;

use anyhow::Result;
use formats::Limits;
use formats_schemas::dumpalloc::Summary;
use serde::Serialize;

use super::read::{Reading, read};
use crate::table::Table;
use crate::{json, output};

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

pub fn run(path: &Path, as_json: bool, limits: Limits) -> Result<()> {
    let Reading { dialect, model: summary, truncated, .. } =
        read(path, limits, Summary::new, Summary::add)?;
    let totals = Totals {
        dialect: dialect.name(),
        allocations: summary.allocations,
        deallocations: summary.deallocations,
        frames: summary.frames,
        live_allocations: summary.live_allocations(),
        live_bytes: summary.live_bytes(),
        peak_bytes: summary.peak_bytes(),
        truncated,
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
