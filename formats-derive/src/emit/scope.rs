//! The names that expressions can use, bound the same way in every direction.

use std::cell::Cell;

use proc_macro2::{Ident, TokenStream};
use syn::Expr;

use super::guard::guard;
use super::variables::numbered;
use crate::attr::Param;
use crate::model::body::Body;
use crate::model::mentions::free_uses;
use crate::model::types;

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Read,
    Write,
    Generate,
}

/// Where a writer has the value of a field.
#[derive(Clone, Copy, PartialEq)]
pub enum Home {
    /// It has not been computed.
    Nowhere,
    Stored,
    Variable,
    /// In a variable that is the stored value until something changes it.
    Working,
}

#[derive(Clone, Copy)]
pub struct Scope<'c> {
    pub side: Side,
    pub context: &'c [Param],
    pub body: Option<&'c Body>,
    /// Unless every field has a variable.
    pub homes: Option<&'c [Cell<Home>]>,
}

impl<'c> Scope<'c> {
    pub fn new(side: Side, context: &'c [Param]) -> Self {
        Self { side, context, body: None, homes: None }
    }

    pub fn of(self, body: &'c Body) -> Self {
        Self { body: Some(body), ..self }
    }

    /// `__reader` or `__writer`.
    pub fn cursor(self) -> TokenStream {
        if self.side == Side::Write { code!(__writer) } else { code!(__reader) }
    }

    /// The offset for an error.
    pub fn here(self) -> TokenStream {
        if self.side == Side::Write { code!(__writer.here()) } else { code!(__reader.offset()) }
    }

    /// Code that fails because an expression of the field `label` would have panicked.
    pub fn fault(self, label: &str) -> TokenStream {
        let here = self.here();
        match self.side {
            Side::Generate => code!(return __p::None),
            _ => code!(return __p::Err(__p::within(__p::fault(#here), #label))),
        }
    }

    pub fn home(self, index: usize) -> Home {
        self.homes.map_or(Home::Variable, |homes| homes[index].get())
    }

    /// The field's current value, as a place.
    pub fn place(self, index: usize) -> TokenStream {
        let (own, stored) = (numbered("field", index), numbered("stored", index));
        match self.home(index) {
            Home::Variable | Home::Nowhere => code!(#own),
            Home::Working => code!((*#own)),
            Home::Stored => code!((*#stored)),
        }
    }

    /// The value of `expr`, which sees the first `visible` fields, or else `escape`.
    pub fn evaluate(self, expr: &Expr, visible: usize, escape: TokenStream) -> TokenStream {
        let value = self.with([expr], visible, guard(expr, &escape).code);
        code!((#value))
    }

    /// `code`, in a block that binds what `exprs` mention of the first `visible` fields and the context.
    pub fn with<'e>(
        self,
        exprs: impl IntoIterator<Item = &'e Expr>,
        visible: usize,
        code: TokenStream,
    ) -> TokenStream {
        // Names that are spelled alike may come from different macros, and then cannot see each other.
        let names = exprs.into_iter().flat_map(free_uses).map(|used| used.root);
        let bindings: Vec<TokenStream> =
            names.filter_map(|name| self.bind(&name, visible)).collect();
        if bindings.is_empty() { code } else { code!({ #(#bindings)* #code }) }
    }

    fn bind(self, name: &Ident, visible: usize) -> Option<TokenStream> {
        let field = self
            .body
            .and_then(|body| body.find(name))
            .filter(|index| *index < visible && self.home(*index) != Home::Nowhere);
        if let Some(index) = field {
            let place = self.place(index);
            return Some(code!(let #name = __p::View(&#place).get();));
        }
        let index = self.context.iter().position(|param| param.name == *name)?;
        let member = syn::Index::from(index);
        let place =
            if self.context.len() == 1 { code!((*__context)) } else { code!(__context.#member) };
        Some(match types::is_mutable(&self.context[index].ty) {
            true => code!(let #name = &mut *#place;),
            false => code!(let #name = __p::View(&#place).get();),
        })
    }
}
