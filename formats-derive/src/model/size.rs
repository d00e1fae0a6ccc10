//! How much of the wire a declaration takes, as far as the macro or the compiler can tell.

use proc_macro2::TokenStream;
use syn::{Expr, Lit, Type};

use super::body::{Body, Frame};
use super::codec::{Codec, Extent, Layer, Leaf, Prefix, Step};
use super::formula::Formula;
use super::{Container, Data, types};

#[derive(Clone)]
pub enum Size {
    Known(u64),
    /// Code for a constant `formats::Size`.
    Deferred(TokenStream),
    Variable,
}

impl Size {
    pub fn code(&self) -> TokenStream {
        match self {
            Self::Known(bits) => code!(__formats::Size::Bits(#bits)),
            Self::Deferred(code) => code.clone(),
            Self::Variable => code!(__formats::Size::Variable),
        }
    }

    fn sum(parts: impl IntoIterator<Item = Self>) -> Self {
        let (mut known, mut deferred) = (0_u64, Vec::new());
        for part in parts {
            match part {
                Self::Known(bits) => known = known.saturating_add(bits),
                Self::Deferred(code) => deferred.push(code),
                Self::Variable => return Self::Variable,
            }
        }
        if deferred.is_empty() {
            return Self::Known(known);
        }
        Self::Deferred(
            code!(__formats::Size::sum(&[__formats::Size::Bits(#known), #(#deferred),*])),
        )
    }

    fn times(self, count: &Expr) -> Self {
        match (&self, types::integer_literal(count)) {
            (Self::Variable, _) => self,
            (Self::Known(bits), Some(count)) => Self::Known(bits.saturating_mul(count as u64)),
            _ => {
                let item = self.code();
                Self::Deferred(code!(#item.times((#count) as usize)))
            }
        }
    }

    fn literal(formula: &Formula, unit: u64) -> Self {
        formula.literal().map_or(Self::Variable, |number| Self::Known(number.saturating_mul(unit)))
    }
}

pub fn of_container(container: &Container) -> Size {
    match &container.data {
        Data::Struct(body) | Data::Converted(body) => of_body(body),
        Data::Enum(data) => {
            let variants: Vec<Size> = data
                .variants
                .iter()
                .map(|variant| {
                    Size::sum(
                        variant
                            .marker
                            .iter()
                            .map(|marker| of_step(&Step::Magic(marker.clone())))
                            .chain([of_body(&variant.body)]),
                    )
                })
                .collect();
            let common = match variants.iter().any(|size| matches!(size, Size::Variable)) {
                true => Size::Variable,
                false => {
                    let variants = variants.iter().map(Size::code);
                    Size::Deferred(code!(__formats::Size::common(&[#(#variants),*])))
                }
            };
            framed(
                &data.frame,
                Size::sum(data.tag.iter().map(|tag| of_codec(&tag.codec)).chain([common])),
            )
        }
    }
}

pub fn of_body(body: &Body) -> Size {
    framed(
        &body.frame,
        Size::sum(body.fields.iter().filter_map(|field| field.codec()).map(of_codec)),
    )
}

fn framed(frame: &Frame, fields: Size) -> Size {
    match frame.len_prefix {
        Some(_) => Size::Variable,
        None => Size::sum(frame.before.iter().chain(&frame.after).map(of_step).chain([fields])),
    }
}

pub fn of_codec(codec: &Codec) -> Size {
    let leaf = match &codec.leaf {
        Leaf::Plain { .. } => of_type(&codec.leaf_type),
        Leaf::Bits(width) => Size::literal(width, 1),
        Leaf::Bytes(width) => Size::literal(width, 8),
        Leaf::Untagged { .. } | Leaf::Vbr(_) | Leaf::With(_) | Leaf::Text(_) => Size::Variable,
    };
    codec.layers.iter().rev().fold(leaf, |inner, layer| match layer {
        Layer::Ordered(_)
        | Layer::Turned(_)
        | Layer::Origin
        | Layer::Convert { .. }
        | Layer::Indexed(_) => inner,
        Layer::Peek | Layer::At { .. } => Size::Known(0),
        Layer::Before(step) | Layer::After(step) => Size::sum([of_step(step), inner]),
        Layer::Pointer { prefix: Prefix::Word { bits, .. }, .. } => Size::Known(*bits),
        Layer::Len { len, .. } => Size::literal(len, 8),
        Layer::List { extent: Extent::Whole(len), .. } => inner.times(len),
        // The items may be this very type, whose size cannot be asked for.
        Layer::List { extent: Extent::Count(count), .. }
            if count.literal().is_some() && matches!(inner, Size::Known(_)) =>
        {
            inner.times(&count.expr)
        }
        _ => Size::Variable,
    })
}

fn of_type(ty: &Type) -> Size {
    match (types::integer(ty), types::bare(ty)) {
        (Some(bits), _) => Size::Known(bits),
        (_, Type::Infer(_)) => Size::Variable,
        (_, Type::Tuple(unit)) if unit.elems.is_empty() => Size::Known(0),
        (_, Type::Array(array)) => of_type(&array.elem).times(&array.len),
        _ => Size::Deferred(code!(<#ty as __formats::Decode<'_, _>>::SIZE)),
    }
}

fn of_step(step: &Step) -> Size {
    match step {
        Step::Magic(constant) => match types::literal(constant) {
            Some(Lit::ByteStr(bytes)) => Size::Known(8 * bytes.value().len() as u64),
            Some(Lit::Str(text)) => Size::Known(8 * text.value().len() as u64),
            Some(Lit::Byte(_)) => Size::Known(8),
            Some(Lit::Int(number)) => {
                types::integer_bits(number.suffix()).map_or(Size::Variable, Size::Known)
            }
            _ => Size::Variable,
        },
        Step::Pad { bits, .. } => Size::literal(bits, 1),
        Step::Align { .. } => Size::Variable,
    }
}
