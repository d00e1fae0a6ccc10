//! `formats sdkdb lookup`

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;
use formats::Limits;
use formats_schemas::sdkdb::{Sdkdb, Text};
use serde::Serialize;

use super::summary::{self, Summary};
use super::targets;
use formats_cli::{input, json, output, report};

#[derive(Args)]
pub struct Arguments {
    /// The SDKDB, or - for standard input
    file: PathBuf,
    /// The library's install name, or another path that leads to it
    path: String,
    /// The target, such as arm64-apple-macos [default: the only one]
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Answer<'l> {
    libraries: Vec<Summary<'l>>,
    missing: &'l [Text<'l>],
}

pub fn run(arguments: &Arguments, limits: Limits) -> Result<()> {
    let input = input::load(&arguments.file, limits)?;
    let file = input.parse(Sdkdb::with_limits)?;
    let triple = &arguments.target.clone().map_or_else(|| targets::only(&input, &file), Ok)?;
    let path = &arguments.path;
    let Some(loaded) = file.load(triple, path).map_err(|error| input.damage(error))? else {
        targets::require(&input, &file, triple)?;
        bail!("{}: there is no library {path} for {triple}", input.name());
    };
    let own_targets = file.targets_for(triple);
    for (target, library) in &loaded.libraries {
        let (found_in, name) = (target.triple(), library.install_name());
        if own_targets.iter().all(|own| own.triple() != found_in) {
            report::warn(input.name(), format_args!("{name} is taken from {found_in}"));
        }
    }
    for path in &loaded.missing {
        report::warn(input.name(), format_args!("the re-exported library {path} is missing"));
    }
    let summary = |(target, library): &(_, _)| Summary::new(*target, library);
    let libraries: Vec<Summary> = loaded.libraries.iter().map(summary).collect();
    if arguments.json {
        return json::print(&Answer { libraries, missing: &loaded.missing }, 2);
    }
    output::print(|out| Ok(summary::table(&libraries).print(out)?))
}
