//! The impls that read.

use proc_macro2::TokenStream;
use syn::spanned::Spanned;

use super::codec::{Emitter, Extras};
use super::facts::{self, is_loadable};
use super::frame::{framed, prefixed};
use super::header::Header;
use super::inline;
use super::read::{Reading, construct};
use super::run::{self, Group};
use super::scope::{Scope, Side};
use super::select::select;
use crate::model::field::Field;
use crate::model::variant::{Enum, Variant};
use crate::model::{Container, Data};

pub fn decode(container: &Container, header: &Header) -> TokenStream {
    let (input, context, scope, inline) =
        (&header.input, &header.context, Scope::new(Side::Read, &container.context), inline());
    let arguments = code! {
        __reader: &mut __formats::Reader<#input, impl __formats::Mode>, __context: &mut #context
    };
    let (mut by_tag, mut load) = (None, None);
    let read = match &container.data {
        Data::Struct(body) => {
            let (reading, value) =
                (Reading::new(body, scope, false), construct(&code!(Self), body));
            load = is_loadable(body).then(|| reading.load(&value)).map(|load| {
                code! {
                    #inline fn load_plain(mut __bytes: &#input [u8], __order: __p::Order) -> Self { #load }
                }
            });
            // Other types in it may be plain too, which only the compiler knows.
            let is_one_run = matches!(run::groups(body, |_| false)[..], [] | [Group::Run(_)]);
            let at_once = (load.is_some() && !is_one_run).then(|| {
                code!(if let __p::Some(__value) = __reader.load(__context) {
                    return __p::Ok(__value);
                })
            });
            let read = reading.read(&value);
            code!(#at_once #read)
        }
        Data::Converted(body) => Reading::new(body, scope, false).read(&code!(__field0)),
        Data::Enum(data) => match (&data.tag, read_enum(data, scope)) {
            (None, read) => read,
            (Some(tag), read) => {
                let (head, ty) =
                    (header.implement(code!(__p::DecodeVariant<#input, #context>)), &tag.ty);
                by_tag = Some(code! {
                    #head {
                        type Tag = #ty;

                        #inline
                        fn read_variant(#arguments, __tag: __p::Option<#ty>) -> __formats::Result<Self> {
                            #read
                        }
                    }
                });
                load = Some(code! {
                    #[inline]
                    fn read_given(__given: __p::Told, #arguments) -> __formats::Result<Self> {
                        let __tag = __p::Of::<#ty>::TYPE.given_tag(__given);
                        __p::DecodeVariant::read_variant(__reader, __context, __tag)
                    }
                });
                code!(__p::DecodeVariant::read_variant(__reader, __context, __p::None))
            }
        },
    };
    let (head, facts) = (
        header.implement(code!(__formats::Decode<#input, #context>)),
        facts::of_container(container, Side::Read),
    );
    let own = code!(<Self as __formats::Decode<#input, #context>>::READS);
    let (total, params) = (check_total(container, &own), header.check_params());
    code! {
        #head {
            const READS: __p::Facts = { #params #facts };
            const SIZE: __formats::Size = #own.size;

            #inline
            fn read(#arguments) -> __formats::Result<Self> {
                #total
                #read
            }

            #load
        }
        #by_tag
    }
}

/// Has the compiler check a size that the type states.
pub fn check_total(container: &Container, facts: &TokenStream) -> Option<TokenStream> {
    let stated = container.total_bits.as_ref()?;
    let message = match stated.literal() {
        Some(bits) => {
            format!("the fields of `{}` do not take the stated {bits} bits", container.name)
        }
        None => format!("the fields of `{}` do not take the stated size", container.name),
    };
    let size = facts::size_of(stated, 1);
    Some(code! { at stated.expr.span() =>
        const { ::core::assert!(__p::is_same_size(#facts.size, #size), #message) };
    })
}

fn read_enum(data: &Enum, scope: Scope) -> TokenStream {
    let readings: Vec<Reading> = data
        .variants
        .iter()
        .map(|variant| Reading::new(&variant.body, scope, data.frame.len_prefix.is_some()))
        .collect();
    let tag = match &data.tag {
        Some(tag) => {
            let read = Emitter::new(scope, &tag.codec, Extras::default()).used(
                0,
                |codec| code!(__reader.tag(#codec)?),
                scope.fault(""),
            );
            let ty = &tag.ty;
            code!(let __tag: #ty = match __tag { __p::Some(__tag) => __tag, __p::None => #read };)
        }
        None => code!(let __tag = ();),
    };
    let holders =
        readings.iter().zip(&data.variants).filter(|(_, variant)| variant.body.holds_tag());
    let tag = holders.fold(tag, |tag, (reading, _)| reading.marked(0, 0, tag));
    let arm = |index: usize, variant: &Variant| {
        let (name, label, inline) = (&variant.name, variant.name.to_string(), inline());
        let read = prefixed(
            &data.frame,
            scope,
            readings[index].read(&construct(&code!(Self::#name), &variant.body)),
        );
        let read = code!(__reader.variant(#label, #inline |__reader| { #read }));
        match variant.body.fields.first().filter(|_| variant.body.holds_tag()) {
            Some(Field { label, .. }) => code!(({ __reader.tag_kept_as(#label); #read })),
            None => read,
        }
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
