//! A codec as an expression. The same one reads, writes and generates.

use std::cell::Cell;

use proc_macro2::TokenStream;
use syn::spanned::Spanned;
use syn::{Expr, Type};

use super::formula::{amount, width};
use super::guard::{self, attempt, give_up, guard};
use super::option;
use super::scope::{Scope, Side};
use crate::model::codec::{
    BitOrder, ByteOrder, Codec, Direction, Extent, Functions, Holder, Layer, Leaf, Orders,
    Placement, Prefix, Probe, Step, Terminal,
};
use crate::model::formula::Formula;
use crate::model::mentions::{Part, calls, free_uses};
use crate::model::types;

/// What the code around a field adds to its codec.
#[derive(Default)]
pub struct Extras {
    /// What stands for the relations of some layers.
    pub recorders: Vec<(usize, TokenStream)>,
    /// What gathers the bytes of its targets for a checksum.
    pub covered: Option<proc_macro2::Ident>,
    /// Whether the layout depends on the value of a peek.
    pub relied_on: bool,
}

pub struct Emitter<'c> {
    scope: Scope<'c>,
    codec: &'c Codec,
    extras: Extras,
    /// Whether the code so far may give up, and nothing catches that yet.
    escapes: Cell<bool>,
    /// Whether it must stay in the statement that uses it.
    pinned: Cell<bool>,
}

impl<'c> Emitter<'c> {
    pub fn new(scope: Scope<'c>, codec: &'c Codec, extras: Extras) -> Self {
        Self { scope, codec, extras, escapes: Cell::new(false), pinned: Cell::new(false) }
    }

    /// What `call` makes of the codec, or `fault` if making that would have panicked. It sees the
    /// first `visible` fields.
    pub fn used(
        self,
        visible: usize,
        call: impl FnOnce(TokenStream) -> TokenStream,
        fault: TokenStream,
    ) -> TokenStream {
        let layers = self.codec.layers.iter().enumerate();
        let call = call(layers.rev().fold(self.leaf(), |inner, (index, layer)| {
            self.layer(index, layer, self.caught(layer, inner))
        }));
        let call = match self.escapes.get() {
            true => {
                let attempt = attempt(&call);
                code!(match #attempt { __p::Some(__result) => __result, __p::None => #fault })
            }
            false => call,
        };
        // A padded length is recorded by its formula, and a pinned target is placed by it.
        let is_unused = |layer| {
            self.recorder(layer).is_some()
                && !self.codec.layers.get(layer).is_some_and(|layer| {
                    matches!(layer, Layer::Len { fill: Some(_), .. }) || layer.may_be_pinned()
                })
        };
        self.scope.with(self.codec.exprs_but(is_unused), visible, call)
    }

    /// A fault in what `layer` may never use waits until it is used.
    fn caught(&self, layer: &Layer, inner: TokenStream) -> TokenStream {
        let may_skip = match layer {
            Layer::Indexed(_) => true,
            Layer::List { ty, .. } => types::is_named(ty, "Vec") && !self.pinned.get(),
            _ => (layer.holder().is_some() || layer.is_optional()) && !self.pinned.get(),
        };
        if !may_skip || !self.escapes.replace(false) {
            return inner;
        }
        let attempt = attempt(&inner);
        code!(__p::Guarded(#attempt))
    }

    fn expr(&self, expr: &Expr) -> TokenStream {
        let guarded = guard(expr, &give_up());
        self.escapes.set(self.escapes.get() || guarded.escapes);
        self.pinned.set(self.pinned.get() || guard::borrows_a_temporary(expr));
        guarded.code
    }

    fn fill(&self, fill: Option<&Expr>) -> TokenStream {
        option(fill.map(|fill| self.expr(fill)))
    }

    fn recorder(&self, layer: usize) -> Option<TokenStream> {
        self.extras
            .recorders
            .iter()
            .find(|(own, _)| *own == layer)
            .map(|(_, recorder)| recorder.clone())
    }

    fn stated(&self, layer: usize, formula: &Formula) -> TokenStream {
        self.recorder(layer).unwrap_or_else(|| amount(formula))
    }

    fn leaf(&self) -> TokenStream {
        let span = self.codec.leaf_type.span();
        let context =
            || self.codec.leaf.context().map_or(code!(at span => ()), |context| self.expr(context));
        let sized = |codec: TokenStream, formula| {
            let width = width(formula);
            code!(at span => __formats::codec::#codec(#width))
        };
        let leaf = match &self.codec.leaf {
            Leaf::Plain { .. } | Leaf::Present { .. } => {
                let (name, context) = (
                    if matches!(self.codec.leaf, Leaf::Plain { .. }) {
                        code!(at span => Plain)
                    } else {
                        code!(at span => Present)
                    },
                    context(),
                );
                code!(at span => __p::#name(#context))
            }
            Leaf::Untagged { tag: stated, .. } => {
                let tag = self.recorder(self.codec.layers.len()).unwrap_or_else(|| {
                    match (self.expr(stated), self.scope.side) {
                        (tag, Side::Write) => code!(at stated.span() => __p::StatedTag(#tag)),
                        (tag, _) => tag,
                    }
                });
                let context = context();
                code!(at stated.span() => __p::Untagged(#tag, #context))
            }
            Leaf::Bits(formula) => sized(code!(Bits), formula),
            Leaf::Bytes(formula) => sized(code!(Bytes), formula),
            Leaf::Vbr(formula) => sized(code!(Vbr), formula),
            Leaf::With(codec) | Leaf::Text(codec) => self.expr(codec),
            Leaf::Anchor => code!(at span => __p::Anchor),
        };
        let Some(spread) = &self.codec.spread else { return leaf };
        let (probe, fill) = (&spread.probe, self.fill(spread.fill.as_ref()));
        match (&self.codec.leaf, self.scope.side) {
            (Leaf::With(codec), Side::Write) => {
                code!(at codec.span() => #probe.with(#fill, #leaf).writing())
            }
            (Leaf::With(codec), _) => code!(at codec.span() => #probe.with(#fill, #leaf).reading()),
            _ => code!(at span => #probe.numbers(#fill, #leaf)),
        }
    }

    fn layer(&self, index: usize, layer: &Layer, inner: TokenStream) -> TokenStream {
        let span = self.codec.leaf_type.span();
        let optional =
            |holder: &Holder, codec: TokenStream, method: TokenStream, arguments: TokenStream| {
                let probe = &holder.probe;
                if holder.is_option {
                    code!(at span => __p::#codec(#arguments))
                } else {
                    code!(at span => #probe.#method(#arguments))
                }
            };
        let inner = match self.extras.covered.as_ref().filter(|_| {
            layer.is_target() && !self.codec.layers[..index].iter().any(Layer::is_target)
        }) {
            Some(covered) => code!(__p::Captured(&#covered, #inner)),
            None => inner,
        };
        match layer {
            // The bytes at an offset are not those of any other field.
            Layer::Peek
                if self.scope.side == Side::Write
                    && self.codec.layers.iter().any(|layer| matches!(layer, Layer::At { .. })) =>
            {
                inner
            }
            Layer::Peek if self.extras.relied_on => {
                code!(at span => __p::Peek(#inner, __p::Reliance::Value))
            }
            Layer::Peek => code!(at span => __p::Peek(#inner, __p::Reliance::None)),
            Layer::Ordered(stated) => {
                let orders = orders(stated, |chosen| self.expr(chosen));
                code!(at span => __p::Ordered(#orders, #inner))
            }
            Layer::Turned(Direction::Backward) => code!(at span => __p::FromEnd(#inner)),
            Layer::Turned(Direction::Forward) => code!(at span => __p::FromStart(#inner)),
            Layer::When { condition, default, holder } => {
                let default = default.as_ref().map(|default| self.expr(default));
                let when = |condition: TokenStream, inner: TokenStream| match &default {
                    Some(default) => {
                        code! { at span =>
                            __p::WhenOr(
                                if #condition { __p::None } else { __p::Some(#default) }, #inner
                            )
                        }
                    }
                    None => optional(holder, code!(When), code!(when), code!(#condition, #inner)),
                };
                if let Some(recorder) = self.recorder(index) {
                    return when(recorder, inner);
                }
                // What only makes sense where the field is present is not evaluated elsewhere.
                let is_lazy =
                    !self.pinned.get() && self.codec.exprs_within(index).into_iter().any(calls);
                let test = self.expr(condition);
                let test = code!(at condition.span() => __p::identity::<bool>(#test));
                if !is_lazy {
                    return when(test, inner);
                }
                let when = when(
                    code!(__present),
                    code!(__p::Guarded(if __present { __p::Some(#inner) } else { __p::None })),
                );
                code!((match #test { __present => #when }))
            }
            Layer::UnlessNull { offset, holder } => {
                let condition = self.recorder(index).unwrap_or_else(|| is_nonzero(offset));
                optional(holder, code!(When), code!(unless_null), code!(#condition, #inner))
            }
            Layer::Marker(constant) => {
                let constant = self.expr(constant);
                code!(at span => __p::Marker(#constant, #inner))
            }
            Layer::IfAnyLeft(holder) => {
                optional(holder, code!(IfAnyLeft), code!(if_any_left), inner)
            }
            Layer::Before(before) => {
                let step = step(before, |expr| self.expr(expr));
                code!(at span => __p::Before(#step, #inner))
            }
            Layer::After(after) => {
                let step = step(after, |expr| self.expr(expr));
                code!(at span => __p::After(#step, #inner))
            }
            Layer::At { position, placement } => {
                let (stated, condition) = (amount(position), placement.condition());
                let position = self.recorder(index).map_or(stated.clone(), |recorder| {
                    let pinned = condition.map_or(code!(__p::None), |condition| {
                        let test = self.expr(condition);
                        code!(at condition.span() => if #test { __p::Some(#stated) } else { __p::None })
                    });
                    code!((#recorder, #pinned))
                });
                let placement = self.placement(placement);
                code! { at span =>
                    __p::At { position: #position, placement: #placement, inner: #inner }
                }
            }
            Layer::Pointer { prefix: offset, placement, nullable } => {
                let is_inline = placement.inline.as_ref().map(|inline| self.expr(inline));
                let (prefix, placement) =
                    (prefix(offset, |expr| self.expr(expr)), self.placement(placement));
                let pointer = code! { at span =>
                    __p::Pointer { prefix: #prefix, placement: #placement, inner: #inner }
                };
                let pointer = is_inline.iter().fold(
                    pointer,
                    |pointer, is_inline| code!(at span => __p::Inline(#is_inline, #pointer)),
                );
                nullable.iter().fold(pointer, |pointer, holder| {
                    optional(holder, code!(Nullable), code!(nullable), pointer)
                })
            }
            Layer::Len { len, fill } => {
                let (len, fill) = (self.stated(index, len), self.fill(fill.as_ref()));
                code!(at span => __p::Len { len: #len, fill: #fill, inner: #inner })
            }
            Layer::LenPrefix(len) => {
                let prefix = prefix(len, |expr| self.expr(expr));
                code!(at span => __p::LenPrefix { prefix: #prefix, inner: #inner })
            }
            Layer::Padded(fill) => {
                let fill = self.fill(fill.as_ref());
                code!(at span => __p::Padded(#fill, #inner))
            }
            Layer::Origin => code!(at span => __p::Origin(#inner)),
            Layer::Convert { from, wire, functions } => {
                let conversion = self.conversion(from, wire, functions.as_deref(), inner);
                match self.scope.side {
                    Side::Read => code!(at wire.span() => #from.shown(#conversion)),
                    _ => conversion,
                }
            }
            Layer::Reference if self.scope.side == Side::Write => {
                code!(at span => __p::Reference(#inner))
            }
            Layer::Reference => inner,
            Layer::List { ty, extent: Extent::Chain { first, placement }, .. } => {
                let first = first.as_ref().map_or(code!(__p::None::<__p::Plain<()>>), |first| {
                    let first = prefix(first, |expr| self.expr(expr));
                    code!(__p::Some(__p::Next(#first)))
                });
                let placement = self.placement(placement);
                code! { at ty.span() =>
                    __p::Chained { first: #first, placement: #placement, inner: #inner }
                }
            }
            Layer::List { ty, item, unit, extent } => {
                let codec = match extent {
                    Extent::Terminator { whole: Some(whole), .. } => code!(#whole.terminated),
                    _ => code!(at ty.span() => __p::Items),
                };
                let extent = self.extent(index, extent, item, unit);
                code!(at ty.span() => #codec(#extent, #inner))
            }
            Layer::Indexed(name) => {
                code!(at span => __p::Indexed::new(#[inline(always)] |#name: usize| #inner))
            }
        }
    }

    fn conversion(
        &self,
        from: &Probe,
        wire: &Type,
        functions: Option<&Functions>,
        inner: TokenStream,
    ) -> TokenStream {
        let guarded = |function: &Expr| {
            guard::closure(function, |result| code!(__p::unguard(__p::Checked(#result))))
                .unwrap_or_else(|| self.expr(function))
        };
        match (functions, self.scope.side) {
            (Some(Functions { write: Some(write), .. }), Side::Write) => {
                let function = guarded(write);
                code! { at write.span() =>
                    __p::map_write::<#wire, _, _, _, _>(#from, #function, #inner)
                }
            }
            (Some(Functions { read: Some(read), .. }), Side::Read | Side::Generate) => {
                let function = guarded(read);
                code!(at read.span() => __p::map_read::<#wire, _, _, _>(#function, #inner))
            }
            _ => code!(at wire.span() => __p::via::<#wire, _>(#inner)),
        }
    }

    fn placement(&self, placement: &Placement) -> TokenStream {
        let section = placement.section.as_ref().map_or(code!(0), |section| self.expr(section));
        let (align, fill) = placement
            .align
            .as_ref()
            .map_or((code!(1), code!(0)), |(bytes, fill)| (width(bytes), self.expr(fill)));
        let is_packed = |layer: &Layer| {
            let ends = |len: &Formula| {
                len.places()
                    .iter()
                    .any(|place| place.entry.as_ref().is_some_and(|entry| entry.ahead > 0))
            };
            matches!(layer, Layer::Len { len, .. } | Layer::List { extent: Extent::Count(len), .. } if ends(len))
        };
        let (shared, packed) = (placement.shared, self.codec.layers.iter().any(is_packed));
        code! {
            __p::Placement {
                section: #section, align: #align as usize, fill: #fill, shared: #shared,
                packed: #packed
            }
        }
    }

    fn extent(&self, index: usize, extent: &Extent, item: &Type, unit: &Probe) -> TokenStream {
        match extent {
            Extent::Whole(len) => code!(__p::Count(__p::Number::amount(&((#len) as usize)))),
            Extent::Count(count) => {
                let count = self.stated(index, count);
                code!(__p::Count(#count))
            }
            Extent::CountPrefix { prefix: count, label } => {
                let prefix = prefix(count, |expr| self.expr(expr));
                code!(__p::CountPrefix(#prefix, #label))
            }
            Extent::BitLen(bits) => {
                let bits = self.stated(index, bits);
                code!(__p::bit_len(#bits))
            }
            Extent::Terminator { constant, room, .. } => {
                let room = option(room.as_ref().map(amount));
                match constant {
                    Terminal::Numeral(number) => {
                        code!(__p::terminator(__p::Numeral(#number), #room))
                    }
                    Terminal::Constant(expr) => {
                        let constant = self.expr(expr);
                        code!(at expr.span() => __p::terminator(#constant, #room))
                    }
                }
            }
            Extent::Until(ends) | Extent::StopBefore(ends) => {
                let before = matches!(extent, Extent::StopBefore(_));
                let test = guard::closure(ends, |result| code!(__p::Checked(#result)))
                    .unwrap_or_else(|| self.expr(ends));
                let until = code!(at ends.span() => __p::until::<_, _, _, #before>(#unit, #test));
                if self.scope.side != Side::Write || types::is_flat(item) {
                    return until;
                }
                let (abilities, is_stale) = (abilities(unit), stale_test(&members_tested(ends)));
                code!(#until.amended(#abilities, #is_stale))
            }
            Extent::Natural(Some(fill)) => {
                let fill = self.expr(fill);
                code!(__p::trimmed(#fill))
            }
            _ if self.codec.layers[..index]
                .iter()
                .rev()
                .take_while(|outer| !matches!(outer, Layer::List { .. }))
                .any(|outer| matches!(outer, Layer::Padded(_))) =>
            {
                code!(<__p::Fitting as __p::Default>::default())
            }
            _ if self.scope.side == Side::Write
                && matches!(
                    self.codec.layers[..index].last(),
                    Some(Layer::Len { .. } | Layer::LenPrefix(_))
                ) =>
            {
                code!(<__p::Filling as __p::Default>::default())
            }
            _ => code!(<__p::ToEnd as __p::Default>::default()),
        }
    }
}

/// The ways into its item that the closure `test` spells out.
fn members_tested(test: &Expr) -> Vec<Vec<Part>> {
    let Expr::Closure(closure) = types::bare_expr(test) else { return Vec::new() };
    let mut pattern = closure.inputs.first();
    if let Some(syn::Pat::Type(typed)) = pattern {
        pattern = Some(&typed.pat);
    }
    let Some(syn::Pat::Ident(item)) = pattern else { return Vec::new() };
    free_uses(&closure.body)
        .into_iter()
        .filter(|used| used.root == item.ident)
        .map(|used| used.path)
        .collect()
}

/// A closure that tells whether corrections touch the members at the start of one of `paths`.
pub fn stale_test(paths: &[Vec<Part>]) -> TokenStream {
    let tests = paths.iter().filter_map(|path| {
        let members: Vec<_> = path
            .iter()
            .map_while(|part| if let Part::Member(member) = part { Some(member) } else { None })
            .collect();
        (!members.is_empty() && members.len() == path.len())
            .then(|| code!(|| __corrections.touch(&raw const __value #(.#members)*)))
    });
    code!(|__value, __corrections| false #(#tests)*)
}

pub fn abilities(probe: &Probe) -> TokenStream {
    code!(__p::Abilities { clone: #probe.cloner(), amend: #probe.amender().or(#probe.own_amender()) })
}

/// An offset that cannot be computed counts as present, for `at` to refuse.
pub fn is_nonzero(offset: &Expr) -> TokenStream {
    let offset = amount(&Formula::new(offset.clone()));
    code!((#offset != __p::Amount::Exact(0)))
}

pub fn orders(orders: &Orders, evaluate: impl FnOnce(&Expr) -> TokenStream) -> TokenStream {
    let byte = option(orders.byte.as_ref().map(|order| match order {
        ByteOrder::Big => code!(__formats::ByteOrder::Big),
        ByteOrder::Little => code!(__formats::ByteOrder::Little),
        ByteOrder::Chosen(order) => {
            let chosen = evaluate(order);
            code!(at order.span() => __p::Into::<__formats::ByteOrder>::into(#chosen))
        }
    }));
    let bit = option(orders.bit.map(|order| match order {
        BitOrder::MsbFirst => code!(__formats::BitOrder::MsbFirst),
        BitOrder::LsbFirst => code!(__formats::BitOrder::LsbFirst),
    }));
    code!(__p::Order { byte: #byte, bit: #bit })
}

pub fn step(step: &Step, evaluate: impl FnOnce(&Expr) -> TokenStream) -> TokenStream {
    match step {
        Step::Magic(expr) => {
            let constant = evaluate(expr);
            code!(at expr.span() => __p::Magic(#constant))
        }
        Step::Next(offset) => {
            let prefix = prefix(offset, evaluate);
            code!(__p::Next(#prefix))
        }
        Step::Pad { bits, fill } => {
            let (bits, fill) = (amount(bits), evaluate(fill));
            code!(__p::Pad { bits: #bits, fill: #fill })
        }
        Step::Align { bytes, fill } => {
            let (bytes, fill) = (amount(bytes), evaluate(fill));
            code!(__p::Align { bytes: #bytes, fill: #fill })
        }
    }
}

pub fn prefix(prefix: &Prefix, evaluate: impl FnOnce(&Expr) -> TokenStream) -> TokenStream {
    match prefix {
        Prefix::Word(ty) => code!(at ty.span() => __p::word::<#ty>()),
        Prefix::Coded(expr) => {
            let codec = evaluate(expr);
            code!(at expr.span() => __p::Coded(#codec))
        }
        // The import brings in the type or the value of that name, and the other stays unnamed.
        Prefix::Named(path) => code! { at path.span() => ({
            use __p::Unnamed as __Prefix;
            {
                use #path as __Prefix;
                __p::Named::<__Prefix>::prefix(__Prefix)
            }
        })},
    }
}
