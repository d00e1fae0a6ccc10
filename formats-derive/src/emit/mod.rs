//! Code from the model. It is mostly calls: the logic is in the runtime crate.

mod checks;
mod checksum;
mod codec;
mod compare;
mod decode;
mod describe;
mod encode;
mod facts;
mod formula;
mod frame;
mod generate;
mod guard;
mod header;
mod into_owned;
mod json;
mod measure;
mod pieces;
mod read;
mod run;
mod scope;
mod select;
mod spelling;
mod variables;
mod write;

use proc_macro2::TokenStream;

pub use header::Derive;
pub use into_owned::into_owned;
pub use json::json;

use crate::model::{Container, Data};
use header::Header;

pub fn implement(container: &Container, derive: Derive) -> TokenStream {
    let header = Header::new(container, derive);
    match derive {
        Derive::Decode => decode::decode(container, &header),
        Derive::Encode => encode::encode(container, &header),
        Derive::Describe => describe::describe(container, &header),
        Derive::Generate => generate::generate(container, &header),
    }
}

/// Impls for a type that has mistakes, and so will never run.
pub fn stand_in(container: &Container, derive: Derive) -> TokenStream {
    let header = Header::new(container, derive);
    let (input, context) = (&header.input, &header.context);
    let reading = code!(_: &mut __formats::Reader<#input, impl __formats::Mode>, _: &mut #context);
    let writing =
        code!(&self, _: &mut __formats::Writer<'_, impl __formats::Sink>, _: &mut #context);
    let tag = if let Data::Enum(data) = &container.data {
        data.tag.as_ref().map(|tag| &tag.ty)
    } else {
        None
    };
    let of_enum = |items: TokenStream| tag.map(|_| items);
    let implement = |the_trait, items| {
        let head = header.implement(the_trait);
        code!(#head { #items })
    };
    let impls = match derive {
        Derive::Decode => vec![
            Some(implement(
                code!(__formats::Decode<#input, #context>),
                code!(fn read(#reading) -> __formats::Result<Self> { loop {} }),
            )),
            of_enum(implement(
                code!(__p::DecodeVariant<#input, #context>),
                code! {
                    type Tag = #tag;
                    fn read_variant(#reading, _: __p::Option<#tag>) -> __formats::Result<Self> {
                        loop {}
                    }
                },
            )),
        ],
        Derive::Encode => vec![
            Some(implement(
                code!(__formats::Encode<#context>),
                code!(fn write(#writing) -> __formats::Result<()> { loop {} }),
            )),
            of_enum(implement(
                code!(__p::EncodeVariant<#context>),
                code! {
                    fn write_variant(#writing, _: __p::TagPlace) -> __formats::Result<()> {
                        loop {}
                    }
                },
            )),
            of_enum(implement(
                code!(__formats::Tagged),
                code!(type Tag = #tag; fn tag(&self) -> #tag { loop {} }),
            )),
        ],
        Derive::Describe => vec![Some(implement(
            code!(__formats::Describe),
            code!(
                const SHAPE: __formats::layout::Shape = __formats::layout::Shape::Text;
            ),
        ))],
        Derive::Generate => vec![Some(implement(
            code!(__formats::Generate<#input, #context>),
            code! {
                fn generate(_: &mut __formats::fuzz::Source<#input>, _: &mut #context) -> __p::Option<Self> {
                    loop {}
                }
            },
        ))],
    };
    impls.into_iter().flatten().collect()
}

/// Puts `items` where they can name the runtime, and nothing outside can see how.
pub fn enclose(krate: &syn::Type, items: TokenStream) -> TokenStream {
    code! {
        #[allow(unused, non_snake_case, irrefutable_let_patterns, clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
        const _: () = {
            use #krate as __formats;
            use __formats::__private::{self as __p, fallbacks::*};
            #items
        };
    }
}

/// The attribute of a function or closure that is only fast where its surroundings are known.
fn inline() -> TokenStream {
    code!(#[cfg_attr(not(debug_assertions), inline(always))])
}

fn option(value: Option<TokenStream>) -> TokenStream {
    value.map_or(code!(__p::None), |value| code!(__p::Some(#value)))
}
