//! `formats dumpalloc top`

use std::cmp::Reverse;
use std::io::{self, Write};

use anyhow::{Result, bail};
use clap::Args;
use formats::Limits;
use formats_schemas::dumpalloc::{Cost, Heap, Location, Names, Profile, Unit, Weighted};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::sites::{self, Grouping, Site};
use super::stacks::{Part, Selection, total};
use super::words::{amount, count, headline, place, share};
use crate::table::Table;
use formats_cli::report::Usage;
use formats_cli::{json, output};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    selection: Selection,
    /// What to add up
    #[arg(long, value_name = "WHAT", default_value = "stack")]
    by: Grouping,
    /// With --by site or function, blame the caller of any function whose name has this in it; may
    /// be repeated
    #[arg(long = "skip", value_name = "TEXT")]
    wrappers: Vec<String>,
    /// How many to show, or 0 for all
    #[arg(short = 'n', long, value_name = "N", default_value_t = 10)]
    count: usize,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// The heaviest of a part, and how they compare with all of it.
struct Ranking<'h> {
    heap: &'h Heap,
    cost: Cost,
    /// With its stacks heaviest first.
    part: Part,
    heaviest: Heaviest,
}

enum Heaviest {
    Stacks(Profile),
    Sites { shown: Vec<Site>, distinct: usize, noun: &'static str },
}

pub fn run(arguments: &Arguments, limits: Limits) -> Result<()> {
    if arguments.by == Grouping::Stack && !arguments.wrappers.is_empty() {
        bail!(Usage::new("--skip goes with --by site or --by function"));
    }
    let reading = arguments.selection.read(limits)?;
    let names = arguments.selection.names(&reading);
    let parts = arguments.selection.parts(&reading, &names)?;
    output::print(|out| {
        for (index, part) in parts.into_iter().enumerate() {
            let ranking = arguments.rank(part, &reading.model, &names);
            if arguments.json {
                // With slices, an object for each, one after another.
                ranking.write_json(out, reading.truncated)?;
            } else {
                write!(out, "{}", if index == 0 { "" } else { "\n" })?;
                ranking.write_text(out)?;
            }
        }
        Ok(())
    })
}

impl Arguments {
    fn rank<'h>(&self, mut part: Part, heap: &'h Heap, names: &Names) -> Ranking<'h> {
        let (cost, most) =
            (self.selection.cost, if self.count == 0 { usize::MAX } else { self.count });
        part.stacks.sort_unstable_by_key(|(stack, weight)| (Reverse(*weight), *stack));
        let heaviest = if self.by == Grouping::Stack {
            Heaviest::Stacks(Profile::new(names, cost, part.stacks.iter().copied().take(most)))
        } else {
            let mut shown = sites::merge(heap, names, &part.stacks, self.by, &self.wrappers);
            let distinct = shown.len();
            shown.sort_by_cached_key(|site| Reverse(total(&site.stacks)));
            shown.truncate(most);
            let noun = if self.by == Grouping::Site { "call site" } else { "function" };
            Heaviest::Sites { shown, distinct, noun }
        };
        Ranking { heap, cost, part, heaviest }
    }
}

impl Ranking<'_> {
    fn unit(&self) -> Unit {
        self.heap.unit(self.cost)
    }

    fn blocks(&self, stacks: &[Weighted]) -> Option<u64> {
        self.part.blocks(self.heap, self.cost, stacks)
    }

    fn amount(&self, stacks: &[Weighted]) -> String {
        amount(total(stacks), self.blocks(stacks), self.unit())
    }

    fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let all = &self.part.stacks;
        let (shown, distinct, noun) = match &self.heaviest {
            Heaviest::Stacks(profile) => (profile.samples().len(), all.len(), "stack"),
            Heaviest::Sites { shown, distinct, noun } => (shown.len(), *distinct, *noun),
        };
        if let Some(seconds) = &self.part.seconds {
            write!(out, "From second {} to {}: ", seconds.start, seconds.end)?;
        }
        let headline = headline(total(all), self.blocks(all), self.cost, self.unit());
        write!(out, "{headline}, from {}", count(distinct as u64, noun))?;
        if shown < distinct {
            write!(out, "; the heaviest {shown} (-n shows more):")?;
        }
        writeln!(out)?;
        match &self.heaviest {
            Heaviest::Stacks(profile) => self.write_stacks(out, profile),
            Heaviest::Sites { shown, noun, .. } => self.write_sites(out, shown, noun),
        }
    }

    fn write_stacks(&self, out: &mut dyn Write, profile: &Profile) -> io::Result<()> {
        let whole = total(&self.part.stacks);
        for (sample, stack) in profile.samples().zip(self.part.stacks.chunks(1)) {
            writeln!(out, "\n{} ({})", self.amount(stack), share(sample.weight, whole))?;
            let locations: Vec<&Location> = sample.locations().collect();
            for run in locations.chunk_by(|one, next| one == next) {
                write!(
                    out,
                    "    {}{}",
                    place(run[0]),
                    if run[0].inlined { " (inlined)" } else { "" }
                )?;
                match run.len() {
                    1 => writeln!(out)?,
                    times => writeln!(out, " ({times} times)")?,
                }
            }
        }
        Ok(())
    }

    fn write_sites(&self, out: &mut dyn Write, sites: &[Site], noun: &str) -> io::Result<()> {
        let whole = total(&self.part.stacks);
        let mut table = Table::new([&format!(">{}", self.cost.name()), ">share", ">stacks", noun]);
        for Site { location, stacks } in sites {
            let share = share(total(stacks), whole);
            table.push([self.amount(stacks), share, stacks.len().to_string(), place(location)]);
        }
        writeln!(out)?;
        table.print(out)
    }

    fn write_json(&self, out: &mut dyn Write, truncated: bool) -> Result<()> {
        #[derive(Serialize)]
        struct Listing<'r> {
            #[serde(flatten)]
            head: Value,
            #[serde(skip_serializing_if = "Option::is_none")]
            stacks: Option<Stacks<'r>>,
            #[serde(skip_serializing_if = "Option::is_none")]
            sites: Option<Vec<Value>>,
        }

        let all = &self.part.stacks;
        let head = json!({"cost": self.cost.name(), "unit": self.unit().name(), "total": total(all),
            "blocks": self.blocks(all), "distinct_stacks": all.len(), "truncated": truncated});
        let mut listing = Listing { head, stacks: None, sites: None };
        if let Some(seconds) = &self.part.seconds {
            listing.head["seconds"] = json!(seconds);
        }
        let site = |Site { location, stacks }: &Site| {
            json!({"cost": total(stacks), "blocks": self.blocks(stacks), "stacks": stacks.len(),
                "frame": frame(location)})
        };
        match &self.heaviest {
            Heaviest::Stacks(profile) => listing.stacks = Some(Stacks(self, profile)),
            Heaviest::Sites { shown, distinct, .. } => {
                listing.head["distinct_sites"] = json!(distinct);
                listing.sites = Some(shown.iter().map(site).collect());
            }
        }
        json::write(out, &listing, 4)
    }
}

/// Made one at a time, since there can be millions of frames.
struct Stacks<'r>(&'r Ranking<'r>, &'r Profile);

impl Serialize for Stacks<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(ranking, profile) = self;
        let stacks = profile.samples().zip(ranking.part.stacks.chunks(1));
        serializer.collect_seq(stacks.map(|(sample, stack)| {
            let frames: Vec<_> = sample.locations().map(frame).collect();
            json!({"cost": sample.weight, "blocks": ranking.blocks(stack), "frames": frames})
        }))
    }
}

fn frame(Location { function, file, line, object, address, inlined, .. }: &Location) -> Value {
    let address = address.map(|address| format!("{address:#x}"));
    json!({"function": function, "file": file, "line": line, "object": object.as_deref(),
        "address": address, "inlined": inlined})
}
