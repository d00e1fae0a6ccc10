//! `formats sdkdb list`

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use formats::Limits;
use formats_schemas::sdkdb::{Sdkdb, Text};
use serde::Serialize;

use super::summary::{self, Summary};
use super::targets;
use formats_cli::text::{Printable, counted};
use formats_cli::{input, json, output};

#[derive(Args)]
pub struct Arguments {
    /// The SDKDB, or - for standard input
    file: PathBuf,
    /// Only this target, such as arm64-apple-macos
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,
    /// Only the targets, without their libraries
    #[arg(long)]
    targets: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Answer<'a> {
    build_version: Text<'a>,
    targets: Vec<Entry<'a>>,
}

#[derive(Serialize)]
struct Entry<'a> {
    triple: Text<'a>,
    library_count: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    libraries: Option<Vec<Summary<'a>>>,
}

pub fn run(arguments: &Arguments, limits: Limits) -> Result<()> {
    let input = input::load(&arguments.file, limits)?;
    let file = input.parse(Sdkdb::with_limits)?;
    let (budget, mut held, mut entries) = (file.budget(), 0, Vec::new());
    for target in targets::chosen(&input, &file, arguments.target.as_deref())? {
        let summaries = target.libraries().map(|unread| {
            let summary = Summary::new(target, &unread.read_within(&budget)?);
            held += summary.weight() as u64;
            limits.check_allocation(held, 0).map(|()| summary)
        });
        let libraries = (!arguments.targets).then(|| input.parse(|_, _| summaries.collect()));
        entries.push(Entry {
            triple: target.triple(),
            library_count: target.libraries().len(),
            libraries: libraries.transpose()?,
        });
    }
    if arguments.json {
        return json::print(&Answer { build_version: file.build_version(), targets: entries }, 4);
    }
    output::print(|out| {
        for (index, Entry { triple, library_count, libraries }) in entries.iter().enumerate() {
            let gap = if index > 0 && libraries.is_some() { "\n" } else { "" };
            let count = counted(*library_count, "library", "libraries");
            writeln!(out, "{gap}{}: {count}", Printable(&triple.to_str_lossy()))?;
            if let Some(libraries) = libraries.as_ref().filter(|libraries| !libraries.is_empty()) {
                summary::table(libraries).print(out)?;
            }
        }
        Ok(())
    })
}
