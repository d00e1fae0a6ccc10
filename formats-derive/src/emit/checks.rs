//! What runs between fields: assertions, computed values, checksums and an announced byte order.

use proc_macro2::TokenStream;
use syn::Expr;
use syn::spanned::Spanned;

use super::codec::orders;
use super::scope::{Scope, Side, numbered};
use crate::model::body::Body;
use crate::model::codec::Orders;
use crate::model::field::{Assert, Derivation, Over};
use crate::model::types;

#[derive(Clone, Copy)]
pub struct Checks<'c> {
    pub scope: Scope<'c>,
    pub body: &'c Body,
}

impl Checks<'_> {
    /// What comes before the first field.
    pub fn opening(self) -> TokenStream {
        let cursor = self.scope.cursor();
        let start = (!self.body.asserts.is_empty()).then(|| code!(let __start = #cursor.offset();));
        let asserts = self
            .body
            .asserts
            .iter()
            .filter(|_| self.body.fields.is_empty())
            .map(|assert| self.assert(assert, None));
        code!(#start #(#asserts)*)
    }

    /// `statement`, which reads or writes the field at `index`, with all that falls due after it.
    pub fn around(self, index: usize, statement: TokenStream) -> TokenStream {
        let cursor = self.scope.cursor();
        let (start, end) = (numbered("start", index), numbered("end", index));
        let field = &self.body.fields[index];
        let summed = self
            .body
            .fields
            .iter()
            .any(|field| matches!(field.derivation(), Some(Derivation::Checksum { .. })));
        let start = (summed || !field.asserts.is_empty() || field.derivation().is_some())
            .then(|| code!(let #start = #cursor.offset();));
        let end = summed.then(|| code!(let #end = #cursor.offset();));
        let (order, due) = (self.announced_order(index), self.due(index));
        code!(#start #statement #end #order #(#due)*)
    }

    fn announced_order(self, index: usize) -> Option<TokenStream> {
        let stated = &self.body.frame.orders;
        let chosen =
            stated.chosen().filter(|chosen| self.body.last_mentioned(chosen) == Some(index))?;
        let (cursor, order) = (
            self.scope.cursor(),
            self.scope.with([chosen], index + 1, orders(&Orders { bit: None, ..stated.clone() })),
        );
        Some(code!(#cursor.state_order(#order);))
    }

    /// The checks whose last field is the one at `now`.
    fn due(self, now: usize) -> Vec<TokenStream> {
        let is_due = |index: usize, expr: &Expr| {
            self.body.last_mentioned(expr).unwrap_or(index).max(index) == now
        };
        let mut checks = Vec::new();
        for (index, field) in self.body.fields.iter().enumerate() {
            match field.derivation() {
                Some(Derivation::Value(value))
                    if self.scope.side == Side::Read && is_due(index, value) =>
                {
                    let expected = self.scope.with([value], now + 1, code!(#value));
                    let kind = if self.body.last_mentioned(value).is_some() {
                        code!(Mismatch)
                    } else {
                        code!(Magic)
                    };
                    checks.push(self.equal(index, expected, kind));
                }
                Some(Derivation::Checksum { function, over })
                    if index.max(*over.fields.end()) == now =>
                {
                    checks.extend(self.checksum(index, function, over));
                }
                _ => {}
            }
            let asserts = field.asserts.iter().filter(|assert| is_due(index, &assert.condition));
            checks.extend(asserts.map(|assert| self.assert(assert, Some(index))));
        }
        let last = now + 1 == self.body.fields.len();
        checks.extend(
            self.body.asserts.iter().filter(|_| last).map(|assert| self.assert(assert, None)),
        );
        checks
    }

    /// Code for the checksum of the field at `index`, which is an `Option` on writing.
    pub fn sum(self, index: usize, function: &Expr, over: &Over) -> TokenStream {
        let (start, end) =
            (numbered("start", *over.fields.start()), numbered("end", *over.fields.end()));
        let (own_start, own_end) = (numbered("start", index), numbered("end", index));
        let own =
            if over.fields.contains(&index) { code!(#own_start..#own_end) } else { code!(0..0) };
        let (ty, coverage) = (
            &self.body.fields[index].ty,
            code!((__p::Coverage { bytes: #start..#end, own: #own })),
        );
        let sum = match self.scope.side {
            Side::Read => code!(at function.span() => #coverage.read::<#ty>(__reader, #function)?),
            Side::Write => {
                code!(at function.span() => #coverage.written::<#ty>(__writer, #function)?)
            }
        };
        self.scope.with([function], index, sum)
    }

    fn checksum(self, index: usize, function: &Expr, over: &Over) -> Option<TokenStream> {
        let (sum, guess) = (self.sum(index, function, over), numbered("guess", index));
        match self.scope.side {
            Side::Read => Some(self.equal(index, sum, code!(Checksum))),
            Side::Write => (*over.fields.end() >= index)
                .then(|| code!(let __sum = #sum; __writer.settle_digest(#guess, __sum)?;)),
        }
    }

    fn equal(self, index: usize, expected: TokenStream, kind: TokenStream) -> TokenStream {
        let (field, start, found) =
            (&self.body.fields[index], numbered("start", index), self.scope.place(index));
        let (ty, label) = (&field.ty, &field.label);
        code! { at field.span() =>
            let __expected: #ty = #expected;
            if #found != __expected {
                let (__expected, __found) = (__p::View(&__expected).datum(), __p::View(&#found).datum());
                return __p::Err(__p::failure(__formats::ErrorKind::#kind, #start, #label, __expected, __found));
            }
        }
    }

    /// An assertion on the field at `index`, or on the whole.
    fn assert(self, assert: &Assert, index: Option<usize>) -> TokenStream {
        let Assert { condition, error } = assert;
        let (start, label, found) = match index {
            Some(index) => {
                let (start, place) = (numbered("start", index), self.scope.place(index));
                (
                    code!(#start),
                    self.body.fields[index].label.as_str(),
                    code!(__p::View(&#place).datum()),
                )
            }
            None => (code!(__start), "", code!(__p::None)),
        };
        let (expected, detail) = match error {
            None => (code!(__p::Some(__formats::Datum::Words(__p::stringify!(#condition)))), None),
            Some(message) if types::literal(message).is_some() => {
                (code!(__p::None), Some(code!(.with_message(#message))))
            }
            Some(cause) => (code!(__p::None), Some(code!(at cause.span() => .with_cause(#cause)))),
        };
        let failure = code!(__p::failure(__formats::ErrorKind::Assertion, #start, #label, #expected, #found) #detail);
        let fail = if self.scope.side == Side::Read {
            code!(return __p::Err(#failure);)
        } else {
            code!(__writer.object(#failure)?;)
        };
        let due = index.map_or(usize::MAX, |index| {
            self.body.last_mentioned(condition).unwrap_or(index).max(index) + 1
        });
        let check = self.scope.with(
            [condition].into_iter().chain(error),
            due,
            code!(if !(#condition) { #fail }),
        );
        code!(#check;)
    }
}
