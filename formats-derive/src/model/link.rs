//! Relations: which earlier field the writer computes from which later one.

use quote::ToTokens;
use syn::{BinOp, Expr, UnOp};

use super::codec::{Codec, Extent, Layer, Leaf, Pinned, Placement};
use super::field::{Derivation, Field};
use super::formula::{Formula, Operation, Operator};
use super::place::Place;
use super::types::{
    ListType, bare, bare_expr, integer_literal, is_constant_path, is_named, is_unknown,
};

pub struct Link {
    /// The index of the field that is computed, or that holds the part that is.
    pub source: usize,
    pub place: Place,
    /// The index of the field that it is computed from, and of the layer there that says how.
    pub subject: usize,
    pub layer: usize,
    pub relation: Relation,
    /// Whether the relation is one of each item of a list.
    pub per_item: bool,
}

pub enum Relation {
    Count(Formula),
    BitLen(Formula),
    Len {
        formula: Formula,
        padded: bool,
    },
    At(Formula),
    Tag,
    /// A tag that is some arithmetic on the source.
    TagNumber(Formula),
    /// The source is `present` exactly when the field is.
    Flag {
        present: bool,
    },
    /// The source has some bit of `mask`, or with `present` false none, exactly when the field is there.
    Mask {
        mask: Box<Expr>,
        present: bool,
    },
    /// The source `contains` these named flags, or else `intersects` them, exactly when that is `present`.
    Named {
        flags: Box<Expr>,
        contains: bool,
        present: bool,
    },
    /// The source is zero when the field is absent.
    Null,
}

/// Where a relation is stated: a layer of a field, or with the number after the last its leaf.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Site {
    pub field: usize,
    pub layer: usize,
}

impl Link {
    pub fn site(&self) -> Site {
        Site { field: self.subject, layer: self.layer }
    }

    /// Whether the relation may leave some bits of its source alone.
    pub fn owns_part(&self) -> bool {
        let drops_bits = |expr: &Expr| matches!(expr, Expr::Binary(both) if matches!(both.op, BinOp::BitAnd(_) | BinOp::Shr(_) | BinOp::Rem(_)));
        matches!(self.relation, Relation::Mask { .. } | Relation::Named { .. })
            || self
                .formula()
                .is_some_and(|formula| super::mentions::contains(&formula.expr, &drops_bits))
    }

    /// Whether `operand` is another entry of the table that this fills.
    pub fn is_changed_by_itself(&self, operand: &Expr) -> bool {
        Place::of(operand).is_some_and(|place| place.as_use().overlaps(&self.place.as_use()))
    }

    pub fn formula(&self) -> Option<&Formula> {
        match &self.relation {
            Relation::Count(formula)
            | Relation::BitLen(formula)
            | Relation::Len { formula, .. }
            | Relation::At(formula)
            | Relation::TagNumber(formula) => Some(formula),
            _ => None,
        }
    }

    /// What must be known to solve it.
    pub fn operands(&self) -> Vec<&Expr> {
        match &self.relation {
            Relation::Mask { mask, .. } => vec![mask],
            _ => self
                .formula()
                .map(|formula| formula.known_operands(&self.place))
                .unwrap_or_default(),
        }
    }
}

/// Finds the links of `fields`. A relation computes a source unless an earlier one is sure to have
/// computed all of it, and then only checks it.
pub fn link(fields: &[Field]) -> Vec<Link> {
    let mut linker = Linker { fields, claims: Vec::new(), links: Vec::new() };
    // Items come last, since an empty list says nothing.
    for per_item in [false, true] {
        for (subject, field) in fields.iter().enumerate() {
            if let Some(codec) = field.codec().filter(|_| !field.is_peeked()) {
                linker.link_field(subject, codec, per_item);
            }
        }
    }
    linker.links
}

struct Linker<'l> {
    fields: &'l [Field],
    claims: Vec<(String, Claim)>,
    links: Vec<Link>,
}

#[derive(PartialEq)]
enum Claim {
    Whole,
    /// It may be absent, or it leaves some bits to others.
    Yielding,
    /// Only these bits, or with no mask only the value zero.
    Bits(String),
}

/// A site, with what is around it.
#[derive(Clone, Copy)]
struct Setting {
    subject: usize,
    layer: usize,
    /// How many lists are around it.
    depth: usize,
    /// Whether it may not be written at all.
    optional: bool,
    /// Whether the outermost list is behind a conversion.
    converted: bool,
}

impl Linker<'_> {
    fn link_field(&mut self, subject: usize, codec: &Codec, per_item: bool) {
        let mut site = Setting { subject, layer: 0, depth: 0, optional: false, converted: false };
        let field = &self.fields[subject];
        // A checksum is known too late to say anything, but whether a stored one is there is not.
        let is_checksum = matches!(field.derivation(), Some(Derivation::Checksum { .. }));
        for (index, layer) in codec.layers.iter().enumerate() {
            site.layer = index;
            let says = !is_checksum || layer.is_optional() && field.member.is_some();
            if (site.depth > 0) == per_item && says {
                self.link_layer(site, layer, &codec.layers[index + 1..]);
            }
            site.optional |=
                layer.holder().is_some() || matches!(layer, Layer::Marker(_) | Layer::List { .. });
            site.converted |= site.depth == 0 && matches!(layer, Layer::Convert { .. });
            site.depth += usize::from(matches!(layer, Layer::List { .. }));
        }
        if let (Leaf::Untagged { tag, .. }, true) = (&codec.leaf, (site.depth > 0) == per_item) {
            let (site, formula) =
                (Setting { layer: codec.layers.len(), ..site }, Formula::new(tag.clone()));
            match Place::of(tag) {
                None if formula.is_as_in_rust() => {
                    self.formula(site, &formula, Relation::TagNumber(formula.clone()))
                }
                place => self.claim_whole(site, place, Relation::Tag),
            }
        }
    }

    fn link_layer(&mut self, site: Setting, layer: &Layer, inner: &[Layer]) {
        let own = || inner.iter().take_while(|layer| !matches!(layer, Layer::List { .. }));
        match layer {
            Layer::When { condition, holder, .. } if holder.is_option || site.depth == 0 => {
                let is_target = own().any(|layer| matches!(layer, Layer::At { .. }));
                let is_value = self.fields[site.subject].derivation().is_some();
                if holder.is_option || !is_value {
                    self.condition(
                        Setting { optional: !holder.is_option, ..site },
                        condition,
                        is_target,
                    );
                }
            }
            Layer::UnlessNull { offset, .. } => {
                self.claim_bits(site, Place::of(offset), "", Relation::Null)
            }
            Layer::At { placement: Placement { pinned: Pinned::Always, .. }, .. } => {}
            Layer::At { position, .. } => {
                self.formula(site, position, Relation::At(position.clone()))
            }
            Layer::Len { len, fill } => {
                self.formula(
                    site,
                    len,
                    Relation::Len { formula: len.clone(), padded: fill.is_some() },
                );
            }
            Layer::List { extent: Extent::Count(count), .. } => {
                self.formula(site, count, Relation::Count(count.clone()))
            }
            Layer::List { extent: Extent::BitLen(bits), .. } => {
                self.formula(site, bits, Relation::BitLen(bits.clone()))
            }
            _ => {}
        }
    }

    fn formula(&mut self, site: Setting, formula: &Formula, relation: Relation) {
        let mut places = formula.places();
        places.retain(|place| {
            self.source(site, place).is_some() && !self.has_claim(place, &Claim::Whole)
        });
        if places.iter().any(|place| !self.has_claim(place, &Claim::Yielding)) {
            places.retain(|place| !self.has_claim(place, &Claim::Yielding));
        }
        // `width * height` says too little to change either, unless one has no value of its own.
        if places.len() > 1 {
            places.retain(|place| {
                self.source(site, place).is_some_and(|source| self.fields[source].member.is_none())
            });
        }
        let [unknown] = places.as_slice() else { return };
        let Some(operations) = formula.operations(unknown) else { return };
        if matches!(relation, Relation::At(_)) && self.keeps_its_place(site, unknown, &operations) {
            return;
        }
        let partial = operations.iter().any(|operation| operation.is_partial());
        let yields = partial || site.optional || matches!(relation, Relation::BitLen(_));
        self.claim(
            site,
            unknown.clone(),
            if yields { Claim::Yielding } else { Claim::Whole },
            relation,
        );
    }

    /// Whether a target stays where its stored offset says. It does unless the formula only adds to
    /// the offset, scales it or masks it, and no other relation has a say in that.
    fn keeps_its_place(&self, site: Setting, unknown: &Place, operations: &[Operation]) -> bool {
        let mut steps = operations
            .iter()
            .filter(|operation| !matches!(operation, Operation::Cast(_)))
            .enumerate();
        let is_plain = steps.all(|(index, operation)| match operation {
            Operation::Left(Operator::And, _) => index == 0,
            Operation::Left(operator, _) | Operation::Right(_, operator) => {
                !matches!(operator, Operator::And | Operator::Or | Operator::Xor | Operator::Modulo)
            }
            Operation::Cast(_) => true,
        });
        let is_stored =
            self.source(site, unknown).is_some_and(|source| self.fields[source].member.is_some());
        let is_nested = unknown
            .entry
            .as_ref()
            .is_some_and(|entry| entry.ahead > 0 || !unknown.members.is_empty());
        let is_taken = self
            .links
            .iter()
            .any(|link| link.place.label() == unknown.label() && link.formula().is_some());
        let shares = is_taken && (is_stored || !site.optional);
        shares || is_stored && (!is_plain || is_nested)
    }

    fn condition(&mut self, site: Setting, condition: &Expr, is_target: bool) {
        if let Expr::Binary(test) = bare_expr(condition)
            && integer_literal(&test.left).is_some()
            && integer_literal(&test.right).is_none()
        {
            let turned = syn::ExprBinary {
                left: test.right.clone(),
                right: test.left.clone(),
                ..test.clone()
            };
            return self.condition(site, &Expr::Binary(turned), is_target);
        }
        match bare_expr(condition) {
            Expr::MethodCall(test) => self.named_flags(site, test, true),
            Expr::Unary(not) if matches!(not.op, UnOp::Not(_)) => {
                if let Expr::MethodCall(test) = bare_expr(&not.expr) {
                    return self.named_flags(site, test, false);
                }
                self.claim_whole(site, Place::of(&not.expr), Relation::Flag { present: false });
            }
            Expr::Binary(test)
                if matches!(test.op, BinOp::Eq(_) | BinOp::Ne(_))
                    && integer_literal(&test.right) == Some(0) =>
            {
                let present = matches!(test.op, BinOp::Ne(_));
                match bare_expr(&test.left) {
                    Expr::Binary(and) if matches!(and.op, BinOp::BitAnd(_)) => {
                        let bits = and.right.to_token_stream().to_string();
                        self.claim_bits(
                            site,
                            Place::of(&and.left),
                            &bits,
                            Relation::Mask { mask: and.right.clone(), present },
                        );
                    }
                    offset if present && is_target => {
                        self.claim_bits(site, Place::of(offset), "", Relation::Null)
                    }
                    _ => {}
                }
            }
            flag => self.claim_whole(site, Place::of(flag), Relation::Flag { present: true }),
        }
    }

    /// `flags.contains(A | B)`. Only the type knows whether it is flags, and if not it is left alone.
    fn named_flags(&mut self, site: Setting, test: &syn::ExprMethodCall, present: bool) {
        let contains = test.method == "contains";
        let (Some(flags), 1) = (test.args.first(), test.args.len()) else { return };
        let is_constant = Formula::new(flags.clone()).operands().into_iter().all(is_constant_path)
            && integer_literal(flags).is_none();
        let may_be_flags = |place: &Place| {
            let field = self.source(site, place).map(|source| &self.fields[source]);
            field.is_some_and(|field| is_unknown(&field.ty) && !field.is_peeked())
        };
        if (contains || test.method == "intersects") && is_constant {
            let place = Place::of(&test.receiver)
                .filter(|place| place.entry.is_none())
                .filter(may_be_flags);
            let relation = Relation::Named { flags: Box::new(flags.clone()), contains, present };
            self.claim_bits(site, place, &flags.to_token_stream().to_string(), relation);
        }
    }

    fn claim_whole(&mut self, site: Setting, place: Option<Place>, relation: Relation) {
        if let Some(place) = place.filter(|place| !self.has_claim(place, &Claim::Whole)) {
            self.claim(
                site,
                place,
                if site.optional { Claim::Yielding } else { Claim::Whole },
                relation,
            );
        }
    }

    fn claim_bits(&mut self, site: Setting, place: Option<Place>, bits: &str, relation: Relation) {
        let claim = Claim::Bits(bits.to_owned());
        if let Some(place) = place
            .filter(|place| !self.has_claim(place, &Claim::Whole) && !self.has_claim(place, &claim))
        {
            self.claim(
                site,
                place,
                if site.optional { Claim::Bits(format!("{bits}?")) } else { claim },
                relation,
            );
        }
    }

    fn has_claim(&self, place: &Place, claim: &Claim) -> bool {
        self.claims.iter().any(|(label, own)| *label == place.label() && own == claim)
    }

    fn claim(&mut self, site: Setting, place: Place, claim: Claim, relation: Relation) {
        let Some(source) = self.source(site, &place) else { return };
        // Items can agree on one size or tag. For anything else each needs its own entry in a table.
        let can_agree = matches!(
            relation,
            Relation::Count(_)
                | Relation::BitLen(_)
                | Relation::Len { padded: false, .. }
                | Relation::Tag
                | Relation::TagNumber(_)
        );
        if site.depth > 0 && place.entry.is_none() && !can_agree {
            return;
        }
        self.claims.push((place.label(), claim));
        let Setting { subject, layer, depth, .. } = site;
        self.links.push(Link { source, place, subject, layer, relation, per_item: depth > 0 });
    }

    /// The field that holds `place`, if the writer is free to change it.
    fn source(&self, site: Setting, place: &Place) -> Option<usize> {
        let source = self.fields[..site.subject]
            .iter()
            .position(|field| field.name == place.root && field.is_free())?;
        let field = &self.fields[source];
        let is_fixed = ListType::of(&field.ty).is_some_and(|list| {
            !matches!(list, ListType::Array { .. })
                && !is_named(&field.ty, "Vec")
                && !is_named(&field.ty, "Box")
        });
        let is_shared = is_named(&field.ty, "Rc")
            || is_named(&field.ty, "Arc")
            || matches!(bare(&field.ty), syn::Type::Reference(_));
        if is_shared && !place.is_whole() {
            return None;
        }
        // The length of a table that only the wire has must be known beforehand.
        let has_length = field.member.is_some() || !site.converted;
        (place.entry.is_none() || site.depth == 1 && !is_fixed && has_length).then_some(source)
    }
}
