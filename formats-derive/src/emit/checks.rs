//! Assertions and computed values, which are the same in each direction.

use proc_macro2::TokenStream;
use syn::Expr;
use syn::spanned::Spanned;

use super::formula::amount;
use super::guard::{attempt, give_up, guard};
use super::scope::Scope;
use super::variables::numbered;
use crate::model::body::Body;
use crate::model::field::{Assert, Field, named};
use crate::model::formula::{Formula, has_own_type};
use crate::model::types;

/// What `value` says that `field` is, as an `Option` that is `None` if it cannot be that.
pub fn value_of(field: &Field, value: &Expr, scope: Scope, visible: usize) -> TokenStream {
    let ty = &field.ty;
    let is_integer = |ty: &syn::Type| types::integer(ty).is_some() || types::is_named(ty, "usize");
    let is_integral = |operand: &Expr| match types::bare_expr(operand) {
        Expr::MethodCall(_) => true,
        Expr::Cast(cast) => is_integer(&cast.ty),
        _ => scope.body.is_some_and(|body| {
            named(&body.fields, operand).is_some_and(|index| is_integer(&body.fields[index].ty))
        }),
    };
    // Under any name, what is made of integers is one.
    let is_number = |formula: &Formula| {
        is_integer(ty) || types::is_unknown(ty) && formula.operands().into_iter().all(is_integral)
    };
    let found = match Formula::of_value(value).filter(is_number) {
        Some(formula) => {
            let amount = amount(&formula);
            code!(#amount.get::<#ty>())
        }
        None if types::is_unknown(ty) && has_own_type(value) => {
            let given = guard(value, &give_up()).code;
            code!(at value.span() => '__attempt: { __p::Given(__p::Of::<#ty>::TYPE, #given).fit() })
        }
        None => {
            let given = guard(value, &give_up()).code;
            attempt(&code!(at value.span() => __p::identity::<#ty>(#given)))
        }
    };
    scope.with([value], visible, found)
}

/// The condition of a field that has some other value when it is absent.
pub fn presence_of(field: &Field) -> Option<&Expr> {
    field.codec()?.condition().filter(|_| types::optional(&field.ty).is_none())
}

/// Fails with `kind` unless the field at `index` is `expected`, an `Option`.
pub fn require_equal(
    index: usize,
    field: &Field,
    expected: TokenStream,
    kind: TokenStream,
) -> TokenStream {
    let (start, found, ty, label) =
        (numbered("start", index), numbered("field", index), &field.ty, &field.label);
    let fail = match field.checksum() {
        Some(_) => code!(__reader.tolerate(__error)?;),
        None => code!(return __p::Err(__error);),
    };
    code! { at field.span() =>
        let __expected: __p::Option<#ty> = #expected;
        if !__expected.as_ref().is_some_and(|__expected| *__expected == #found) {
            let __expected = match &__expected {
                __p::Some(__expected) => __p::View(__expected).datum(),
                __p::None => __p::None
            };
            let __error = __p::failure(
                __formats::ErrorKind::#kind,
                #start,
                #label,
                __expected,
                __p::View(&#found).datum()
            );
            #fail
        }
    }
}

/// An assertion on the field at `index`, or on the whole.
pub fn assert(assert: &Assert, index: Option<usize>, body: &Body, scope: Scope) -> TokenStream {
    let Assert { condition, error } = assert;
    let (start, label, found) = match index {
        Some(index) => {
            let (start, place) = (numbered("start", index), scope.place(index));
            (code!(#start), body.fields[index].label.as_str(), code!(__p::View(&#place).datum()))
        }
        None => (code!(__start), "", code!(__p::None)),
    };
    let fault = code!(return __p::Err(__p::within(__p::fault(#start), #label)));
    let (expected, detail) = match error {
        None => (code!(__p::Some(__formats::Datum::Words(__p::stringify!(#condition)))), None),
        Some(message) if types::literal(message).is_some() => {
            (code!(__p::None), Some(code!(.with_message(#message))))
        }
        Some(cause) => {
            let given = guard(cause, &fault).code;
            (code!(__p::None), Some(code!(at cause.span() => .with_cause(#given))))
        }
    };
    let (holds, failure) = (
        guard(condition, &fault).code,
        code! {
            __p::failure(__formats::ErrorKind::Assertion, #start, #label, #expected, #found) #detail
        },
    );
    let visible = index.map_or(usize::MAX, |index| body.due(index, condition) + 1);
    let check = scope.with(
        assert.exprs(),
        visible,
        code! { at condition.span() =>
            if !__p::identity::<bool>(#holds) { return __p::Err(#failure); }
        },
    );
    code!(#check;)
}
