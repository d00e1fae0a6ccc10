//! `formats lispbm env`

use std::borrow::Cow;

use anyhow::Result;
use formats_schemas::lispbm::{Allowance, Image, Pointers, Release};
use serde::{Serialize, Serializer};

use formats_cli::input::Input;
use formats_cli::text::Printable;
use formats_cli::{json, output};

#[derive(Serialize)]
struct Environment<'i> {
    word_size: u32,
    version: Option<Cow<'i, str>>,
    base_address: Option<String>,
    release: Option<Release>,
    pointers: Pointers,
    #[serde(serialize_with = "as_object")]
    bindings: Vec<(String, String)>,
    damaged: Vec<String>,
}

fn as_object<S: Serializer>(pairs: &[(String, String)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}

pub fn print(image: &Image, input: &Input, as_json: bool) -> Result<()> {
    let mut environment = Environment {
        word_size: image.word_size().bits(),
        version: image.version().map(String::from_utf8_lossy),
        base_address: image.base_address().map(|address| format!("{address:#x}")),
        release: image.release(),
        pointers: image.pointers(),
        bindings: Vec::new(),
        damaged: Vec::new(),
    };
    let mut allowance = Allowance::new(input.limits(), input.bytes().len());
    let (printer, mut cut) = (image.graph().printer(), 0);
    for binding in image.bindings() {
        let Some(value) = binding.value else {
            environment.damaged.push(binding.display_name());
            continue;
        };
        let printed = allowance.spend(|most| printer.print(value, most));
        cut += usize::from(printed.cut);
        environment.bindings.push((binding.display_name(), printed.text));
    }
    if cut > 0 {
        super::warn_of_cut(input, &format!("{cut} of {} values are", image.bindings().len()));
    }
    if as_json { json::print(&environment, 2) } else { environment.print_text() }
}

impl Environment<'_> {
    // A table would copy every value, and one can run to megabytes.
    fn print_text(&self) -> Result<()> {
        const WIDEST: usize = 32;
        let damaged = self.damaged.iter().map(|name| (name, "#<damaged>"));
        let rows = self.bindings.iter().map(|(name, value)| (name, value.as_str())).chain(damaged);
        let widths = rows.clone().map(|(name, _)| name.chars().count());
        let width = widths.filter(|width| *width <= WIDEST).max().unwrap_or(0);
        output::print(|out| {
            write!(out, "{}-bit", self.word_size)?;
            if let Some(version) = &self.version {
                write!(out, ", version {}", Printable(version))?;
            }
            if let Some(address) = &self.base_address {
                write!(out, ", at {address}")?;
            }
            writeln!(out, ", {} bindings\n", rows.clone().count())?;
            for (name, value) in rows {
                writeln!(out, "{:<width$}  {}", Printable(name).to_string(), Printable(value))?;
            }
            Ok(())
        })
    }
}
