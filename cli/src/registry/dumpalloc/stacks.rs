//! What `top` and `export` share: which stacks, weighed how, with which names.

use std::num::NonZero;
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use formats::Limits;
use formats_schemas::dumpalloc::{Binaries, Cost, Heap, HeapBuilder, Names, Unit, Weighted};

use super::read::{Reading, read};
use crate::report::{self, Damage, Usage};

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

    pub fn parts(&self, reading: &Reading<Heap>) -> Result<Vec<Part>> {
        let Some(width) = self.slice else {
            return Ok(vec![Part {
                seconds: None,
                stacks: reading.model.weights(self.cost).collect(),
            }]);
        };
        let Some(slices) = reading.model.leaked_by_slice(width) else {
            bail!("{}: this dialect has no times to slice by", reading.name)
        };
        Ok(slices
            .into_iter()
            .map(|(start, stacks)| Part {
                seconds: Some(start..start.saturating_add(width.get())),
                stacks,
            })
            .collect())
    }
}

/// What the weights are, in words.
pub fn caption(cost: Cost, unit: Unit) -> String {
    match cost {
        Cost::Peak => format!("{} at the peak", unit.name()),
        Cost::Calls => "calls".to_owned(),
        Cost::Temporary => "temporary allocations".to_owned(),
        _ => format!("{} {}", unit.name(), cost.name()),
    }
}
