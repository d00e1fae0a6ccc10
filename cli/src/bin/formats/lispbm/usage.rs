//! `formats lispbm usage`

use std::cmp::Reverse;

use anyhow::Result;
use formats_schemas::lispbm::{BindingUsage, Image};
use serde::Serialize;

use crate::table::Table;
use formats_cli::input::Input;
use formats_cli::{json, output};

#[derive(Serialize)]
struct Totals {
    size: usize,
    bindings: Vec<Row>,
    symbols: usize,
    extensions: usize,
    other: usize,
    dead_fields: usize,
    dead_heap: usize,
    free: usize,
}

#[derive(Serialize)]
struct Row {
    name: String,
    bytes: usize,
    field: usize,
    heap: usize,
}

pub fn print(image: &Image, input: &Input, as_json: bool) -> Result<()> {
    let usage = image.usage().map_err(|error| input.damage(error))?;
    let row = |BindingUsage { binding, field, heap, .. }| Row {
        name: binding.display_name(),
        bytes: field + heap,
        field,
        heap,
    };
    let mut totals = Totals {
        size: usage.size,
        bindings: usage.bindings.into_iter().map(row).collect(),
        symbols: usage.symbols,
        extensions: usage.extensions,
        other: usage.other,
        dead_fields: usage.dead_fields,
        dead_heap: usage.dead_heap,
        free: usage.free,
    };
    totals.bindings.sort_by_key(|row| Reverse(row.bytes));
    if as_json { json::print(&totals, 2) } else { totals.print_text() }
}

impl Totals {
    fn print_text(self) -> Result<()> {
        let share = |bytes: usize| format!("{:.1}%", bytes as f64 * 100.0 / self.size as f64);
        let mut uses = Table::new([">bytes", ">share", "use"]);
        for (bytes, what) in [
            (self.bindings.iter().map(|row| row.bytes).sum(), "bindings"),
            (self.symbols, "symbols"),
            (self.extensions, "extension table"),
            (self.other, "marker, version, sharing tables and heap index"),
            (self.dead_fields, "dead: overridden fields"),
            (self.dead_heap, "dead: unreachable constants and alignment"),
            (self.free, "free"),
            (self.size, "total"),
        ] {
            uses.push([bytes.to_string(), share(bytes), what.to_owned()]);
        }
        let mut bindings = Table::new([">bytes", ">share", ">field", ">heap", "binding"]);
        for Row { name, bytes, field, heap } in self.bindings {
            bindings.push([
                bytes.to_string(),
                share(bytes),
                field.to_string(),
                heap.to_string(),
                name,
            ]);
        }
        output::print(|out| {
            uses.print(out)?;
            writeln!(out)?;
            Ok(bindings.print(out)?)
        })
    }
}
