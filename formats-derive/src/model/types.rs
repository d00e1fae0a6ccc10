//! What can be told from how a type is spelled.
//!
//! This finds mistakes early, and saves asking the compiler what is plain to see. Any other name is
//! left to the type itself to answer for, with the same result.

use syn::{Expr, GenericArgument, Lit, PathArguments, Type, parse_quote};

/// The last name in a bare or standard path, and its type arguments.
fn standard(ty: &Type) -> Option<(String, Vec<&Type>)> {
    let Type::Path(path) = bare(ty) else { return None };
    let segments = &path.path.segments;
    let known_root =
        || ["std", "alloc", "core", "formats"].iter().any(|root| segments[0].ident == root);
    let last = segments
        .last()
        .filter(|_| path.qself.is_none() && (segments.len() == 1 || known_root()))?;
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

/// Whether it is a number, `bool`, `char` or `()`.
pub fn is_scalar(ty: &Type) -> bool {
    let named =
        ["usize", "isize", "f32", "f64", "bool", "char"].iter().any(|name| is_named(ty, name));
    named || integer(ty).is_some() || matches!(bare(ty), Type::Tuple(unit) if unit.elems.is_empty())
}

/// Whether it is plain to see that it holds no fields.
pub fn is_flat(ty: &Type) -> bool {
    match (bare(ty), ListType::of(ty)) {
        (_, Some(list)) => is_scalar(&list.item()),
        (Type::Reference(_), _) => true,
        _ => is_scalar(ty) || is_named(ty, "PhantomData") || optional(ty).is_some_and(is_flat),
    }
}

/// Whether it has a name that could stand for an `Option` or a list.
pub fn is_unknown(ty: &Type) -> bool {
    let known = is_scalar(ty) || optional(ty).is_some() || ListType::of(ty).is_some();
    !known && !matches!(bare(ty), Type::Tuple(_) | Type::Reference(_))
}

/// Whether it is one of the type parameters of `generics`.
pub fn is_param(ty: &Type, generics: &syn::Generics) -> bool {
    let Type::Path(path) = bare(ty) else { return false };
    path.qself.is_none()
        && generics.type_params().any(|param| param.ident == path.path.segments[0].ident)
}

/// Whether it is a path that is spelled as a constant is, and not as a variable.
pub fn is_constant_path(expr: &Expr) -> bool {
    let Expr::Path(path) = bare_expr(expr) else { return false };
    path.path
        .segments
        .last()
        .is_some_and(|last| last.ident.to_string().starts_with(char::is_uppercase))
}

pub fn is_mutable(ty: &Type) -> bool {
    matches!(bare(ty), Type::Reference(reference) if reference.mutability.is_some())
}

pub fn last_name(ty: &Type) -> String {
    standard(ty).map(|(name, _)| name).unwrap_or_default()
}

pub fn is_signed(ty: &Type) -> bool {
    last_name(ty).starts_with('i')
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

/// What a map or a set goes by.
pub struct Keyed<'t> {
    pub key: &'t Type,
    pub is_sorted: bool,
}

pub fn keyed(ty: &Type) -> Option<Keyed<'_>> {
    let (name, types) = standard(ty).filter(|(name, _)| {
        ["BTreeMap", "BTreeSet", "HashMap", "HashSet"].contains(&name.as_str())
    })?;
    Some(Keyed { key: types.first()?, is_sorted: name.starts_with("BTree") })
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
