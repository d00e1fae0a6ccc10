//! `formats dumpalloc timeline`

use std::io::{self, IsTerminal, Write};
use std::num::NonZero;
use std::path::Path;

use anyhow::Result;
use formats::Limits;
use formats_schemas::dumpalloc::{Axis, Interval, Timeline};
use serde_json::json;

use super::read::read;
use super::words::count;
use crate::table::Table;
use formats_cli::{json, output, report};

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
        let row = |(skipped, row): (u64, Interval)| {
            json!({"start": row.start, "allocations": row.allocations, "deallocations": row.deallocations,
                "live_allocations": row.live_allocations, "live_bytes": row.live_bytes, "peak_bytes": row.peak_bytes,
                "skipped_before": skipped})
        };
        let rows: Vec<_> = rows(timeline).map(row).collect();
        return json::print(
            &json!({"axis": axis, "interval": timeline.width(), "intervals": rows, "truncated": reading.truncated}),
            2,
        );
    }
    output::print(|out| write_text(out, timeline, axis, io::stdout().is_terminal()))
}

/// Each interval, after the number of quiet ones that are left out before it.
fn rows(timeline: &Timeline) -> impl Iterator<Item = (u64, Interval)> {
    timeline.intervals().scan(0, |next, row| {
        let number = row.start / timeline.width();
        Some((number - std::mem::replace(next, number.saturating_add(1)), row))
    })
}

fn write_text(out: &mut dyn Write, timeline: &Timeline, axis: &str, has_chart: bool) -> Result<()> {
    const COLUMNS: usize = 80;
    const GAP: &str = "  ";
    let axis = format!(">{axis}");
    let mut table =
        Table::new([&axis, ">allocations", ">frees", ">live blocks", ">live bytes", ">peak bytes"]);
    for row in timeline.intervals() {
        let [start, allocations, frees, blocks] =
            [row.start, row.allocations, row.deallocations, row.live_allocations].map(Some);
        let cells = [start, allocations, frees, blocks, row.live_bytes, row.peak_bytes];
        table.push(cells.map(|cell| cell.map_or("-".to_owned(), |number| number.to_string())));
    }
    let mut text = Vec::new();
    table.print(&mut text)?;
    let mut lines = str::from_utf8(&text)?.lines();
    let heading = lines.next().unwrap_or_default();
    writeln!(out, "{heading}")?;

    // The chart gets the room that the numbers leave.
    let cells = if has_chart { COLUMNS.saturating_sub(heading.len() + GAP.len()) } else { 0 };
    let size = |row: Interval| row.live_bytes.unwrap_or(row.live_allocations);
    let largest = timeline.intervals().map(size).max().unwrap_or(0);
    for (line, (skipped, row)) in lines.zip(rows(timeline)) {
        if skipped > 0 {
            writeln!(out, "... {} skipped, in which nothing happens", count(skipped, "row"))?;
        }
        writeln!(out, "{}", format!("{line}{GAP}{}", bar(size(row), largest, cells)).trim_end())?;
    }
    Ok(())
}

/// A bar of up to so many cells, in eighths.
fn bar(size: u64, largest: u64, cells: usize) -> String {
    let eighths = (u128::from(size) * 8 * cells as u128).div_ceil(largest.max(1).into()) as usize;
    "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8]
}

#[cfg(test)]
mod tests {
    use formats::Encode;
    use formats_schemas::dumpalloc::Events;
    use formats_schemas::dumpalloc::records::{Clock, TracerRecord};

    use super::*;

    #[test]
    fn a_bar_is_to_scale_and_shows_anything_above_zero() {
        assert_eq!(
            [0, 1, 530, 1000].map(|size| bar(size, 1000, 16)),
            ["", "▏", "████████▌", "████████████████"]
        );
    }

    #[test]
    fn the_chart_ends_at_column_80_however_wide_the_numbers() {
        for (last_time, size) in [(2, 1), (999_999_999_999, u32::MAX)] {
            let time = Some(1);
            let start = [
                TracerRecord::Header { time, pid: 1, command: b"a" },
                TracerRecord::Object { time, base: 0, path: b"a" },
            ];
            let (time, stack) = (Some(last_time), Default::default);
            let calls = (1..100).map(|address| TracerRecord::Allocation {
                time,
                address,
                size,
                stack: stack(),
            });
            let records = start.into_iter().chain(calls);
            let trace: Vec<_> =
                records.flat_map(|record| record.encode_with(Clock::Present).unwrap()).collect();
            let events = Events::new(&trace).unwrap();
            let mut timeline =
                Timeline::new(events.dialect(), Axis::Seconds, None, Limits::DEFAULT);
            events.for_each(|event| timeline.add(&event.unwrap()).unwrap());

            let mut text = Vec::new();
            write_text(&mut text, &timeline, "second", true).unwrap();
            let widths = str::from_utf8(&text).unwrap().lines().map(|line| line.chars().count());
            assert_eq!(widths.max(), Some(80));
        }
    }
}
