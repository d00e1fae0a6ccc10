//! The size of a value, as far as it can be told without writing it.

use proc_macro2::TokenStream;
use syn::spanned::Spanned;

use super::facts::{self, Facts};
use super::scope::Side;
use super::variables::numbered;
use crate::model::body::{Body, Frame};
use crate::model::codec::{Codec, Extent, Layer, Leaf, Prefix};
use crate::model::field::Role;
use crate::model::run;

/// The measure of the codec from the layer at `first` inward, for the value behind a reference or
/// else for any.
pub fn measure(codec: &Codec, first: usize, value: Option<&TokenStream>) -> TokenStream {
    let Some(value) = value else { return of_any(codec, first) };
    let inner = || measure(codec, first + 1, Some(value));
    let Some(layer) = codec.layers.get(first) else {
        let ty = &codec.leaf_type;
        return match codec.leaf {
            Leaf::Plain { context: None } => code!(__p::Of::value(#value).writer().measure(#value)),
            Leaf::Plain { .. } => {
                code!(at ty.span() => <_ as __formats::Encode<_>>::measured_size(#value))
            }
            _ => of_any(codec, first),
        };
    };
    match layer {
        Layer::Ordered(_) | Layer::Turned(_) | Layer::Origin | Layer::Padded(_) => inner(),
        Layer::When { holder, .. } | Layer::IfAnyLeft(holder) if holder.is_option => {
            let present = measure(codec, first + 1, Some(&code!(__held)));
            code! {
                (match #value { __p::Some(__held) => #present, __p::None => __p::Measure::bits(0) })
            }
        }
        Layer::Before(step) | Layer::After(step) => {
            let (step, inner) = (facts::of_step(step), inner());
            code!(__p::Measure::of(#step).then(#inner))
        }
        Layer::At { .. } | Layer::Pointer { nullable: None, .. }
            if !codec.layers[..first].iter().any(|outer| outer.holder().is_some()) =>
        {
            let inner = inner();
            code!(#inner.inexact())
        }
        Layer::Len { fill: None, len } if !len.is_constant() => {
            let inner = inner();
            code!(#inner.region())
        }
        Layer::LenPrefix(prefix) => prefixed(prefix, &inner()),
        Layer::List {
            extent: Extent::Chain { .. } | Extent::Terminator { whole: Some(_), .. },
            ..
        } => {
            code!(__p::Measure::UNKNOWN)
        }
        Layer::List { extent, ty, .. } if !matches!(codec.leaf, Leaf::Text(_)) => {
            let item = of_any(codec, first + 1);
            let items = code!(at ty.span() => #item.times(__p::List::count(#value)));
            match extent {
                Extent::CountPrefix { prefix, .. } => {
                    let prefix = facts::of_prefix(prefix);
                    code!(__p::Measure::of(#prefix).then(#items))
                }
                Extent::Terminator { .. } => code!(#items.inexact()),
                _ => items,
            }
        }
        _ => of_any(codec, first),
    }
}

fn of_any(codec: &Codec, first: usize) -> TokenStream {
    let in_a_list = codec.layers[..first].iter().any(|layer| matches!(layer, Layer::List { .. }));
    if in_a_list && codec.leaf.context().is_some() {
        return code!(__p::Measure::UNKNOWN);
    }
    let facts = Facts { codec, side: Side::Write, asks_items: true }.from(first);
    code!(__p::Measure::of(#facts))
}

fn prefixed(prefix: &Prefix, inner: &TokenStream) -> TokenStream {
    let prefix = facts::of_prefix(prefix);
    code!(__p::Measure::of(#prefix).then(#inner.region()))
}

/// The measure of a struct or variant whose stored fields are in their variables.
pub fn of_body(body: &Body) -> TokenStream {
    let mut fixed = 0;
    let fields = body.fields.iter().enumerate().filter_map(|(index, field)| {
        let Role::Data { codec, derivation } = &field.role else { return None };
        if let Some(parts) = run::parts(codec) {
            fixed += run::bits(&parts);
            return None;
        }
        let stored = numbered("stored", index);
        // A number that is recomputed may change its width.
        let is_as_stored = field.member.is_some() && derivation.is_none();
        Some(measure(codec, 0, is_as_stored.then(|| code!(#stored)).as_ref()))
    });
    let fields: Vec<TokenStream> = fields.collect();
    stepped(
        &body.frame,
        within_prefix(&body.frame, code!(__p::Measure::bits(#fixed) #(.then(#fields))*)),
    )
}

pub fn within_prefix(frame: &Frame, inner: TokenStream) -> TokenStream {
    frame.len_prefix.iter().fold(inner, |inner, prefix| prefixed(prefix, &inner))
}

pub fn stepped(frame: &Frame, inner: TokenStream) -> TokenStream {
    let steps = frame.before.iter().chain(&frame.after).map(facts::of_step);
    code!(#inner #(.then(__p::Measure::of(#steps)))*)
}
