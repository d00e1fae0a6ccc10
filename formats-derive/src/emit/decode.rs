//! The reader.

use proc_macro2::TokenStream;

use super::checks::Checks;
use super::codec::{Emitter, prefix};
use super::frame::{between, framed};
use super::header::{Derive, Header};
use super::scope::{Scope, Side, numbered};
use super::select::select;
use super::weight::weight;
use crate::model::body::{Body, Frame};
use crate::model::field::Role;
use crate::model::variant::Enum;
use crate::model::{Container, Data, size};

pub fn decode(container: &Container) -> syn::Result<TokenStream> {
    let header = Header::new(container, Derive::Decode);
    let (input, context, scope) =
        (&header.input, &header.context, Scope::new(Side::Read, &container.context));
    let arguments = code!(__reader: &mut __formats::Reader<#input, impl __formats::Mode>, __context: &mut #context);
    let mut by_tag = None;
    let read = match &container.data {
        Data::Struct(body) => read_body(body, scope, construct(code!(Self), body)),
        Data::Converted(body) => read_body(body, scope, code!(__field0)),
        Data::Enum(data) => match &data.tag {
            None => read_enum(data, scope),
            Some(tag) => {
                let (head, ty, read) = (
                    header.implement(code!(__p::DecodeVariant<#input, #context>)),
                    &tag.ty,
                    read_enum(data, scope),
                );
                by_tag = Some(code! {
                    #head {
                        type Tag = #ty;

                        #[inline(always)]
                        fn read_variant(#arguments, __tag: __p::Option<#ty>) -> __formats::Result<Self> {
                            #read
                        }
                    }
                });
                code!(__p::DecodeVariant::read_variant(__reader, __context, __p::None))
            }
        },
    };
    let total = container.total_bits.map(|bits| {
        let (size, message) = (size::of_container(container).code(), format!("the fields of `{}` do not take the stated {bits} bits", container.name));
        code!(const { ::core::assert!(::core::matches!(#size, __formats::Size::Bits(#bits)), #message) };)
    });
    let (head, size) = (
        header.implement(code!(__formats::Decode<#input, #context>)),
        size::of_container(container).code(),
    );
    let weight = weight(container, code!(Decode<'_, _>));
    Ok(code! {
        #head {
            const SIZE: __formats::Size = #size;

            const WEIGHT: usize = #weight;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn read(#arguments) -> __formats::Result<Self> {
                #total
                #read
            }
        }
        #by_tag
    })
}

/// The value whose stored fields are in their variables.
pub fn construct(path: TokenStream, body: &Body) -> TokenStream {
    let stored = body.fields.iter().enumerate().filter_map(|(index, field)| {
        let (member, variable) = (field.member.as_ref()?, numbered("field", index));
        Some(code!(#member: #variable))
    });
    code!(#path { #(#stored),* })
}

fn read_enum(data: &Enum, scope: Scope) -> TokenStream {
    let tag = match &data.tag {
        Some(tag) => {
            let (ty, codec) = (&tag.ty, Emitter { scope, codec: &tag.codec, field: None }.from(0));
            let read = scope.with(tag.codec.exprs(0), 0, code!(__reader.tag(#codec)?));
            code!(let __tag: #ty = match __tag { __p::Some(__tag) => __tag, __p::None => #read };)
        }
        None => code!(let __tag = ();),
    };
    let arm = |_, variant: &crate::model::variant::Variant| {
        let (name, label) = (&variant.name, variant.name.to_string());
        let read = read_body(&variant.body, scope, construct(code!(Self::#name), &variant.body));
        let read = prefixed(&data.frame, scope, read);
        code!(__reader.variant(#label, #[inline(always)] |__reader| { #read }))
    };
    let unknown = code!(__p::Err(__p::failure(
        __formats::ErrorKind::UnknownTag,
        __tag_start,
        "",
        __p::None,
        __p::View(&__tag).datum()
    )));
    let variant =
        select(data, scope, |_, marker| code!(__p::take_marker(#marker, __reader)?), arm, unknown);
    framed(&data.frame, scope, code!({ let __tag_start = __reader.offset(); #tag #variant }))
}

fn read_body(body: &Body, scope: Scope, value: TokenStream) -> TokenStream {
    let scope = scope.of(body);
    let checks = Checks { scope, body };
    let fields = body.fields.iter().enumerate().map(|(index, field)| {
        let (variable, ty, label) = (numbered("field", index), &field.ty, &field.label);
        let value = match &field.role {
            Role::Data { codec, .. } => {
                let emitted = Emitter { scope, codec, field: None }.from(0);
                let call = if label.is_empty() {
                    code!(at field.span() => unnamed(#emitted))
                } else {
                    code!(at field.span() => field(#label, #emitted))
                };
                scope.with(codec.exprs(0), index, code!(at field.span() => __reader.#call?))
            }
            Role::Tag => code!(__tag),
            Role::Position => {
                code!(at field.span() => __p::position(__reader.position(), __reader.offset())?)
            }
            Role::Skip(value) => skipped(value.as_deref(), scope, index),
        };
        checks.around(index, code!(let #variable: #ty = #value;))
    });
    let opening = checks.opening();
    framed(
        &body.frame,
        scope,
        prefixed(&body.frame, scope, code!({ #opening #(#fields)* __p::Ok(#value) })),
    )
}

/// The value of a field that is not on the wire.
pub fn skipped(value: Option<&syn::Expr>, scope: Scope, index: usize) -> TokenStream {
    match value {
        Some(value) => scope.with([value], index, code!(#value)),
        None => code!(at scope.fields()[index].span() => __p::Default::default()),
    }
}

/// Reads `fields`, an expression for the result, within the frame's length if it has one.
fn prefixed(frame: &Frame, scope: Scope, fields: TokenStream) -> TokenStream {
    let Some(len) = &frame.len_prefix else { return fields };
    let (codec, padding) =
        (prefix(len), frame.padded.then(|| code!(__p::skip_padding(__reader)?;)));
    let len = scope.with([len.expr()], 0, code!(__p::read_len(&mut #codec, __reader)?));
    let inner = between(TokenStream::new(), fields, padding.unwrap_or_default());
    code!({ let __len = #len; __reader.region(__len, #[inline(always)] |__reader| #inner) })
}
