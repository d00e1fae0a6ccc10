//! A formula as code: its value, its value at compile time, and itself as a function of one unknown.

use proc_macro2::TokenStream;
use syn::spanned::Spanned;
use syn::{Expr, Type};

use super::guard::guard;
use crate::model::formula::{Formula, Operation, Operator, Term};
use crate::model::place::Place;

/// Its value, as an `Amount`.
pub fn amount(formula: &Formula) -> TokenStream {
    of_term(&formula.term)
}

/// Its value, as a `u32`.
pub fn width(formula: &Formula) -> TokenStream {
    let amount = amount(formula);
    formula
        .literal()
        .and_then(|width| u32::try_from(width).ok())
        .map_or(code!(__p::width(#amount)), |width| code!(#width))
}

/// Its value as an `i128` in a constant, if it has one.
pub fn constant(formula: &Formula) -> Option<TokenStream> {
    fn of_term(term: &Term) -> TokenStream {
        match term {
            Term::Literal(number) => code!(#number),
            Term::Operand(expr) => code!((#expr as i128)),
            Term::Cast(inner, ty) => {
                let inner = of_term(inner);
                code!((#inner as #ty as i128))
            }
            Term::Binary(left, operator, right) => {
                let (left, (_, operator), right) =
                    (of_term(left), spelling(*operator), of_term(right));
                code!((#left #operator #right))
            }
        }
    }
    formula.is_constant().then(|| of_term(&formula.term))
}

/// The formula as a `Term` of `unknown`.
pub fn term(formula: &Formula, unknown: &Place) -> TokenStream {
    let steps = formula.operations(unknown).unwrap_or_default().into_iter().map(|operation| {
        let (name, operand) = match operation {
            Operation::Cast(ty) => return code!(at ty.span() => __p::term::Cast::<#ty>::NEW),
            Operation::Right(operand, Operator::Minus) => (code!(TakenFrom), operand),
            Operation::Right(operand, Operator::Shl) => (code!(Exponent), operand),
            Operation::Left(operator, operand) | Operation::Right(operand, operator) => {
                let method = spelling(operator).0;
                let name = method.split('_').map(|word| word[..1].to_uppercase() + &word[1..]);
                let name = quote::format_ident!("{}", name.collect::<String>());
                (code!(#name), operand)
            }
        };
        let operand = of_term(operand);
        code!(__p::term::#name(#operand))
    });
    steps.fold(code!(__p::term::Unknown), |term, step| code!(__p::term::Term::then(#term, #step)))
}

fn of_term(term: &Term) -> TokenStream {
    match term {
        Term::Literal(number) => code!(__p::Amount::Exact(#number)),
        Term::Operand(expr) => operand(expr, None),
        Term::Cast(inner, ty) => match &**inner {
            Term::Operand(expr) => operand(expr, Some(ty)),
            inner => {
                let inner = of_term(inner);
                code!(at ty.span() => #inner.cast::<#ty>())
            }
        },
        Term::Binary(left, operator, right) => {
            let (left, method, right) =
                (of_term(left), quote::format_ident!("{}", spelling(*operator).0), of_term(right));
            code!(#left.#method(#right))
        }
    }
}

fn operand(expr: &Expr, cast: Option<&Type>) -> TokenStream {
    let guarded = guard(expr, &code!(break '__operand __p::Amount::Impossible));
    let value = guarded.code;
    let value = match cast {
        Some(ty) => {
            code! { at expr.span() =>
                match &(#value) { __value => __p::Of::value(__value).castable(__value) as #ty }
            }
        }
        None => value,
    };
    let amount = code!(at expr.span() => __p::Number::amount(&(#value)));
    if guarded.escapes { code!(('__operand: { #amount })) } else { amount }
}

/// The method of `Amount`, and the operator of Rust.
fn spelling(operator: Operator) -> (&'static str, TokenStream) {
    match operator {
        Operator::Plus => ("plus", code!(+)),
        Operator::Minus => ("minus", code!(-)),
        Operator::Times => ("times", code!(*)),
        Operator::Over => ("over", code!(/)),
        Operator::Modulo => ("modulo", code!(%)),
        Operator::Shl => ("shifted_up", code!(<<)),
        Operator::Shr => ("shifted_down", code!(>>)),
        Operator::And => ("and", code!(&)),
        Operator::Or => ("or", code!(|)),
        Operator::Xor => ("xor", code!(^)),
    }
}
