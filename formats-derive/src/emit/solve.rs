//! Computing, before anything is written, each field that follows from others.

use proc_macro2::TokenStream;
use syn::Expr;

use super::codec::{Emitter, guess, orders};
use super::decode::skipped;
use super::scope::{Scope, numbered};
use crate::model::body::Body;
use crate::model::codec::Layer;
use crate::model::field::{Derivation, Role};
use crate::model::formula::Formula;
use crate::model::link::{Link, Relation};
use crate::model::mentions::free_names;
use crate::model::types::is_named;

/// One field, or a part of one, to compute.
struct Task<'c> {
    target: usize,
    exprs: Vec<&'c Expr>,
    /// For a link, the field that it measures.
    subject: Option<usize>,
    code: TokenStream,
}

pub struct Solver<'c> {
    scope: Scope<'c>,
    body: &'c Body,
    tasks: Vec<Task<'c>>,
}

impl<'c> Solver<'c> {
    pub fn new(scope: Scope<'c>, body: &'c Body) -> Self {
        let mut solver = Self { scope, body, tasks: Vec::new() };
        for (index, field) in body.fields.iter().enumerate() {
            let (variable, stored, ty) =
                (numbered("field", index), numbered("stored", index), &field.ty);
            let value = match (&field.role, field.derivation(), &field.member) {
                (_, Some(Derivation::Value(value)), member) => {
                    let computed = scope.with([value], usize::MAX, code!(#value));
                    let stated = code!(at field.span() => __p::Clone::clone(#stored));
                    Some((
                        Some(value),
                        if member.is_some() {
                            code!(if __writer.computes() { #computed } else { #stated })
                        } else {
                            computed
                        },
                    ))
                }
                (Role::Skip(value), _, None) => {
                    Some((value.as_deref(), skipped(value.as_deref(), scope, index)))
                }
                _ => None,
            };
            if let Some((expr, value)) = value {
                solver.tasks.push(Task {
                    target: index,
                    exprs: expr.into_iter().collect(),
                    subject: None,
                    code: code!(let #variable: #ty = #value;),
                });
            }
            let links: Vec<Task> =
                field.links.iter().filter_map(|link| solver.link(index, link)).collect();
            solver.tasks.extend(links);
        }
        solver
    }

    /// Whether the field at `index` is needed before the bytes that decide it are written.
    pub fn is_guessed(&self, index: usize) -> bool {
        let field = &self.body.fields[index];
        match field.derivation() {
            Some(Derivation::Checksum { over, .. }) => *over.fields.end() >= index,
            _ => {
                matches!(field.role, Role::Position)
                    && self.tasks.iter().any(|task| self.mentions(task, index))
            }
        }
    }

    /// Statements that give each computed field its variable and its value.
    pub fn statements(&self) -> TokenStream {
        let mut code: TokenStream =
            (0..self.body.fields.len()).filter_map(|index| self.starting_value(index)).collect();
        let mut waiting: Vec<&Task> = self.tasks.iter().collect();
        while !waiting.is_empty() {
            let ready = |task: &&Task| {
                waiting
                    .iter()
                    .all(|other| other.target == task.target || !self.mentions(task, other.target))
            };
            // Links that share a header wait for each other, and go in their order.
            let next = waiting
                .iter()
                .position(ready)
                .or_else(|| waiting.iter().position(|task| task.subject.is_some()))
                .unwrap_or(0);
            code.extend(waiting.remove(next).code.clone());
        }
        code
    }

    fn mentions(&self, task: &Task, index: usize) -> bool {
        task.subject == Some(index)
            || task
                .exprs
                .iter()
                .any(|expr| free_names(expr).contains(&self.body.fields[index].name))
    }

    fn starting_value(&self, index: usize) -> Option<TokenStream> {
        let field = &self.body.fields[index];
        let (variable, stored, guess, ty) = (
            numbered("field", index),
            numbered("stored", index),
            numbered("guess", index),
            &field.ty,
        );
        if self.is_guessed(index) {
            let value = if field.member.is_some() {
                code!(if __writer.computes() { __guessed } else { *#stored })
            } else {
                code!(__guessed)
            };
            return Some(
                code!(at field.span() => let (#guess, __guessed) = __writer.guess_digest::<#ty>(); let #variable: #ty = #value;),
            );
        }
        let plain =
            field.derivation().is_none() && matches!(field.role, Role::Data { .. } | Role::Tag);
        let value = match field.member {
            Some(_) => code!(at field.span() => __p::Clone::clone(#stored)),
            None => code!(at field.span() => __p::Default::default()),
        };
        (plain && self.scope.owns(index)).then(|| code!(let mut #variable: #ty = #value;))
    }

    /// The task that computes the source of `link` from the field at `index`.
    fn link(&self, index: usize, link: &'c Link) -> Option<Task<'c>> {
        let (codec, value) = (self.body.fields[index].codec()?, self.scope.place(index));
        let (code, exprs) = match link.list {
            None => (self.relate(index, link, value)?, codec.exprs(0)),
            Some(list) => {
                let items = self.contents(index, &codec.layers[..list], &value);
                (self.relate_each(index, link, items)?, codec.exprs(link.layer))
            }
        };
        Some(Task { target: link.source, exprs, subject: Some(index), code })
    }

    /// What `layers` leave of `value`, as an `Option` of a reference.
    fn contents(&self, index: usize, layers: &[Layer], value: &TokenStream) -> TokenStream {
        match layers
            .iter()
            .find(|layer| layer.is_optional() || matches!(layer, Layer::WhenOr { .. }))
        {
            Some(Layer::WhenOr { condition, .. }) => {
                self.scope.with([condition], index, code!((#condition).then_some(&#value)))
            }
            Some(_) => code!(#value.as_ref()),
            None => code!(__p::Some(&#value)),
        }
    }

    /// Computes the source of `link` from each of `items` in turn.
    fn relate_each(&self, index: usize, link: &Link, items: TokenStream) -> Option<TokenStream> {
        let (table, source) = (numbered("field", link.source), &self.body.fields[link.source]);
        let layers = &self.body.fields[index].codec()?.layers;
        let number = layers[link.list?..link.layer].iter().find_map(|layer| match layer {
            Layer::Indexed(name) => Some(code!(#name)),
            _ => None,
        });
        let (number, relate) =
            (number.unwrap_or(code!(_)), self.relate(index, link, code!((*__item)))?);
        let entries =
            if link.place.index.is_some() { code!(#table.len()) } else { code!(usize::MAX) };
        let grow = (link.place.index.is_some() && source.member.is_none() && is_named(&source.ty, "Vec")).then(|| {
            code!(at source.span() => #table.resize_with(__items.len().max(#entries), __p::Default::default);)
        });
        let guess: Vec<_> = guess(index, link).into_iter().collect();
        Some(code! {
            #(let mut #guess = <__p::Guesses as __p::Default>::default();)*
            if let __p::Some(__items) = #items {
                #grow
                for (#number, __item) in __items.iter().enumerate().take(#entries) {
                    #(let __guesses = &mut #guess;)*
                    #relate
                    #(__guesses.push(#guess, __writer)?;)*
                }
            }
        })
    }

    /// Computes the source of `link` from `value`.
    fn relate(&self, index: usize, link: &Link, value: TokenStream) -> Option<TokenStream> {
        let codec = self.body.fields[index].codec()?;
        let emitter = Emitter { scope: self.scope, codec, field: None };
        let (source, guess) =
            (link.place.within(&numbered("field", link.source)), guess(index, link));
        // What a field that only the wire has was before does not matter.
        let allowed = if self.body.fields[link.source].member.is_some() {
            code!(__writer.computes())
        } else {
            code!(true)
        };
        let contents =
            self.contents(index, &codec.layers[link.list.unwrap_or(0)..link.layer], &value);
        let inner = |call: TokenStream| self.scope.with(codec.exprs(0), index, call);
        Some(match &link.relation {
            Relation::Flag { present } => {
                code!(if #allowed { #source = #value.is_some() == #present; })
            }
            Relation::Mask { mask, present } => {
                let mask = self.scope.with([&**mask], index, code!(#mask));
                code! {
                    let __mask = #mask;
                    let __set = #value.is_some() == #present;
                    if #allowed && (#source & __mask != 0) != __set {
                        #source = if __set { #source | __mask } else { #source & !__mask };
                    }
                }
            }
            Relation::Null => code!(if #allowed && #value.is_none() { #source = 0; }),
            Relation::Tag => {
                code!(if let (true, __p::Some(__value)) = (#allowed, #contents) { #source = __formats::Tagged::tag(__value); })
            }
            Relation::Count(formula) => {
                let items = emitter.from(link.layer + 1);
                let (count, solve) = (
                    inner(code!(__p::item_count(&#items, __value))),
                    self.solve(index, link, formula, &source, false)?,
                );
                code!(if let __p::Some(__value) = #contents { let __result = #count; #solve })
            }
            Relation::Len { formula, padded } => {
                let dry = codec.layers[..link.layer].iter().fold(
                    emitter.from(link.layer + 1),
                    |dry, layer| match layer {
                        Layer::Ordered(stated) => {
                            let orders = orders(stated);
                            code!(__p::Ordered(#orders, #dry))
                        }
                        _ => dry,
                    },
                );
                let estimate = if emitter.is_repeatable(link.layer + 1) {
                    inner(code!(__writer.guess_len(&mut #dry, __value)))
                } else {
                    code!(__writer.guess())
                };
                guessing(
                    &guess?,
                    contents,
                    estimate,
                    self.solve(index, link, formula, &source, *padded)?,
                )
            }
            Relation::At(formula) => guessing(
                &guess?,
                contents,
                code!(__writer.guess()),
                self.solve(index, link, formula, &source, false)?,
            ),
        })
    }

    /// Sets `source` so that `formula` comes to `__result`. A stored value that does so already is kept.
    fn solve(
        &self,
        index: usize,
        link: &Link,
        formula: &Formula,
        source: &TokenStream,
        at_least: bool,
    ) -> Option<TokenStream> {
        let (label, stated) = (link.place.label(), formula.amount());
        let solution = formula.solve(&link.place, code!(__result), at_least)?;
        let wrong = match (&self.body.fields[link.source].member, at_least) {
            (None, _) => code!(true),
            (Some(_), true) => code!(__writer.computes() && !#stated.is_at_least(__result)),
            (Some(_), false) => code!(__writer.computes() && #stated != __result),
        };
        let recomputed = self.body.fields[link.source]
            .member
            .as_ref()
            .map(|_| code!(__writer.note_recomputed();));
        let solution = self.scope.with(
            [&formula.expr],
            index,
            code!(if #wrong { __p::Some(#solution) } else { __p::None }),
        );
        Some(code! {
            let __solution = #solution;
            if let __p::Some(__solution) = __solution {
                #recomputed
                __writer.solve(#label, &mut #source, __solution)?;
            }
        })
    }
}

/// Sets the variable `guess` to `estimate` and runs `solve` on it, if there are `contents`.
fn guessing(
    guess: &proc_macro2::Ident,
    contents: TokenStream,
    estimate: TokenStream,
    solve: TokenStream,
) -> TokenStream {
    code! {
        let mut #guess = __p::None;
        if let __p::Some(__value) = #contents {
            let __guess = #estimate;
            let __result = __guess.amount();
            #solve
            #guess = __p::Some(__guess);
        }
    }
}
