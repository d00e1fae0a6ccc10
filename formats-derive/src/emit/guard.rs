//! Keeping the operators and indices in an attribute from panicking on what a file says.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Expr, UnOp};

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
    contains(expr, &|expr| matches!(expr, Expr::Reference(reference) if !is_place(&reference.expr)))
        || matches!(bare_expr(expr), Expr::MethodCall(call) if call.method.to_string().starts_with("as_") && !is_place(&call.receiver))
}

fn contains(expr: &Expr, test: &dyn Fn(&Expr) -> bool) -> bool {
    struct Search<'t>(&'t dyn Fn(&Expr) -> bool, bool);

    impl syn::visit::Visit<'_> for Search<'_> {
        fn visit_expr(&mut self, expr: &Expr) {
            self.1 |= self.0(expr);
            if !matches!(expr, Expr::Closure(_)) {
                syn::visit::visit_expr(self, expr);
            }
        }
    }

    let mut search = Search(test, false);
    syn::visit::Visit::visit_expr(&mut search, expr);
    search.1
}

/// Whether naming it twice does nothing twice.
fn is_place(expr: &Expr) -> bool {
    match bare_expr(expr) {
        Expr::Path(_) => true,
        Expr::Field(field) => is_place(&field.base),
        Expr::Unary(unary) => matches!(unary.op, UnOp::Deref(_)) && is_place(&unary.expr),
        Expr::Index(entry) => {
            is_place(&entry.expr)
                && !contains(&entry.index, &|expr| {
                    matches!(expr, Expr::Call(_) | Expr::MethodCall(_))
                })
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
    fn guarded(&self, expr: &Expr, was_place: bool) -> Option<TokenStream> {
        let (escape, span) = (self.escape, expr.span());
        Some(match expr {
            Expr::Binary(syn::ExprBinary { left, op, right, .. }) => {
                let divisor = types::integer_literal(right);
                let test = match op {
                    BinOp::Add(_) => code!(add_fails),
                    BinOp::Sub(_) => code!(sub_fails),
                    BinOp::Mul(_) => code!(mul_fails),
                    BinOp::Div(_) | BinOp::Rem(_) if divisor > Some(0) => return None,
                    BinOp::Div(_) => code!(div_fails),
                    BinOp::Rem(_) => code!(rem_fails),
                    BinOp::Shl(_) | BinOp::Shr(_) if divisor.is_none() => code!(shift_fails),
                    _ => return None,
                };
                code! { at span =>
                    (match (#left, #right) {
                        (__left, __right) => { if __p::Sides(&__left, &__right).#test() { #escape } __left #op __right }
                    })
                }
            }
            Expr::Unary(syn::ExprUnary { op: UnOp::Neg(_), expr, .. }) => code! { at span =>
                (match #expr { __value => { if __p::Sides(&__value, &__value).neg_fails() { #escape } -__value } })
            },
            Expr::Index(syn::ExprIndex { expr: table, index, .. }) => {
                let entry = |table: TokenStream| code!(at span => #table[match (#index) { __index => { if __p::Sides(&#table, &__index).index_fails() { #escape } __index } }]);
                if was_place {
                    entry(table.to_token_stream())
                } else {
                    let entry = entry(code!((*__table)));
                    code!(at span => (*match &#table { __table => &#entry }))
                }
            }
            _ => return None,
        })
    }
}

impl VisitMut for Guard<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Closure(_) | Expr::Const(_) | Expr::Async(_) => {}
            // An entry that is being changed cannot be looked at meanwhile.
            Expr::Reference(syn::ExprReference { mutability: Some(_), .. }) => {}
            Expr::Assign(assignment) => self.visit_expr_mut(&mut assignment.right),
            Expr::Repeat(array) => self.visit_expr_mut(&mut array.expr),
            _ if is_constant(expr) => {}
            _ => {
                let was_place = matches!(expr, Expr::Index(entry) if is_place(&entry.expr));
                visit_mut::visit_expr_mut(self, expr);
                if let Some(guarded) = self.guarded(expr, was_place) {
                    (*expr, self.escapes) = (Expr::Verbatim(guarded), true);
                }
            }
        }
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
    fn visit_type_mut(&mut self, _: &mut syn::Type) {}
    fn visit_pat_mut(&mut self, _: &mut syn::Pat) {}
    fn visit_generic_argument_mut(&mut self, _: &mut syn::GenericArgument) {}
}
