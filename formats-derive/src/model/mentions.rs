//! The names that an expression uses.

use std::collections::HashSet;

use proc_macro2::{Ident, Spacing, TokenStream, TokenTree};
use quote::ToTokens;
use syn::visit::Visit;
use syn::{Expr, Member};

use super::types::bare_expr;

/// The names in `tokens` that could be variables, each once. It looks into macro calls too.
pub fn mentions(tokens: impl ToTokens) -> Vec<Ident> {
    distinct(occurrences(tokens))
}

fn occurrences(tokens: impl ToTokens) -> Vec<Ident> {
    let mut found = Vec::new();
    collect(tokens.into_token_stream(), &mut found);
    found
}

fn distinct(mut names: Vec<Ident>) -> Vec<Ident> {
    let mut seen = HashSet::new();
    names.retain(|name| seen.insert(name.clone()));
    names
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
                if !(is_member || is_call || is_path_or_key) {
                    found.push(name.clone());
                }
            }
            _ => {}
        }
    }
}

/// The names in `expr` that no closure or pattern inside it binds.
pub fn free_names(expr: &Expr) -> Vec<Ident> {
    /// The names that patterns bind, and each use of one that stays inside its closure.
    #[derive(Default)]
    struct Binders {
        names: Vec<Ident>,
        enclosed: Vec<Ident>,
    }

    impl Visit<'_> for Binders {
        fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
            self.names.push(pattern.ident.clone());
        }

        fn visit_expr_closure(&mut self, closure: &syn::ExprClosure) {
            let mut own = Self::default();
            syn::visit::visit_expr_closure(&mut own, closure);
            own.enclosed.retain(|name| !own.names.contains(name));
            let uses = occurrences(closure).into_iter().filter(|name| own.names.contains(name));
            self.enclosed.extend(uses.chain(own.enclosed));
        }
    }

    let (mut binders, mut names) = (Binders::default(), occurrences(expr));
    binders.visit_expr(expr);
    names.retain(|name| {
        let enclosed = binders.enclosed.iter().position(|enclosed| enclosed == name);
        enclosed.map(|place| binders.enclosed.swap_remove(place)).is_none()
            && !binders.names.contains(name)
    });
    distinct(names)
}

/// A variable, or a part of one: `size`, `header.size` or `table[index].size`.
#[derive(Clone)]
pub struct Place {
    pub root: Ident,
    /// The `index` of `each`, if the root is a table.
    pub index: Option<Ident>,
    pub members: Vec<Member>,
}

impl Place {
    pub fn of(expr: &Expr) -> Option<Self> {
        let variable = |expr: &Expr| match bare_expr(expr) {
            Expr::Path(path) => path.path.get_ident().cloned(),
            _ => None,
        };
        match bare_expr(expr) {
            Expr::Field(field) => Self::of(&field.base).map(|mut place| {
                place.members.push(field.member.clone());
                place
            }),
            Expr::Index(entry) => {
                let index = variable(&entry.index).filter(|name| name == "index")?;
                Some(Self { root: variable(&entry.expr)?, index: Some(index), members: Vec::new() })
            }
            _ => Some(Self { root: variable(expr)?, index: None, members: Vec::new() }),
        }
    }

    /// The same part of the variable `root`.
    pub fn within(&self, root: &Ident) -> TokenStream {
        let (index, members) = (self.index.iter(), &self.members);
        code!(at self.root.span() => #root #([#index])* #(.#members)*)
    }

    pub fn label(&self) -> String {
        self.within(&self.root).to_string().replace(' ', "")
    }
}
