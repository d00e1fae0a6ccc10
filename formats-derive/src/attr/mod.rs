//! `#[format(...)]` attributes, parsed but not yet interpreted.

mod keyword;
mod parse;

use proc_macro2::{Ident, TokenStream};
use syn::parse::ParseStream;
use syn::{Expr, Generics, Pat, Type, WherePredicate};

pub use keyword::Key;

use crate::mistakes::Mistakes;

/// What an attribute is written on.
#[derive(Clone, Copy, PartialEq)]
pub enum Owner {
    Type,
    Variant,
    Field,
}

#[derive(Clone)]
pub struct Attr {
    pub key: Key,
    pub name: Ident,
    pub argument: Argument,
    options: Vec<(&'static str, Expr)>,
    /// The argument as it was written.
    pub written: TokenStream,
}

#[derive(Clone)]
pub enum Argument {
    None,
    Expr(Expr),
    Type(Type),
    Pattern(Pat),
    Params(Vec<Param>),
    Nested(Vec<Attr>),
    Wire(Box<Param>, Vec<Attr>),
    Bound(Ident, Vec<WherePredicate>),
}

#[derive(Clone)]
pub struct Param {
    pub name: Ident,
    pub ty: Type,
}

impl Attr {
    pub fn expr_if_any(&self) -> Option<Expr> {
        match &self.argument {
            Argument::Expr(expr) => Some(expr.clone()),
            _ => None,
        }
    }

    /// The expression of an attribute whose form has one.
    pub fn expr(&self) -> Expr {
        self.expr_if_any().unwrap_or_else(|| Expr::Verbatim(self.written.clone()))
    }

    /// The type of an attribute whose form has one.
    pub fn ty(&self) -> Type {
        match &self.argument {
            Argument::Type(ty) => ty.clone(),
            _ => Type::Verbatim(self.written.clone()),
        }
    }

    /// The attributes inside `each(...)` or `after(...)`.
    pub fn nested(&self) -> Vec<Attr> {
        match &self.argument {
            Argument::Nested(attrs) => attrs.clone(),
            _ => Vec::new(),
        }
    }

    pub fn option(&self, name: &str) -> Option<Expr> {
        self.options.iter().find(|(option, _)| *option == name).map(|(_, expr)| expr.clone())
    }
}

/// The attributes of one item. The model takes those it has a use for; any left over are misplaced.
pub struct Attrs<'m> {
    pub list: Vec<Attr>,
    pub mistakes: &'m Mistakes,
    /// Those of the type that they are in.
    pub generics: &'m Generics,
    /// Whether every attribute parsed. If not, one that seems to be missing may not be.
    pub intact: bool,
}

impl<'m> Attrs<'m> {
    /// Those that concern the layout.
    pub fn parse(
        attributes: &[syn::Attribute],
        owner: Owner,
        generics: &'m Generics,
        mistakes: &'m Mistakes,
    ) -> Self {
        let mut attrs = Self::parse_all(attributes, owner, generics, mistakes);
        attrs.take_all(&[Key::Json]);
        attrs
    }

    pub fn parse_all(
        attributes: &[syn::Attribute],
        owner: Owner,
        generics: &'m Generics,
        mistakes: &'m Mistakes,
    ) -> Self {
        let (mut list, before) = (Vec::new(), mistakes.count());
        for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("format")) {
            let mut attribute = attribute.clone();
            if let syn::Meta::List(list) = &mut attribute.meta {
                list.tokens = parse::parenthesised(std::mem::take(&mut list.tokens));
            }
            match attribute
                .parse_args_with(|input: ParseStream| Ok(parse::list(input, owner, mistakes)))
            {
                Ok(attrs) => list.extend(attrs),
                Err(error) => mistakes.add(error),
            }
        }
        Self { list, mistakes, generics, intact: mistakes.count() == before }
    }

    /// Attributes found inside these.
    pub fn inner(&self, list: Vec<Attr>) -> Self {
        Self { list, ..*self }
    }

    pub fn has(&self, keys: &[Key]) -> bool {
        self.list.iter().any(|attr| keys.contains(&attr.key))
    }

    /// Takes every attribute that is one of `keys`, in order.
    pub fn take_all(&mut self, keys: &[Key]) -> Vec<Attr> {
        self.list.extract_if(.., |attr| keys.contains(&attr.key)).collect()
    }

    /// Takes the attribute that is one of `keys`, which exclude each other.
    pub fn take_one(&mut self, keys: &[Key]) -> Option<Attr> {
        let mut found = self.take_all(keys).into_iter();
        let first = found.next()?;
        for other in found {
            let (kept, extra) = (first.key.name(), other.key.name());
            match kept == extra {
                true => self.mistakes.at(other.name, format!("`{extra}` is given twice: keep one")),
                false => self
                    .mistakes
                    .at(other.name, format!("`{extra}` cannot go with `{kept}`: keep one")),
            }
        }
        Some(first)
    }

    pub fn take(&mut self, key: Key) -> Option<Attr> {
        self.take_one(&[key])
    }

    pub fn take_expr(&mut self, key: Key) -> Option<Expr> {
        self.take(key).map(|attr| attr.expr())
    }

    /// Reports each of `keys`, with `why` after its name.
    pub fn refuse(&mut self, keys: &[Key], why: &str) {
        for attr in self.take_all(keys) {
            self.mistakes.at(&attr.name, format!("`{}` {why}", attr.key.name()));
        }
    }

    /// Reports what is left as misplaced; `here` says where, as in "on an enum".
    pub fn finish(self, here: &str) {
        for Attr { key, name, .. } in self.list {
            self.mistakes
                .at(name, format!("`{}` cannot go {here}: it goes on {}", key.name(), key.place()));
        }
    }

    /// Reports what is left, with `why` after each name.
    pub fn refuse_rest(self, why: &str) {
        for Attr { key, name, .. } in self.list {
            self.mistakes.at(name, format!("`{}` {why}", key.name()));
        }
    }
}
