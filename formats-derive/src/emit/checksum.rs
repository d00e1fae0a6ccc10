//! The bytes that a checksum covers, and the call that sums them.

use proc_macro2::{Ident, TokenStream};
use syn::spanned::Spanned;

use super::guard;
use super::scope::{Scope, Side};
use super::variables::numbered;
use crate::model::body::Body;
use crate::model::types;

/// The checksum at `index` of a body.
pub struct Coverage {
    index: usize,
    /// The first and last field of each stretch of bytes.
    stretches: Vec<(usize, usize)>,
    /// The fields whose targets follow those.
    targets: Vec<usize>,
}

/// All the checksums of a body.
pub struct Coverages(Vec<Coverage>);

impl Coverages {
    /// With `is_framed`, other bytes or another direction come between the tag and the fields.
    pub fn new(body: &Body, is_framed: bool) -> Self {
        let coverages = body.fields.iter().enumerate().filter_map(|(index, field)| {
            let (_, over) = field.checksum()?;
            let (first, last) = (*over.fields.start(), *over.fields.end());
            let has_target = |covered: &usize| {
                over.named
                    && *covered != index
                    && body.fields[*covered].codec().is_some_and(|codec| codec.has_target())
            };
            let targets: Vec<usize> = over.fields.clone().filter(has_target).collect();
            let mut stretches = match first == 0 && body.holds_tag() {
                true if !over.named => vec![(1, last)],
                true if is_framed => vec![(0, 0), (1, last)],
                _ if first == last && !targets.is_empty() => Vec::new(),
                _ => vec![(first, last)],
            };
            stretches.retain(|(first, last)| first <= last);
            Some(Coverage { index, stretches, targets })
        });
        Self(coverages.collect())
    }

    pub fn of(&self, index: usize) -> Option<&Coverage> {
        self.0.iter().find(|coverage| coverage.index == index)
    }

    /// The variable for the place before the field at `index`, if a checksum needs that.
    pub fn before(&self, index: usize) -> Option<Ident> {
        self.0
            .iter()
            .any(|one| {
                one.holds_itself() && one.index == index
                    || one.stretches.iter().any(|stretch| stretch.0 == index)
            })
            .then(|| numbered("from", index))
    }

    pub fn after(&self, index: usize) -> Option<Ident> {
        self.0
            .iter()
            .any(|one| {
                one.holds_itself() && one.index == index
                    || one.stretches.iter().any(|stretch| stretch.1 == index)
            })
            .then(|| numbered("to", index))
    }

    /// The variable that gathers the targets of the field at `index`.
    pub fn targets(&self, index: usize) -> Option<Ident> {
        self.0.iter().any(|one| one.targets.contains(&index)).then(|| numbered("covered", index))
    }
}

impl Coverage {
    fn holds_itself(&self) -> bool {
        self.stretches.iter().any(|(first, last)| (*first..=*last).contains(&self.index))
    }

    /// The checksum as an `Option` of the field's type: `None` if a writer does not know the bytes.
    /// A writer says whether its own bits were `guessed`.
    pub fn sum(&self, body: &Body, scope: Scope, guessed: &TokenStream) -> TokenStream {
        let field = &body.fields[self.index];
        let Some((stated, over)) = field.checksum() else { return TokenStream::new() };
        let (ty, cursor, fault, is_optional) = (
            &field.ty,
            scope.cursor(),
            scope.fault(&field.label),
            types::optional(&field.ty).is_some(),
        );
        let guarded = guard::closure(stated, |result| result);
        let function = guarded.clone().unwrap_or_else(|| code!(#stated));
        let result = if is_optional { code!(_) } else { code!(#ty) };
        let result = if guarded.is_some() { code!(__p::Option<#result>) } else { result };
        let marks = |first, last| {
            let (from, to) = (numbered("from", first), numbered("to", last));
            code!([#from, #to])
        };
        let own = |first: usize| match (
            scope.side,
            self.holds_itself().then(|| marks(self.index, self.index)),
            numbered("from", first),
        ) {
            (Side::Write, Some(own), _) => code!((#guessed).then_some(#own)),
            (Side::Write, None, _) => code!(__p::None),
            (_, own, from) => own.unwrap_or(code!([#from; 2])),
        };
        let whole = marks(self.index, self.index);
        let sum = match (self.stretches.as_slice(), self.targets.is_empty(), scope.side) {
            (.., Side::Write) if over.is_whole => code! { at stated.span() =>
                __p::sum_whole_written::<#result>(#whole, __writer, #function)?
            },
            _ if over.is_whole => code! { at stated.span() =>
                __p::Some(__p::sum_whole_read::<#result>(#whole, __reader, #function)?)
            },
            (&[(first, last)], true, side) => {
                let (marks, own) = (marks(first, last), own(first));
                match side {
                    Side::Write => {
                        code! { at stated.span() =>
                            __p::sum_written::<#result>(#marks, #own, __writer, #function)?
                        }
                    }
                    _ => {
                        code! { at stated.span() =>
                            __p::Some(__p::sum_read::<#result>(#marks, #own, __reader, #function)?)
                        }
                    }
                }
            }
            (stretches, _, side) => {
                let stretches = stretches.iter().map(|&(first, last)| {
                    match (marks(first, last), own(first), side) {
                        (marks, own, Side::Write) => {
                            code!(__known &= __all.add_written(#marks, #own, #cursor)?;)
                        }
                        (marks, own, _) => code!(__all.add_read(#marks, #own, #cursor)?;),
                    }
                });
                let sees =
                    if side == Side::Write { code!(!__writer.is_blind()) } else { code!(true) };
                let (targets, here) =
                    (self.targets.iter().map(|index| numbered("covered", *index)), scope.here());
                code! { at stated.span() => {
                    let (__all, mut __known) = (__p::Covered::empty(), #sees);
                    #(#stretches)*
                    #(__all.add(&#targets, #here)?;)*
                    if __known { __p::Some(__all.sum::<#result>(#function)) } else { __p::None }
                }}
            }
        };
        let sum = scope.with([stated], self.index, sum);
        let value = if guarded.is_some() {
            code!(match __sum { __p::Some(__sum) => __sum, __p::None => #fault })
        } else {
            code!(__sum)
        };
        let fitted = if is_optional {
            code!(at stated.span() => __p::Given(__p::Of::<#ty>::TYPE, #value).fit())
        } else {
            code!(__p::Some(#value))
        };
        code!((match #sum { __p::Some(__sum) => #fitted, __p::None => __p::None }))
    }
}
