//! `formats dumpalloc timeline`

use std::io::{self, IsTerminal};
use std::num::NonZero;
use std::path::Path;

use anyhow::Result;
use formats::Limits;
use formats_schemas::dumpalloc::{Axis, Interval, Timeline};
use serde_json::json;

use super::read::read;
use crate::table::Table;
use crate::{json, output, report};

pub fn run(
    path: &Path,
    axis: Axis,
    width: Option<NonZero<u64>>,
    as_json: bool,
    limits: Limits,
) -> Result<()> {
    let reading = read(
        path,
        limits,
        |dialect, limits| Timeline::new(dialect, axis, width, limits),
        Timeline::add,
    )?;
    let timeline = &reading.model;
    if timeline.axis() != axis {
        report::warn(
            &reading.name,
            "this dialect records no times, so the intervals are of events",
        );
    }
    // Each row takes a few hundred bytes on its way out.
    limits
        .check_allocation(timeline.intervals().count() as u64 * 512, 0)
        .map_err(|error| report::Damage::new(&reading.name, error, 0, &[]))?;
    let axis = if timeline.axis() == Axis::Seconds { "second" } else { "event" };
    if as_json {
        let row = |row: Interval| {
            json!({"start": row.start, "allocations": row.allocations, "deallocations": row.deallocations,
                "live_allocations": row.live_allocations, "live_bytes": row.live_bytes, "peak_bytes": row.peak_bytes})
        };
        let rows: Vec<_> = timeline.intervals().map(row).collect();
        return json::print(
            &json!({"axis": axis, "interval": timeline.width(), "intervals": rows, "truncated": reading.truncated}),
            2,
        );
    }
    let size = |row: &Interval| row.live_bytes.unwrap_or(row.live_allocations);
    let largest =
        timeline.intervals().map(|row| size(&row)).max().filter(|_| io::stdout().is_terminal());
    let bytes = |bytes: Option<u64>| bytes.map_or("-".to_owned(), |bytes| bytes.to_string());
    let mut table = Table::new([
        &format!(">{axis}"),
        ">allocations",
        ">frees",
        ">live blocks",
        ">live bytes",
        ">peak bytes",
        "",
    ]);
    for row in timeline.intervals() {
        let [start, allocations, frees, blocks] =
            [row.start, row.allocations, row.deallocations, row.live_allocations]
                .map(|number| number.to_string());
        let chart = largest.map(|largest| bar(size(&row), largest)).unwrap_or_default();
        table.push([
            start,
            allocations,
            frees,
            blocks,
            bytes(row.live_bytes),
            bytes(row.peak_bytes),
            chart,
        ]);
    }
    output::print(|out| Ok(table.print(out)?))
}

/// A bar of up to 16 cells, in eighths.
fn bar(size: u64, largest: u64) -> String {
    let eighths = (u128::from(size) * 128).div_ceil(largest.max(1).into()) as usize;
    "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8]
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_bar_is_to_scale_and_shows_anything_above_zero() {
        assert_eq!(
            [0, 1, 530, 1000].map(|size| super::bar(size, 1000)),
            ["", "▏", "████████▌", "████████████████"]
        );
    }
}
