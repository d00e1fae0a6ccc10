//! What a relation can compute: a field, or a part of one.

use proc_macro2::{Ident, TokenStream};
use syn::{BinOp, Expr, Member};

use super::mentions::{Part, Use};
use super::types::{bare_expr, integer_literal};

/// `size`, `header.size`, or `head.table[index + 1].size`.
#[derive(Clone)]
pub struct Place {
    pub root: Ident,
    /// The members up to the table, or all of them if there is none.
    pub members: Vec<Member>,
    pub entry: Option<Entry>,
}

/// The entry of a table that belongs to an item of a list.
#[derive(Clone)]
pub struct Entry {
    /// The `index` of `each`.
    pub index: Ident,
    /// What is added to that.
    pub ahead: usize,
    pub members: Vec<Member>,
}

impl Place {
    pub fn of(expr: &Expr) -> Option<Self> {
        match bare_expr(expr) {
            Expr::Field(field) => Self::of(&field.base).map(|mut place| {
                let members =
                    place.entry.as_mut().map_or(&mut place.members, |entry| &mut entry.members);
                members.push(field.member.clone());
                place
            }),
            Expr::Index(entry) => {
                let table = Self::of(&entry.expr).filter(|table| table.entry.is_none())?;
                Some(Self { entry: Some(Entry::of(&entry.index)?), ..table })
            }
            _ => Some(Self { root: variable(expr)?, members: Vec::new(), entry: None }),
        }
    }

    /// Whether it is a whole variable.
    pub fn is_whole(&self) -> bool {
        self.members.is_empty() && self.entry.is_none()
    }

    /// The same part of `root`, as far as the table.
    pub fn within(&self, root: &TokenStream) -> TokenStream {
        let members = &self.members;
        code!(at self.root.span() => #root #(.#members)*)
    }

    pub fn label(&self) -> String {
        let dotted = |members: &[Member]| code!(#(.#members)*).to_string().replace(' ', "");
        let entry = self.entry.as_ref().map(|entry| match entry.ahead {
            0 => format!("[index]{}", dotted(&entry.members)),
            ahead => format!("[index + {ahead}]{}", dotted(&entry.members)),
        });
        format!("{}{}{}", self.root, dotted(&self.members), entry.unwrap_or_default())
    }

    pub fn as_use(&self) -> Use {
        let parts =
            |members: &[Member]| members.iter().cloned().map(Part::Member).collect::<Vec<_>>();
        let entry =
            self.entry.iter().flat_map(|entry| [vec![Part::Entry], parts(&entry.members)].concat());
        Use {
            root: self.root.clone(),
            path: parts(&self.members).into_iter().chain(entry).collect(),
        }
    }
}

impl Entry {
    fn of(expr: &Expr) -> Option<Self> {
        let (index, ahead) = match bare_expr(expr) {
            Expr::Binary(sum) if matches!(sum.op, BinOp::Add(_)) => {
                let added = |index, ahead| {
                    Some((variable(index)?, integer_literal(ahead)?.try_into().ok()?))
                };
                added(&sum.left, &sum.right).or_else(|| added(&sum.right, &sum.left))?
            }
            _ => (variable(expr)?, 0),
        };
        (index == "index").then_some(Self { index, ahead, members: Vec::new() })
    }
}

fn variable(expr: &Expr) -> Option<Ident> {
    match bare_expr(expr) {
        Expr::Path(path) if path.qself.is_none() => path.path.get_ident().cloned(),
        _ => None,
    }
}
