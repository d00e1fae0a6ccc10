//! Impls that take two values of a type side by side.

use proc_macro2::{Ident, TokenStream};

use super::header::Header;
use super::variables::{destructure, numbered};
use crate::model::body::Body;
use crate::model::codec::Leaf;
use crate::model::field::{Field, Role};
use crate::model::{Container, Data, types};

/// A `match` on two values, with what `arm` makes of the variables of their stored fields.
fn side_by_side(
    container: &Container,
    arm: impl Fn(&Body, Vec<(usize, &Field, [Ident; 2])>) -> TokenStream,
    otherwise: &TokenStream,
) -> TokenStream {
    let paths = match &container.data {
        Data::Enum(data) => data
            .variants
            .iter()
            .map(|variant| &variant.name)
            .map(|name| code!(Self::#name))
            .collect(),
        _ => vec![code!(Self)],
    };
    let arms = paths.iter().zip(container.bodies()).map(|(path, body)| {
        let stored = body.fields.iter().enumerate().filter(|(_, field)| field.member.is_some());
        let arm = arm(
            body,
            stored
                .map(|(index, field)| {
                    (index, field, [numbered("one", index), numbered("other", index)])
                })
                .collect(),
        );
        let (one, other) = (destructure(path, body, "one"), destructure(path, body, "other"));
        code!((#one, #other) => { #arm })
    });
    code!(match (__one, __other) { #(#arms)* _ => #otherwise })
}

fn is_open_to_view(container: &Container) -> bool {
    !container.packed && !matches!(container.data, Data::Converted(_))
}

/// The impl that makes a copy what the writer has made of the original.
pub fn amend(container: &Container, header: &Header) -> Option<TokenStream> {
    let one = |field: &Field, copy: TokenStream, stored: TokenStream| match &field.ty {
        ty if types::integer(ty).is_some() => {
            code!(__p::Amend::amend(#copy, #stored, __corrections);)
        }
        _ => code! {
            if let __p::Some(__amend) = __p::Of::value(#stored).amender().or(__p::Of::value(#stored).own_amender()) {
                __amend(#copy, #stored, __corrections);
            }
        },
    };
    let amend = match &container.data {
        _ if !is_open_to_view(container) => return None,
        Data::Struct(body) => {
            let stored =
                body.fields.iter().filter_map(|field| Some((field, field.member.as_ref()?)));
            stored
                .map(|(field, member)| {
                    one(field, code!(&mut self.#member), code!(&__other.#member))
                })
                .collect()
        }
        _ if !container.bodies().into_iter().any(may_correct) => return None,
        _ => {
            let arm = |_: &Body, fields: Vec<(usize, &Field, [Ident; 2])>| {
                fields
                    .iter()
                    .map(|(_, field, [copy, stored])| one(field, code!(#copy), code!(#stored)))
                    .collect()
            };
            let amend = side_by_side(container, arm, &code!(()));
            code!(let __one = self; #amend)
        }
    };
    let head = header.implement(code!(__p::Amend));
    Some(code! {
        #head {
            #[inline]
            fn amend(&mut self, __other: &Self, __corrections: __p::Corrections<'_>) { #amend }
        }
    })
}

/// Nothing is ever corrected in numbers that follow from nothing.
fn may_correct(body: &Body) -> bool {
    let changes = |(index, field): (usize, &Field)| {
        !field.is_free() || body.is_linked(index) || !types::is_flat(&field.ty)
    };
    body.fields.iter().enumerate().filter(|(_, field)| field.member.is_some()).any(changes)
}

/// The body of a comparison that passes over what the writer computes.
pub fn agree(container: &Container) -> Option<TokenStream> {
    let arm = |body: &Body, fields: Vec<(usize, &Field, [Ident; 2])>| {
        let compared = fields.iter().filter(|(index, field, _)| {
            (field.is_free() || matches!(field.role, Role::Skip(None)))
                && !field.is_peeked()
                && !field.codec().is_some_and(|codec| codec.moves())
                && !body.is_linked(*index)
        });
        let tests = compared.map(|(_, field, [one, other])| {
            let has_codec = field.codec().is_some_and(|codec| matches!(codec.leaf, Leaf::With(_)));
            code! {
                && (
                    #has_codec && __tolerance.codecs || (&&&__p::Of::value(#one)).compare(
                        #one, #other, __tolerance
                    )
                )
            }
        });
        code!(true #(#tests)*)
    };
    is_open_to_view(container).then(|| side_by_side(container, arm, &code!(false)))
}
