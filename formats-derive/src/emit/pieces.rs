//! What a body puts on the wire in place, piece by piece, for its diagram.

use proc_macro2::TokenStream;

use super::facts::{of_prefix, of_step, size_of};
use crate::model::body::Frame;
use crate::model::codec::{Codec, Direction, Extent, Layer, Leaf, Prefix, Step};

/// The pieces of `fields` in `frame`, and then of a variant if there are `variants`.
pub fn pieces<'c>(
    frame: &Frame,
    fields: impl Iterator<Item = (&'c str, &'c Codec)>,
    has_variants: bool,
) -> TokenStream {
    let mut pieces = Vec::new();
    pieces.extend(matches!(frame.direction, Some(Direction::Backward)).then(variable));
    pieces.extend(frame.before.iter().map(step));
    let mut body = Vec::new();
    for (index, (name, codec)) in fields.enumerate() {
        field(index, name, codec, 0, &mut body);
    }
    let length = frame.len_prefix.iter().flat_map(|len| [prefix("length", len), variable()]);
    if has_variants {
        pieces.extend(body.into_iter().chain(length).chain([code!(__p::Piece::Variant)]));
    } else {
        // The length is known to vary only once the fields that it covers have been drawn.
        let mut length = length;
        pieces.extend(length.next().into_iter().chain(body).chain(length));
    }
    pieces.extend(frame.after.iter().map(step));
    code!(const { &[#(#pieces),*] })
}

/// Adds the pieces of the field at `index`, from its layer `first` inward.
fn field(index: usize, name: &str, codec: &Codec, first: usize, pieces: &mut Vec<TokenStream>) {
    let inner = |pieces: &mut _| field(index, name, codec, first + 1, pieces);
    let Some(layer) = codec.layers.get(first) else {
        let is_single = !codec.layers.iter().any(|layer| matches!(layer, Layer::List { .. }));
        return pieces.push(match &codec.leaf {
            _ if codec.spread.is_some() => variable(),
            Leaf::Bits(width) if is_single => stated(name, size_of(width, 1)),
            Leaf::Bytes(width) if is_single => stated(name, size_of(width, 8)),
            Leaf::Untagged { .. } => variable(),
            _ => code!(__p::Piece::Field(#index)),
        });
    };
    match layer {
        Layer::Peek | Layer::At { .. } => {}
        Layer::Pointer { prefix: offset, .. } => pieces.push(prefix(name, offset)),
        Layer::Len { len, .. } => pieces.push(stated(name, size_of(len, 8))),
        Layer::LenPrefix(len) => {
            pieces.extend([prefix(&format!("{name} length"), len), variable()])
        }
        Layer::List { extent: Extent::CountPrefix { prefix: count, label }, .. } => {
            pieces.extend([prefix(&format!("{name} {label}"), count), variable()]);
        }
        Layer::Before(before) => {
            pieces.push(step(before));
            inner(pieces);
        }
        Layer::After(after) => {
            inner(pieces);
            pieces.push(step(after));
        }
        Layer::Ordered(_)
        | Layer::Origin
        | Layer::Reference
        | Layer::Indexed(_)
        | Layer::Convert { .. }
        | Layer::List { extent: Extent::Whole(_), .. } => inner(pieces),
        _ => pieces.push(variable()),
    }
}

fn step(step: &Step) -> TokenStream {
    let facts = of_step(step);
    let name = match step {
        Step::Magic(_) => "magic",
        Step::Next(_) => "next",
        Step::Pad { .. } | Step::Align { .. } => "padding",
    };
    stated(name, code!(#facts.size))
}

fn prefix(name: &str, prefix: &Prefix) -> TokenStream {
    let facts = of_prefix(prefix);
    stated(name, code!(#facts.size))
}

pub fn variable() -> TokenStream {
    stated("", code!(__formats::Size::Variable))
}

fn stated(name: &str, size: TokenStream) -> TokenStream {
    code!(__p::Piece::Stated(#name, #size))
}
