//! What a type tells the runtime about itself, as a constant.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::{Expr, Type};

use super::codec::orders;
use super::formula::constant;
use super::guard::{give_up, guard};
use super::run::{self, Group};
use super::scope::Side;
use crate::model::body::{Body, Frame};
use crate::model::codec::{ByteOrder, Codec, Extent, Layer, Leaf, Orders, Prefix, Step};
use crate::model::field::Role;
use crate::model::formula::Formula;
use crate::model::{Container, Data, size, types};

/// The facts of the reader or of the writer.
pub fn of_container(container: &Container, side: Side) -> TokenStream {
    let data = match &container.data {
        Data::Struct(body) | Data::Converted(body) => return of_body(body, side),
        Data::Enum(data) => data,
    };
    let variants = data.variants.iter().map(|variant| of_body(&variant.body, side));
    let any =
        variants.reduce(|one, other| code!(#one.or(#other))).unwrap_or(code!(__p::Facts::NOTHING));
    let any = prefixed(&data.frame, any);
    let whole = match &data.tag {
        Some(tag) => {
            let tag = Facts { codec: &tag.codec, side, asks_items: false }.from(0);
            code!(#tag.then(#any).checked())
        }
        None if data.variants.iter().any(|variant| variant.marker.is_some()) => {
            code!(#any.varying().with(__p::Traits::REACHES))
        }
        None => code!(#any.checked()),
    };
    framed(&data.frame, whole)
}

fn of_body(body: &Body, side: Side) -> TokenStream {
    let fields = run::groups(body, |_| false).into_iter().filter_map(|group| match group {
        Group::Run(run) => Some(run.facts()),
        Group::Alone(index) => match &body.fields[index].role {
            Role::Data { codec, .. } => {
                let facts = Facts { codec, side, asks_items: false }.from(0);
                let lazy = deferrable(codec).into_iter();
                Some(code!(#facts #(.deferring(__p::Of::<#lazy>::IS_LAZY))*))
            }
            Role::Position => Some(code!(__p::Facts::NOTHING.with(__p::Traits::REACHES))),
            Role::Tag | Role::Skip(_) => None,
        },
    });
    let checked = match (is_loadable(body), is_made_of(body, |codec| deferrable(codec).is_some())) {
        (true, _) => None,
        (false, true) => Some(code!(.with(__p::Traits::CHECKS))),
        (false, false) => Some(code!(.checked())),
    };
    framed(
        &body.frame,
        prefixed(&body.frame, code!(__p::Facts::NOTHING #(.then(#fields))* #checked)),
    )
}

/// Whether any bytes are a value of it, provided that they are of its fields' types.
pub fn is_loadable(body: &Body) -> bool {
    is_made_of(body, |_| false)
}

/// The type of the target, if nothing can go wrong in reading an offset to one that is lazy.
fn deferrable(codec: &Codec) -> Option<&Type> {
    let target = codec.layers.iter().position(Layer::is_target)?;
    let is_outer = |layer: &Layer| match layer {
        Layer::Pointer { prefix, placement, .. } => {
            let is_narrow = ["u8", "u16", "u32"]
                .contains(&prefix.expr().to_token_stream().to_string().as_str());
            is_narrow && placement.inline.is_none()
        }
        _ => matches!(layer, Layer::When { .. } | Layer::UnlessNull { .. } | Layer::At { .. }),
    };
    let mut ty = &codec.leaf_type;
    for layer in codec.layers[target + 1..].iter().rev() {
        match layer {
            Layer::List {
                ty: list, extent: Extent::Count(_) | Extent::Terminator { .. }, ..
            } => ty = list,
            Layer::Len { fill: None, .. } | Layer::Origin => {}
            _ => return None,
        }
    }
    let is_formula = |index: usize| {
        matches!(
            codec.layers.get(index),
            Some(Layer::At { .. } | Layer::Len { .. } | Layer::List { .. })
        )
    };
    let may_fault =
        codec.exprs_but(is_formula).into_iter().any(|expr| guard(expr, &give_up()).escapes);
    let is_sure = codec.layers[..=target].iter().all(is_outer) && codec.leaf.is_own() && !may_fault;
    Some(ty).filter(|ty| is_sure && types::is_unknown(ty) && !matches!(ty, Type::Infer(_)))
}

/// Whether it checks nothing, and its fields are plain but for those that `is_excused`.
fn is_made_of(body: &Body, is_excused: impl Fn(&Codec) -> bool) -> bool {
    let is_plain = |group: Group| match group {
        Group::Run(_) => true,
        Group::Alone(index) => match &body.fields[index].role {
            Role::Data { codec, .. } if is_excused(codec) => true,
            Role::Data { codec, .. } => {
                let is_constant = |layer: &Layer| matches!(layer, Layer::Ordered(orders) if orders.chosen().is_none());
                matches!(codec.leaf, Leaf::Plain { context: None })
                    && codec.layers.iter().all(is_constant)
            }
            role => matches!(role, Role::Skip(None)),
        },
    };
    let is_unchecked = body.asserts.is_empty()
        && body.fields.iter().all(|field| field.asserts.is_empty() && field.derivation().is_none());
    is_unchecked && body.frame.is_flat() && run::groups(body, |_| false).into_iter().all(is_plain)
}

fn prefixed(frame: &Frame, inner: TokenStream) -> TokenStream {
    frame.len_prefix.iter().fold(inner, |inner, prefix| {
        counted(prefix, code!(#inner.varying().without(__p::Traits::TURNS)))
    })
}

fn counted(prefix: &Prefix, inner: TokenStream) -> TokenStream {
    let prefix = of_prefix(prefix);
    code!(#prefix.then(#inner).checked())
}

fn framed(frame: &Frame, inner: TokenStream) -> TokenStream {
    let steps = frame.before.iter().chain(&frame.after).map(of_step);
    let turns = frame.direction.map(|_| code!(.with(__p::Traits::TURNS)));
    let checked = (!frame.is_flat()).then(|| code!(.checked()));
    let word = frame.word.as_ref().map(|_| code!(.with(__p::Traits::WANTS_BOTH_ORDERS)));
    ordered(&frame.orders, code!(#inner #(.then(#steps))* #turns #word #checked))
}

fn ordered(stated: &Orders, inner: TokenStream) -> TokenStream {
    match stated.byte {
        Some(ByteOrder::Chosen(_)) => {
            let inner = ordered(&Orders { byte: None, bit: stated.bit }, inner);
            code!(#inner.checked().of_kind(__p::Kind::Other).without(__p::Traits::WANTS_BYTE_ORDER))
        }
        _ if stated.is_stated() => {
            let stated = orders(stated, |_| TokenStream::new());
            code!(#inner.ordered(#stated))
        }
        _ => inner,
    }
}

pub fn of_prefix(prefix: &Prefix) -> TokenStream {
    match size::of_prefix(prefix).map(|bits| bits / 8) {
        Some(bytes) => code!(__p::Facts::number(#bytes, false)),
        None => code!(__p::Facts::opaque(__formats::Size::Variable).without(__p::Traits::REACHES)),
    }
}

pub fn of_step(step: &Step) -> TokenStream {
    let size = match (size::of_step(step), step) {
        (_, Step::Next(prefix)) => {
            return counted(prefix, code!(__p::Facts::NOTHING.with(__p::Traits::REACHES)));
        }
        (Some(bits), _) => code!(__formats::Size::Bits(#bits)),
        (None, Step::Magic(magic)) if types::is_constant_path(magic) => {
            code!(__p::constant_size(&#magic))
        }
        (None, Step::Magic(_)) => code!(__formats::Size::Variable),
        (None, Step::Pad { bits, .. }) => size_of(bits, 1),
        (None, Step::Align { .. }) => {
            return code!(__p::Facts::NOTHING.varying().with(__p::Traits::REACHES));
        }
    };
    code!(__p::Facts::NOTHING.sized(#size))
}

/// The `Size` of so many units of `unit` bits.
pub fn size_of(formula: &Formula, unit: u64) -> TokenStream {
    constant(formula)
        .map_or(code!(__formats::Size::Variable), |count| code!(__p::constant(#count, #unit)))
}

#[derive(Clone, Copy)]
pub struct Facts<'c> {
    pub codec: &'c Codec,
    pub side: Side,
    /// A type's own constant cannot ask the items of a list, which may be that type.
    pub asks_items: bool,
}

impl Facts<'_> {
    /// The facts of the codec from the layer at `first` inward.
    pub fn from(self, first: usize) -> TokenStream {
        let Some(layer) = self.codec.layers.get(first) else { return self.leaf() };
        let inner = self.from(first + 1);
        let reaches = code!(.with(__p::Traits::REACHES));
        let elsewhere =
            code!(#inner.sized(__formats::Size::Bits(0)).without(__p::Traits::TURNS) #reaches);
        match layer {
            Layer::Peek | Layer::At { .. } => elsewhere,
            Layer::Pointer { prefix, .. } => counted(prefix, elsewhere),
            Layer::Ordered(stated) => ordered(stated, inner),
            Layer::Turned(_) => {
                code!(#inner.checked().of_kind(__p::Kind::Other).with(__p::Traits::TURNS))
            }
            Layer::UnlessNull { .. } | Layer::Indexed(_) | Layer::Origin => code!(#inner.checked()),
            Layer::Reference => code!(#inner.checked().of_kind(__p::Kind::Other) #reaches),
            Layer::List { extent: Extent::Terminator { whole: Some(_), .. }, .. }
            | Layer::List { extent: Extent::Chain { .. }, .. } => code!(__p::Facts::NESTED),
            Layer::When { .. } => code!(#inner.optional()),
            Layer::Padded(_) => code!(#inner.varying()),
            Layer::Marker(_) | Layer::IfAnyLeft(_) => code!(#inner.varying() #reaches),
            Layer::Before(step) | Layer::After(step) => {
                let step = of_step(step);
                code!(#step.then(#inner))
            }
            Layer::Len { len, .. } => {
                let size = size_of(len, 8);
                code!(#inner.sized(#size).without(__p::Traits::TURNS))
            }
            Layer::LenPrefix(prefix) => {
                counted(prefix, code!(#inner.varying().without(__p::Traits::TURNS)))
            }
            Layer::Convert { .. } => code!(#inner.checked().of_kind(__p::Kind::Other)),
            Layer::List { ty, extent, .. } => self.list(first, ty, extent, inner),
        }
    }

    fn list(self, index: usize, ty: &Type, extent: &Extent, item: TokenStream) -> TokenStream {
        let is_inline =
            matches!(types::bare(ty), Type::Array(_)) && self.codec.leaf.context().is_none();
        let is_safe = is_inline
            || !self.codec.leaf.is_own()
            || types::is_scalar(&self.codec.leaf_type)
            || self.asks_items && self.codec.leaf.context().is_none();
        let item = match (is_safe, size::of_layers(self.codec, index + 1).bits()) {
            (true, _) => item,
            (false, Some(bits)) => code!(__p::Facts::NESTED.sized(__formats::Size::Bits(#bits))),
            (false, None) => code!(__p::Facts::NESTED),
        };
        let times = |count: TokenStream| code!(#item.times(#count as usize).checked());
        match extent {
            Extent::Whole(len) => times(code!((#len))),
            Extent::Count(count) => count
                .literal()
                .filter(|count| *count <= u32::MAX.into())
                .map_or(code!(#item.varying()), |count| times(code!(#count))),
            Extent::CountPrefix { prefix, .. } => counted(prefix, code!(#item.varying())),
            Extent::BitLen(_) => code!(#item.varying()),
            Extent::Natural(_) if types::is_unknown(ty) && index == 0 => {
                code!(#item.spread(__p::Of::<#ty>::REPEATS))
            }
            _ => code!(#item.varying().with(__p::Traits::REACHES)),
        }
    }

    pub fn leaf(self) -> TokenStream {
        let ty = &self.codec.leaf_type;
        let is_named = !matches!(ty, Type::Infer(_));
        let number = |width: &Formula, unit: u64| {
            let (size, signed) = (size_of(width, unit), types::is_signed(ty));
            match width.literal().filter(|_| types::integer(ty).is_some()) {
                Some(bits) if unit == 1 => code!(__p::Facts::bit_field(#bits, #signed)),
                Some(bytes) => code!(__p::Facts::number(#bytes, #signed).checked()),
                None => code!(__p::Facts::NOTHING.sized(#size)),
            }
        };
        let facts = match &self.codec.leaf {
            Leaf::Plain { context } | Leaf::Present { context } if is_named => {
                self.of_type(ty, context.as_ref())
            }
            Leaf::Plain { context: None } if self.asks_items => {
                let unit = self.codec.layers.iter().rev().find_map(|layer| {
                    if let Layer::List { unit, .. } = layer { Some(unit) } else { None }
                });
                code!(#unit.writes())
            }
            Leaf::Plain { .. } | Leaf::Present { .. } | Leaf::Untagged { .. } => {
                code!(__p::Facts::NESTED)
            }
            Leaf::Bits(width) => number(width, 1),
            Leaf::Bytes(width) => number(width, 8),
            Leaf::Vbr(_) | Leaf::Text(_) => code!(__p::Facts::NOTHING.varying().weighing(4)),
            Leaf::Anchor => code!(__p::Facts::NOTHING.checked().with(__p::Traits::REACHES)),
            Leaf::With(_) => code!(__p::Facts::opaque(__formats::Size::Variable).weighing(4)),
        };
        match &self.codec.spread {
            Some(_) if is_named => code!(#facts.spread(__p::Of::<#ty>::REPEATS)),
            Some(_) => code!(#facts.varying()),
            None => facts,
        }
    }

    fn of_type(self, ty: &Type, context: Option<&Expr>) -> TokenStream {
        match (types::integer(ty).map(|bits| bits / 8), context, self.side) {
            (Some(bytes), ..) => {
                let signed = types::is_signed(ty);
                code!(__p::Facts::number(#bytes, #signed))
            }
            (None, None, Side::Write) => code!(at ty.span() => __p::Writes::<#ty, ()>::FACTS),
            (None, None, _) => code!(at ty.span() => __p::Reads::<'_, #ty, ()>::FACTS),
            (None, Some(_), Side::Write) => {
                code!(at ty.span() => <#ty as __formats::Encode<_>>::WRITES)
            }
            (None, Some(_), _) => code!(at ty.span() => <#ty as __formats::Decode<'_, _>>::READS),
        }
    }
}
