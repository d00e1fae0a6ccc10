//! Reading the fields of a struct or a variant.

use proc_macro2::TokenStream;
use syn::Expr;

use super::checks::{self, presence_of, require_equal, value_of};
use super::checksum::Coverages;
use super::codec::{Emitter, Extras, orders};
use super::frame::{announce, framed, prefixed};
use super::run::{self, Group, Run};
use super::scope::Scope;
use super::variables::numbered;
use crate::model::body::Body;
use crate::model::codec::{Layer, Orders};
use crate::model::field::{Derivation, Field, Role};
use crate::model::types;

pub struct Reading<'c> {
    body: &'c Body,
    scope: Scope<'c>,
    pub coverages: Coverages,
}

impl<'c> Reading<'c> {
    /// With `is_framed`, the enum puts a length before these fields.
    pub fn new(body: &'c Body, scope: Scope<'c>, is_framed: bool) -> Self {
        Self {
            body,
            scope: scope.of(body),
            coverages: Coverages::new(body, is_framed || !body.frame.is_bare()),
        }
    }

    /// An expression that reads the fields and gives `value`, as a `Result`.
    pub fn read(&self, value: &TokenStream) -> TokenStream {
        let (body, scope) = (self.body, self.scope);
        let start = (!body.asserts.is_empty()).then(|| code!(let __start = __reader.offset();));
        let is_marked =
            |index| self.coverages.after(index).or(self.coverages.before(index + 1)).is_some();
        let groups = run::groups(body, |index| is_marked(index) || !self.due(index).is_empty());
        let groups = groups.iter().map(|group| match group {
            // The places of a checksum and a change of order must be met exactly.
            Group::Run(run)
                if run
                    .fields
                    .clone()
                    .rev()
                    .skip(1)
                    .any(|index| is_marked(index) || self.announces(index)) =>
            {
                run.fields.clone().map(|index| self.alone(index)).collect()
            }
            Group::Run(run) => self.run(run),
            Group::Alone(index) => self.alone(*index),
        });
        let asserts = body.asserts.iter().map(|assert| checks::assert(assert, None, body, scope));
        let spares =
            (0..body.fields.len()).filter(|index| body.has_spare_bits(*index)).map(|index| {
                let (label, variable) = (&body.fields[index].label, numbered("field", index));
                code!(__reader.remember(#label, __p::Of::value(&#variable).unknown(&#variable));)
            });
        framed(
            &body.frame,
            scope,
            prefixed(
                &body.frame,
                scope,
                code!({ #start #(#groups)* #(#spares)* #(#asserts)* __p::Ok(#value) }),
            ),
        )
    }

    fn run(&self, run: &Run) -> TokenStream {
        let fields = &self.body.fields;
        let table = run.members().flat_map(|(index, parts, _)| {
            parts.iter().map(move |part| run::entry(&fields[index].label, part))
        });
        let (len, wants) = (run.bits() as usize / 8, run::wants(run.parts.iter().flatten()));
        let starts =
            run.members().filter(|(index, ..)| self.is_checked(*index)).map(|(index, _, at)| {
                let (start, since) = (numbered("start", index), run.bits() - at);
                code!(let #start = __reader.offset_before(#since);)
            });
        let loads = self.loads(run, 0);
        let read = code! {
            let mut __spare = __p::None;
            let __run = __reader.run::<#len>(&[#(#table),*], #wants, &mut __spare)?;
            #loads #(#starts)*
        };
        let (read, due) = (
            self.marked(run.fields.start, run.fields.end - 1, read),
            run.fields.clone().map(|index| self.due(index)),
        );
        code!(#read #(#due)*)
    }

    fn loads(&self, run: &Run, first: u64) -> TokenStream {
        let load = |(index, parts, at)| {
            let (variable, field, value): (_, &Field, _) =
                (numbered("field", index), &self.body.fields[index], run::load(parts, first + at));
            let ty = &field.ty;
            code!(let #variable: #ty = #value;)
        };
        run.members().map(load).collect()
    }

    fn alone(&self, index: usize) -> TokenStream {
        let (field, scope) = (&self.body.fields[index], self.scope);
        let (variable, start, ty, label) =
            (numbered("field", index), numbered("start", index), &field.ty, &field.label);
        let covered = self.coverages.targets(index);
        let gathering =
            covered.as_ref().map(|covered| code!(let #covered = __p::Covered::empty();));
        let value = match &field.role {
            Role::Data { codec, .. } => {
                let call = |codec| match label.is_empty() {
                    true => code!(at field.span() => __reader.unnamed::<#ty>(#codec)?),
                    false => code!(at field.span() => __reader.field::<#ty>(#label, #codec)?),
                };
                Emitter::new(scope, codec, Extras { covered, ..Extras::default() }).used(
                    index,
                    call,
                    scope.fault(label),
                )
            }
            Role::Tag => code!(at field.span() => __p::HoldsTag::hold(__tag)),
            Role::Position => {
                code!(at field.span() => __p::position(__reader.position(), __reader.offset())?)
            }
            Role::Skip(value) => skipped(field, value.as_deref(), scope, index),
        };
        let start = self.is_checked(index).then(|| code!(let #start = __reader.offset();));
        let read = code!(#gathering #start let #variable: #ty = #value;);
        let (read, due) = (
            if matches!(field.role, Role::Tag) { read } else { self.marked(index, index, read) },
            self.due(index),
        );
        code!(#read #due)
    }

    /// `read`, which takes the fields from `first` to `last`, between the places that checksums need.
    pub fn marked(&self, first: usize, last: usize, read: TokenStream) -> TokenStream {
        let (before, after) =
            (self.coverages.before(first).into_iter(), self.coverages.after(last).into_iter());
        code!(#(let #before = __reader.bounds();)* #read #(let #after = __reader.bounds();)*)
    }

    fn is_checked(&self, index: usize) -> bool {
        let field = &self.body.fields[index];
        !field.asserts.is_empty() || field.derivation().is_some()
    }

    fn announces(&self, index: usize) -> bool {
        self.body
            .frame
            .orders
            .chosen()
            .is_some_and(|chosen| self.body.last_mentioned(chosen) == Some(index))
    }

    /// What can be checked once the field at `now` has been read.
    fn due(&self, now: usize) -> TokenStream {
        let (body, scope) = (self.body, self.scope);
        let mut checks = if self.announces(now) {
            announce(&body.frame.orders, scope)
        } else {
            TokenStream::new()
        };
        for (index, field) in body.fields[..=now].iter().enumerate() {
            let check = match (field.derivation(), self.coverages.of(index)) {
                (Some(Derivation::Value(value)), _) if body.due(index, value) == now => {
                    let kind = if body.last_mentioned(value).is_some() {
                        code!(Mismatch)
                    } else {
                        code!(Magic)
                    };
                    Some(require_equal(index, field, value_of(field, value, scope, now + 1), kind))
                }
                (Some(Derivation::Checksum { over, .. }), Some(coverage))
                    if index.max(*over.fields.end()) == now =>
                {
                    let (check, variable) = (
                        require_equal(
                            index,
                            field,
                            coverage.sum(body, scope, &code!(false)),
                            code!(Checksum),
                        ),
                        numbered("field", index),
                    );
                    Some(if types::optional(&field.ty).is_some() {
                        code!(if #variable.is_some() { #check })
                    } else {
                        check
                    })
                }
                _ => None,
            };
            checks.extend(check.map(|check| {
                match presence_of(field)
                    .map(|condition| scope.evaluate(condition, index, scope.fault(&field.label)))
                {
                    Some(is_present) => code!(if #is_present { #check }),
                    None => check,
                }
            }));
            let asserts =
                field.asserts.iter().filter(|assert| body.due(index, &assert.condition) == now);
            checks.extend(asserts.map(|assert| checks::assert(assert, Some(index), body, scope)));
        }
        checks
    }

    /// The body of `load_plain`, for a body that is loadable.
    pub fn load(&self, value: &TokenStream) -> TokenStream {
        let stated = |stated: &Orders| orders(stated, |_| TokenStream::new());
        let groups = run::groups(self.body, |_| false).into_iter().map(|group| match group {
            Group::Run(run) => {
                let (len, loads) = (run.bits() as usize / 8, self.loads(&run, 0));
                code!(let __run = __p::Run::new(__p::Run::take(&mut __bytes, #len), __order); #loads)
            }
            Group::Alone(index) => {
                let (field, variable) = (&self.body.fields[index], numbered("field", index));
                let own = field.codec().into_iter().flat_map(|codec| &codec.layers);
                let own = own.filter_map(|layer| match layer {
                    Layer::Ordered(own) => Some(stated(own)),
                    _ => None,
                });
                let (ty, order) = (&field.ty, own.fold(code!(__order), |outer, own| code!(#own.or(#outer))));
                match field.codec() {
                    Some(_) => code! { at field.span() =>
                        let #variable: #ty = __p::Reads::<'_, #ty, ()>::load_next(&mut __bytes, #order);
                    },
                    None => code!(at field.span() => let #variable: #ty = __p::Default::default();),
                }
            }
        });
        let own = stated(&self.body.frame.orders);
        code!(let __order = #own.or(__order); #(#groups)* #value)
    }
}

/// The value of a field that is not on the wire.
pub fn skipped(field: &Field, value: Option<&Expr>, scope: Scope, index: usize) -> TokenStream {
    match value {
        Some(value) => scope.evaluate(value, index, scope.fault(&field.label)),
        None => code!(at field.span() => __p::Default::default()),
    }
}

/// The value whose stored fields are in their variables.
pub fn construct(path: &TokenStream, body: &Body) -> TokenStream {
    let stored = body.fields.iter().enumerate().filter_map(|(index, field)| {
        let (member, variable) = (field.member.as_ref()?, numbered("field", index));
        Some(code!(#member: #variable))
    });
    code!(#path { #(#stored),* })
}
