//! `formats dumpalloc summary`

use std::path::Path;

use anyhow::Result;
use formats::Limits;
use formats_schemas::dumpalloc::Summary;
use indicatif::HumanBytes;
use serde::Serialize;

use super::read::{Reading, read};
use crate::table::Table;
use formats_cli::{json, output};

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
    let mut table = Table::new(["", ">", ">"]);
    table.push(["dialect", totals.dialect, ""].map(str::to_owned));
    for (name, number) in [
        ("allocations", totals.allocations),
        ("deallocations", totals.deallocations),
        ("frames", totals.frames),
        ("live allocations", totals.live_allocations),
    ] {
        table.push([name.to_owned(), number.to_string(), String::new()]);
    }
    for (name, bytes) in [("live bytes", totals.live_bytes), ("peak bytes", totals.peak_bytes)] {
        table.push(match bytes {
            Some(bytes) => [name.to_owned(), bytes.to_string(), HumanBytes(bytes).to_string()],
            None => [name, "not recorded", ""].map(str::to_owned),
        });
    }
    output::print(|out| Ok(table.print(out)?))
}
