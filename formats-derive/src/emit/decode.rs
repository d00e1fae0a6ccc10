//! The reader.

use proc_macro2::TokenStream;

use super::checks::{Checks, opening_orders};
use super::codec::{Emitter, prefix, step};
use super::header::{Derive, Header};
use super::scope::{Scope, Side, numbered};
use super::select::select;
use crate::model::body::{Body, Frame};
use crate::model::codec::{Direction, Step};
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
    Ok(code! {
        #head {
            const SIZE: __formats::Size = #size;

            #[inline]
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
        code!(__reader.variant(#label, #[inline(always)] |__reader| { #read }))
    };
    let unknown = code!(__p::Err(__p::failure(
        __formats::ErrorKind::UnknownTag,
        __tag_start,
        "",
        __p::None,
        __p::View(&__tag).datum()
    )));
    let tag = code!(let __tag_start = __reader.offset(); #tag);
    framed(&data.frame, scope, tag, select(data, scope, arm, unknown))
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
    framed(&body.frame, scope, TokenStream::new(), code!({ #opening #(#fields)* __p::Ok(#value) }))
}

/// The value of a field that is not on the wire.
pub fn skipped(value: Option<&syn::Expr>, scope: Scope, index: usize) -> TokenStream {
    match value {
        Some(value) => scope.with([value], index, code!(#value)),
        None => code!(at scope.fields()[index].span() => __p::Default::default()),
    }
}

/// Puts `frame` around `fields`, an expression for the result, with `tag` before any length.
fn framed(frame: &Frame, scope: Scope, tag: TokenStream, fields: TokenStream) -> TokenStream {
    let steps = |steps: &[Step]| -> TokenStream {
        let read = |one: &Step| {
            let codec = step(one);
            let read = scope.with(one.exprs(), 0, code!(__reader.unnamed::<()>(#codec)?));
            code!(#read;)
        };
        steps.iter().map(read).collect()
    };
    let then = |result: TokenStream, statements: TokenStream| match statements.is_empty() {
        true => result,
        false => {
            code!({ let __result: __formats::Result<Self> = #result; let __value = __result?; #statements __p::Ok(__value) })
        }
    };
    let within = |method: TokenStream, inner: TokenStream| code!(__reader.#method(#[inline(always)] |__reader| #inner));
    let mut code = fields;
    if let Some(len) = &frame.len_prefix {
        let (codec, padding) =
            (prefix(len), frame.padded.then(|| code!(__p::skip_padding(__reader)?;)));
        let len = scope.with([len.expr()], 0, code!(__p::read_len(&mut #codec, __reader)?));
        let inner = then(code, padding.unwrap_or_default());
        code = code!({ let __len = #len; __reader.region(__len, #[inline(always)] |__reader| #inner) });
    }
    let (before, inner) = (steps(&frame.before), then(code, steps(&frame.after)));
    code = if before.is_empty() && tag.is_empty() { inner } else { code!({ #before #tag #inner }) };
    if frame.origin {
        code = within(code!(with_origin), code);
    }
    if let Some(direction) = frame.direction {
        code = within(
            if matches!(direction, Direction::Backward) { code!(backward) } else { code!(forward) },
            code,
        );
    }
    match opening_orders(&frame.orders, scope) {
        Some(orders) => {
            let inner = then(code, code!(__reader.restore_order(__outer);));
            code!({ let __outer = __reader.state_order(#orders); #inner })
        }
        None => code,
    }
}
