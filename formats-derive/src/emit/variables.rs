//! The macro's own variables.

use proc_macro2::{Ident, Span, TokenStream};

use crate::model::body::Body;

/// The variable called `name` that belongs to the field at `index`.
pub fn numbered(name: &str, index: usize) -> Ident {
    Ident::new(&format!("__{name}{index}"), Span::mixed_site())
}

/// A pattern that binds each stored field of `body` to its variable.
pub fn destructure(path: &TokenStream, body: &Body, name: &str) -> TokenStream {
    let stored = body.fields.iter().enumerate().filter_map(|(index, field)| {
        let (member, variable) = (field.member.as_ref()?, numbered(name, index));
        Some(code!(#member: #variable))
    });
    code!(#path { #(#stored),* })
}
