//! `formats sdkdb find`

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;
use formats::Limits;
use formats_schemas::sdkdb::{Access, Sdkdb, Target};
use serde::Serialize;

use super::search::{Match, Pattern, search};
use super::targets;
use crate::table::Table;
use formats_cli::input::Input;
use formats_cli::{input, json, output};

#[derive(Args)]
pub struct Arguments {
    /// The SDKDB, or - for standard input
    file: PathBuf,
    /// A symbol as the linker spells it, a class, a protocol or a selector
    name: String,
    /// Match every name that contains NAME, in upper or lower case
    #[arg(short, long)]
    contains: bool,
    /// Only this target, such as arm64-apple-macos
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Answer {
    matches: Vec<Row>,
}

#[derive(Serialize)]
struct Row {
    target: String,
    library: String,
    name: String,
    kind: &'static str,
    /// The class, category or protocol of a member.
    #[serde(skip_serializing_if = "String::is_empty")]
    owner: String,
    access: &'static str,
    public: bool,
}

pub fn run(arguments: &Arguments, limits: Limits) -> Result<()> {
    let input = input::load(&arguments.file, limits)?;
    let file = input.parse(Sdkdb::with_limits)?;
    let targets = targets::chosen(&input, &file, arguments.target.as_deref())?;
    let (name, find) = (&arguments.name, |pattern| rows(&input, &file, &targets, &pattern));
    let matches =
        find(if arguments.contains { Pattern::part(name) } else { Pattern::whole(name) })?;
    if matches.is_empty() {
        let similar = (!arguments.contains).then(|| find(Pattern::part(name)).ok()?.pop());
        let advice = similar
            .flatten()
            .map_or(String::new(), |row| format!("; --contains finds names such as {}", row.name));
        bail!("{}: no library exports {name}{advice}", input.name());
    }
    if arguments.json {
        return json::print(&Answer { matches }, 2);
    }
    // A whole name would only be repeated.
    let shown = |name| if arguments.contains { name } else { String::new() };
    let mut table =
        Table::new(["target", "access", "kind", &shown("name".into()), "library", "in"]);
    for Row { target, library, name, kind, owner, access, .. } in matches {
        table.push([target, access.into(), kind.into(), shown(name), library, owner]);
    }
    output::print(|out| Ok(table.print(out)?))
}

fn rows(input: &Input, file: &Sdkdb, targets: &[Target], pattern: &Pattern) -> Result<Vec<Row>> {
    let (budget, mut rows, mut held) = (file.budget(), Vec::new(), 0);
    for unread in targets.iter().flat_map(|target| target.libraries()) {
        let library = unread.read_within(&budget).map_err(|error| input.damage(error))?;
        for Match { name, kind, owner, access } in search(&library, pattern) {
            let row = Row {
                target: unread.target().triple().to_string(),
                library: library.install_name().to_string(),
                name: name.to_string(),
                kind,
                owner: owner.to_string(),
                access: access.name(),
                public: access == Access::Public,
            };
            // Every row repeats names that the file holds once.
            let names = [&row.target, &row.library, &row.name, &row.owner];
            held += size_of::<Row>() + names.map(String::len).iter().sum::<usize>();
            input.parse(|_, limits| limits.check_allocation(2 * held as u64, 0))?;
            rows.push(row);
        }
    }
    Ok(rows)
}
