//! A struct or a variant: its fields, and what surrounds them.

use syn::{Expr, Fields, RangeLimits};

use super::codec::{Direction, Extent, Layer, Orders, Prefix, Step};
use super::field::{self, Assert, Derivation, Field, Role};
use super::formula::Formula;
use super::link::{self, Link, Relation, Site};
use super::mentions::{Part, Use, free_names, free_uses};
use super::place::Place;
use super::resolve::{self, STEPS};
use super::types;
use crate::attr::{Attr, Attrs, Key, Owner, Param};
use crate::mistakes::Mistakes;

/// What the attributes of a type or variant put around all of its fields.
#[derive(Default)]
pub struct Frame {
    pub orders: Orders,
    pub direction: Option<Direction>,
    pub origin: bool,
    pub before: Vec<Step>,
    pub after: Vec<Step>,
    pub len_prefix: Option<Prefix>,
    pub padded: bool,
    /// The number whose bits the fields are.
    pub word: Option<Prefix>,
}

pub struct Body {
    pub frame: Frame,
    pub fields: Vec<Field>,
    pub asserts: Vec<Assert>,
    pub links: Vec<Link>,
    /// The parts of the context that are more than a number, and whether each is `&mut`.
    changing: Vec<(syn::Ident, bool)>,
}

impl Frame {
    /// Whether it puts nothing around the fields.
    pub fn is_bare(&self) -> bool {
        self.is_flat() && !self.orders.is_stated()
    }

    /// Whether it states constant orders, and nothing else.
    pub fn is_flat(&self) -> bool {
        let scopes = self.orders.chosen().is_some()
            || self.direction.is_some()
            || self.origin
            || self.word.is_some();
        !scopes && self.before.is_empty() && self.after.is_empty() && self.len_prefix.is_none()
    }

    pub fn take(attrs: &mut Attrs) -> Self {
        let len_prefix = attrs.take(Key::LenPrefix).map(|attr| resolve::prefix(&attr, attrs));
        if len_prefix.is_none() {
            attrs.refuse(&[Key::Padded], "fills a stated length: add `len_prefix`");
        }
        Self {
            orders: resolve::orders(attrs),
            direction: resolve::direction(attrs),
            origin: attrs.take(Key::Origin).is_some(),
            before: attrs.take_all(STEPS).iter().map(|attr| resolve::step(attr, attrs)).collect(),
            after: resolve::steps_after(attrs),
            padded: attrs.take(Key::Padded).is_some(),
            word: attrs.take(Key::Word).map(|attr| resolve::prefix(&attr, attrs)),
            len_prefix,
        }
    }
}

impl Body {
    /// Takes from `attrs` all that concerns the fields.
    pub fn take(attrs: &mut Attrs, declared: &Fields, context: &[Param], holds_tag: bool) -> Self {
        let mistakes = attrs.mistakes;
        // Steps join the fields, where they can mention them, unless a length or a tag must come between.
        let inline = !attrs.has(&[Key::LenPrefix]);
        let before = attrs
            .take_all(&[if inline && !holds_tag { STEPS } else { &[] }, &[Key::Wire]].concat());
        let after = attrs.take_all(if inline { &[Key::After] } else { &[] });
        let mut fields = Vec::new();
        Field::interpose(&mut fields, before, attrs, holds_tag);
        for (field, member) in declared.iter().zip(declared.members()) {
            Field::declare(
                &mut fields,
                field,
                member,
                Attrs::parse(&field.attrs, Owner::Field, attrs.generics, mistakes),
                holds_tag,
            );
        }
        Field::interpose(&mut fields, after.iter().flat_map(Attr::nested).collect(), attrs, false);
        Self::new(Frame::take(attrs), fields, Assert::take_all(attrs), context, mistakes)
    }

    pub fn new(
        mut frame: Frame,
        mut fields: Vec<Field>,
        asserts: Vec<Assert>,
        context: &[Param],
        mistakes: &Mistakes,
    ) -> Self {
        for index in 0..fields.len() {
            resolve_coverage(&mut fields, index, mistakes);
            resolve_names(&mut fields, index, context);
        }
        let links = link::link(&fields);
        for link in links.iter().filter(|link| matches!(link.relation, Relation::Len { .. })) {
            give_room(&mut fields[link.subject], link.layer);
        }
        frame.len_prefix.iter_mut().for_each(|prefix| {
            prefix.resolve(|name| context.iter().any(|param| param.name == *name))
        });
        let changing = context
            .iter()
            .filter(|param| !types::is_scalar(&param.ty))
            .map(|param| (param.name.clone(), types::is_mutable(&param.ty)))
            .collect();
        Self { frame, fields, asserts, links, changing }
    }

    /// Whether the writer computes the field at `index`, or a part of it, from a relation.
    pub fn is_linked(&self, index: usize) -> bool {
        self.links.iter().any(|link| link.source == index)
    }

    /// Whether the field at `index` is one that only the wire has, and that plays no part.
    pub fn is_ignored(&self, index: usize) -> bool {
        let field = &self.fields[index];
        let is_idle = !self.is_linked(index) && self.uses_of(index).is_empty();
        field.member.is_none() && field.is_free() && field.asserts.is_empty() && is_idle
    }

    /// Whether the field at `index` is a `wire` number with bits that no relation may own.
    pub fn has_spare_bits(&self, index: usize) -> bool {
        let field = &self.fields[index];
        let takes_part =
            |link: &Link| link.source == index && link.place.is_whole() && link.owns_part();
        field.member.is_none()
            && field.is_free()
            && !field.is_peeked()
            && self.links.iter().any(takes_part)
    }

    /// Whether `expr` may give another result at another time.
    pub fn is_changeable(&self, expr: &Expr) -> bool {
        free_names(expr).iter().any(|name| self.changing.iter().any(|(own, _)| own == name))
    }

    /// Whether evaluating `expr` may change the context.
    pub fn has_effects(&self, expr: &Expr) -> bool {
        free_names(expr)
            .iter()
            .any(|name| self.changing.iter().any(|(own, is_mutable)| own == name && *is_mutable))
    }

    /// Whether the operands of `link` must be taken before its subject is written.
    pub fn fixes_operands(&self, link: &Link) -> bool {
        let is_indexed = self.fields[link.subject]
            .codec()
            .is_some_and(|codec| codec.index_at(link.layer).is_some());
        !is_indexed && link.formula().is_some_and(|formula| self.is_changeable(&formula.expr))
    }

    /// Whether `link` computes an offset only if its target is not pinned.
    pub fn may_be_pinned(&self, link: &Link) -> bool {
        let layer =
            self.fields[link.subject].codec().and_then(|codec| codec.layers.get(link.layer));
        layer.is_some_and(Layer::may_be_pinned)
    }

    pub fn link_at(&self, site: Site) -> Option<(usize, &Link)> {
        self.links.iter().enumerate().find(|(_, link)| link.site() == site)
    }

    /// Whether the writer finds the whole value of the field at `index` for itself.
    pub fn is_computed(&self, index: usize) -> bool {
        let field = &self.fields[index];
        let is_used = || !self.uses_of(index).is_empty();
        match &field.role {
            Role::Position => true,
            Role::Skip(Some(value))
                if types::is_scalar(&field.ty) && !super::mentions::calls(value) =>
            {
                true
            }
            Role::Skip(Some(value)) if self.has_effects(value) => true,
            Role::Skip(value) => (value.is_some() || field.member.is_none()) && is_used(),
            Role::Data { derivation: Some(_), .. } => true,
            Role::Data { codec, .. } => {
                field.is_peeked() && !codec.has_target() && !self.is_linked(index) && is_used()
            }
            Role::Tag => false,
        }
    }

    /// Whether expressions look into the field at `index`, where its own writer may change things.
    pub fn is_corrected(&self, index: usize) -> bool {
        let field = &self.fields[index];
        let is_own =
            field.codec().is_some_and(|codec| codec.leaf.is_own() && !codec.is_converted());
        let is_seen =
            || self.uses_of(index).iter().any(|used| used.path.last() != Some(&Part::Len));
        field.member.is_some()
            && field.is_free()
            && is_own
            && !field.is_peeked()
            && !types::is_flat(&field.ty)
            && is_seen()
    }

    /// Whether `link` is into a table that only the wire has.
    pub fn grows(&self, link: &Link) -> bool {
        link.place.entry.is_some() && self.fields[link.source].member.is_none()
    }

    /// Whether what `link` is about can be got from the value of its subject, without writing it.
    pub fn is_in_sight(&self, link: &Link) -> bool {
        let hides = |layer: &Layer| match layer {
            Layer::When { holder, .. } => !holder.is_option,
            _ => matches!(layer, Layer::Convert { .. } | Layer::List { .. }),
        };
        self.fields[link.subject]
            .codec()
            .is_some_and(|codec| !codec.layers[..link.layer].iter().any(hides))
    }

    /// Whether anything but its own relation needs the value of the offset that `link` computes.
    pub fn is_observed(&self, link: &Link) -> bool {
        let (place, codec) = (link.place.as_use(), self.fields[link.subject].codec());
        let own = [Some(link), self.null_of(link)]
            .into_iter()
            .flatten()
            .filter_map(|own| codec?.relation(own.layer));
        let count = |uses: Vec<Use>| uses.iter().filter(|used| used.overlaps(&place)).count();
        count(self.uses_of(link.source)) > count(own.flat_map(free_uses).collect())
    }

    /// The link that makes the offset of `link` zero where its target is absent.
    pub fn null_of(&self, link: &Link) -> Option<&Link> {
        let is_beside = |other: &&Link| {
            other.subject == link.subject && other.place.label() == link.place.label()
        };
        self.links.iter().filter(is_beside).find(|other| matches!(other.relation, Relation::Null))
    }

    pub fn holds_tag(&self) -> bool {
        self.fields.first().is_some_and(|field| matches!(field.role, Role::Tag))
    }

    /// What the expressions of the fields and of the whole use of the field at `index`.
    pub fn uses_of(&self, index: usize) -> Vec<Use> {
        let own = self.asserts.iter().flat_map(Assert::exprs).chain(self.frame.orders.chosen());
        let exprs = self.fields.iter().flat_map(Field::exprs).chain(own);
        exprs
            .flat_map(free_uses)
            .filter(|used| used.root == self.fields[index].name && used.root != "_")
            .collect()
    }

    /// The index of the field called `name`.
    pub fn find(&self, name: &syn::Ident) -> Option<usize> {
        self.fields.iter().position(|field| field.name == *name && name != "_")
    }

    /// The field after which `expr`, a check of the field at `index`, can be evaluated.
    pub fn due(&self, index: usize, expr: &Expr) -> usize {
        self.last_mentioned(expr).unwrap_or(index).max(index)
    }

    /// The index of the last field that `expr` mentions.
    pub fn last_mentioned(&self, expr: &Expr) -> Option<usize> {
        let names = free_names(expr);
        self.fields.iter().rposition(|field| names.contains(&field.name))
    }
}

/// Finds out what the names in a field's attributes stand for, given the earlier fields.
fn resolve_names(fields: &mut [Field], index: usize, context: &[Param]) {
    let (earlier, [field, ..]) = fields.split_at_mut(index) else { return };
    let Role::Data { codec, .. } = &mut field.role else { return };
    let field_called = |name: &syn::Ident| earlier.iter().find(|field| field.name == *name);
    let is_variable = |name: &syn::Ident| {
        field_called(name).is_some() || context.iter().any(|param| param.name == *name)
    };
    for layer in &mut codec.layers {
        match layer {
            // In `base + offset` it is the offset that is zero: a field on the wire, and the last of several.
            Layer::UnlessNull { offset, .. } => {
                let rank = |operand: &&Expr| {
                    let root = Place::of(operand).map(|place| place.root).filter(is_variable)?;
                    Some(field_called(&root).map(|field| field.codec().is_some()))
                };
                let formula = Formula::new(offset.clone());
                let likeliest = formula
                    .operands()
                    .into_iter()
                    .filter(|operand| rank(operand).is_some())
                    .max_by_key(rank);
                *offset = likeliest.unwrap_or(&formula.expr).clone();
            }
            Layer::LenPrefix(prefix)
            | Layer::Pointer { prefix, .. }
            | Layer::Before(Step::Next(prefix))
            | Layer::After(Step::Next(prefix))
            | Layer::List { extent: Extent::Chain { first: Some(prefix), .. }, .. }
            | Layer::List { extent: Extent::CountPrefix { prefix, .. }, .. } => {
                prefix.resolve(is_variable);
            }
            _ => {}
        }
    }
}

/// A length that grows with the text always has room for the terminator.
fn give_room(field: &mut Field, len: usize) {
    let Role::Data { codec, .. } = &mut field.role else { return };
    let is_list = |layer: &Layer| matches!(layer, Layer::List { .. });
    if !codec.layers[..len].iter().any(is_list)
        && let Some(Layer::List { extent: Extent::Terminator { room, .. }, .. }) =
            codec.layers.iter_mut().find(|layer| is_list(layer))
    {
        *room = None;
    }
}

/// Turns the `over` of a checksum into indices. Left out, it is all that comes before.
fn resolve_coverage(fields: &mut [Field], index: usize, mistakes: &Mistakes) {
    let Some(Derivation::Checksum { over, function }) = fields[index].derivation() else { return };
    let bound = |expr: &Option<Box<Expr>>, open: usize| {
        expr.as_ref().map_or(Some(open), |expr| field::named(fields, expr))
    };
    let is_whole = over.written.as_ref().is_some_and(|written| {
        let is_origin =
            Place::of(written).is_some_and(|place| place.is_whole() && place.root == "origin");
        is_origin && field::named(fields, written).is_none()
    });
    if is_whole && fields[index].codec().is_some_and(|codec| codec.has_target()) {
        let advice =
            "this checksum would cover itself: put it in a struct, and that struct at the offset";
        mistakes.at(over.written.as_ref().unwrap_or(function), advice);
    }
    let covered = match over.written.as_ref().map(types::bare_expr) {
        _ if is_whole => Some(index..=index),
        None => index.checked_sub(1).map(|last| 0..=last),
        Some(Expr::Range(range)) => {
            let excluded = usize::from(
                range.end.is_some() && matches!(range.limits, RangeLimits::HalfOpen(_)),
            );
            let last =
                bound(&range.end, fields.len() - 1).and_then(|end| end.checked_sub(excluded));
            bound(&range.start, 0).zip(last).map(|(first, last)| first..=last)
        }
        Some(one) => field::named(fields, one).map(|only| only..=only),
    };
    let Some(covered) = covered.filter(|covered| !covered.is_empty()) else {
        let advice = "name the fields that the checksum covers: `over = data`, `over = kind..=data`, or `over = ..` for all";
        return mistakes.at(over.written.as_ref().unwrap_or(function), advice);
    };
    if let Role::Data { derivation: Some(Derivation::Checksum { over, .. }), .. } =
        &mut fields[index].role
    {
        over.is_whole = is_whole;
        over.named = over.written.as_ref().is_some_and(|written| !free_names(written).is_empty());
        over.fields = covered;
    }
}
