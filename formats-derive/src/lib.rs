//! The derive macros of `formats-rs`. Depend on that crate, which re-exports and documents them.
//!
//! Attributes are parsed (`attr`), resolved into one checked description (`model`), and only then
//! turned into code (`emit`).

#![forbid(unsafe_code)]
#![allow(clippy::large_enum_variant, reason = "syntax trees are large, and there are few of them")]

/// `quote!` whose own names cannot meet the user's, optionally located at one of the user's tokens.
macro_rules! code {
    (at $span:expr => $($tokens:tt)*) => {
        quote::quote_spanned!(proc_macro2::Span::mixed_site().located_at($span)=> $($tokens)*)
    };
    ($($tokens:tt)*) => {
        quote::quote_spanned!(proc_macro2::Span::mixed_site()=> $($tokens)*)
    };
}

mod attr;
mod emit;
mod mistakes;
mod model;

use proc_macro::TokenStream;

use emit::Derive;
use mistakes::Mistakes;
use model::Container;

/// Derives a reader from `#[format(...)]` attributes.
#[proc_macro_derive(Decode, attributes(format))]
pub fn derive_decode(input: TokenStream) -> TokenStream {
    derive(input, Derive::Decode)
}

/// Derives a writer from `#[format(...)]` attributes.
#[proc_macro_derive(Encode, attributes(format))]
pub fn derive_encode(input: TokenStream) -> TokenStream {
    derive(input, Derive::Encode)
}

/// Derives the layout as data from `#[format(...)]` attributes.
#[proc_macro_derive(Describe, attributes(format))]
pub fn derive_describe(input: TokenStream) -> TokenStream {
    derive(input, Derive::Describe)
}

/// Derives a generator of valid values from `#[format(...)]` attributes.
#[proc_macro_derive(Generate, attributes(format))]
pub fn derive_generate(input: TokenStream) -> TokenStream {
    derive(input, Derive::Generate)
}

/// Derives a conversion to the same type with the lifetime `'static`.
#[proc_macro_derive(IntoOwned, attributes(format))]
pub fn derive_into_owned(input: TokenStream) -> TokenStream {
    let input = syn::parse_macro_input!(input);
    emit::into_owned(&input).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Derives editable JSON, both ways, without the fields that the writer computes.
#[proc_macro_derive(Json, attributes(format))]
pub fn derive_json(input: TokenStream) -> TokenStream {
    let input = syn::parse_macro_input!(input);
    emit::json(&input).unwrap_or_else(syn::Error::into_compile_error).into()
}

fn derive(input: TokenStream, derive: Derive) -> TokenStream {
    let (input, mistakes) = (syn::parse_macro_input!(input), Mistakes::default());
    let container = match Container::resolve(&input, &mistakes) {
        Ok(container) => container,
        Err(error) => return error.into_compile_error().into(),
    };
    if derive == Derive::Encode && mistakes.count() == 0 {
        container.check_writable(&mistakes);
    }
    let items = match mistakes.or(()) {
        Ok(()) => emit::implement(&container, derive),
        // With an impl in place, a mistake is not reported again wherever the type is used.
        Err(error) => {
            [error.into_compile_error(), emit::stand_in(&container, derive)].into_iter().collect()
        }
    };
    emit::enclose(&container.krate, items).into()
}
