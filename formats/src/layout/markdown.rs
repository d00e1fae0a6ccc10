//! Layouts as tables.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;

use super::diagram::Diagram;
use super::{Describe, Field, Layout, Rule, Shape, rules_as_text};

/// Tables for some types and every derived type inside them, which print as Markdown.
///
/// A struct that starts with fields of fixed size also gets a diagram of their bits, in wire order.
///
/// ```
/// use formats::{Describe, layout::Markdown};
///
/// #[derive(Describe)]
/// #[format(big)]
/// struct Row(u16);
///
/// assert!(Markdown::of::<Row>().to_string().starts_with("## Row\n"));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Markdown {
    layouts: Vec<&'static Layout>,
}

impl Markdown {
    /// The tables for `T`.
    pub fn of<T: Describe + ?Sized>() -> Self {
        Self::default().and::<T>()
    }

    /// Adds the tables for `T` that are not there yet.
    #[must_use]
    pub fn and<T: Describe + ?Sized>(mut self) -> Self {
        self.collect(T::SHAPE);
        self
    }

    pub(crate) fn layouts(&self) -> &[&'static Layout] {
        &self.layouts
    }

    fn collect(&mut self, shape: Shape) {
        match shape {
            Shape::Array(_, inner) | Shape::List(inner) | Shape::Optional(inner) => {
                self.collect(*inner)
            }
            Shape::Tuple(shapes) => shapes.iter().for_each(|shape| self.collect(*shape)),
            Shape::Declared(layout) => {
                let layout = layout();
                // Constants have no identity, so a layout is known by what it says.
                let names = |layout: &Layout| layout.fields.iter().map(|field| field.name);
                let same = |seen: &&Layout| {
                    (seen.name, seen.doc) == (layout.name, layout.doc)
                        && names(seen).eq(names(layout))
                };
                if !self.layouts.iter().any(same) {
                    self.layouts.push(layout);
                    let variants = layout.variants.iter().flat_map(|variant| variant.fields);
                    layout
                        .fields
                        .iter()
                        .chain(variants)
                        .for_each(|field| self.collect(field.shape));
                }
            }
            _ => {}
        }
    }
}

impl fmt::Display for Markdown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, layout) in self.layouts.iter().enumerate() {
            writeln!(f, "{}## {}", if index == 0 { "" } else { "\n" }, layout.name)?;
            for paragraph in
                [layout.doc, &rules(layout.rules)].into_iter().filter(|text| !text.is_empty())
            {
                writeln!(f, "\n{paragraph}")?;
            }
            if let Some(diagram) = Diagram::of(layout) {
                write!(f, "\n{diagram}")?;
                if layout.rules.iter().any(|rule| rule.name == "lsb_first") {
                    writeln!(f, "\nBit 0 is the least significant of the first byte.")?;
                }
            }
            fields(f, layout.fields)?;
            let variants = layout.variants.iter();
            table(
                f,
                ["Variant", "Rules", "Meaning"],
                variants
                    .clone()
                    .map(|variant| [code(variant.name), rules(variant.rules), variant.doc.into()]),
            )?;
            for variant in variants.filter(|variant| !variant.fields.is_empty()) {
                writeln!(f, "\n### {}::{}", layout.name, variant.name)?;
                fields(f, variant.fields)?;
            }
        }
        Ok(())
    }
}

fn fields(f: &mut fmt::Formatter<'_>, fields: &[Field]) -> fmt::Result {
    let row = |field: &Field| {
        [code(field.name), field.shape.to_string(), rules(field.rules), field.doc.into()]
    };
    table(f, ["Field", "Encoding", "Rules", "Meaning"], fields.iter().map(row))
}

fn table<const N: usize>(
    f: &mut fmt::Formatter<'_>,
    heading: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> fmt::Result {
    for (index, row) in rows.enumerate() {
        if index == 0 {
            writeln!(f, "\n| {} |\n|{}", heading.join(" | "), "---|".repeat(N))?;
        }
        for cell in row {
            write!(f, "| {}{}", cell.replace('|', "\\|"), if cell.is_empty() { "" } else { " " })?;
        }
        writeln!(f, "|")?;
    }
    Ok(())
}

fn rules(rules: &[Rule]) -> String {
    rules_as_text(rules).map(|rule| code(&rule)).collect::<Vec<_>>().join(", ")
}

fn code(text: &str) -> String {
    if text.is_empty() {
        String::new()
    } else {
        format!("`{}`", text.split_whitespace().collect::<Vec<_>>().join(" "))
    }
}
