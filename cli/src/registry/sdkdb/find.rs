//! `formats sdkdb find`

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;
use formats::Limits;
use formats_schemas::sdkdb::{Access, Item, Library, Linkage, Members, Sdkdb};
use serde::Serialize;

use super::require_target;
use crate::table::Table;
use crate::{input, json, output};

#[derive(Args)]
pub struct Arguments {
    /// The SDKDB, or - for standard input
    file: PathBuf,
    /// A symbol as the linker spells it, a class, a protocol or a selector
    name: String,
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
    let targets = match &arguments.target {
        Some(triple) => require_target(&input, &file, triple).map(|()| file.targets_for(triple))?,
        None => file.targets().collect(),
    };
    let (budget, mut matches, mut held) = (file.budget(), Vec::new(), 0);
    for unread in targets.iter().flat_map(|target| target.libraries()) {
        let library = unread.read_within(&budget).map_err(|error| input.damage(error))?;
        for Match { kind, owner, access } in search(&library, arguments.name.as_bytes()) {
            let row = Row {
                target: unread.target().triple().to_string(),
                library: library.install_name().to_string(),
                kind,
                owner: owner.to_string(),
                access: access.name(),
                public: access == Access::Public,
            };
            // Every row repeats names that the file holds once.
            held += size_of::<Row>() + row.target.len() + row.library.len() + row.owner.len();
            input.parse(|_, limits| limits.check_allocation(2 * held as u64, 0))?;
            matches.push(row);
        }
    }
    if matches.is_empty() {
        bail!("{}: no library exports {}", input.name(), arguments.name);
    }
    if arguments.json {
        return json::print(&Answer { matches }, 2);
    }
    let mut table = Table::new(["target", "access", "kind", "library", "in"]);
    for row in matches {
        table.push([row.target, row.access.into(), row.kind.into(), row.library, row.owner]);
    }
    output::print(|out| Ok(table.print(out)?))
}

struct Match<'l> {
    kind: &'static str,
    owner: Owner<'l>,
    access: Access,
}

#[derive(Clone, Copy)]
enum Owner<'l> {
    Library,
    Class(&'l Item<'l>),
    Category(&'l [u8], &'l Item<'l>),
    Protocol(&'l Item<'l>),
}

impl std::fmt::Display for Owner<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Library => Ok(()),
            Self::Class(class) => write!(f, "{}", class.name),
            Self::Category(class, category) => {
                write!(f, "{}({})", String::from_utf8_lossy(class), category.name)
            }
            Self::Protocol(protocol) => write!(f, "<{}>", protocol.name),
        }
    }
}

fn search<'l>(library: &'l Library, name: &[u8]) -> Vec<Match<'l>> {
    let class_name = ["_OBJC_CLASS_$_", "_OBJC_METACLASS_$_", "_OBJC_EHTYPE_$_"]
        .iter()
        .find_map(|prefix| name.strip_prefix(prefix.as_bytes()))
        .unwrap_or(name);
    let mut found = Vec::new();
    let mut add = |kind, owner, access| found.push(Match { kind, owner, access });
    for global in library.globals.iter().filter(|global| *global.item.name == *name) {
        if global.is_exported() {
            add("symbol", Owner::Library, global.item.access);
        }
    }
    for class in &library.classes {
        let is_hidden = matches!(class.item.linkage, Linkage::Internal | Linkage::External);
        if *class.item.name == *class_name && !is_hidden {
            add("class", Owner::Library, class.item.access);
        }
        search_members(&class.members, name, |kind, access| {
            add(kind, Owner::Class(&class.item), access)
        });
    }
    for category in &library.categories {
        let owner = Owner::Category(&category.class, &category.item);
        search_members(&category.members, name, |kind, access| add(kind, owner, access));
    }
    for protocol in &library.protocols {
        if *protocol.item.name == *name {
            add("protocol", Owner::Library, protocol.item.access);
        }
        let owner = Owner::Protocol(&protocol.item);
        search_members(&protocol.members, name, |kind, access| add(kind, owner, access));
    }
    if library.selectors.iter().any(|selector| **selector == *name) {
        add("possible selector", Owner::Library, Access::Unknown);
    }
    found
}

fn search_members(members: &Members, name: &[u8], mut add: impl FnMut(&'static str, Access)) {
    for method in members.methods.iter().filter(|method| *method.item.name == *name) {
        add(if method.instance { "instance method" } else { "class method" }, method.item.access);
    }
    for property in &members.properties {
        let names = [&property.item.name, &property.getter, &property.setter];
        if names.iter().any(|each| !each.is_empty() && ***each == *name) {
            add("property", property.item.access);
        }
    }
}
