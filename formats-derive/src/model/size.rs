//! How much of the wire a declaration takes, where the macro can see that for itself.

use syn::{Lit, Type};

use super::body::Body;
use super::codec::{Codec, Extent, Layer, Leaf, Prefix, Step};
use super::formula::Formula;
use super::types;

#[derive(Clone, Copy, PartialEq)]
pub enum Size {
    Bits(u64),
    /// Only the compiler can tell.
    Deferred,
    Variable,
}

impl Size {
    pub fn bits(self) -> Option<u64> {
        if let Self::Bits(bits) = self { Some(bits) } else { None }
    }

    fn then(self, next: Self) -> Self {
        match (self, next) {
            (Self::Bits(one), Self::Bits(other)) => Self::Bits(one.saturating_add(other)),
            (Self::Variable, _) | (_, Self::Variable) => Self::Variable,
            _ => Self::Deferred,
        }
    }

    fn times(self, count: Self) -> Self {
        self.bits()
            .zip(count.bits())
            .map_or(self.then(count), |(bits, count)| Self::Bits(bits.saturating_mul(count)))
    }

    fn of_formula(formula: &Formula) -> Self {
        formula
            .literal()
            .map_or(if formula.is_constant() { Self::Deferred } else { Self::Variable }, Self::Bits)
    }
}

pub fn of_body(body: &Body) -> Size {
    let frame = &body.frame;
    let steps = frame.before.iter().chain(&frame.after).map(step_size);
    let fields = body.fields.iter().filter_map(|field| field.codec()).map(of_codec);
    let empty = if frame.len_prefix.is_some() { Size::Variable } else { Size::Bits(0) };
    steps.chain(fields).fold(empty, Size::then)
}

pub fn of_codec(codec: &Codec) -> Size {
    of_layers(codec, 0)
}

/// The size of the codec from the layer at `first` inward.
pub fn of_layers(codec: &Codec, first: usize) -> Size {
    const BYTE: Size = Size::Bits(8);
    let leaf = match &codec.leaf {
        Leaf::Plain { .. } => of_type(&codec.leaf_type),
        Leaf::Bits(width) => Size::of_formula(width),
        Leaf::Bytes(width) => Size::of_formula(width).times(BYTE),
        Leaf::Anchor => Size::Bits(0),
        _ => Size::Variable,
    };
    let leaf = if codec.spread.is_some() { leaf.then(Size::Deferred) } else { leaf };
    codec.layers[first..].iter().rev().fold(leaf, |inner, layer| match layer {
        Layer::Ordered(_)
        | Layer::Turned(_)
        | Layer::Origin
        | Layer::Reference
        | Layer::Convert { .. }
        | Layer::Indexed(_) => inner,
        Layer::IfAnyLeft(holder) | Layer::UnlessNull { holder, .. } if !holder.is_option => {
            inner.then(Size::Deferred)
        }
        Layer::Peek | Layer::At { .. } => Size::Bits(0),
        Layer::Before(step) | Layer::After(step) => step_size(step).then(inner),
        Layer::Pointer { prefix, .. } => of_prefix(prefix).map_or(Size::Deferred, Size::Bits),
        Layer::Len { len, .. } => Size::of_formula(len).times(BYTE),
        Layer::List { extent: Extent::Whole(len), .. } => inner.times(of_len(len)),
        Layer::List { extent: Extent::Count(count), .. } => inner.times(Size::of_formula(count)),
        Layer::List { extent: Extent::Natural(_), ty, .. } if types::is_unknown(ty) => {
            Size::Deferred
        }
        _ => Size::Variable,
    })
}

fn of_len(len: &syn::Expr) -> Size {
    Formula::new(len.clone()).literal().map_or(Size::Deferred, Size::Bits)
}

fn of_type(ty: &Type) -> Size {
    match (types::integer(ty), types::bare(ty)) {
        (Some(bits), _) => Size::Bits(bits),
        (_, Type::Tuple(unit)) if unit.elems.is_empty() => Size::Bits(0),
        (_, Type::Array(array)) => of_type(&array.elem).times(of_len(&array.len)),
        _ => Size::Deferred,
    }
}

pub fn of_prefix(prefix: &Prefix) -> Option<u64> {
    let Prefix::Word(syn::Expr::Path(path)) = prefix else { return None };
    types::integer_bits(&path.path.get_ident()?.to_string())
}

pub fn of_step(step: &Step) -> Option<u64> {
    step_size(step).bits()
}

fn step_size(step: &Step) -> Size {
    match step {
        Step::Magic(constant) => of_constant(constant).map_or(Size::Deferred, Size::Bits),
        Step::Pad { bits, .. } => Size::of_formula(bits),
        Step::Align { .. } => Size::Variable,
        Step::Next(prefix) => of_prefix(prefix).map_or(Size::Deferred, Size::Bits),
    }
}

pub fn of_constant(constant: &syn::Expr) -> Option<u64> {
    match types::literal(constant)? {
        Lit::ByteStr(bytes) => Some(8 * bytes.value().len() as u64),
        Lit::Str(text) => Some(8 * text.value().len() as u64),
        Lit::Byte(_) => Some(8),
        Lit::Int(number) => types::integer_bits(number.suffix()),
        _ => None,
    }
}
