//! The names that an expression uses.

use proc_macro2::{Ident, Spacing, TokenStream, TokenTree};
use quote::ToTokens;
use syn::visit::Visit;
use syn::{Expr, Member};

use super::types::bare_expr;

/// The names in `tokens` that could be variables, each once. It looks into macro calls too.
pub fn mentions(tokens: impl ToTokens) -> Vec<Ident> {
    let mut found = Vec::new();
    collect(tokens.into_token_stream(), &mut found);
    found
}

fn collect(tokens: TokenStream, found: &mut Vec<Ident>) {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let punct = |index: Option<usize>| match index.and_then(|index| tokens.get(index)) {
        Some(TokenTree::Punct(punct)) => Some((punct.as_char(), punct.spacing())),
        _ => None,
    };
    for (index, token) in tokens.iter().enumerate() {
        match token {
            TokenTree::Group(group) => collect(group.stream(), found),
            TokenTree::Ident(name) => {
                let is_member = match (punct(index.checked_sub(2)), punct(index.checked_sub(1))) {
                    (Some(('.', Spacing::Joint)), Some(('.', _))) => false,
                    (_, Some(('.' | '\'', _))) | (Some((':', Spacing::Joint)), Some((':', _))) => {
                        true
                    }
                    _ => false,
                };
                let is_call = matches!(tokens.get(index + 1), Some(TokenTree::Group(group)) if group.delimiter() == proc_macro2::Delimiter::Parenthesis);
                let is_path_or_key =
                    matches!(punct(Some(index + 1)), Some((':', _) | ('!', Spacing::Alone)));
                if !(is_member || is_call || is_path_or_key || found.contains(name)) {
                    found.push(name.clone());
                }
            }
            _ => {}
        }
    }
}

/// The names in `expr` that no closure or pattern inside it binds.
pub fn free_names(expr: &Expr) -> Vec<Ident> {
    struct Binders(Vec<Ident>);

    impl Visit<'_> for Binders {
        fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
            self.0.push(pattern.ident.clone());
        }
    }

    let mut binders = Binders(Vec::new());
    binders.visit_expr(expr);
    mentions(expr).into_iter().filter(|name| !binders.0.contains(name)).collect()
}

/// A variable, or a field inside one: `size` or `header.size`.
#[derive(Clone)]
pub struct Place {
    pub root: Ident,
    pub members: Vec<Member>,
}

impl Place {
    pub fn of(expr: &Expr) -> Option<Self> {
        match bare_expr(expr) {
            Expr::Path(path) => {
                Some(Self { root: path.path.get_ident()?.clone(), members: Vec::new() })
            }
            Expr::Field(field) => Self::of(&field.base).map(|mut place| {
                place.members.push(field.member.clone());
                place
            }),
            _ => None,
        }
    }

    pub fn label(&self) -> String {
        let members = self.members.iter().map(|member| format!(".{}", member.to_token_stream()));
        std::iter::once(self.root.to_string()).chain(members).collect()
    }
}
