//! `formats sdkdb lookup`

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;
use formats::Limits;
use formats_schemas::sdkdb::{Library, Sdkdb, Target, Text};
use serde::Serialize;

use super::require_target;
use crate::table::Table;
use crate::{input, json, output, report};

#[derive(Args)]
pub struct Arguments {
    /// The SDKDB, or - for standard input
    file: PathBuf,
    /// The library's install name, or another path that leads to it
    path: String,
    /// The target, such as arm64-apple-macos
    #[arg(long, value_name = "TRIPLE")]
    target: String,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Answer<'l> {
    libraries: Vec<Row<'l>>,
    missing: &'l [Text<'l>],
}

#[derive(Serialize)]
struct Row<'l> {
    install_name: &'l Text<'l>,
    target: Text<'l>,
    r#type: &'static str,
    version: String,
    reexports: &'l [Text<'l>],
    symbols: usize,
    classes: usize,
    categories: usize,
    protocols: usize,
}

impl<'l> Row<'l> {
    fn new((target, library): &'l (Target<'l, 'l>, Library<'l>)) -> Self {
        let binary = library.binary.as_ref();
        Self {
            install_name: library.install_name(),
            target: target.triple(),
            r#type: binary.map(|binary| binary.file_type).unwrap_or_default().name(),
            version: binary.map(|binary| binary.current_version).unwrap_or_default().to_string(),
            reexports: binary.map_or(&[], |binary| &binary.reexports),
            symbols: library.globals.iter().filter(|global| global.is_exported()).count(),
            classes: library.classes.len(),
            categories: library.categories.len(),
            protocols: library.protocols.len(),
        }
    }
}

pub fn run(arguments: &Arguments, limits: Limits) -> Result<()> {
    let Arguments { path, target: triple, .. } = arguments;
    let input = input::load(&arguments.file, limits)?;
    let file = input.parse(Sdkdb::with_limits)?;
    let Some(loaded) = file.load(triple, path).map_err(|error| input.damage(error))? else {
        require_target(&input, &file, triple)?;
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
    let libraries: Vec<Row> = loaded.libraries.iter().map(Row::new).collect();
    if arguments.json {
        return json::print(&Answer { libraries, missing: &loaded.missing }, 2);
    }
    let mut table = Table::new([
        "type",
        "version",
        ">symbols",
        ">classes",
        ">categories",
        ">protocols",
        "library",
    ]);
    for row in libraries {
        let [symbols, classes, categories, protocols] =
            [row.symbols, row.classes, row.categories, row.protocols]
                .map(|count| count.to_string());
        let file_type = row.r#type.to_owned();
        table.push([
            file_type,
            row.version,
            symbols,
            classes,
            categories,
            protocols,
            row.install_name.to_string(),
        ]);
    }
    output::print(|out| Ok(table.print(out)?))
}
