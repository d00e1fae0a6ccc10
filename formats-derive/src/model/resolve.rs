//! From a field's attributes to its codec. The order of the calls here is the order of the layers.

use quote::ToTokens;
use syn::spanned::Spanned;
use syn::{Expr, Lit, LitInt, Type, parse_quote};

use super::codec::{
    BitOrder, ByteOrder, Codec, Direction, Extent, Functions, Holder, Layer, Leaf, Orders, Pinned,
    Placement, Prefix, Probe, Spread, Step, Terminal,
};
use super::formula::Formula;
use super::mentions::mentions;
use super::types::{self, ListType};
use crate::attr::{Attr, Attrs, Key};

pub const STEPS: &[Key] = &[Key::Magic, Key::Pad, Key::PadBits, Key::Align, Key::Next];
pub const WIDTHS: &[Key] = &[Key::Bits, Key::Bytes, Key::Vbr, Key::With];
const EXTENTS: &[Key] = &[
    Key::Count,
    Key::CountPrefix,
    Key::BitLen,
    Key::Terminator,
    Key::Until,
    Key::StopBefore,
    Key::Rest,
    Key::Chain,
];

/// Takes from `attrs` all that says how a value of type `ty` is written.
pub fn codec(attrs: &mut Attrs, ty: &Type) -> Codec {
    codec_of(attrs, ty, probe(ty))
}

fn codec_of(attrs: &mut Attrs, ty: &Type, probe: Probe) -> Codec {
    let mut resolver = Resolver {
        attrs,
        ty: ty.clone(),
        probe,
        layers: Vec::new(),
        spread: None,
        placement: Placement::default(),
    };
    let leaf = resolver.layers_and_leaf();
    Codec { layers: resolver.layers, leaf, leaf_type: resolver.ty, spread: resolver.spread }
}

pub fn probe(ty: &Type) -> Probe {
    code!(at ty.span() => __p::Of::<#ty>::TYPE)
}

pub fn orders(attrs: &mut Attrs) -> Orders {
    let byte =
        attrs.take_one(&[Key::Big, Key::Little, Key::ByteOrder]).map(|attr| match attr.key {
            Key::Big => ByteOrder::Big,
            Key::Little => ByteOrder::Little,
            _ => ByteOrder::Chosen(Box::new(attr.expr())),
        });
    let bit = attrs.take_one(&[Key::MsbFirst, Key::LsbFirst]);
    Orders {
        byte,
        bit: bit.map(|attr| {
            if attr.key == Key::MsbFirst { BitOrder::MsbFirst } else { BitOrder::LsbFirst }
        }),
    }
}

pub fn direction(attrs: &mut Attrs) -> Option<Direction> {
    let attr = attrs.take_one(&[Key::Backward, Key::Forward])?;
    Some(if attr.key == Key::Backward { Direction::Backward } else { Direction::Forward })
}

pub fn step(attr: &Attr, attrs: &Attrs) -> Step {
    let (expr, fill) = (attr.expr(), attr.option("fill").unwrap_or_else(|| parse_quote!(0)));
    match attr.key {
        Key::Magic => Step::Magic(typed_constant(expr, attrs)),
        Key::Pad => match types::integer_literal(&expr).and_then(|bytes| bytes.checked_mul(8)) {
            Some(bits) => Step::Pad { bits: Formula::new(parse_quote!(#bits)), fill },
            None => Step::Pad { bits: Formula::new(parse_quote!((#expr) * 8)), fill },
        },
        Key::Next => Step::Next(prefix(attr, attrs)),
        Key::PadBits => Step::Pad { bits: Formula::new(expr), fill },
        _ => Step::Align { bytes: Formula::new(expr), fill },
    }
}

/// The steps inside `after(...)`.
pub fn steps_after(attrs: &mut Attrs) -> Vec<Step> {
    let nested = attrs.take_all(&[Key::After]).iter().flat_map(Attr::nested).collect();
    let mut nested = attrs.inner(nested);
    let steps = nested.take_all(STEPS).iter().map(|attr| step(attr, attrs)).collect();
    nested.refuse_rest(
        "cannot go in this `after`, which takes `magic`, `pad`, `pad_bits`, `align` and `next`",
    );
    steps
}

pub fn prefix(attr: &Attr, attrs: &Attrs) -> Prefix {
    let expr = types::bare_expr(&attr.expr()).clone();
    let name = expr.to_token_stream().to_string();
    if types::literal(&expr).is_some() || name == "usize" || name == "isize" {
        let advice = "takes a type of fixed size or a codec: write `u16`, `Bytes(3)` or `Leb128`";
        attrs.mistakes.at(&expr, format!("`{}` {advice}", attr.key.name()));
    }
    let Expr::Path(syn::ExprPath { path, qself, .. }) = &expr else { return Prefix::Coded(expr) };
    let names: Vec<_> = path.segments.iter().map(|segment| &segment.ident).collect();
    let is_screaming = |name: &syn::Ident| {
        name.to_string().len() > 1 && !name.to_string().contains(char::is_lowercase)
    };
    let is_param = attrs.generics.type_params().any(|param| param.ident == *names[0]);
    let in_a_type = qself.is_some()
        || names
            .iter()
            .rev()
            .nth(1)
            .is_some_and(|outer| outer.to_string().starts_with(char::is_uppercase));
    match names[..] {
        [_] if is_param || types::integer_bits(&name).is_some() => Prefix::Word(expr),
        [.., last] if in_a_type && (is_param || qself.is_some()) && !is_screaming(last) => {
            Prefix::Word(expr)
        }
        _ if in_a_type || path.segments.iter().any(|segment| !segment.arguments.is_none()) => {
            Prefix::Coded(expr)
        }
        _ => Prefix::Named(expr),
    }
}

pub fn typed_constant(expr: Expr, attrs: &Attrs) -> Expr {
    if let Some(Lit::Int(number)) = types::literal(&expr)
        && number.suffix().is_empty()
    {
        attrs.mistakes.at(
            number,
            format!(
                "give this number a type, which sets its size: `{number}_u8`, `{number}_u16` or wider"
            ),
        );
    }
    expr
}

struct Resolver<'r, 'm> {
    attrs: &'r mut Attrs<'m>,
    /// The type inside the layers so far.
    ty: Type,
    probe: Probe,
    layers: Vec<Layer>,
    spread: Option<Spread>,
    /// Of the target, or of the records of a chain.
    placement: Placement,
}

/// The length of a field, before it is known whether that makes a region or just counts bytes.
#[derive(Default)]
struct Region {
    len: Option<Attr>,
    fill: Option<Expr>,
}

impl Resolver<'_, '_> {
    fn layers_and_leaf(&mut self) -> Leaf {
        self.layers.extend(self.attrs.take(Key::Peek).map(|_| Layer::Peek));
        self.layers.extend(Some(orders(self.attrs)).filter(Orders::is_stated).map(Layer::Ordered));
        self.layers.extend(direction(self.attrs).map(Layer::Turned));
        if self.attrs.take(Key::Anchor).is_some() {
            return Leaf::Anchor;
        }
        let target = self.attrs.take_one(&[Key::At, Key::Pointer]);
        let nullable = self.presence(target.as_ref());
        self.target(target, nullable);
        let before: Vec<Step> =
            self.attrs.take_all(STEPS).iter().map(|attr| step(attr, self.attrs)).collect();
        self.layers.extend(before.into_iter().map(Layer::Before));
        self.layers.extend(steps_after(self.attrs).into_iter().rev().map(Layer::After));
        let region = self.region();
        if let Some(leaf) = self.counted_bytes(&region) {
            return leaf;
        }
        self.enter(&region);
        self.layers.extend(self.attrs.take(Key::Origin).map(|_| Layer::Origin));
        self.conversion();
        self.list(&region)
    }

    /// Returns the type that a zero `pointer` may make absent.
    fn presence(&mut self, target: Option<&Attr>) -> Option<Holder> {
        let stated = self.attrs.take_one(&[Key::When, Key::Marker]);
        let is_whole = stated.is_none()
            && target.is_none()
            && self.attrs.has(&[Key::With, Key::Via, Key::None]);
        let whole = self.ty.clone();
        let contents = types::optional(&whole).filter(|_| !is_whole);
        let holder =
            Holder { ty: whole.clone(), probe: self.probe.clone(), is_option: contents.is_some() };
        if holder.is_option {
            self.attrs
                .refuse(&[Key::Default], "has no use on an `Option`, which is `None` when absent");
        }
        let default = self.attrs.take(Key::Default).filter(|attr| {
            let has_use = stated.as_ref().is_some_and(|stated| stated.key == Key::When);
            if !has_use {
                let advice = "`default` is the value when `when` is false: add `when = ...`, or write `skip = ...`";
                self.attrs.mistakes.at(&attr.name, advice);
            }
            has_use
        });
        let may_be_option =
            holder.is_option || types::is_unknown(&whole) && !is_whole && default.is_none();
        let mut nullable = None;
        match (stated, target) {
            (Some(attr), _) if attr.key == Key::When => {
                let default = default.map(|attr| attr.expr());
                self.layers.push(Layer::When { condition: attr.expr(), default, holder });
            }
            (Some(attr), _) if may_be_option => {
                self.layers.push(Layer::Marker(typed_constant(attr.expr(), self.attrs)))
            }
            (Some(attr), _) => self
                .attrs
                .mistakes
                .at(attr.name, "a field with a `marker` may be absent: make it an `Option`"),
            _ if !may_be_option => {}
            (None, Some(target)) if target.key == Key::Pointer => nullable = Some(holder),
            (None, Some(target)) => {
                self.layers.push(Layer::UnlessNull { offset: target.expr(), holder })
            }
            (None, None) if self.attrs.has(&[Key::Rest]) => {
                let extents =
                    self.attrs.list.iter().filter(|attr| EXTENTS.contains(&attr.key)).count();
                if extents > 1 || contents.is_some_and(|contents| ListType::of(contents).is_none())
                {
                    self.attrs.take(Key::Rest);
                }
                self.layers.push(Layer::IfAnyLeft(holder));
            }
            (None, None) if holder.is_option => {
                self.missing(&whole, "say when this is present: `when = condition`, `marker = constant`, or `rest` for when bytes are left");
            }
            (None, None) => return None,
        }
        match contents {
            Some(contents) => (self.ty, self.probe) = (contents.clone(), probe(contents)),
            None if may_be_option => self.probe.extend(code!(.contents())),
            None => {}
        }
        nullable
    }

    fn target(&mut self, target: Option<Attr>, nullable: Option<Holder>) {
        let pinned = self.attrs.take(Key::Pinned).map_or(Pinned::Never, |attr| {
            if target.as_ref().is_none_or(|target| target.key != Key::At) {
                let advice = "`pinned` keeps a target where a field says: add that field, and `at`";
                self.attrs.mistakes.at(&attr.name, advice);
            }
            attr.expr_if_any().map_or(Pinned::Always, |when| Pinned::When(Box::new(when)))
        });
        if target.as_ref().is_none_or(|target| target.key != Key::Pointer) {
            self.attrs
                .refuse(&[Key::Inline], "puts the value in the place of its offset: add `pointer`");
        }
        let inline = self.attrs.take_expr(Key::Inline);
        if let (Some(inline), Some(Holder { is_option: true, .. })) = (&inline, &nullable) {
            self.attrs.mistakes.at(
                inline,
                "an `inline` value may be zero, so that cannot mean `None`: add `when`",
            );
        }
        let nullable = nullable.filter(|_| inline.is_none());
        if target.is_none() && !self.attrs.has(&[Key::Chain]) {
            return self.attrs.refuse(
                &[Key::Section, Key::Shared],
                "places the target of an offset: add `at` or `pointer`",
            );
        }
        let align = self.attrs.take(Key::Align).and_then(|attr| match step(&attr, self.attrs) {
            Step::Align { bytes, fill } => Some((bytes, fill)),
            _ => None,
        });
        let placement = Placement {
            section: self.attrs.take_expr(Key::Section),
            align,
            shared: self.attrs.take(Key::Shared).is_some(),
            pinned,
            inline,
        };
        self.placement = Placement {
            section: placement.section.clone(),
            align: placement.align.clone(),
            ..Placement::default()
        };
        let Some(target) = target else { return };
        self.layers.push(match target.key {
            Key::At => Layer::At { position: Formula::new(target.expr()), placement },
            _ => Layer::Pointer { prefix: prefix(&target, self.attrs), placement, nullable },
        });
    }

    fn region(&mut self) -> Region {
        let Some(len) = self.attrs.take_one(&[Key::Len, Key::LenPrefix]) else {
            self.attrs.refuse(&[Key::Padded], "fills a stated length: add `len` or `len_prefix`");
            return Region::default();
        };
        let fill = self
            .attrs
            .take(Key::Padded)
            .map(|attr| attr.expr_if_any().unwrap_or_else(|| parse_quote!(0)));
        Region { len: Some(len), fill }
    }

    /// The length of plain bytes or text is their count, which the writer knows beforehand.
    fn counted_bytes(&mut self, region: &Region) -> Option<Leaf> {
        let elaborate = [
            EXTENTS,
            WIDTHS,
            &[Key::Each, Key::Text, Key::Via, Key::Origin, Key::Context, Key::Reference],
        ]
        .iter()
        .any(|keys| self.attrs.has(keys));
        let plain = !elaborate
            && region.fill.is_none()
            && matches!(ListType::of(&self.ty), Some(ListType::ByteString));
        let extent = match region.len.as_ref().filter(|_| plain)? {
            attr if attr.key == Key::Len => Extent::Count(Formula::new(attr.expr())),
            attr => Extent::CountPrefix { prefix: prefix(attr, self.attrs), label: "length" },
        };
        self.push_list(parse_quote!(u8), probe(&parse_quote!(u8)), extent);
        Some(Leaf::Plain { context: None })
    }

    fn enter(&mut self, region: &Region) {
        self.layers.extend(region.len.as_ref().map(|attr| match attr.key {
            Key::Len => Layer::Len { len: Formula::new(attr.expr()), fill: region.fill.clone() },
            _ => Layer::LenPrefix(prefix(attr, self.attrs)),
        }));
        let ends_at_fill = !self.attrs.has(EXTENTS);
        self.layers.extend(
            region.fill.as_ref().map(|fill| Layer::Padded(ends_at_fill.then(|| fill.clone()))),
        );
    }

    fn conversion(&mut self) {
        let Some(attr) = self.attrs.take_one(&[Key::Via, Key::None]) else { return };
        let (wire, read, write) = match attr.key {
            Key::Via => (attr.ty(), attr.option("read"), attr.option("write")),
            _ => {
                let (ty, none) = (&self.ty, attr.expr());
                let contents = parse_quote!(<#ty as __p::Optional>::Contents);
                let (read, write) =
                    (parse_quote!(__p::unless_equal(#none)), parse_quote!(__p::or_constant(#none)));
                (types::optional(ty).cloned().unwrap_or(contents), Some(read), Some(write))
            }
        };
        let functions =
            (read.is_some() || write.is_some()).then(|| Box::new(Functions { read, write }));
        self.ty = wire.clone();
        let from = std::mem::replace(&mut self.probe, probe(&self.ty));
        self.layers.push(Layer::Convert { from, wire, functions });
    }

    /// Adds the layers of a list and of its items, if the attributes show the field to be one.
    fn list(&mut self, region: &Region) -> Leaf {
        let list = ListType::of(&self.ty);
        let item = list.as_ref().map_or_else(|| parse_quote!(_), ListType::item);
        let about_items = self.attrs.has(&[Key::Each, Key::Text])
            || list.is_some() && self.attrs.has(&[Key::Reference]);
        // Zero bits are an item like any other.
        let fill =
            region.fill.clone().filter(|_| !self.attrs.has(&[Key::Bits, Key::Vbr, Key::Rest]));
        let extent = match (self.attrs.take_one(EXTENTS), &list) {
            (Some(attr), None) if attr.key == Key::Rest && !about_items => {
                return self.leaf_of_any(None);
            }
            (Some(attr), _) => self.extent(&attr, &item, region),
            (None, _) if self.attrs.has(&[Key::With]) && !about_items => {
                return self.leaf_of_any(fill);
            }
            (None, Some(ListType::Array { len, .. })) if about_items || self.attrs.has(WIDTHS) => {
                Extent::Whole((**len).clone())
            }
            (None, Some(ListType::Array { .. }) | None) if !about_items => {
                return self.leaf_of_any(fill);
            }
            (None, _) => {
                if region.len.is_none() && list.is_some() {
                    let advice = "say where this ends: `len_prefix = u8`, `count_prefix = u8`, `len = field`, `count = field`, `terminator = 0` or `rest`";
                    self.missing(&self.ty.clone(), advice);
                }
                Extent::Natural(fill)
            }
        };
        self.check_list(list.as_ref(), &extent);
        let (text, whole) =
            (self.attrs.list.iter().find(|attr| attr.key == Key::Text), &self.probe);
        let unit = match (text.map(Attr::expr), &list) {
            (Some(text), _) if !self.attrs.has(&[Key::Each]) => {
                code!(at text.span() => __p::Encoding::unit(&#text))
            }
            (_, Some(_)) => probe(&item),
            (_, None) => code!(#whole.item()),
        };
        self.push_list(item, unit, extent);
        let Some(each) = self.attrs.take(Key::Each) else {
            return match self.attrs.take_expr(Key::Text) {
                Some(text) => Leaf::Text(text),
                None => self.leaf_of_any(None),
            };
        };
        self.layers.extend(
            mentions(&each.written).into_iter().find(|name| name == "index").map(Layer::Indexed),
        );
        let mut inner = self.attrs.inner(each.nested());
        inner
            .list
            .extend(self.attrs.take_all(
                &[WIDTHS, &[Key::Context, Key::Tag, Key::Text, Key::Reference]].concat(),
            ));
        let items = codec_of(&mut inner, &self.ty, self.probe.clone());
        inner.refuse_rest(
            "cannot go in `each`: make the item a struct, and put it on a field of that",
        );
        self.layers.extend(items.layers);
        (self.ty, self.spread) = (items.leaf_type, items.spread);
        items.leaf
    }

    fn check_list(&self, list: Option<&ListType>, extent: &Extent) {
        if types::integer(&self.ty).is_some() {
            let advice =
                "a single number is not a list: for its width, write `bits = n` or `bytes = n`";
            self.attrs.mistakes.at(&self.ty, advice);
        }
        if let (Some(ListType::Array { len, .. }), Extent::Count(count)) = (list, extent)
            && let (Some(len), Some(stated)) = (types::integer_literal(len), count.literal())
            && len != stated.into()
        {
            self.attrs.mistakes.at(
                &count.expr,
                format!("the array has {len} items: remove the `count`, or make it a `Vec`"),
            );
        }
    }

    fn push_list(&mut self, item: Type, unit: Probe, extent: Extent) {
        let ty = std::mem::replace(&mut self.ty, item.clone());
        self.probe = unit.clone();
        self.layers.push(Layer::List { ty, item, unit, extent });
    }

    /// The leaf for a type that may yet be a list, which then ends at `fill`.
    fn leaf_of_any(&mut self, fill: Option<Expr>) -> Leaf {
        self.layers.extend(self.attrs.take(Key::Reference).map(|_| Layer::Reference));
        let leaf = self.leaf();
        let is_param = types::is_param(&self.ty, self.attrs.generics);
        let may_be_list =
            types::is_unknown(&self.ty) && !is_param || ListType::of(&self.ty).is_some();
        if matches!(leaf, Leaf::With(_)) && !types::is_scalar(&self.ty)
            || !leaf.is_own() && may_be_list
        {
            self.spread = Some(Spread { probe: self.probe.clone(), fill });
        }
        let mut outer = self
            .layers
            .iter()
            .rev()
            .take_while(|layer| !matches!(layer, Layer::List { .. } | Layer::Convert { .. }));
        match leaf {
            Leaf::Plain { context }
                if is_param
                    && outer.any(
                        |layer| matches!(layer, Layer::When { holder, .. } if !holder.is_option),
                    ) =>
            {
                Leaf::Present { context }
            }
            leaf => leaf,
        }
    }

    fn extent(&mut self, attr: &Attr, item: &Type, region: &Region) -> Extent {
        match attr.key {
            Key::Count => Extent::Count(Formula::new(attr.expr())),
            Key::CountPrefix => {
                Extent::CountPrefix { prefix: prefix(attr, self.attrs), label: "count" }
            }
            Key::BitLen => Extent::BitLen(Formula::new(attr.expr())),
            Key::Chain => Extent::Chain {
                first: attr.expr_if_any().map(|_| prefix(attr, self.attrs)),
                placement: Box::new(self.placement.clone()),
            },
            Key::Until => Extent::Until(attr.expr()),
            Key::StopBefore => Extent::StopBefore(attr.expr()),
            Key::Terminator => {
                let len =
                    region.len.as_ref().filter(|len| len.key == Key::Len && region.fill.is_some());
                let may_be_one = types::is_unknown(&self.ty)
                    && !types::is_param(&self.ty, self.attrs.generics)
                    && !self.attrs.has(&[WIDTHS, &[Key::Each, Key::Text]].concat());
                Extent::Terminator {
                    whole: may_be_one.then(|| self.probe.clone()),
                    constant: self.terminator(attr.expr(), item),
                    room: len.map(|len| Formula::new(len.expr())),
                }
            }
            _ => Extent::ToEnd,
        }
    }

    /// A bare number takes its width from the items, and their type if they are plain integers.
    fn terminator(&self, expr: Expr, item: &Type) -> Terminal {
        let digits = match types::bare_expr(&expr) {
            Expr::Unary(negated) => &negated.expr,
            plain => plain,
        };
        let (Some(Lit::Int(digits)), Some(number)) =
            (types::literal(digits), types::integer_literal(&expr))
        else {
            return Terminal::Constant(expr);
        };
        let is_plain = types::integer(item).is_some()
            && !self.attrs.has(&[WIDTHS, &[Key::Each, Key::Text]].concat());
        match digits.suffix() {
            "" if is_plain && number >= 0 => {
                let typed =
                    LitInt::new(&format!("{number}_{}", types::last_name(item)), expr.span());
                Terminal::Constant(parse_quote!(#typed))
            }
            "" => Terminal::Numeral(number),
            _ => Terminal::Constant(expr),
        }
    }

    fn leaf(&mut self) -> Leaf {
        let Some(attr) = self.attrs.take_one(&[WIDTHS, &[Key::Tag]].concat()) else {
            if types::is_named(&self.ty, "usize") || types::is_named(&self.ty, "isize") {
                self.missing(
                    &self.ty.clone(),
                    "this type's size depends on the machine: state one, as in `bytes = 4`",
                );
            } else if ListType::of(&self.ty)
                .is_some_and(|list| !matches!(list, ListType::Array { .. }))
            {
                self.missing(
                    &self.ty.clone(),
                    "say where each item ends, as in `each(len_prefix = u8)`",
                );
            }
            return Leaf::Plain { context: self.attrs.take_expr(Key::Context) };
        };
        if attr.key == Key::Tag {
            return Leaf::Untagged {
                tag: attr.expr(),
                context: self.attrs.take_expr(Key::Context),
            };
        }
        self.attrs.refuse(
            &[Key::Context],
            &format!("is for a type's own codec, which `{}` replaces", attr.key.name()),
        );
        let width = Formula::new(attr.expr());
        self.check_width(&attr, &width);
        match attr.key {
            Key::Bits => Leaf::Bits(width),
            Key::Bytes => Leaf::Bytes(width),
            Key::Vbr => Leaf::Vbr(width),
            _ => Leaf::With(attr.expr()),
        }
    }

    fn check_width(&self, attr: &Attr, width: &Formula) {
        let Some(number) = width.literal() else { return };
        let (bits, unit) = (types::integer(&self.ty).unwrap_or(128), attr.key.name());
        let allowed = match attr.key {
            Key::Bits => 1..=bits,
            Key::Bytes => 1..=bits / 8,
            Key::Vbr => 2..=32,
            _ => return,
        };
        if !allowed.contains(&number) {
            let (ty, least, most) = (self.ty.to_token_stream(), allowed.start(), allowed.end());
            self.attrs.mistakes.at(
                &width.expr,
                format!(
                    "`{unit}` on `{ty}` is from {least} to {most}: change the width or the type"
                ),
            );
        }
    }

    fn missing(&self, ty: &Type, advice: &str) {
        if self.attrs.intact {
            self.attrs.mistakes.at(ty, advice);
        }
    }
}
