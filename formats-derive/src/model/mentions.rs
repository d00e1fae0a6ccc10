//! The names that an expression uses.

use std::collections::HashSet;

use proc_macro2::{Delimiter, Ident, Spacing, TokenStream, TokenTree};
use quote::ToTokens;
use syn::visit::Visit;
use syn::{Expr, Member};

/// The names in `tokens` that could be variables, each once. It looks into macro calls too.
pub fn mentions(tokens: impl ToTokens) -> Vec<Ident> {
    distinct(occurrences(tokens))
}

/// Each use of such a name. Two that are spelled alike may come from different macros.
pub fn occurrences(tokens: impl ToTokens) -> Vec<Ident> {
    uses(tokens).into_iter().map(|used| used.root).collect()
}

/// The same, with the part of the variable that is used.
fn uses(tokens: impl ToTokens) -> Vec<Use> {
    let mut found = Vec::new();
    collect(tokens.into_token_stream(), false, &mut found);
    found
}

/// The uses of the variables that may come from outside `expr`, as the second does in `let a = a`.
/// Where a name is also bound inside, no more is said than that the whole is used.
pub fn free_uses(expr: &Expr) -> Vec<Use> {
    let ((free, _), bound) = (names_outside_closures(expr), bound_names(expr));
    let free = uses(expr).into_iter().filter(|used| free.contains(&used.root));
    free.map(
        |used| if bound.contains(&used.root) { Use { path: Vec::new(), ..used } } else { used },
    )
    .collect()
}

/// The names that any pattern in `expr` binds.
fn bound_names(expr: &Expr) -> Vec<Ident> {
    struct Names(Vec<Ident>);

    impl Visit<'_> for Names {
        fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
            self.0.push(pattern.ident.clone());
            syn::visit::visit_pat_ident(self, pattern);
        }

        // Its arguments cannot be parsed, and may bind anything that they name.
        fn visit_macro(&mut self, call: &syn::Macro) {
            self.0.extend(occurrences(&call.tokens));
        }
    }

    let mut names = Names(Vec::new());
    names.visit_expr(expr);
    names.0
}

/// A variable, and the way to the part of it that an expression looks at.
#[derive(Clone)]
pub struct Use {
    pub root: Ident,
    pub path: Vec<Part>,
}

#[derive(Clone, PartialEq)]
pub enum Part {
    Member(Member),
    Entry,
    /// The number of entries.
    Len,
}

impl Use {
    /// Whether a change to one could change the other.
    pub fn overlaps(&self, other: &Self) -> bool {
        self.root == other.root
            && self.path.iter().zip(&other.path).all(|(one, other)| one == other)
    }
}

fn distinct(mut names: Vec<Ident>) -> Vec<Ident> {
    let mut seen = HashSet::new();
    names.retain(|name| seen.insert(name.clone()));
    names
}

fn collect(tokens: TokenStream, in_macro: bool, found: &mut Vec<Use>) {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let punct = |index: Option<usize>| match index.and_then(|index| tokens.get(index)) {
        Some(TokenTree::Punct(punct)) => Some((punct.as_char(), punct.spacing())),
        _ => None,
    };
    for (index, token) in tokens.iter().enumerate() {
        let before = (punct(index.checked_sub(2)), punct(index.checked_sub(1)));
        match token {
            TokenTree::Group(group) => {
                let is_arguments = matches!(before, (None, Some(('!', _)))) && index >= 2;
                collect(group.stream(), in_macro || is_arguments, found);
            }
            TokenTree::Ident(name) => {
                let is_member = match before {
                    (Some(('.', Spacing::Joint)), Some(('.', _))) => false,
                    (_, Some(('.' | '\'', _))) | (Some((':', Spacing::Joint)), Some((':', _))) => {
                        true
                    }
                    _ => false,
                };
                let is_path_or_key =
                    matches!(punct(Some(index + 1)), Some((':', _) | ('!', Spacing::Alone)));
                if !(is_member || is_call(tokens.get(index + 1)) || is_path_or_key) {
                    found.push(Use { root: name.clone(), path: path(&tokens[index + 1..]) });
                }
            }
            TokenTree::Literal(literal) if in_macro => {
                found.extend(
                    captures(literal).into_iter().map(|root| Use { root, path: Vec::new() }),
                );
            }
            _ => {}
        }
    }
}

fn is_call(next: Option<&TokenTree>) -> bool {
    matches!(next, Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Parenthesis)
}

/// The members and entries that `tokens` start with.
fn path(mut tokens: &[TokenTree]) -> Vec<Part> {
    let mut path = Vec::new();
    loop {
        tokens = match tokens {
            [TokenTree::Group(group), rest @ ..] if group.delimiter() == Delimiter::Bracket => {
                let is_range = group.stream().to_string().contains("..");
                if is_range {
                    return path;
                }
                path.push(Part::Entry);
                rest
            }
            [TokenTree::Punct(dot), name, rest @ ..] if dot.as_char() == '.' => {
                let is_generic =
                    matches!(rest.first(), Some(TokenTree::Punct(colon)) if colon.as_char() == ':');
                if is_call(rest.first()) || is_generic {
                    path.extend(
                        ["len", "is_empty"]
                            .contains(&name.to_string().as_str())
                            .then_some(Part::Len),
                    );
                    return path;
                }
                let Ok(member) = syn::parse2(name.clone().into()) else { return path };
                path.push(Part::Member(member));
                rest
            }
            _ => return path,
        };
    }
}

/// The variables that a format string captures.
fn captures(literal: &proc_macro2::Literal) -> Vec<Ident> {
    let syn::Lit::Str(text) = syn::Lit::new(literal.clone()) else { return Vec::new() };
    let text = text.value().replace("{{", "");
    let names = text.split('{').skip(1).flat_map(|placeholder| {
        let inside = placeholder.split('}').next().unwrap_or_default();
        let (name, format) = inside.split_once(':').unwrap_or((inside, ""));
        let widths = format.split_inclusive('$').filter_map(|part| {
            part.strip_suffix('$')?.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next()
        });
        [name].into_iter().chain(widths).map(str::to_owned).collect::<Vec<_>>()
    });
    let named = names.filter_map(|name| syn::parse_str::<Ident>(name.trim_start_matches('0')).ok());
    named.map(|name| Ident::new(&name.to_string(), literal.span())).collect()
}

/// The names in `expr` that no closure or pattern inside it binds.
pub fn free_names(expr: &Expr) -> Vec<Ident> {
    let (mut names, bound) = names_outside_closures(expr);
    names.retain(|name| !bound.contains(name));
    names
}

/// The names in `expr` that no closure inside it binds, and those that its other patterns do.
fn names_outside_closures(expr: &Expr) -> (Vec<Ident>, Vec<Ident>) {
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
    });
    (distinct(names), binders.names)
}

/// Whether evaluating it runs code that the macro cannot see.
pub fn calls(expr: &Expr) -> bool {
    contains(expr, &|expr| matches!(expr, Expr::Call(_) | Expr::MethodCall(_) | Expr::Macro(_)))
}

/// Whether `test` holds of `expr` or of a part of it outside any closure.
pub fn contains(expr: &Expr, test: &dyn Fn(&Expr) -> bool) -> bool {
    struct Search<'t>(&'t dyn Fn(&Expr) -> bool, bool);

    impl Visit<'_> for Search<'_> {
        fn visit_expr(&mut self, expr: &Expr) {
            self.1 |= self.0(expr);
            if !matches!(expr, Expr::Closure(_)) {
                syn::visit::visit_expr(self, expr);
            }
        }
    }

    let mut search = Search(test, false);
    search.visit_expr(expr);
    search.1
}
