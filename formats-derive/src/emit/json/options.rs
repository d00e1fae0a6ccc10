//! What `json(...)` says about a type, a variant or a field.

use proc_macro2::{Ident, TokenStream};
use syn::ext::IdentExt;
use syn::meta::ParseNestedMeta;
use syn::parse::Parser;
use syn::{Attribute, Generics, LitStr, Token, Type, parenthesized};

use crate::attr::{Attrs, Key, Owner};
use crate::mistakes::Mistakes;
use crate::model::codec::Functions;

#[derive(Default)]
pub struct Options {
    pub name: Option<LitStr>,
    /// The variant of the runtime's `Style`.
    pub style: Option<TokenStream>,
    pub optional: bool,
    pub flatten: bool,
    pub skip: bool,
    pub via: Option<Via>,
}

pub enum Via {
    /// The conversion that the wire has.
    Wire(Ident),
    Stated(Conversion),
}

#[derive(Clone)]
pub struct Conversion {
    pub shown: Type,
    pub functions: Functions,
}

impl Options {
    pub fn parse(
        attributes: &[Attribute],
        owner: Owner,
        generics: &Generics,
        mistakes: &Mistakes,
    ) -> Self {
        let mut options = Self::default();
        // Mistakes in the other attributes are for the other derives to report.
        for attr in Attrs::parse_all(attributes, owner, generics, &Mistakes::default())
            .take_all(&[Key::Json])
        {
            let parser = |input: syn::parse::ParseStream| {
                let content;
                parenthesized!(content in input);
                syn::meta::parser(|meta| options.add(&meta, owner)).parse2(content.parse()?)
            };
            parser.parse2(attr.written).unwrap_or_else(|error| mistakes.add(error));
        }
        options
    }

    fn add(&mut self, meta: &ParseNestedMeta, owner: Owner) -> syn::Result<()> {
        let word = meta.path.require_ident()?;
        match (word.to_string().as_str(), owner) {
            ("via", _) => self.via = Some(via(meta, word)?),
            ("name", Owner::Field | Owner::Variant) => self.name = Some(meta.value()?.parse()?),
            ("flatten", Owner::Field | Owner::Variant) => self.flatten = true,
            ("hex", Owner::Field) => self.style = Some(code!(Hex)),
            ("number", Owner::Field) => self.style = Some(code!(Number)),
            ("text", Owner::Field) => self.style = Some(code!(Text)),
            ("optional", Owner::Field) => self.optional = true,
            ("skip", Owner::Field) => self.skip = true,
            (_, Owner::Type) => return Err(meta.error("on a type, `json` takes only `via`")),
            (_, Owner::Variant) => {
                return Err(
                    meta.error("on a variant, `json` takes `name = \"...\"`, `flatten` and `via`")
                );
            }
            (_, Owner::Field) => {
                return Err(meta.error("`json` takes `name = \"...\"`, `hex`, `number`, `text`, `optional`, `flatten`, `skip` and `via`"));
            }
        }
        Ok(())
    }

    /// The name of a variant: `EndOfStack` is `end_of_stack`, and `IPAddress` is `ip_address`.
    pub fn variant_name(&self, variant: &Ident) -> String {
        if let Some(name) = &self.name {
            return name.value();
        }
        let letters: Vec<char> = variant.unraw().to_string().chars().collect();
        let mut name = String::new();
        for (index, letter) in letters.iter().enumerate() {
            let (before, after) = (letters[..index].last(), letters.get(index + 1));
            let starts_a_word = before.is_some_and(|before| {
                before.is_lowercase()
                    || *before != '_' && after.is_some_and(|after| after.is_lowercase())
            });
            name.extend((letter.is_uppercase() && starts_a_word).then_some('_'));
            name.extend(letter.to_lowercase());
        }
        name
    }
}

fn via(meta: &ParseNestedMeta, word: &Ident) -> syn::Result<Via> {
    let mut functions = Functions { read: None, write: None };
    if meta.input.peek(Token![=]) {
        return Ok(Via::Stated(Conversion { shown: meta.value()?.parse()?, functions }));
    }
    if !meta.input.peek(syn::token::Paren) {
        return Ok(Via::Wire(word.clone()));
    }
    let content;
    parenthesized!(content in meta.input);
    let shown = content.parse()?;
    while content.parse::<Option<Token![,]>>()?.is_some() && !content.is_empty() {
        let name: Ident = content.parse()?;
        content.parse::<Token![=]>()?;
        match name.to_string().as_str() {
            "read" => functions.read = Some(content.parse()?),
            "write" => functions.write = Some(content.parse()?),
            _ => return Err(syn::Error::new(name.span(), "`via` takes `read` and `write`")),
        }
    }
    Ok(Via::Stated(Conversion { shown, functions }))
}
