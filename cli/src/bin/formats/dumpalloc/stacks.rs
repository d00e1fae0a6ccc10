//! What `top` and `export` share: which stacks, weighed how, with which names.

use std::collections::HashMap;
use std::num::NonZero;
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use formats::Limits;
use formats_schemas::dumpalloc::{
    Binaries, Cost, Heap, HeapBuilder, Location, Names, StackId, Unit, Weighted,
};

use super::read::{Reading, read};
use super::words::caption;
use formats_cli::output;
use formats_cli::report::{self, Damage, Usage};

const COSTS: [Cost; 5] = [Cost::Leaked, Cost::Peak, Cost::Allocated, Cost::Calls, Cost::Temporary];

#[derive(Args)]
pub struct Selection {
    /// The trace, or - for standard input
    file: PathBuf,
    /// What to weigh stacks by: live at the end, live at the heap's peak, all allocated, calls, or
    /// blocks freed by the next event
    #[arg(long, default_value = "leaked", value_parser = cost_name())]
    pub cost: Cost,
    /// A copy of the device's file system, for symbols
    #[arg(long, value_name = "DIR")]
    root: Option<PathBuf>,
    /// The executable, if the trace does not name it or it is stripped in the root
    #[arg(long, value_name = "FILE")]
    exe: Option<PathBuf>,
    /// Keep only the stacks through a function whose name has this in it; may be repeated
    #[arg(long = "function", visible_alias = "filter", value_name = "TEXT")]
    functions: Vec<String>,
    /// Report leaks separately for each so many seconds of run time, by when they were allocated
    #[arg(long, value_name = "SECONDS", alias = "time-slice-interval-secs")]
    pub slice: Option<NonZero<u64>>,
}

fn cost_name() -> impl TypedValueParser<Value = Cost> {
    PossibleValuesParser::new(COSTS.map(Cost::name))
        .try_map(|name| COSTS.into_iter().find(|cost| cost.name() == name).ok_or("unknown cost"))
}

/// The stacks of the whole run, or of some seconds of it.
pub struct Part {
    pub seconds: Option<Range<u64>>,
    pub stacks: Vec<Weighted>,
    /// The blocks of each stack in these seconds.
    blocks: Option<HashMap<StackId, u64>>,
}

impl Selection {
    pub fn read(&self, limits: Limits) -> Result<Reading<Heap>> {
        if self.slice.is_some() && self.cost != Cost::Leaked {
            return Err(Usage::new(
                "--slice divides what has leaked, so it goes with no other --cost",
            )
            .into());
        }
        if let Some(root) = self.root.as_ref().filter(|root| !root.is_dir()) {
            return Err(Usage::new(format!("--root {}: no such folder", root.display())).into());
        }
        if let Some(exe) = self.exe.as_ref().filter(|exe| !exe.is_file()) {
            return Err(Usage::new(format!("--exe {}: no such file", exe.display())).into());
        }
        self.exe.iter().for_each(|exe| output::protect(exe));
        let Reading { name, dialect, model, truncated } =
            read(&self.file, limits, HeapBuilder::new, HeapBuilder::add)?;
        let model = model.finish().map_err(|error| Damage::new(&name, error, 0, &[]))?;
        let reading = Reading { name, dialect, model, truncated };
        if reading.model.unit(self.cost) == Unit::Blocks {
            report::warn(
                &reading.name,
                "this dialect records no sizes, so blocks are counted and not bytes",
            );
        }
        Ok(reading)
    }

    pub fn names<'h>(&self, reading: &'h Reading<Heap>) -> Names<'h> {
        if self.root.is_none() && self.exe.is_none() {
            return Names::new(&reading.model);
        }
        let mut binaries = Binaries::default();
        (binaries.root, binaries.executable) = (self.root.clone(), self.exe.clone());
        Names::with_symbols(&reading.model, &binaries, |warning| {
            report::warn(&reading.name, warning)
        })
    }

    /// The stacks that are asked for.
    pub fn parts(&self, reading: &Reading<Heap>, names: &Names) -> Result<Vec<Part>> {
        let mut parts = self.slices(reading)?;
        if self.functions.is_empty() {
            return Ok(parts);
        }
        let is_wanted = |Location { function, .. }: &Location| {
            self.functions.iter().any(|text| function.contains(text))
        };
        let mut known = HashMap::new();
        for part in &mut parts {
            part.stacks.retain(|(stack, _)| {
                reading.model.frames(*stack).any(|frame| {
                    *known
                        .entry(frame)
                        .or_insert_with(|| names.locations(frame).iter().any(is_wanted))
                })
            });
        }
        parts.retain(|part| !part.stacks.is_empty());
        if parts.is_empty() {
            let caption = caption(self.cost, reading.model.unit(self.cost));
            let has_symbols = self.root.is_some() || self.exe.is_some();
            let advice =
                if has_symbols { "" } else { "; functions get names from --root or --exe" };
            bail!(
                "{}: no {caption} through `{}`{advice}",
                reading.name,
                self.functions.join("` or `")
            );
        }
        Ok(parts)
    }

    fn slices(&self, Reading { name, model: heap, .. }: &Reading<Heap>) -> Result<Vec<Part>> {
        let Some(width) = self.slice else {
            let stacks = heap.weights(self.cost).collect();
            return Ok(vec![Part { seconds: None, stacks, blocks: None }]);
        };
        let Some((slices, mut blocks)) =
            heap.leaked_by_slice(width).zip(heap.blocks_by_slice(width))
        else {
            bail!("{name}: this dialect has no times to slice by")
        };
        let part = |(start, stacks): (u64, _)| Part {
            seconds: Some(start..start.saturating_add(width.get())),
            blocks: blocks.remove(&start).map(HashMap::from_iter),
            stacks,
        };
        Ok(slices.into_iter().map(part).collect())
    }
}

impl Part {
    /// How many blocks make up the weights of `stacks`, if those are in bytes.
    pub fn blocks(&self, heap: &Heap, cost: Cost, stacks: &[Weighted]) -> Option<u64> {
        let of = |(stack, _): &Weighted| match &self.blocks {
            Some(in_slice) => in_slice.get(stack).copied(),
            None => heap.blocks(*stack, cost),
        };
        (heap.unit(cost) == Unit::Bytes).then(|| stacks.iter().filter_map(of).sum())
    }
}

pub fn total(stacks: &[Weighted]) -> u64 {
    stacks.iter().fold(0, |total, (_, weight)| total.saturating_add(*weight))
}
