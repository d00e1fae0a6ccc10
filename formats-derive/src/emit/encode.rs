//! The impls that write.

use proc_macro2::TokenStream;

use super::compare::amend;
use super::decode::check_total;
use super::frame::framed;
use super::header::Header;
use super::scope::{Scope, Side};
use super::select::tag_value;
use super::variables::{destructure, numbered};
use super::write::{TagWriter, write};
use super::{facts, inline, measure, run};
use crate::model::body::Body;
use crate::model::run::parts;
use crate::model::variant::{Enum, Tag, Variant};
use crate::model::{Container, Data};

pub fn encode(container: &Container, header: &Header) -> TokenStream {
    let (context, scope, inline) =
        (&header.context, Scope::new(Side::Write, &container.context), inline());
    let arguments = code! {
        &self, __writer: &mut __formats::Writer<'_, impl __formats::Sink>, __context: &mut #context
    };
    let (mut by_tag, mut members) = (TokenStream::new(), None);
    let (write, measure) = match &container.data {
        Data::Struct(body) | Data::Converted(body) => {
            let (stored, write, measure) = (
                |value| unpack(container, body, &value),
                write(body, scope, None),
                measure::of_body(body),
            );
            let (own, given) = (stored(code!(self)), stored(code!(__whole)));
            members = self::members(body);
            (code!(#own #write), code!(#given #measure))
        }
        Data::Enum(data) if data.tag.is_none() => (write_enum(data, scope), measure_enum(data)),
        Data::Enum(data) => {
            let (head, write) =
                (header.implement(code!(__p::EncodeVariant<#context>)), write_enum(data, scope));
            by_tag = code! {
                #head {
                    #inline
                    fn write_variant(#arguments, __place: __p::TagPlace) -> __formats::Result<()> {
                        #write
                    }
                }
            };
            by_tag.extend(tagged(data, header));
            (
                code!(__p::EncodeVariant::write_variant(
                    self,
                    __writer,
                    __context,
                    __p::TagPlace::Here
                )),
                measure_enum(data),
            )
        }
    };
    let (head, facts) = (
        header.implement(code!(__formats::Encode<#context>)),
        facts::of_container(container, Side::Write),
    );
    let (total, amend, params) = (
        check_total(container, &code!(<Self as __formats::Encode<#context>>::WRITES)),
        amend(container, header),
        header.check_params(),
    );
    let amender = amend.as_ref().map(|_| {
        code!(
            const AMEND: __p::Option<__p::Amender<Self>> = __p::Some(<Self as __p::Amend>::amend);
        )
    });
    // Where every value is the same size, the facts say it.
    let is_fixed = matches!(&container.data, Data::Struct(body) if crate::model::size::of_body(body).bits().is_some());
    let measure = (!is_fixed)
        .then(|| code!(#[inline] fn measured_size(__whole: &Self) -> __p::Measure { #measure }));
    code! {
        #head {
            const WRITES: __p::Facts = { #params #facts };
            #members
            #amender

            #inline
            fn write(#arguments) -> __formats::Result<()> {
                #total
                #write
            }

            #measure
        }
        #by_tag
        #amend
    }
}

/// Puts a reference to each stored field of the struct `value` in its variable.
fn unpack(container: &Container, body: &Body, value: &TokenStream) -> TokenStream {
    if matches!(container.data, Data::Converted(_)) {
        return code!(let __stored0 = #value;);
    }
    let pattern = destructure(&code!(Self), body, "stored");
    if !container.packed {
        return code!(let #pattern = #value;);
    }
    let stored = body
        .fields
        .iter()
        .enumerate()
        .filter(|(_, field)| field.member.is_some())
        .map(|(index, _)| numbered("stored", index));
    code!(let #pattern = *#value; #(let #stored = &#stored;)*)
}

/// The numbers at the start of a struct, in which an enclosing type can have offsets filled in.
fn members(body: &Body) -> Option<TokenStream> {
    let leading = body
        .fields
        .iter()
        .enumerate()
        .map_while(|(index, field)| Some((index, field, parts(field.codec()?)?)));
    let entries = leading.flat_map(|(index, field, parts)| {
        let is_free = field.member.is_some()
            && field.is_free()
            && !body.is_linked(index)
            && body.uses_of(index).is_empty();
        parts.into_iter().map(move |part| {
            run::entry(if is_free && part.is_value() { &field.label } else { "" }, &part)
        })
    });
    let (entries, is_summed): (Vec<TokenStream>, _) =
        (entries.collect(), body.fields.iter().any(|field| field.checksum().is_some()));
    (body.frame.is_flat() && !is_summed && !entries.is_empty())
        .then(|| code!(const MEMBERS: &'static [__p::Part] = &[#(#entries),*];))
}

/// The impl of `Tagged`, unless some variant's tag is known only on writing.
fn tagged(data: &Enum, header: &Header) -> Option<TokenStream> {
    let arm = |variant: &Variant| {
        let name = &variant.name;
        if let Tag::One(tag) = &variant.tag {
            let tag = tag_value(tag);
            return Some(code!(Self::#name { .. } => #tag));
        }
        let holder = variant.body.fields.first()?.member.as_ref()?;
        Some(code!(Self::#name { #holder: ref __tag, .. } => __p::HoldsTag::tag(__tag)))
    };
    let arms = data.variants.iter().map(arm).collect::<Option<Vec<_>>>()?;
    let (head, ty) = (header.implement(code!(__formats::Tagged)), &data.tag.as_ref()?.ty);
    Some(code! {
        #head {
            type Tag = #ty;

            #[inline]
            fn tag(&self) -> #ty {
                match *self { #(#arms,)* }
            }
        }
    })
}

/// A `match` on `value`, with the stored fields of each variant in their variables.
fn each_variant(
    data: &Enum,
    value: &TokenStream,
    arm: impl Fn(usize, &Variant) -> TokenStream,
) -> TokenStream {
    let arms = data.variants.iter().enumerate().map(|(index, variant)| {
        let name = &variant.name;
        let (pattern, arm) =
            (destructure(&code!(Self::#name), &variant.body, "stored"), arm(index, variant));
        code!(#pattern => #arm,)
    });
    if data.variants.is_empty() {
        code!(match *#value {})
    } else {
        code!(match #value { #(#arms)* })
    }
}

fn write_enum(data: &Enum, scope: Scope) -> TokenStream {
    let arm = |index, variant: &Variant| {
        let (label, inline, write) = (
            variant.name.to_string(),
            inline(),
            write(&variant.body, scope, Some((&TagWriter { data, index }, &data.frame))),
        );
        code!(__writer.within(#label, #inline |__writer| #write))
    };
    framed(&data.frame, scope, each_variant(data, &code!(self), arm))
}

fn measure_enum(data: &Enum) -> TokenStream {
    let fields = each_variant(data, &code!(__whole), |_, variant| {
        let (fields, inexact) =
            (measure::of_body(&variant.body), variant.marker.as_ref().map(|_| code!(.inexact())));
        code!(#fields #inexact)
    });
    let fields = measure::within_prefix(&data.frame, code!(__p::identity::<__p::Measure>(#fields)));
    let tag = data.tag.iter().map(|tag| measure::measure(&tag.codec, 0, None));
    measure::stepped(&data.frame, code!(#fields #(.then(#tag))*))
}
