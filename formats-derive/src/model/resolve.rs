//! From a field's attributes to its codec. The order of the calls here is the order of the layers.

use quote::ToTokens;
use syn::spanned::Spanned;
use syn::{Expr, Lit, LitInt, Type, parse_quote};

use super::codec::{
    BitOrder, ByteOrder, Codec, Direction, Extent, Functions, Layer, Leaf, Orders, Placement,
    Prefix, Step,
};
use super::formula::Formula;
use super::mentions::{Place, mentions};
use super::types::{self, ListType};
use crate::attr::{Attr, Attrs, Key};

pub const STEPS: &[Key] = &[Key::Magic, Key::Pad, Key::PadBits, Key::Align];
pub const WIDTHS: &[Key] = &[Key::Bits, Key::Bytes, Key::Vbr, Key::With];
const EXTENTS: &[Key] = &[
    Key::Count,
    Key::CountPrefix,
    Key::BitLen,
    Key::Terminator,
    Key::Until,
    Key::StopBefore,
    Key::Rest,
];

/// Takes from `attrs` all that says how a value of type `ty` is written.
pub fn codec(attrs: &mut Attrs, ty: &Type) -> Codec {
    let mut resolver = Resolver { attrs, ty: ty.clone(), layers: Vec::new() };
    let leaf = resolver.layers_and_leaf();
    Codec { layers: resolver.layers, leaf, leaf_type: resolver.ty }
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
        "cannot go in this `after`, which takes `magic`, `pad`, `pad_bits` and `align`",
    );
    steps
}

pub fn prefix(attr: &Attr, attrs: &Attrs) -> Prefix {
    let expr = attr.expr();
    let name = Place::of(&expr).map(|place| place.label()).unwrap_or_default();
    if let Some(bits) = types::integer_bits(&name) {
        return Prefix::Word { ty: expr, bits };
    }
    if types::literal(&expr).is_some() || name.ends_with("size") {
        let message = format!(
            "`{}` takes a type of fixed size or a codec: write `u16`, `Bytes(3)` or `Leb128`",
            attr.key.name()
        );
        attrs.mistakes.at(&expr, message);
    }
    Prefix::Coded(expr)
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
    layers: Vec<Layer>,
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
        self.list(&region).unwrap_or_else(|| self.leaf())
    }

    /// Returns whether a zero `pointer` is what makes the field absent.
    fn presence(&mut self, target: Option<&Attr>) -> bool {
        let inner = types::optional(&self.ty).cloned();
        let stated = self.attrs.take_one(&[Key::When, Key::Marker]);
        let Some(inner) = inner.filter(|_| {
            stated.is_some() || target.is_some() || !self.attrs.has(&[Key::With, Key::Via])
        }) else {
            match stated {
                Some(attr) if attr.key == Key::When => {
                    self.layers.push(Layer::WhenOr {
                        condition: attr.expr(),
                        default: self.attrs.take_expr(Key::Default),
                    });
                }
                Some(attr) => self
                    .attrs
                    .mistakes
                    .at(attr.name, "a field with a `marker` may be absent: make it an `Option`"),
                None => {}
            }
            self.attrs.refuse(
                &[Key::Default],
                "is the value when `when` is false: add `when = ...`, or write `skip = ...`",
            );
            return false;
        };
        self.attrs
            .refuse(&[Key::Default], "has no use on an `Option`, which is `None` when absent");
        let whole = std::mem::replace(&mut self.ty, inner);
        match (stated, target) {
            (Some(attr), _) if attr.key == Key::When => self.layers.push(Layer::When(attr.expr())),
            (Some(attr), _) => self.layers.push(Layer::Marker(typed_constant(attr.expr(), self.attrs))),
            (None, Some(target)) if target.key == Key::Pointer => return true,
            (None, Some(target)) => {
                // In `base + offset` it is the offset that is zero, and that is written last.
                let position = Formula::new(target.expr());
                let offset = position.places().pop().map_or(position.expr.to_token_stream(), |place| place.within(&place.root));
                self.layers.push(Layer::When(parse_quote!((#offset) != 0)));
            }
            (None, None) if self.attrs.has(&[Key::Rest]) => {
                self.layers.push(Layer::IfAnyLeft);
                if ListType::of(&self.ty).is_none() || self.attrs.list.iter().filter(|attr| EXTENTS.contains(&attr.key)).count() > 1 {
                    self.attrs.take(Key::Rest);
                }
            }
            (None, None) => self.missing(&whole, "say when this is present: `when = condition`, `marker = constant`, or `rest` for when bytes are left"),
        }
        false
    }

    fn target(&mut self, target: Option<Attr>, nullable: bool) {
        let Some(target) = target else {
            return self.attrs.refuse(
                &[Key::Section, Key::Shared],
                "places the target of an offset: add `at` or `pointer`",
            );
        };
        let align = self.attrs.take(Key::Align).and_then(|attr| match step(&attr, self.attrs) {
            Step::Align { bytes, fill } => Some((bytes, fill)),
            _ => None,
        });
        let placement = Placement {
            section: self.attrs.take_expr(Key::Section),
            align,
            shared: self.attrs.take(Key::Shared).is_some(),
        };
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
        let elaborate =
            [EXTENTS, WIDTHS, &[Key::Each, Key::Text, Key::Via, Key::Origin, Key::Context]]
                .iter()
                .any(|keys| self.attrs.has(keys));
        let plain = !elaborate
            && region.fill.is_none()
            && matches!(ListType::of(&self.ty), Some(ListType::ByteString));
        let extent = match region.len.as_ref().filter(|_| plain)? {
            attr if attr.key == Key::Len => Extent::Count(Formula::new(attr.expr())),
            attr => Extent::CountPrefix { prefix: prefix(attr, self.attrs), label: "length" },
        };
        self.push_list(parse_quote!(u8), extent);
        Some(Leaf::Plain { context: None })
    }

    fn enter(&mut self, region: &Region) {
        self.layers.extend(region.len.as_ref().map(|attr| match attr.key {
            Key::Len => Layer::Len { len: Formula::new(attr.expr()), fill: region.fill.clone() },
            _ => Layer::LenPrefix(prefix(attr, self.attrs)),
        }));
        self.layers.extend(region.fill.as_ref().map(|_| Layer::Padded));
    }

    fn conversion(&mut self) {
        let Some(attr) = self.attrs.take(Key::Via) else { return };
        let (read, write) = (attr.option("read"), attr.option("write"));
        let functions =
            (read.is_some() || write.is_some()).then(|| Box::new(Functions { read, write }));
        let from = std::mem::replace(&mut self.ty, attr.ty());
        self.layers.push(Layer::Convert { from, wire: attr.ty(), functions });
    }

    /// Adds the layers of a list and of its items, if the field is one.
    fn list(&mut self, region: &Region) -> Option<Leaf> {
        let list = ListType::of(&self.ty);
        let item = list.as_ref().map_or_else(|| parse_quote!(_), ListType::item);
        let about_items = self.attrs.has(&[Key::Each, Key::Text]);
        let extent = match (self.attrs.take_one(EXTENTS), &list) {
            (Some(attr), None) if attr.key == Key::Rest && !about_items => return None,
            (Some(attr), _) => self.extent(&attr, &item, region),
            (None, _) if self.attrs.has(&[Key::With]) && !about_items => return None,
            (None, Some(ListType::Array { len, .. })) if about_items || self.attrs.has(WIDTHS) => {
                Extent::Whole((**len).clone())
            }
            (None, Some(ListType::Array { .. })) => return None,
            (None, None) if !about_items => return None,
            (None, _) => match (&region.len, &region.fill) {
                (_, Some(fill)) if !self.attrs.has(&[Key::Bits, Key::Vbr]) => {
                    Extent::Trimmed(fill.clone())
                }
                (Some(_), _) => Extent::ToEnd,
                (None, _) => {
                    let advice = "say where this ends: `len_prefix = u8`, `count_prefix = u8`, `len = field`, `count = field`, `terminator = 0` or `rest`";
                    self.missing(&self.ty.clone(), advice);
                    Extent::ToEnd
                }
            },
        };
        if types::integer(&self.ty).is_some() {
            self.attrs.mistakes.at(
                &self.ty,
                "a single number is not a list: for its width, write `bits = n` or `bytes = n`",
            );
        }
        self.push_list(item, extent);
        let Some(each) = self.attrs.take(Key::Each) else {
            return Some(self.attrs.take_expr(Key::Text).map_or_else(|| self.leaf(), Leaf::Text));
        };
        self.layers.extend(
            mentions(&each.written).into_iter().find(|name| name == "index").map(Layer::Indexed),
        );
        let mut inner = self.attrs.inner(each.nested());
        inner
            .list
            .extend(self.attrs.take_all(&[WIDTHS, &[Key::Context, Key::Tag, Key::Text]].concat()));
        let items = codec(&mut inner, &self.ty);
        inner.refuse_rest(
            "cannot go in `each`: make the item a struct, and put it on a field of that",
        );
        self.layers.extend(items.layers);
        self.ty = items.leaf_type;
        Some(items.leaf)
    }

    fn push_list(&mut self, item: Type, extent: Extent) {
        let ty = std::mem::replace(&mut self.ty, item.clone());
        self.layers.push(Layer::List { ty, item, extent });
    }

    fn extent(&mut self, attr: &Attr, item: &Type, region: &Region) -> Extent {
        match attr.key {
            Key::Count => Extent::Count(Formula::new(attr.expr())),
            Key::CountPrefix => {
                Extent::CountPrefix { prefix: prefix(attr, self.attrs), label: "count" }
            }
            Key::BitLen => Extent::BitLen(Formula::new(attr.expr())),
            Key::Until => Extent::Until(attr.expr()),
            Key::StopBefore => Extent::StopBefore(attr.expr()),
            Key::Terminator => {
                let len =
                    region.len.as_ref().filter(|len| len.key == Key::Len && region.fill.is_some());
                Extent::Terminator {
                    constant: self.terminator(attr.expr(), item),
                    room: len.map(|len| Formula::new(len.expr())),
                }
            }
            _ => Extent::ToEnd,
        }
    }

    /// A bare number is as wide as the items, where they are numbers too.
    fn terminator(&self, expr: Expr, item: &Type) -> Expr {
        let Some(Lit::Int(number)) = types::literal(&expr) else { return expr };
        let utf16 = self
            .attrs
            .list
            .iter()
            .any(|attr| attr.key == Key::Text && attr.written.to_string().ends_with("Utf16"));
        let suffix = match types::integer(item) {
            _ if !number.suffix().is_empty() => return expr,
            _ if utf16 => "u16".to_owned(),
            Some(_) if !self.attrs.has(&[WIDTHS, &[Key::Each]].concat()) => {
                types::bare(item).to_token_stream().to_string()
            }
            _ => "u8".to_owned(),
        };
        let typed = LitInt::new(&format!("{number}_{suffix}"), expr.span());
        parse_quote!(#typed)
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
