//! The names that expressions can use, bound the same way in every direction.

use proc_macro2::{Ident, Span, TokenStream};
use syn::{Expr, Type};

use crate::attr::Param;
use crate::model::body::Body;
use crate::model::field::{Field, Role};
use crate::model::mentions::mentions;
use crate::model::types;

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Read,
    Write,
}

#[derive(Clone, Copy)]
pub struct Scope<'c> {
    pub side: Side,
    pub context: &'c [Param],
    pub body: Option<&'c Body>,
}

/// A variable of the macro's own, one for each field.
pub fn numbered(name: &str, index: usize) -> Ident {
    Ident::new(&format!("__{name}{index}"), Span::mixed_site())
}

impl<'c> Scope<'c> {
    pub fn new(side: Side, context: &'c [Param]) -> Self {
        Self { side, context, body: None }
    }

    pub fn of(self, body: &'c Body) -> Self {
        Self { body: Some(body), ..self }
    }

    /// `__reader` or `__writer`.
    pub fn cursor(self) -> TokenStream {
        if self.side == Side::Read { code!(__reader) } else { code!(__writer) }
    }

    pub fn fields(self) -> &'c [Field] {
        self.body.map_or(&[], |body| &body.fields)
    }

    /// Whether the field has a variable of its own, rather than a reference into the value.
    pub fn owns(self, index: usize) -> bool {
        let field = &self.fields()[index];
        let computed = field.derivation().is_some() || matches!(field.role, Role::Position);
        self.side == Side::Read
            || field.member.is_none()
            || computed
            || self.body.is_some_and(|body| body.is_linked(index))
    }

    /// The field's current value, as a place.
    pub fn place(self, index: usize) -> TokenStream {
        let (own, stored) = (numbered("field", index), numbered("stored", index));
        if self.owns(index) { code!(#own) } else { code!((*#stored)) }
    }

    /// `code`, in a block that binds what `exprs` mention of the first `visible` fields and the context.
    pub fn with<'e>(
        self,
        exprs: impl IntoIterator<Item = &'e Expr>,
        visible: usize,
        code: TokenStream,
    ) -> TokenStream {
        let exprs = exprs.into_iter();
        let bindings: Vec<TokenStream> = mentions(code!(#(#exprs;)*))
            .iter()
            .filter_map(|name| self.bind(name, visible))
            .collect();
        if bindings.is_empty() { code } else { code!({ #(#bindings)* #code }) }
    }

    fn bind(self, name: &Ident, visible: usize) -> Option<TokenStream> {
        if let Some(index) =
            self.fields().iter().take(visible).position(|field| field.name == *name && name != "_")
        {
            let place = self.place(index);
            return Some(code!(let #name = __p::View(&#place).get();));
        }
        let index = self.context.iter().position(|param| param.name == *name)?;
        let member = syn::Index::from(index);
        let place =
            if self.context.len() == 1 { code!((*__context)) } else { code!(__context.#member) };
        Some(match is_mutable(&self.context[index]) {
            true => code!(let #name = &mut *#place;),
            false => code!(let #name = __p::View(&#place).get();),
        })
    }

    /// Whether evaluating `exprs` and using the result could change anything.
    pub fn has_effects(self, exprs: &[&Expr]) -> bool {
        let mutable = |name: &Ident| {
            name == "mut"
                || self.context.iter().any(|param| param.name == *name && is_mutable(param))
        };
        fn any_name(tokens: TokenStream, test: &impl Fn(&Ident) -> bool) -> bool {
            tokens.into_iter().any(|token| match token {
                proc_macro2::TokenTree::Ident(name) => test(&name),
                proc_macro2::TokenTree::Group(group) => any_name(group.stream(), test),
                _ => false,
            })
        }
        any_name(code!(#(#exprs)*), &mutable)
    }
}

fn is_mutable(param: &Param) -> bool {
    matches!(types::bare(&param.ty), Type::Reference(reference) if reference.mutability.is_some())
}
