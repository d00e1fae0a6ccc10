//! Keeping the operators and indices in an attribute from panicking on what a file says.

use proc_macro2::{Ident, TokenStream};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Expr, UnOp};

use super::variables::numbered;
use crate::model::mentions::{calls, contains};
use crate::model::types::{self, bare_expr};

/// An expression whose faults go to an escape.
pub struct Guarded {
    pub code: TokenStream,
    /// Whether it has any.
    pub escapes: bool,
}

/// `expr`, with the diverging `escape` wherever it would have panicked.
pub fn guard(expr: &Expr, escape: &TokenStream) -> Guarded {
    let (mut expr, mut guard) = (expr.clone(), Guard { escape, escapes: false });
    guard.visit_expr_mut(&mut expr);
    Guarded { code: expr.into_token_stream(), escapes: guard.escapes }
}

/// The escape that `attempt` catches.
pub fn give_up() -> TokenStream {
    code!(break '__attempt __p::None)
}

/// `code` as an `Option`, which is `None` if it gives up.
pub fn attempt(code: &TokenStream) -> TokenStream {
    code!(('__attempt: { __p::Some(#code) }))
}

/// If `function` is a closure that could panic, one that gives `wrap` an `Option` of its result.
pub fn closure(
    function: &Expr,
    wrap: impl FnOnce(TokenStream) -> TokenStream,
) -> Option<TokenStream> {
    let Expr::Closure(closure) = bare_expr(function) else { return None };
    let body = guard(&closure.body, &give_up());
    if !body.escapes || leaves_early(&closure.body) {
        return None;
    }
    let typed = match &closure.output {
        syn::ReturnType::Type(_, ty) => {
            let body = body.code;
            code!({ let __result: #ty = #body; __result })
        }
        syn::ReturnType::Default => body.code,
    };
    let body = Box::new(Expr::Verbatim(wrap(attempt(&typed))));
    Some(
        syn::ExprClosure { body, output: syn::ReturnType::Default, ..closure.clone() }
            .into_token_stream(),
    )
}

fn leaves_early(body: &Expr) -> bool {
    contains(body, &|expr| matches!(expr, Expr::Try(_) | Expr::Return(_)))
}

/// Whether the value of `expr` may borrow from a temporary, and so cannot leave a block.
pub fn borrows_a_temporary(expr: &Expr) -> bool {
    contains(expr, &|expr| match expr {
        Expr::Reference(syn::ExprReference { expr: lent, .. })
        | Expr::MethodCall(syn::ExprMethodCall { receiver: lent, .. }) => {
            !has_a_variable_at_its_root(lent)
        }
        _ => false,
    })
}

/// Whether naming it twice does nothing twice.
fn is_place(expr: &Expr) -> bool {
    match bare_expr(expr) {
        Expr::Path(_) => true,
        Expr::Field(field) => is_place(&field.base),
        Expr::Unary(unary) => matches!(unary.op, UnOp::Deref(_)) && is_place(&unary.expr),
        Expr::Index(entry) => is_place(&entry.expr) && !calls(&entry.index),
        Expr::MethodCall(view) => {
            let name = view.method.to_string();
            name.starts_with("as_")
                && !name.contains("mut")
                && view.args.is_empty()
                && is_place(&view.receiver)
        }
        _ => false,
    }
}

/// Whether no file has a say in it.
fn is_constant(expr: &Expr) -> bool {
    match bare_expr(expr) {
        Expr::Lit(_) => true,
        Expr::Unary(unary) => is_constant(&unary.expr),
        Expr::Cast(cast) => is_constant(&cast.expr),
        Expr::Binary(binary) => is_constant(&binary.left) && is_constant(&binary.right),
        other => types::is_constant_path(other),
    }
}

struct Guard<'g> {
    escape: &'g TokenStream,
    escapes: bool,
}

impl Guard<'_> {
    /// The method of `Sides` that says whether `operator` would panic.
    fn test(operator: BinOp, right: &Expr) -> Option<TokenStream> {
        let literal = types::integer_literal(right);
        Some(match operator {
            BinOp::Add(_) | BinOp::AddAssign(_) => code!(add_fails),
            BinOp::Sub(_) | BinOp::SubAssign(_) => code!(sub_fails),
            BinOp::Mul(_) | BinOp::MulAssign(_) => code!(mul_fails),
            BinOp::Div(_) | BinOp::DivAssign(_) if literal <= Some(0) => code!(div_fails),
            BinOp::Rem(_) | BinOp::RemAssign(_) if literal <= Some(0) => code!(rem_fails),
            BinOp::Shl(_) | BinOp::Shr(_) | BinOp::ShlAssign(_) | BinOp::ShrAssign(_)
                if literal.is_none() =>
            {
                code!(shift_fails)
            }
            _ => return None,
        })
    }

    /// `expr`, whose operands have their guards, with its own.
    fn guarded(&self, expr: &Expr, had_place: bool) -> Option<TokenStream> {
        let (escape, span) = (self.escape, expr.span());
        Some(match expr {
            Expr::Binary(syn::ExprBinary { left, op, right, .. }) => {
                match (Self::test(*op, right)?, assigns(*op)) {
                    (test, false) => code! { at span =>
                        (match (#left, #right) {
                            (__left, __right) => {
                                if __p::Sides(&__left, &__right).#test() {
                                    #escape
                                } __left #op __right
                            }
                        })
                    },
                    (test, true) if had_place => code! { at span =>
                        (match #right {
                            __right => {
                                if __p::Sides(&#left, &__right).#test() {
                                    #escape
                                } #left #op __right
                            }
                        })
                    },
                    _ => return None,
                }
            }
            Expr::Unary(syn::ExprUnary { op: UnOp::Neg(_), expr, .. }) => code! { at span =>
                (match #expr {
                    __value => {
                        if __p::Sides(&__value, &__value).neg_fails() { #escape } -__value
                    }
                })
            },
            Expr::Index(syn::ExprIndex { expr: table, index, .. }) => {
                let entry = |table: TokenStream| {
                    code! { at span =>
                        #table[match (#index) {
                            __index => {
                                if __p::Sides(&#table, &__index).index_fails() { #escape } __index
                            }
                        }]
                    }
                };
                if had_place {
                    entry(table.to_token_stream())
                } else {
                    let entry = entry(code!((*__table)));
                    code!(at span => (*match &#table { __table => &#entry }))
                }
            }
            _ => return None,
        })
    }

    /// Takes the indices out of a place that is about to be borrowed, and so cannot be looked at
    /// meanwhile. Each goes into `tests` with the table that it is for. If the place `is_repeated`,
    /// it is named more than once.
    fn take_indices(
        &mut self,
        place: &mut Expr,
        is_repeated: bool,
        tests: &mut Vec<(Ident, Expr, Expr)>,
    ) {
        match place {
            Expr::Paren(syn::ExprParen { expr, .. })
            | Expr::Field(syn::ExprField { base: expr, .. }) => {
                self.take_indices(expr, is_repeated, tests)
            }
            Expr::Unary(syn::ExprUnary { op: UnOp::Deref(_), expr, .. }) => {
                self.take_indices(expr, is_repeated, tests)
            }
            Expr::Index(entry) => {
                let is_tested = has_a_variable_at_its_root(&entry.expr);
                self.take_indices(&mut entry.expr, true, tests);
                self.visit_expr_mut(&mut entry.index);
                if is_tested {
                    let name = numbered("index", tests.len());
                    let index = std::mem::replace(
                        &mut *entry.index,
                        Expr::Verbatim(if is_repeated {
                            code!(__p::Clone::clone(&#name))
                        } else {
                            code!(#name)
                        }),
                    );
                    tests.push((name, index, (*entry.expr).clone()));
                }
            }
            other => self.visit_expr_mut(other),
        }
    }
}

fn has_a_variable_at_its_root(place: &Expr) -> bool {
    match bare_expr(place) {
        Expr::Field(syn::ExprField { base: inner, .. })
        | Expr::Index(syn::ExprIndex { expr: inner, .. }) => has_a_variable_at_its_root(inner),
        other => is_place(other),
    }
}

fn binds_mutably(pattern: &syn::Pat) -> bool {
    pattern.to_token_stream().to_string().contains("ref mut")
}

fn assigns(operator: BinOp) -> bool {
    operator
        .to_token_stream()
        .to_string()
        .strip_suffix('=')
        .is_some_and(|operation| !["", "=", "!", "<", ">"].contains(&operation))
}

impl VisitMut for Guard<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if matches!(expr, Expr::Closure(_) | Expr::Const(_) | Expr::Async(_)) || is_constant(expr) {
            return;
        }
        let had_place = match expr {
            Expr::Index(entry) => is_place(&entry.expr),
            Expr::Binary(binary) => has_a_variable_at_its_root(&binary.left),
            _ => false,
        };
        let (mut tests, mut assigned) = (Vec::new(), None);
        match expr {
            Expr::Repeat(array) => self.visit_expr_mut(&mut array.expr),
            Expr::Let(binding) if binds_mutably(&binding.pat) => {}
            Expr::Match(choice) if choice.arms.iter().any(|arm| binds_mutably(&arm.pat)) => {
                choice.arms.iter_mut().for_each(|arm| self.visit_arm_mut(arm));
            }
            Expr::Reference(reference) => self.take_indices(&mut reference.expr, false, &mut tests),
            Expr::MethodCall(syn::ExprMethodCall { receiver: callee, args, .. })
            | Expr::Call(syn::ExprCall { func: callee, args, .. }) => {
                self.take_indices(callee, false, &mut tests);
                args.iter_mut().for_each(|argument| self.visit_expr_mut(argument));
            }
            Expr::Binary(syn::ExprBinary { op, .. }) if !assigns(*op) => {
                visit_mut::visit_expr_mut(self, expr)
            }
            Expr::Assign(syn::ExprAssign { left, right, .. })
            | Expr::Binary(syn::ExprBinary { left, right, .. }) => {
                self.take_indices(left, had_place, &mut tests);
                self.visit_expr_mut(right);
                // Rust evaluates it before the place.
                assigned = (!tests.is_empty())
                    .then(|| std::mem::replace(&mut **right, Expr::Verbatim(code!(__assigned))));
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
        let (guarded, escape) = (self.guarded(expr, had_place), self.escape);
        if guarded.is_some() || !tests.is_empty() {
            let tested = tests.iter().rfold(
                guarded.unwrap_or_else(|| expr.to_token_stream()),
                |inner, (name, index, table)| {
                    code! { at expr.span() =>
                        (match (#index) {
                            #name => if __p::Sides(&#table, &#name).index_fails() {
                                #escape
                            } else {
                                #inner
                            }
                        })
                    }
                },
            );
            let tested = assigned
                .iter()
                .fold(tested, |tested, value| code!((match (#value) { __assigned => #tested })));
            (*expr, self.escapes) = (Expr::Verbatim(tested), true);
        }
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
    fn visit_type_mut(&mut self, _: &mut syn::Type) {}
    fn visit_pat_mut(&mut self, _: &mut syn::Pat) {}
    fn visit_generic_argument_mut(&mut self, _: &mut syn::GenericArgument) {}
}
