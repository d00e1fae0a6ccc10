//! An enum: its tag and its variants.

use proc_macro2::{Ident, Literal};
use quote::ToTokens;
use syn::{DeriveInput, Expr, Lit, Pat, Type, parse_quote};

use super::body::{Body, Frame};
use super::codec::Codec;
use super::field::{About, Role};
use super::resolve::{self, WIDTHS};
use super::types;
use crate::attr::{Argument, Attrs, Key, Owner, Param};
use crate::mistakes::Mistakes;

pub struct Enum {
    pub frame: Frame,
    /// `None` if conditions or markers choose the variant.
    pub tag: Option<TagField>,
    pub variants: Vec<Variant>,
}

pub struct TagField {
    pub ty: Type,
    pub codec: Codec,
}

pub struct Variant {
    pub name: Ident,
    pub tag: Tag,
    pub condition: Option<Expr>,
    /// The constant that starts it, in an enum with no tag.
    pub marker: Option<Expr>,
    pub body: Body,
    pub about: About,
}

pub enum Tag {
    One(Expr),
    /// A range or alternatives. The first field holds the tag.
    Several(Pat),
    /// Whatever no other variant takes. The first field, if there is one, holds the tag.
    Other,
}

impl Enum {
    pub fn take(
        attrs: &mut Attrs,
        input: &DeriveInput,
        data: &syn::DataEnum,
        context: &[Param],
    ) -> Self {
        let mistakes = attrs.mistakes;
        let tag =
            attrs.take(Key::TagType).map(|attr| attr.ty()).or_else(|| repr(input)).map(|ty| {
                let widths = attrs.take_all(WIDTHS);
                TagField { codec: resolve::codec(&mut attrs.inner(widths), &ty), ty }
            });
        attrs.refuse(WIDTHS, "is the width of the tag: add `tag_type = u8`");
        let parsed: Vec<Attrs> = data
            .variants
            .iter()
            .map(|variant| Attrs::parse(&variant.attrs, Owner::Variant, attrs.generics, mistakes))
            .collect();
        let intact = attrs.intact && parsed.iter().all(|attrs| attrs.intact);
        let by_attribute = parsed.iter().any(|attrs| attrs.has(&[Key::Tag]));
        let by_condition =
            !by_attribute && parsed.iter().any(|attrs| attrs.has(&[Key::When, Key::Marker]));
        if tag.is_none() && !by_condition && intact {
            mistakes.at(
                &input.ident,
                "say what chooses the variant: `#[format(tag_type = u8)]`, or a `marker` or a `when` on each",
            );
        }
        let mut discriminant: Expr = parse_quote!(0);
        let mut variants = Vec::new();
        for (declared, mut attrs) in data.variants.iter().zip(parsed) {
            let about = About::new(&declared.attrs, &attrs.list);
            discriminant =
                declared.discriminant.as_ref().map_or(discriminant, |(_, stated)| stated.clone());
            let own = match attrs.take_one(&[Key::Tag, Key::Other]).map(|attr| attr.argument) {
                Some(Argument::Pattern(pattern)) => Tag::of(pattern, mistakes),
                Some(_) => Tag::Other,
                None if tag.is_none() => Tag::Other,
                None if by_attribute && declared.discriminant.is_none() => {
                    if intact {
                        mistakes.at(&declared.ident, "give this variant a tag: `#[format(tag = ...)]`, or `#[format(other)]` for unknown ones");
                    }
                    Tag::One(Expr::Verbatim(declared.ident.to_token_stream()))
                }
                None => Tag::One(discriminant.clone()),
            };
            discriminant = successor(&discriminant);
            let holds_tag = tag.is_some() && !matches!(own, Tag::One(_));
            let condition = attrs.take_expr(Key::When);
            if tag.is_some() {
                attrs.refuse(
                    &[Key::Marker],
                    "chooses a variant in place of a tag: remove the `tag_type`, or write `magic`",
                );
            }
            let marker =
                attrs.take_expr(Key::Marker).map(|marker| resolve::typed_constant(marker, &attrs));
            let body = Body::take(&mut attrs, &declared.fields, context, holds_tag);
            super::checks::check(&body, context, attrs.mistakes);
            attrs.finish("on a variant");
            variants.push(Variant {
                name: declared.ident.clone(),
                tag: own,
                condition,
                marker,
                body,
                about,
            });
        }
        let mut frame = Frame::take(attrs);
        frame.len_prefix.iter_mut().for_each(|prefix| {
            prefix.resolve(|name| context.iter().any(|param| param.name == *name))
        });
        let resolved = Self { frame, tag, variants };
        resolved.check(mistakes);
        resolved
    }

    pub fn check_writable(&self, mistakes: &Mistakes) {
        let loses_its_tag = |variant: &&Variant| {
            self.tag.is_some() && !matches!(variant.tag, Tag::One(_)) && !variant.body.holds_tag()
        };
        for variant in self.variants.iter().filter(loses_its_tag) {
            mistakes.at(
                &variant.name,
                "to be written, this variant must keep its tag: give it a field of the `tag_type`",
            );
        }
    }

    fn check(&self, mistakes: &Mistakes) {
        let Some(tag) = &self.tag else { return };
        for (index, variant) in self.variants.iter().enumerate() {
            let unconditional =
                self.variants[..index].iter().filter(|earlier| earlier.condition.is_none());
            if let Some(earlier) =
                unconditional.into_iter().find(|earlier| earlier.tag.same_as(&variant.tag))
            {
                let message =
                    format!("`{}` already takes this tag: give each variant its own", earlier.name);
                match &variant.tag {
                    Tag::One(expr) => mistakes.at(expr, message),
                    _ => mistakes.at(&variant.name, message),
                }
            }
            if let Some(holder) =
                variant.body.fields.first().filter(|field| matches!(field.role, Role::Tag))
            {
                let ty = tag.ty.to_token_stream().to_string();
                let is_plain = !types::is_unknown(&holder.ty) && !types::is_unknown(&tag.ty);
                if is_plain
                    && types::is_scalar(&tag.ty)
                    && types::last_name(&holder.ty) != types::last_name(&tag.ty)
                {
                    mistakes.at(&holder.ty, format!("this variant has several tags, so its first field holds the tag: add `tag: {ty}` before this one"));
                }
            }
            if let Tag::One(expr) = &variant.tag {
                tag.check_fit(expr, mistakes);
            }
        }
    }
}

impl TagField {
    fn check_fit(&self, tag: &Expr, mistakes: &Mistakes) {
        if let (Some(Lit::ByteStr(bytes)), Type::Array(array)) =
            (types::literal(tag), types::bare(&self.ty))
            && let Some(len) =
                types::integer_literal(&array.len).filter(|len| *len != bytes.value().len() as i128)
        {
            mistakes.at(
                tag,
                format!("this tag has {} bytes, but the `tag_type` has {len}", bytes.value().len()),
            );
        }
        if let (Some(number), super::size::Size::Bits(bits @ ..127)) =
            (types::integer_literal(tag), super::size::of_codec(&self.codec))
            && number >= 1 << bits
        {
            mistakes
                .at(tag, format!("this tag does not fit the {bits} bits that the enum gives it"));
        }
    }
}

impl Tag {
    fn of(pattern: Pat, mistakes: &Mistakes) -> Self {
        match pattern {
            Pat::Lit(syn::ExprLit { lit: Lit::Str(text), .. }) => {
                let bytes = syn::LitByteStr::new(text.value().as_bytes(), text.span());
                Self::One(parse_quote!(#bytes))
            }
            _ if is_one_value(&pattern) => Self::One(parse_quote!(#pattern)),
            Pat::Paren(inner) => Self::of(*inner.pat, mistakes),
            Pat::Wild(wild) => {
                mistakes.at(wild, "for unknown tags write `#[format(other)]`");
                Self::Other
            }
            several => Self::Several(several),
        }
    }

    fn same_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::One(one), Self::One(other)) => {
                match (types::integer_literal(one), types::integer_literal(other)) {
                    (Some(one), Some(other)) => one == other,
                    _ => match (types::literal(one), types::literal(other)) {
                        (Some(Lit::ByteStr(one)), Some(Lit::ByteStr(other))) => {
                            one.value() == other.value()
                        }
                        (Some(Lit::Char(one)), Some(Lit::Char(other))) => {
                            one.value() == other.value()
                        }
                        _ => {
                            one.to_token_stream().to_string() == other.to_token_stream().to_string()
                        }
                    },
                }
            }
            (Self::Other, Self::Other) => true,
            _ => false,
        }
    }
}

/// Whether `pattern` is also an expression, for the one value that it matches.
fn is_one_value(pattern: &Pat) -> bool {
    match pattern {
        Pat::Lit(_) | Pat::Path(_) | Pat::Ident(syn::PatIdent { subpat: None, .. }) => true,
        Pat::Tuple(syn::PatTuple { elems, .. }) | Pat::Slice(syn::PatSlice { elems, .. }) => elems.iter().all(|part| {
            is_one_value(part) && !matches!(part, Pat::Ident(name) if !name.ident.to_string().starts_with(char::is_uppercase))
        }),
        _ => false,
    }
}

/// The discriminant that Rust gives to the next variant.
fn successor(discriminant: &Expr) -> Expr {
    match types::integer_literal(discriminant).and_then(|number| number.checked_add(1)) {
        Some(next) => {
            let next = Literal::i128_unsuffixed(next);
            parse_quote!(#next)
        }
        None => parse_quote!((#discriminant) + 1),
    }
}

/// The names in `#[repr(...)]`.
pub fn reprs(input: &DeriveInput) -> impl Iterator<Item = Ident> {
    let reprs = input.attrs.iter().filter(|attribute| attribute.path().is_ident("repr"));
    let tokens = reprs
        .flat_map(|attribute| attribute.meta.require_list().ok())
        .flat_map(|list| list.tokens.clone());
    tokens.filter_map(|token| syn::parse2(token.into()).ok())
}

fn repr(input: &DeriveInput) -> Option<Type> {
    reprs(input)
        .find(|name| types::integer_bits(&name.to_string()).is_some())
        .map(|name| parse_quote!(#name))
}
