//! The one `match` that chooses a variant from `__tag` and the context.

use proc_macro2::{Literal, TokenStream};
use quote::ToTokens;
use syn::{Expr, Lit, Pat};

use super::scope::Scope;
use crate::model::types;
use crate::model::variant::{Enum, Tag, Variant};

/// A `match` with `arm` for each variant and `unknown` if none applies.
pub fn select(
    data: &Enum,
    scope: Scope,
    has_marker: impl Fn(usize, &Expr) -> TokenStream,
    arm: impl Fn(usize, &Variant) -> TokenStream,
    unknown: TokenStream,
) -> TokenStream {
    let packed = is_packed(data);
    let mut variants: Vec<_> = data.variants.iter().enumerate().collect();
    variants
        .sort_by_key(|(_, variant)| matches!(variant.tag, Tag::Other) && variant.marker.is_none());
    let arms = variants.into_iter().map(|(index, variant)| {
        let (pattern, equal) = match &variant.tag {
            Tag::One(tag) => match types::literal(tag) {
                Some(literal) => (literal_pattern(literal, packed), None),
                None => (code!(_), Some(code!(__tag == (#tag)))),
            },
            Tag::Several(pattern) => (several(pattern, packed), None),
            Tag::Other => (code!(_), None),
        };
        let condition = variant
            .condition
            .as_ref()
            .map(|condition| scope.evaluate(condition, 0, scope.fault("")));
        let marker = variant
            .marker
            .as_ref()
            .map(|marker| scope.with([marker], 0, has_marker(index, marker)));
        let guards: Vec<TokenStream> = equal.into_iter().chain(condition).chain(marker).collect();
        let (guard, arm) =
            ((!guards.is_empty()).then(|| code!(if #(#guards)&&*)), arm(index, variant));
        code!(#pattern #guard => #arm,)
    });
    let scrutinee = if packed { code!(__p::pack(__tag)) } else { code!(__tag) };
    code! {
        match #scrutinee {
            #(#arms)*
            #[allow(unreachable_patterns)]
            _ => #unknown,
        }
    }
}

/// A variant's one tag, as a value of the tag's type.
pub fn tag_value(tag: &Expr) -> TokenStream {
    match types::literal(tag) {
        Some(Lit::ByteStr(bytes)) => code!(*#bytes),
        _ => code!(#tag),
    }
}

/// Whether every tag written out is a byte string that fits a word.
fn is_packed(data: &Enum) -> bool {
    fn short(literal: &Lit) -> bool {
        matches!(literal, Lit::ByteStr(bytes) if bytes.value().len() <= 8)
    }
    let mut written_out = data.variants.iter().filter_map(|variant| match &variant.tag {
        Tag::One(tag) => types::literal(tag).map(short),
        Tag::Several(Pat::Or(or)) => {
            Some(or.cases.iter().all(|case| matches!(case, Pat::Lit(case) if short(&case.lit))))
        }
        Tag::Several(_) => Some(false),
        Tag::Other => None,
    });
    written_out.next() == Some(true) && written_out.all(|short| short)
}

fn several(pattern: &Pat, packed: bool) -> TokenStream {
    match pattern {
        Pat::Or(or) => {
            let cases = or.cases.iter().map(|case| several(case, packed));
            code!(#(#cases)|*)
        }
        Pat::Lit(literal) => literal_pattern(&literal.lit, packed),
        other => other.to_token_stream(),
    }
}

fn literal_pattern(literal: &Lit, packed: bool) -> TokenStream {
    let Lit::ByteStr(bytes) = literal else { return literal.to_token_stream() };
    let bytes = bytes.value();
    match packed {
        true => Literal::u64_suffixed(
            bytes.iter().rev().fold(0, |word, byte| word << 8 | u64::from(*byte)),
        )
        .to_token_stream(),
        false => code!([#(#bytes),*]),
    }
}
