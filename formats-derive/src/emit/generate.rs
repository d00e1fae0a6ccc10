//! The generator. Like the reader, it makes the fields in order, each in the light of the earlier.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::{Expr, Pat, RangeLimits};

use super::checks::value_of;
use super::codec::{Emitter, Extras};
use super::compare::agree;
use super::header::Header;
use super::read::{construct, skipped};
use super::scope::{Scope, Side};
use super::select::{select, tag_value};
use super::variables::numbered;
use crate::model::body::Body;
use crate::model::codec::{Codec, Extent, Layer, Leaf, Step};
use crate::model::field::{Assert, Derivation, Field, Role};
use crate::model::link::Relation;
use crate::model::mentions::free_names;
use crate::model::variant::{Enum, Tag, Variant};
use crate::model::{Container, Data, types};

pub fn generate(container: &Container, header: &Header) -> TokenStream {
    let (input, context, scope) =
        (&header.input, &header.context, Scope::new(Side::Generate, &container.context));
    let make = match &container.data {
        Data::Struct(body) => make_body(body, scope, construct(&code!(Self), body)),
        Data::Converted(body) => make_body(body, scope, code!(__field0)),
        Data::Enum(data) => make_enum(data, scope),
    };
    let (head, agreeing) = (
        header.implement(code!(__formats::Generate<#input, #context>)),
        header.implement_for_any_input(code!(__p::Agree)),
    );
    let (agree, agrees) = agree(container)
        .map(|test| {
            let agree = code! {
                fn agree(__one: &Self, __other: &Self, __tolerance: __p::Tolerance) -> __p::Option<bool> {
                    __p::Some(__p::Agree::agrees(__one, __other, __tolerance))
                }
            };
            (agree, code! {
                #agreeing {
                    fn agrees(&self, __other: &Self, __tolerance: __p::Tolerance) -> bool {
                        let __one = self; #test
                    }
                }
            })
        })
        .unzip();
    code! {
        #head {
            fn generate(__source: &mut __formats::fuzz::Source<#input>, __context: &mut #context) -> __p::Option<Self> {
                __source.attempt(|__source| { #make })
            }

            #agree
        }
        #agrees
    }
}

/// Picks a variant and a tag that it may have, and then lets the reader's own `match` choose.
fn make_enum(data: &Enum, scope: Scope) -> TokenStream {
    let tag = data.tag.as_ref().map_or(code!(let __tag = ();), |field| {
        let (ty, numbers) = (&field.ty, 0..data.variants.len());
        let any = Emitter::new(scope, &field.codec, Extras::default()).used(
            0,
            |codec| code!(__source.field(false, &[], #codec)?),
            scope.fault(""),
        );
        let tags = data.variants.iter().map(|variant| match &variant.tag {
            Tag::One(tag) => tag_value(tag),
            Tag::Several(pattern) => matching(pattern, &any),
            Tag::Other => any.clone(),
        });
        code!(let __tag: #ty = match __variant { #(#numbers => #tags,)* _ => return __p::None };)
    });
    let arm = |_, variant: &Variant| {
        let name = &variant.name;
        make_body(&variant.body, scope, construct(&code!(Self::#name), &variant.body))
    };
    let (names, variant) = (
        data.variants.iter().map(|variant| variant.name.to_string()),
        select(data, scope, |index, _| code!(__variant <= #index), arm, code!(__p::None)),
    );
    code!(let __variant = __source.variant(&[#(#names),*])?; #tag #variant)
}

fn one_of(choices: Vec<TokenStream>) -> TokenStream {
    let (numbers, last) = (0..choices.len(), choices.len().saturating_sub(1));
    code!(match __source.between(0..=#last) { #(#numbers => #choices,)* _ => return __p::None })
}

/// A tag that fits `pattern`, or `any` where the macro cannot tell which do.
fn matching(pattern: &Pat, any: &TokenStream) -> TokenStream {
    match pattern {
        Pat::Or(or) => one_of(or.cases.iter().map(|case| matching(case, any)).collect()),
        Pat::Paren(inner) => matching(&inner.pat, any),
        Pat::Lit(literal) => tag_value(&Expr::Lit(literal.clone())),
        Pat::Path(_) | Pat::Ident(_) => pattern.to_token_stream(),
        Pat::Range(syn::ExprRange { start: Some(start), end: Some(end), limits, .. }) => {
            match limits {
                RangeLimits::Closed(_) => code!(__source.between(#start..=#end)),
                RangeLimits::HalfOpen(_) => code!(__source.between(#start..=#end - 1)),
            }
        }
        _ => any.clone(),
    }
}

fn make_body(body: &Body, scope: Scope, value: TokenStream) -> TokenStream {
    let scope = scope.of(body);
    let holds = |assert: &Assert, visible| {
        let condition = scope.evaluate(&assert.condition, visible, scope.fault(""));
        code!(if !#condition { return __p::None; })
    };
    let mut statements = TokenStream::new();
    for (now, field) in body.fields.iter().enumerate() {
        let (variable, ty) = (numbered("field", now), &field.ty);
        let is_due = |index: usize, expr: &Expr| body.due(index, expr) == now;
        let (make, own) = (
            make_field(scope, body, now),
            field.asserts.iter().filter(|assert| is_due(now, &assert.condition)),
        );
        let checks: Vec<TokenStream> = own.map(|assert| holds(assert, now + 1)).collect();
        statements.extend(match checks.is_empty() {
            true => code!(let mut #variable: #ty = #make;),
            false => code! {
                let mut #variable: #ty = __source.attempt(
                    |__source| { let #variable: #ty = #make; #(#checks;)* __p::Some(#variable) }
                )?;
            },
        });
        statements.extend(copy_tag(body, now));
        for (index, earlier) in body.fields[..=now].iter().enumerate() {
            if let Some(Derivation::Value(value)) =
                earlier.derivation().filter(|_| earlier.generate.is_none())
                && is_due(index, value)
                && (index < now || earlier.codec().is_some_and(|codec| codec.condition().is_some()))
            {
                let (variable, value) = (
                    numbered("field", index),
                    if_present(earlier, value_of(earlier, value, scope, now + 1), scope, index),
                );
                statements
                    .extend(code!(if let __p::Some(__value) = #value { #variable = __value; }));
            }
            let checks = earlier
                .asserts
                .iter()
                .filter(|assert| index < now && is_due(index, &assert.condition))
                .map(|assert| holds(assert, now + 1));
            statements.extend(code!(#(#checks;)*));
        }
    }
    let checks = body.asserts.iter().map(|assert| holds(assert, usize::MAX));
    code!({ #statements #(#checks;)* __p::Some(#value) })
}

fn make_field(scope: Scope, body: &Body, index: usize) -> TokenStream {
    let field = &body.fields[index];
    if let Some(make) = &field.generate {
        return scope.with([make], index, code!(at make.span() => __source.custom(#make)?));
    }
    let codec = match (&field.role, field.derivation()) {
        (Role::Tag, _) => return code!(__p::HoldsTag::hold(__tag)),
        (Role::Data { codec, .. }, Some(Derivation::Checksum { .. }))
            if types::optional(&field.ty).is_some() =>
        {
            codec
        }
        (Role::Position, _) | (_, Some(Derivation::Checksum { .. })) => {
            let ty = &field.ty;
            return code! { at field.span() =>
                __p::Of::<#ty>::TYPE.stand_in().or(__p::Of::<#ty>::TYPE.default_value())?
            };
        }
        (Role::Skip(value), _) => return skipped(field, value.as_deref(), scope, index),
        (Role::Data { codec, .. }, Some(Derivation::Value(value)))
            if body.last_mentioned(value) < Some(index) && codec.condition().is_none() =>
        {
            let value = value_of(field, value, scope, index);
            return code!((#value)?);
        }
        (Role::Data { codec, .. }, _) => codec,
    };
    let mut free = (**codec).clone();
    if let (Leaf::Untagged { context, .. }, Some(_)) = (&codec.leaf, copy_tag(body, index)) {
        free.leaf = Leaf::Plain { context: context.clone() };
    }
    let (small, hints) = (is_a_size(body, field), hints(body, field));
    let call = |codec| code!(at field.span() => __source.field(#small, &[#(#hints),*], #codec)?);
    Emitter::new(scope, &free, Extras::default()).used(index, call, scope.fault(""))
}

/// `Some` of the `computed` value of the field at `index`, unless it is absent and so has its default.
fn if_present(field: &Field, computed: TokenStream, scope: Scope, index: usize) -> TokenStream {
    let is_present = super::checks::presence_of(field)
        .map_or(code!(true), |condition| scope.evaluate(condition, index, scope.fault("")));
    code!((if #is_present { __p::Some((#computed)?) } else { __p::None }))
}

/// For an enum whose tag stands earlier: any variant will do, and that field takes its tag.
fn copy_tag(body: &Body, index: usize) -> Option<TokenStream> {
    let link = body.links.iter().find(|link| {
        link.subject == index && matches!(link.relation, Relation::Tag) && body.is_in_sight(link)
    })?;
    let (value, source) = (
        numbered("field", index),
        link.place.within(&numbered("field", link.source).to_token_stream()),
    );
    Some(code! {
        if let __p::Some(__value) = __p::Of::value(&#value).held(&#value) {
            #source = __formats::Tagged::tag(__value);
        }
    })
}

/// Whether a length, count or width depends on `field`, so that most of its values are too large.
fn is_a_size(body: &Body, field: &Field) -> bool {
    let sizes = body.fields.iter().filter_map(Field::codec).flat_map(|codec| {
        let layers = codec.layers.iter().filter_map(|layer| match layer {
            Layer::Len { len: size, .. }
            | Layer::List { extent: Extent::Count(size) | Extent::BitLen(size), .. } => Some(size),
            Layer::Before(step) | Layer::After(step) => match step {
                Step::Pad { bits: size, .. } | Step::Align { bytes: size, .. } => Some(size),
                Step::Magic(_) | Step::Next(_) => None,
            },
            _ => None,
        });
        layers.chain(
            if let Leaf::Bits(width) | Leaf::Bytes(width) | Leaf::Vbr(width) = &codec.leaf {
                Some(width)
            } else {
                None
            },
        )
    });
    sizes.into_iter().any(|size| free_names(&size.expr).contains(&field.name))
}

/// The numbers written in the expressions that mention `field`.
fn hints(body: &Body, field: &Field) -> Vec<i128> {
    fn numbers(tokens: TokenStream, found: &mut Vec<i128>) {
        for token in tokens {
            match token {
                TokenTree::Group(group) => numbers(group.stream(), found),
                TokenTree::Literal(_) => found.extend(
                    syn::parse2(token.into())
                        .ok()
                        .as_ref()
                        .and_then(crate::model::types::integer_literal),
                ),
                _ => {}
            }
        }
    }
    let asserts = body
        .fields
        .iter()
        .flat_map(|field| &field.asserts)
        .chain(&body.asserts)
        .map(|assert| &assert.condition);
    let exprs = body.fields.iter().filter_map(Field::codec).flat_map(Codec::exprs).chain(asserts);
    let mut found = Vec::new();
    exprs
        .filter(|expr| free_names(expr).contains(&field.name))
        .for_each(|expr| numbers(expr.to_token_stream(), &mut found));
    found
}
