//! Turns declarations into Rust source.

use crate::body::{Body, Facts, Field, Role, Value};
use crate::spelling::{Spelling, lifetime_of};

const IMPORTS: &str = "\
use std::borrow::Cow;

use formats::codec::{Bytes, Latin1, Leb128, Utf16, ZigZag};
use formats::fuzz::{Arena, Source};
use formats::{Decode, Encode, Generate, Json, Seq};
use formats_declarations::*;
";

pub struct Declaration {
    pub name: String,
    pub attributes: Vec<String>,
    /// A struct has one, with no name.
    pub variants: Vec<Variant>,
}

pub struct Variant {
    pub name: Option<String>,
    pub attributes: Vec<String>,
    pub body: Body,
}

/// A module that tests `root`, which is the last of `plain`, and of `twins` in another `spelling`.
pub fn case(
    root: &Value,
    plain: &[Declaration],
    twins: &[Declaration],
    spelling: &Spelling,
) -> String {
    let (ty, Facts { ambiguous, reach, .. }) = (root.ty.replace("<'a>", ""), root.facts);
    let edits: String = plain.iter().map(Declaration::edit_impl).collect();
    let plain: String = plain.iter().map(|it| it.source(", Generate, Json", spelling)).collect();
    let twins: String = twins.iter().map(|it| it.source(", Json", spelling)).collect();
    let twins = spelling.surround(&twins);
    format!(
        "{IMPORTS}
{plain}mod twin {{
use super::*;

{twins}}}

{edits}#[test]
fn properties() {{
    sample(formats::properties!({ty}));
}}

#[test]
fn edits() {{
    let excuses = Excuses {{ ambiguous: {ambiguous}, reach: {reach} }};
    sample(|entropy| check_edits::<{ty}>(&Arena::new(), entropy, excuses));
}}

#[test]
fn json() {{
    sample(|entropy| check_json::<{ty}, twin::{ty}>(&Arena::new(), entropy));
}}

#[test]
fn spelling() {{
    sample(|entropy| check_twin::<{ty}, twin::{ty}>(&Arena::new(), entropy));
}}
"
    )
}

impl Declaration {
    /// How other declarations name this one.
    pub fn ty(&self) -> String {
        format!("{}{}", self.name, lifetime_of(&self.field_types()))
    }

    fn field_types(&self) -> String {
        let fields = self.variants.iter().flat_map(|variant| variant.body.fields());
        fields.map(|field| field.value.ty.as_str()).collect::<Vec<_>>().join(" ")
    }

    fn source(&self, more_derives: &str, spelling: &Spelling) -> String {
        let types = self.field_types();
        let lifetime = types.contains("'a").then(|| "'a".to_owned());
        let generics: Vec<_> = lifetime.into_iter().chain(spelling.parameters_in(&types)).collect();
        let head = format!("{}<{}>", self.name, generics.join(", ")).replace("<>", "");
        let is_region = self.attributes.iter().any(|it| it.starts_with("len_prefix"));
        let item = match &self.variants[..] {
            [only @ Variant { name: None, .. }] => {
                only.source(&format!("pub struct {head}"), "", is_region)
            }
            variants => {
                let source =
                    |it: &Variant| it.source(it.name.as_deref().unwrap_or_default(), ",", false);
                format!(
                    "pub enum {head} {{\n{}}}\n",
                    variants.iter().map(source).collect::<String>()
                )
            }
        };
        let derives = format!("Clone, Debug, PartialEq, Decode, Encode{more_derives}");
        format!("#[derive({derives})]\n{}{item}\n", attribute(&self.attributes, "\n"))
    }

    fn edit_impl(&self) -> String {
        let data: String = self.variants.iter().map(Variant::data_arm).collect();
        let edits: String = self.variants.iter().map(Variant::edit_arm).collect();
        let ty = self.ty();
        format!(
            "impl{} Edit for {ty} {{
    fn data(&self) -> String {{
        match self {{\n{data}        }}
    }}

    fn edit(&mut self, donor: &Self, source: &mut Source<'_>) {{
        match (self, donor) {{\n{edits}            _ => {{}}\n        }}
    }}\n}}\n\n",
            lifetime_of(&ty),
        )
    }
}

impl Variant {
    fn source(&self, head: &str, separator: &str, is_region: bool) -> String {
        let (mut fields, mut wires) = (String::new(), Vec::new());
        for Field { name, value, role } in self.body.fields() {
            let field = format!("{name}: {}", value.ty);
            if *role == Role::Wire {
                wires.push(format!(
                    "wire({})",
                    [&[field][..], &value.attributes].concat().join(", ")
                ));
            } else {
                let attributes: Vec<_> = wires.drain(..).chain(value.attributes.clone()).collect();
                fields += &format!("    {}{field},\n", attribute(&attributes, "\n    "));
            }
        }
        let mut attributes = self.attributes.clone();
        if !is_region {
            attributes.extend(wires.iter().map(|wire| format!("after({wire})")));
        } else if !wires.is_empty() {
            // A region takes no `after(wire(..))`, so its last wire fields need one to precede.
            fields += &format!("    {}end: (),\n", attribute(&wires, "\n    "));
        }
        format!("{}{head} {{\n{fields}}}{separator}\n", attribute(&attributes, "\n"))
    }

    /// A pattern that binds each stored field to its name, after `prefix`.
    fn pattern(&self, prefix: &str) -> String {
        let stored = self.body.fields().filter(|field| field.role != Role::Wire);
        let bind = |Field { name, .. }: &Field| match prefix {
            "" => format!("{name}, "),
            _ => format!("{name}: {prefix}{name}, "),
        };
        let bindings: Vec<_> = stored.map(bind).collect();
        let path = self.name.as_ref().map_or("Self".into(), |name| format!("Self::{name}"));
        format!("{path} {{ {}.. }}", bindings.concat())
    }

    fn data_arm(&self) -> String {
        let parts = self.body.fields().filter_map(|Field { name, role, .. }| match role {
            Role::Data => Some(format!("{name}.data()")),
            Role::Shared(kept) => Some(format!("(u64::from(*{name}) & {kept:#x}).data()")),
            Role::Computed | Role::Wire => None,
        });
        let name = format!("String::from({:?})", self.name.as_deref().unwrap_or("struct"));
        let parts: Vec<_> = [name].into_iter().chain(parts).collect();
        format!("            {} => [{}].join(\" \"),\n", self.pattern(""), parts.join(", "))
    }

    fn edit_arm(&self) -> String {
        let edits = &self.body.edits;
        let arm = |(number, edit)| format!("                {number} => {edit},\n");
        format!(
            "            ({}, {}) => match source.between(0..={}_usize) {{\n{}                _ => {{}}\n            }},\n",
            self.pattern(""),
            self.pattern("donor_"),
            edits.len().saturating_sub(1),
            edits.iter().enumerate().map(arm).collect::<String>(),
        )
    }
}

fn attribute(attributes: &[String], end: &str) -> String {
    match attributes {
        [] => String::new(),
        _ => format!("#[format({})]{end}", attributes.join(", ")),
    }
}
