//! A codec as an expression. The same one reads and writes.

use proc_macro2::TokenStream;
use syn::spanned::Spanned;
use syn::{Expr, Type};

use super::scope::{Scope, Side, numbered};
use crate::model::codec::{
    BitOrder, ByteOrder, Codec, Direction, Extent, Functions, Layer, Leaf, Orders, Placement,
    Prefix, Step,
};
use crate::model::formula::Formula;
use crate::model::link::{Link, Relation};
use crate::model::mentions::Place;

pub struct Emitter<'c> {
    pub scope: Scope<'c>,
    pub codec: &'c Codec,
    /// The index and the links of the field, whose guesses the codec settles.
    pub field: Option<(usize, &'c [Link])>,
}

/// The variable that holds the guess of `link`, a link of the field at `index`, or one for each item.
pub fn guess(index: usize, link: &Link) -> Option<proc_macro2::Ident> {
    matches!(link.relation, Relation::Len { .. } | Relation::At(_))
        .then(|| numbered(&format!("layer{}_guess", link.layer), index))
}

impl<'c> Emitter<'c> {
    pub fn of_field(scope: Scope<'c>, index: usize) -> Option<Self> {
        let field = &scope.fields()[index];
        Some(Self { scope, codec: field.codec()?, field: Some((index, &field.links)) })
    }

    /// The codec from the layer at `first` inward.
    pub fn from(&self, first: usize) -> TokenStream {
        let layers = self.codec.layers.iter().enumerate().skip(first);
        layers.rev().fold(self.leaf(), |inner, (index, layer)| self.layer(index, layer, inner))
    }

    /// Whether the codec from the layer at `first` inward can be used twice with the same result.
    pub fn is_repeatable(&self, first: usize) -> bool {
        let indexed =
            self.codec.layers[first..].iter().any(|layer| matches!(layer, Layer::Indexed(_)));
        !indexed && !self.scope.has_effects(&self.codec.exprs(first))
    }

    fn leaf(&self) -> TokenStream {
        let context =
            |context: &Option<Expr>| context.as_ref().map_or(code!(()), |context| code!(#context));
        let span = self.codec.leaf_type.span();
        match &self.codec.leaf {
            Leaf::Plain { context: given } => {
                let context = context(given);
                code!(at span => __p::Plain(#context))
            }
            Leaf::Untagged { tag, context: given } => {
                let context = context(given);
                code!(at tag.span() => __p::Untagged(#tag, #context))
            }
            Leaf::Bits(formula) | Leaf::Bytes(formula) | Leaf::Vbr(formula) => {
                let codec = match self.codec.leaf {
                    Leaf::Bits(_) => code!(Bits),
                    Leaf::Bytes(_) => code!(Bytes),
                    _ => code!(Vbr),
                };
                let width = width(formula);
                code!(at span => __formats::codec::#codec(#width))
            }
            Leaf::With(codec) | Leaf::Text(codec) => code!(#codec),
        }
    }

    fn layer(&self, index: usize, layer: &Layer, inner: TokenStream) -> TokenStream {
        let span = self.codec.leaf_type.span();
        match layer {
            Layer::Peek => {
                let relied_on =
                    self.field.zip(self.scope.body).is_some_and(|((index, _), body)| {
                        body.is_linked(index) || body.fields[index].derivation().is_some()
                    });
                code!(at span => __p::Peek(#inner, #relied_on))
            }
            Layer::Ordered(stated) => {
                let orders = orders(stated);
                code!(at span => __p::Ordered(#orders, #inner))
            }
            Layer::Turned(Direction::Backward) => code!(at span => __p::FromEnd(#inner)),
            Layer::Turned(Direction::Forward) => code!(at span => __p::FromStart(#inner)),
            Layer::When(condition) => {
                let past_table = self.past_table(index);
                code!(at span => __p::When(#past_table #condition, #inner))
            }
            Layer::WhenOr { condition, default } => {
                let default = default
                    .as_ref()
                    .map_or(code!(at span => __p::Default::default()), |default| code!(#default));
                code!(at span => __p::WhenOr(#condition, #default, #inner))
            }
            Layer::Marker(constant) => code!(at span => __p::Marker(#constant, #inner)),
            Layer::IfAnyLeft => code!(at span => __p::IfAnyLeft(#inner)),
            Layer::Before(before) => {
                let step = step(before);
                code!(at span => __p::Before(#step, #inner))
            }
            Layer::After(after) => {
                let step = step(after);
                code!(at span => __p::After(#step, #inner))
            }
            Layer::At { position, placement: place } => {
                let (position, guess, placement) =
                    (position.amount(), self.guess(index), placement(place));
                code!(at span => __p::At { position: #position, guess: #guess, placement: #placement, inner: #inner })
            }
            Layer::Pointer { prefix: offset, placement: place, nullable } => {
                let (prefix, placement) = (prefix(offset), placement(place));
                let pointer = code!(at span => __p::Pointer { prefix: #prefix, placement: #placement, inner: #inner });
                if *nullable { code!(at span => __p::Nullable(#pointer)) } else { pointer }
            }
            Layer::Len { len, fill } => {
                let (len, guess, fill) = (
                    len.amount(),
                    self.guess(index),
                    option(fill.as_ref().map(|fill| code!(#fill))),
                );
                code!(at span => __p::Len { len: #len, guess: #guess, fill: #fill, inner: #inner })
            }
            Layer::LenPrefix(len) => {
                let (prefix, repeatable) = (prefix(len), self.is_repeatable(index + 1));
                code!(at span => __p::LenPrefix { prefix: #prefix, repeatable: #repeatable, inner: #inner })
            }
            Layer::Padded => code!(at span => __p::Padded(#inner)),
            Layer::Origin => code!(at span => __p::Origin(#inner)),
            Layer::Convert { from, wire, functions } => {
                self.conversion(from, wire, functions.as_deref(), inner)
            }
            Layer::List { item, extent: end, ty } => {
                let extent = extent(end, item);
                code!(at ty.span() => __p::Items(#extent, #inner))
            }
            Layer::Indexed(name) => code!(at span => __p::Indexed::new(|#name: usize| #inner)),
        }
    }

    /// An item with no entry in its table of offsets counts as present, for `at` to refuse.
    fn past_table(&self, first: usize) -> TokenStream {
        let own = self.codec.layers[first..].iter();
        let places =
            own.take_while(|layer| !matches!(layer, Layer::List { .. })).flat_map(|layer| {
                match layer {
                    Layer::At { position, .. } => position.places(),
                    _ => Vec::new(),
                }
            });
        places
            .filter_map(|Place { root, index, .. }| {
                index.map(|index| code!(#index >= #root.len() ||))
            })
            .collect()
    }

    fn conversion(
        &self,
        from: &Type,
        wire: &Type,
        functions: Option<&Functions>,
        inner: TokenStream,
    ) -> TokenStream {
        match (functions, self.scope.side) {
            (Some(Functions { read: Some(read), .. }), Side::Read) => {
                code!(at read.span() => __p::map_read::<#wire, _, _, _>(#read, #inner))
            }
            (Some(Functions { write: Some(write), .. }), Side::Write) => {
                code!(at write.span() => __p::map_write::<#wire, #from, _, _, _>(#write, #inner))
            }
            _ => code!(at wire.span() => __p::via::<#wire, _>(#inner)),
        }
    }

    fn guess(&self, layer: usize) -> TokenStream {
        let (index, links) =
            self.field.filter(|_| self.scope.side == Side::Write).unwrap_or((0, &[]));
        let link = links.iter().find(|link| link.layer == layer);
        match link.and_then(|link| Some((guess(index, link)?, &link.place.index))) {
            Some((guesses, Some(item))) => code!(#guesses.of(#item)),
            Some((guess, None)) => code!(#guess),
            None => code!(__p::None),
        }
    }
}

pub fn option(value: Option<TokenStream>) -> TokenStream {
    value.map_or(code!(__p::None), |value| code!(__p::Some(#value)))
}

pub fn orders(orders: &Orders) -> TokenStream {
    let byte = option(orders.byte.as_ref().map(|order| match order {
        ByteOrder::Big => code!(__formats::ByteOrder::Big),
        ByteOrder::Little => code!(__formats::ByteOrder::Little),
        ByteOrder::Chosen(order) => {
            code!(at order.span() => __p::Into::<__formats::ByteOrder>::into(#order))
        }
    }));
    let bit = option(orders.bit.map(|order| match order {
        BitOrder::MsbFirst => code!(__formats::BitOrder::MsbFirst),
        BitOrder::LsbFirst => code!(__formats::BitOrder::LsbFirst),
    }));
    code!(__p::Order { byte: #byte, bit: #bit })
}

pub fn step(step: &Step) -> TokenStream {
    match step {
        Step::Magic(constant) => code!(at constant.span() => __p::Magic(#constant)),
        Step::Pad { bits, fill } => {
            let bits = bits.amount();
            code!(__p::Pad { bits: #bits, fill: #fill })
        }
        Step::Align { bytes, fill } => {
            let bytes = bytes.amount();
            code!(__p::Align { bytes: #bytes, fill: #fill })
        }
    }
}

pub fn prefix(prefix: &Prefix) -> TokenStream {
    match prefix {
        Prefix::Word { ty, .. } => code!(__p::word::<#ty>()),
        Prefix::Coded(codec) => code!(at codec.span() => __p::Coded(#codec)),
    }
}

fn width(formula: &Formula) -> TokenStream {
    let amount = formula.amount();
    formula
        .literal()
        .map(|width| width as u32)
        .map_or(code!(__p::width(#amount)), |width| code!(#width))
}

fn placement(placement: &Placement) -> TokenStream {
    let section = placement.section.as_ref().map_or(code!(0), |section| code!(#section));
    let (align, fill) = placement
        .align
        .as_ref()
        .map_or((code!(1), code!(0)), |(bytes, fill)| (width(bytes), code!(#fill)));
    let shared = placement.shared;
    code!(__p::Placement { section: #section, align: #align as usize, fill: #fill, shared: #shared })
}

fn extent(extent: &Extent, item: &Type) -> TokenStream {
    match extent {
        Extent::Whole(len) => code!(__p::Count(__p::Number::amount(&((#len) as usize)))),
        Extent::Count(count) => {
            let count = count.amount();
            code!(__p::Count(#count))
        }
        Extent::CountPrefix { prefix: count, label } => {
            let prefix = prefix(count);
            code!(__p::CountPrefix(#prefix, #label))
        }
        Extent::BitLen(bits) => {
            let bits = bits.amount();
            code!(__p::bit_len(#bits))
        }
        Extent::Terminator { constant, room } => {
            let room = option(room.as_ref().map(Formula::amount));
            code!(at constant.span() => __p::terminator(#constant, #room))
        }
        Extent::Until(ends) => code!(at ends.span() => __p::until::<#item, _, false>(#ends)),
        Extent::StopBefore(ends) => code!(at ends.span() => __p::until::<#item, _, true>(#ends)),
        Extent::Trimmed(fill) => code!(__p::trimmed(#fill)),
        Extent::ToEnd => code!(<__p::ToEnd as __p::Default>::default()),
    }
}
