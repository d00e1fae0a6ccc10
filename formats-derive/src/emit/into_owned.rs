//! The conversion to `'static`. It needs no layout, so it works on any type.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::visit::Visit;
use syn::{DeriveInput, Fields, GenericParam, Type, parse_quote};

use super::header::Params;
use super::variables::numbered;
use crate::attr::{Attrs, Owner};
use crate::mistakes::Mistakes;
use crate::model::take_crate;

pub fn into_owned(input: &DeriveInput) -> syn::Result<TokenStream> {
    let name = &input.ident;
    let arms: Vec<TokenStream> = match &input.data {
        syn::Data::Struct(data) => vec![arm(input, code!(#name), &data.fields)],
        syn::Data::Enum(data) => {
            let path = |variant: &syn::Variant| {
                [code!(#name::), variant.ident.to_token_stream()].into_iter().collect()
            };
            data.variants.iter().map(|variant| arm(input, path(variant), &variant.fields)).collect()
        }
        syn::Data::Union(data) => {
            return Err(syn::Error::new_spanned(
                data.union_token,
                "a union cannot be converted: use an enum",
            ));
        }
    };
    let mut generics = input.generics.clone();
    let bounds = input.generics.type_params().map(|param| -> syn::WherePredicate {
        let param = &param.ident;
        parse_quote!(#param: __formats::IntoOwned)
    });
    generics.make_where_clause().predicates.extend(bounds);
    let owned = input.generics.params.iter().map(|param| match param {
        GenericParam::Lifetime(_) => code!('static),
        GenericParam::Type(syn::TypeParam { ident, .. }) => {
            code!(<#ident as __formats::IntoOwned>::Owned)
        }
        GenericParam::Const(syn::ConstParam { ident, .. }) => code!(#ident),
    });
    let (params, arguments, bounds) = generics.split_for_impl();
    let item = code! {
        #[automatically_derived]
        impl #params __formats::IntoOwned for #name #arguments #bounds {
            type Owned = #name<#(#owned),*>;

            fn into_owned(self) -> Self::Owned {
                match self { #(#arms)* }
            }
        }
    };
    // Mistakes in the other attributes are for the other derives to report.
    Ok(super::enclose(
        &take_crate(&mut Attrs::parse(
            &input.attrs,
            Owner::Type,
            &input.generics,
            &Mistakes::default(),
        )),
        item,
    ))
}

fn arm(input: &DeriveInput, path: TokenStream, fields: &Fields) -> TokenStream {
    let members: Vec<_> = fields.members().collect();
    let variables: Vec<_> = (0..members.len()).map(|index| numbered("field", index)).collect();
    let values = fields.iter().zip(&variables).map(|(field, variable)| match &field.ty {
        ty if crate::model::types::is_named(ty, "PhantomData") => {
            code!(::core::marker::PhantomData)
        }
        ty if may_borrow(input, ty) => {
            code!(at ty.span() => __formats::IntoOwned::into_owned(#variable))
        }
        _ => code!(#variable),
    });
    code!(#path { #(#members: #variables),* } => #path { #(#members: #values),* },)
}

fn may_borrow(input: &DeriveInput, ty: &Type) -> bool {
    fn names_lifetime_or_self(tokens: TokenStream) -> bool {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        tokens.iter().enumerate().any(|(index, token)| match token {
            TokenTree::Group(group) => names_lifetime_or_self(group.stream()),
            TokenTree::Punct(punct) => {
                punct.as_char() == '\''
                    && tokens.get(index + 1).is_some_and(|name| name.to_string() != "static")
            }
            TokenTree::Ident(name) => name == "Self",
            TokenTree::Literal(_) => false,
        })
    }
    let mut params = Params { generics: &input.generics, found: Vec::new() };
    params.visit_type(ty);
    !params.found.is_empty() || names_lifetime_or_self(ty.to_token_stream())
}
