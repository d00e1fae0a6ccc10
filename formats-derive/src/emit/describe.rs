//! The layout as data.

use proc_macro2::TokenStream;
use syn::Type;
use syn::spanned::Spanned;

use super::header::Header;
use super::option;
use crate::attr::Key;
use crate::model::body::{Body, Frame};
use crate::model::codec::{Codec, Extent, Layer, Leaf};
use crate::model::field::About;
use crate::model::resolve::{STEPS, WIDTHS};
use crate::model::variant::Tag;
use crate::model::{Container, Data, types};

pub fn describe(container: &Container, header: &Header) -> TokenStream {
    let layout = match &container.data {
        Data::Struct(body) | Data::Converted(body) => {
            layout(&container.name, &container.about, &body.frame, None, fields(body), Vec::new())
        }
        Data::Enum(data) => {
            let tag =
                data.tag.iter().map(|tag| field("tag", &About::default(), &tag.codec)).collect();
            let variants = data.variants.iter().map(|variant| {
                let tag = if let Tag::One(tag) = &variant.tag { Some(tag) } else { None };
                let mut about =
                    About { doc: variant.about.doc.clone(), rules: variant.about.rules.clone() };
                about.rules.retain(|(key, _)| *key != Key::Tag || tag.is_none());
                about.rules.splice(..0, tag.map(|tag| (Key::Tag, code!(#tag))));
                layout(
                    &variant.name,
                    &about,
                    &variant.body.frame,
                    tag.and_then(types::integer_literal),
                    fields(&variant.body),
                    Vec::new(),
                )
            });
            layout(&container.name, &container.about, &data.frame, None, tag, variants.collect())
        }
    };
    let head = header.implement(code!(__formats::Describe));
    code! {
        #head {
            const SHAPE: __formats::layout::Shape = __formats::layout::Shape::Declared(|| const { &#layout });
        }
    }
}

fn layout(
    name: &syn::Ident,
    about: &About,
    frame: &Frame,
    tag: Option<i128>,
    fields: Vec<TokenStream>,
    variants: Vec<TokenStream>,
) -> TokenStream {
    // Steps that are not in the frame have become fields, and the width of a tag is in its shape.
    let before = if frame.before.is_empty() { STEPS } else { &[] };
    let left_out =
        [before, if frame.after.is_empty() { &[Key::After] } else { &[] }, WIDTHS].concat();
    let (name, doc, rules, tag) =
        (name.to_string(), &about.doc, rules(about, &left_out), option(tag.map(|tag| code!(#tag))));
    code! {
        __p::layout(
            #name, #doc, #rules, #tag, const { &[#(#fields),*] }, const { &[#(#variants),*] }
        )
    }
}

fn fields(body: &Body) -> Vec<TokenStream> {
    body.fields.iter().filter_map(|one| Some(field(&one.label, &one.about, one.codec()?))).collect()
}

fn field(name: &str, about: &About, codec: &Codec) -> TokenStream {
    let in_shape: &[Key] = match &codec.leaf {
        Leaf::Bits(width) | Leaf::Bytes(width) | Leaf::Vbr(width) if width.literal().is_some() => {
            &[Key::Bits, Key::Bytes, Key::Vbr, Key::Via]
        }
        _ => &[Key::With, Key::Via],
    };
    let (doc, shape, rules) = (&about.doc, shape(codec), rules(about, in_shape));
    code!(__p::field(#name, #doc, #shape, #rules))
}

fn rules(about: &About, left_out: &[Key]) -> TokenStream {
    let rules =
        about.rules.iter().filter(|(key, _)| !left_out.contains(key)).map(|(key, argument)| {
            let name = key.name();
            code!(__p::rule(#name, __p::stringify!(#argument)))
        });
    code!(const { &[#(#rules),*] })
}

fn shape(codec: &Codec) -> TokenStream {
    let (ty, shape) = (&codec.leaf_type, code!(__formats::layout::Shape));
    let of_type = |ty: &Type| code!(at ty.span() => <#ty as __formats::Describe>::SHAPE);
    let known = !matches!(ty, Type::Infer(_));
    let leaf = match &codec.leaf {
        Leaf::Plain { .. } | Leaf::Present { .. } | Leaf::Untagged { .. } => of_type(ty),
        Leaf::Bits(width) | Leaf::Bytes(width) | Leaf::Vbr(width) => {
            match (width.literal().filter(|_| known).map(|width| width as u32), &codec.leaf) {
                (Some(width), Leaf::Bits(_)) => code!(__p::bits::<#ty>(#width)),
                (Some(width), Leaf::Bytes(_)) => code!(__p::bytes::<#ty>(#width)),
                (Some(width), _) => code!(#shape::Vbr(#width)),
                (None, _) => code!(#shape::Other("integer")),
            }
        }
        Leaf::With(codec) => code!(#shape::Other(__p::stringify!(#codec))),
        Leaf::Text(_) => code!(#shape::Text),
    };
    // While nothing inside a list changes its items, its type says it best.
    let mut as_declared = matches!(codec.leaf, Leaf::Plain { .. } | Leaf::Text(_));
    codec.layers.iter().rev().fold(leaf, |inner, layer| match layer {
        Layer::List { ty, .. } if as_declared => of_type(ty),
        Layer::List { extent: Extent::Whole(len), .. } => {
            code!(#shape::Array(#len, const { &#inner }))
        }
        Layer::List { .. } => code!(#shape::List(const { &#inner })),
        Layer::Convert { .. } => {
            as_declared = false;
            inner
        }
        optional if optional.is_optional() => code!(#shape::Optional(const { &#inner })),
        _ => inner,
    })
}
