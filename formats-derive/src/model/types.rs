//! What can be told from how a type is spelled.
//!
//! This picks defaults and catches mistakes early. Traits do the real work, so an alias still works.

use syn::{Expr, GenericArgument, Lit, PathArguments, Type, parse_quote};

/// The last name in a bare or standard path, and its type arguments.
fn standard(ty: &Type) -> Option<(String, Vec<&Type>)> {
    let Type::Path(path) = bare(ty) else { return None };
    let segments = &path.path.segments;
    let known_root =
        ["std", "alloc", "core", "formats"].iter().any(|root| segments[0].ident == root);
    let last =
        segments.last().filter(|_| path.qself.is_none() && (segments.len() == 1 || known_root))?;
    let mut types = Vec::new();
    if let PathArguments::AngleBracketed(arguments) = &last.arguments {
        types.extend(arguments.args.iter().filter_map(|argument| match argument {
            GenericArgument::Type(ty) => Some(ty),
            _ => None,
        }));
    }
    Some((last.ident.to_string(), types))
}

/// Without the invisible group that a `macro_rules!` argument arrives in.
pub fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => bare(&group.elem),
        Type::Paren(paren) => bare(&paren.elem),
        _ => ty,
    }
}

pub fn bare_expr(expr: &Expr) -> &Expr {
    match expr {
        Expr::Group(group) => bare_expr(&group.expr),
        Expr::Paren(paren) => bare_expr(&paren.expr),
        _ => expr,
    }
}

pub fn is_named(ty: &Type, name: &str) -> bool {
    standard(ty).is_some_and(|(found, _)| found == name)
}

/// Whether it is a list whose items can be reached and changed by their index.
pub fn is_table(ty: &Type) -> bool {
    is_named(ty, "Vec") || matches!(bare(ty), Type::Array(_))
}

pub fn integer_bits(name: &str) -> Option<u64> {
    name.strip_prefix(['u', 'i'])?.parse().ok().filter(|bits| [8, 16, 32, 64, 128].contains(bits))
}

/// The size of a primitive integer type.
pub fn integer(ty: &Type) -> Option<u64> {
    integer_bits(&standard(ty)?.0)
}

pub fn optional(ty: &Type) -> Option<&Type> {
    match standard(ty)? {
        (name, types) if name == "Option" => types.first().copied(),
        _ => None,
    }
}

pub fn literal(expr: &Expr) -> Option<&Lit> {
    match bare_expr(expr) {
        Expr::Lit(literal) => Some(&literal.lit),
        _ => None,
    }
}

pub fn integer_literal(expr: &Expr) -> Option<i128> {
    match bare_expr(expr) {
        Expr::Unary(unary) if matches!(unary.op, syn::UnOp::Neg(_)) => {
            integer_literal(&unary.expr).map(|number| -number)
        }
        _ => match literal(expr)? {
            Lit::Int(number) => number.base10_parse().ok(),
            Lit::Byte(byte) => Some(byte.value().into()),
            _ => None,
        },
    }
}

pub enum ListType {
    /// Bytes or text.
    ByteString,
    Array {
        item: Type,
        len: Box<Expr>,
    },
    Other {
        item: Type,
    },
}

impl ListType {
    pub fn of(ty: &Type) -> Option<Self> {
        let of_items = |item: &Type| {
            if is_named(item, "u8") { Self::ByteString } else { Self::Other { item: item.clone() } }
        };
        let pointee = |ty: &Type| match bare(ty) {
            Type::Slice(slice) => Some(of_items(&slice.elem)),
            _ => is_named(ty, "str").then_some(Self::ByteString),
        };
        match bare(ty) {
            Type::Array(array) => {
                return Some(Self::Array {
                    item: (*array.elem).clone(),
                    len: Box::new(array.len.clone()),
                });
            }
            Type::Reference(reference) => return pointee(&reference.elem),
            _ => {}
        }
        let (name, types) = standard(ty)?;
        match (name.as_str(), types.as_slice()) {
            ("String", []) => Some(Self::ByteString),
            ("Vec", [item]) => Some(of_items(item)),
            ("Seq" | "BTreeSet" | "HashSet", [item, ..]) => {
                Some(Self::Other { item: (*item).clone() })
            }
            ("BTreeMap" | "HashMap", [key, value, ..]) => {
                Some(Self::Other { item: parse_quote!((#key, #value)) })
            }
            ("Cow" | "Box" | "Rc" | "Arc", [inner]) => pointee(inner),
            _ => None,
        }
    }

    pub fn item(&self) -> Type {
        match self {
            Self::ByteString => parse_quote!(u8),
            Self::Array { item, .. } | Self::Other { item } => item.clone(),
        }
    }
}
