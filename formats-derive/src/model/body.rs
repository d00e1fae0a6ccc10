//! A struct or a variant: its fields, and what surrounds them.

use syn::{Expr, Fields, RangeLimits};

use super::codec::{Direction, Orders, Prefix, Step};
use super::field::{self, Assert, Derivation, Field, Role};
use super::mentions::free_names;
use super::resolve::{self, STEPS};
use super::{link, types};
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
}

pub struct Body {
    pub frame: Frame,
    pub fields: Vec<Field>,
    pub asserts: Vec<Assert>,
}

impl Frame {
    /// Whether it puts nothing around the fields.
    pub fn is_bare(&self) -> bool {
        let scopes = self.orders.is_stated() || self.direction.is_some() || self.origin;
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
            len_prefix,
        }
    }
}

impl Body {
    /// Takes from `attrs` all that concerns the fields.
    pub fn take(attrs: &mut Attrs, declared: &Fields, context: &[Param], holds_tag: bool) -> Self {
        let (mistakes, known_mistakes) = (attrs.mistakes, attrs.mistakes.count());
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
                Attrs::parse(&field.attrs, Owner::Field, mistakes),
                holds_tag,
            );
        }
        Field::interpose(&mut fields, after.iter().flat_map(Attr::nested).collect(), attrs, false);
        link::link(&mut fields);
        for index in 0..fields.len() {
            resolve_coverage(&mut fields, index, mistakes);
        }
        let body = Self { frame: Frame::take(attrs), fields, asserts: Assert::take_all(attrs) };
        body.check_names(context, mistakes);
        if mistakes.count() == known_mistakes {
            body.check_wire_fields(mistakes);
        }
        body
    }

    /// Whether the writer computes the field at `index`, or a part of it, from a relation.
    pub fn is_linked(&self, index: usize) -> bool {
        self.fields.iter().flat_map(|field| &field.links).any(|link| link.source == index)
    }

    /// The index of the last field that `expr` mentions.
    pub fn last_mentioned(&self, expr: &Expr) -> Option<usize> {
        let names = free_names(expr);
        self.fields.iter().rposition(|field| names.contains(&field.name))
    }

    fn check_names(&self, context: &[Param], mistakes: &Mistakes) {
        for (index, field) in self.fields.iter().enumerate() {
            let taken = self.fields[..index].iter().any(|earlier| earlier.name == field.name);
            if field.name != "_" && field.member.is_none() && taken {
                mistakes
                    .at(&field.name, format!("there is already a field called `{}`", field.name));
            }
            let exprs = match &field.role {
                Role::Data { codec, .. } => codec.exprs(0),
                Role::Skip(value) => value.as_deref().into_iter().collect(),
                Role::Tag | Role::Position => Vec::new(),
            };
            for name in exprs.into_iter().flat_map(free_names) {
                let known = name == "_"
                    || name == "index"
                    || context.iter().any(|param| param.name == name);
                let later = self
                    .fields
                    .iter()
                    .position(|other| other.name == name)
                    .is_some_and(|other| other >= index);
                if later && !known {
                    mistakes.at(&name, format!("`{name}` has not been read yet: only earlier fields can say how to read this one"));
                } else if name == "self" {
                    mistakes.at(&name, "name the field without `self.`");
                }
            }
        }
    }

    /// A field that only the wire has must get its value from somewhere.
    fn check_wire_fields(&self, mistakes: &Mistakes) {
        for (index, field) in self.fields.iter().enumerate() {
            if field.is_free()
                && !field.is_peeked()
                && field.member.is_none()
                && !field.name.to_string().starts_with('_')
                && !self.is_linked(index)
            {
                let name = &field.name;
                let advice = format!(
                    "make it the one unknown of a later field's `len`, `count`, `tag`, `when` or `at` (a call or `context` hides it), give it a `value`, or call it `_{name}` to write its default"
                );
                mistakes.at(name, format!("nothing computes `{name}` for writing: {advice}"));
            }
        }
    }
}

/// Turns the `over` of a checksum into indices. Left out, it is all that comes before.
fn resolve_coverage(fields: &mut [Field], index: usize, mistakes: &Mistakes) {
    let Some(Derivation::Checksum { over, function }) = fields[index].derivation() else { return };
    let bound = |expr: &Option<Box<Expr>>, open: usize| {
        expr.as_ref().map_or(Some(open), |expr| field::named(fields, expr))
    };
    let covered = match over.written.as_ref().map(types::bare_expr) {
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
        over.fields = covered;
    }
}
