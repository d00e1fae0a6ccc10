//! The layout as data.

use proc_macro2::TokenStream;
use syn::Type;
use syn::spanned::Spanned;

use super::header::Header;
use super::option;
use super::pieces::{pieces, variable};
use super::spelling::as_written;
use crate::attr::Key;
use crate::model::body::{Body, Frame};
use crate::model::codec::{Codec, Extent, Layer, Leaf};
use crate::model::field::About;
use crate::model::resolve::{STEPS, WIDTHS};
use crate::model::variant::{Tag, Variant};
use crate::model::{Container, Data, types};

pub fn describe(container: &Container, header: &Header) -> TokenStream {
    let Container { name, about, .. } = container;
    let layout = match &container.data {
        Data::Struct(body) | Data::Converted(body) => {
            layout(name, about, &body.frame, None, &wire_fields(body), None)
        }
        Data::Enum(data) => {
            let no_doc = About::default();
            let tag = Vec::from_iter(data.tag.iter().map(|tag| ("tag", &no_doc, &tag.codec)));
            let variants = data.variants.iter().map(variant).collect();
            layout(name, about, &data.frame, None, &tag, Some(variants))
        }
    };
    let head = header.implement(code!(__formats::Describe));
    code! {
        #head {
            const SHAPE: __formats::layout::Shape = __formats::layout::Shape::Declared(|| const { &#layout });
        }
    }
}

/// A field's name, documentation and codec.
type WireField<'f> = (&'f str, &'f About, &'f Codec);

fn wire_fields(body: &Body) -> Vec<WireField<'_>> {
    body.fields.iter().filter_map(|one| Some((&*one.label, &one.about, one.codec()?))).collect()
}

fn variant(variant: &Variant) -> TokenStream {
    let tag = if let Tag::One(tag) = &variant.tag { Some(tag) } else { None };
    let mut about = About { doc: variant.about.doc.clone(), rules: variant.about.rules.clone() };
    about.rules.retain(|(key, _)| *key != Key::Tag || tag.is_none());
    about.rules.splice(..0, tag.map(|tag| (Key::Tag, code!(#tag))));
    let (tag, body) = (tag.and_then(types::integer_literal), &variant.body);
    let layout = layout(&variant.name, &about, &body.frame, tag, &wire_fields(body), None);
    let marked = variant.marker.as_ref().map(|_| variable());
    marked.iter().fold(layout, |layout, marker| code!(__p::drawn(#layout, const { &[#marker] })))
}

fn layout(
    name: &syn::Ident,
    about: &About,
    frame: &Frame,
    tag: Option<i128>,
    fields: &[WireField<'_>],
    variants: Option<Vec<TokenStream>>,
) -> TokenStream {
    // Steps that are not in the frame have become fields, and the width of a tag is in its shape.
    let before = if frame.before.is_empty() { STEPS } else { &[] };
    let left_out =
        [before, if frame.after.is_empty() { &[Key::After] } else { &[] }, WIDTHS].concat();
    let (name, doc, rules, tag) =
        (name.to_string(), &about.doc, rules(about, &left_out), option(tag.map(|tag| code!(#tag))));
    let pieces =
        pieces(frame, fields.iter().map(|(name, _, codec)| (*name, *codec)), variants.is_some());
    let fields = fields.iter().map(|(name, about, codec)| field(name, about, codec));
    let variants = variants.unwrap_or_default();
    code! {
        __p::drawn(__p::layout(
            #name, #doc, #rules, #tag, const { &[#(#fields),*] }, const { &[#(#variants),*] }
        ), #pieces)
    }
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
            let (name, argument) = (key.name(), as_written(argument.clone()));
            code!(__p::rule(#name, #argument))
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
        Leaf::With(codec) => {
            let words = as_written(code!(#codec));
            code!(#shape::Other(#words))
        }
        Leaf::Text(_) => code!(#shape::Text),
        Leaf::Anchor => code!(#shape::Nothing),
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
