//! `formats dumpalloc top`

use std::cmp::Reverse;
use std::io::{self, Write};

use anyhow::Result;
use formats::Limits;
use formats_schemas::dumpalloc::{Location, Profile};
use serde::Serialize;
use serde_json::json;

use super::stacks::{Part, Selection, caption};
use crate::{json, output};

/// The heaviest stacks of a part, and how it compares with all of them.
struct Ranking {
    part: Part,
    total: u64,
    heaviest: Profile,
}

pub fn run(selection: &Selection, count: usize, as_json: bool, limits: Limits) -> Result<()> {
    let reading = selection.read(limits)?;
    let (names, cost, unit) =
        (selection.names(&reading), selection.cost, reading.model.unit(selection.cost));
    let rank = |mut part: Part| {
        part.stacks.sort_by_key(|(_, weight)| Reverse(*weight));
        let shown = part.stacks.iter().copied().take(if count == 0 { usize::MAX } else { count });
        let total =
            part.stacks.iter().fold(0, |total: u64, (_, weight)| total.saturating_add(*weight));
        Ranking { heaviest: Profile::new(&names, cost, shown), total, part }
    };
    let mut rankings = selection.parts(&reading)?.into_iter().map(rank);
    output::print(|out| {
        if !as_json {
            return Ok(rankings.enumerate().try_for_each(|(index, ranking)| {
                ranking.print(out, index, &caption(cost, unit))
            })?);
        }
        // With slices, an object for each, one after another.
        rankings.try_for_each(|ranking| {
            let head = json!({"cost": cost.name(), "unit": unit.name(), "total": ranking.total, "distinct_stacks": ranking.part.stacks.len(), "truncated": reading.truncated});
            json::write(out, &Listing { head, seconds: ranking.part.seconds.clone(), stacks: &ranking.heaviest }, 4)
        })
    })
}

impl Ranking {
    fn print(&self, out: &mut dyn Write, index: usize, caption: &str) -> io::Result<()> {
        let (stacks, shown) = (self.part.stacks.len(), self.heaviest.samples().len());
        write!(out, "{}", if index == 0 { "" } else { "\n" })?;
        if let Some(seconds) = &self.part.seconds {
            write!(out, "From second {} to {}: ", seconds.start, seconds.end)?;
        }
        write!(
            out,
            "{} {caption}, from {stacks} stack{}",
            self.total,
            if stacks == 1 { "" } else { "s" }
        )?;
        writeln!(
            out,
            "{}",
            if shown < stacks {
                format!("; the heaviest {shown} (-n shows more):")
            } else {
                String::new()
            }
        )?;
        for sample in self.heaviest.samples() {
            writeln!(
                out,
                "\n{} ({:.1}%)",
                sample.weight,
                sample.weight as f64 * 100.0 / self.total as f64
            )?;
            let locations: Vec<&Location> = sample.locations().collect();
            for run in locations.chunk_by(|one, next| one == next) {
                let Location { function, file, line, inlined, .. } = run[0];
                let place = file.as_ref().map_or(String::new(), |file| {
                    line.map_or(format!("  {file}"), |line| format!("  {file}:{line}"))
                });
                let repeats =
                    if run.len() > 1 { format!(" ({} times)", run.len()) } else { String::new() };
                writeln!(
                    out,
                    "    {function}{place}{}{repeats}",
                    if *inlined { " (inlined)" } else { "" }
                )?;
            }
        }
        Ok(())
    }
}

#[derive(Serialize)]
struct Listing<'p> {
    #[serde(flatten)]
    head: serde_json::Value,
    #[serde(skip_serializing_if = "Option::is_none")]
    seconds: Option<std::ops::Range<u64>>,
    #[serde(serialize_with = "stacks")]
    stacks: &'p Profile,
}

fn stacks<S: serde::Serializer>(profile: &Profile, serializer: S) -> Result<S::Ok, S::Error> {
    let frame = |Location { function, file, line, object, address, inlined, .. }: &Location| {
        let address = address.map(|address| format!("{address:#x}"));
        json!({"function": function, "file": file, "line": line, "object": object.as_deref(), "address": address, "inlined": inlined})
    };
    serializer.collect_seq(profile.samples().map(|sample| json!({"cost": sample.weight, "frames": sample.locations().map(frame).collect::<Vec<_>>()})))
}
