//! The writer.

use proc_macro2::TokenStream;

use super::checks::Checks;
use super::codec::{Emitter, prefix};
use super::frame::{between, framed};
use super::header::{Derive, Header};
use super::scope::{Scope, Side, numbered};
use super::select::{select, tag_value};
use super::solve::Solver;
use super::weight::weight;
use crate::model::body::{Body, Frame};
use crate::model::codec::{Codec, Leaf};
use crate::model::field::{Derivation, Role};
use crate::model::types;
use crate::model::variant::{Enum, Tag, Variant};
use crate::model::{Container, Data};

pub fn encode(container: &Container) -> syn::Result<TokenStream> {
    let header = Header::new(container, Derive::Encode);
    let (context, scope) = (&header.context, Scope::new(Side::Write, &container.context));
    let arguments = code!(&self, __writer: &mut __formats::Writer<'_, impl __formats::Sink>, __context: &mut #context);
    let mut by_tag = TokenStream::new();
    let write = match &container.data {
        Data::Struct(body) | Data::Converted(body) => {
            let pattern = if matches!(container.data, Data::Struct(_)) {
                destructure(code!(Self), body)
            } else {
                code!(__stored0)
            };
            let solver = Solver::new(scope.of(body), body);
            let write = write_body(body, scope, &solver, solver.statements(), None);
            code!(let #pattern = self; #write)
        }
        Data::Enum(data) if data.tag.is_none() => write_enum(data, scope)?,
        Data::Enum(data) => {
            let (head, write) =
                (header.implement(code!(__p::EncodeVariant<#context>)), write_enum(data, scope)?);
            by_tag = code! {
                #head {
                    #[inline(always)]
                    fn write_variant(#arguments, __place: __p::TagPlace) -> __formats::Result<()> {
                        #write
                    }
                }
            };
            by_tag.extend(tagged(data, &header));
            code!(__p::EncodeVariant::write_variant(self, __writer, __context, __p::TagPlace::Here))
        }
    };
    let head = header.implement(code!(__formats::Encode<#context>));
    let weight = weight(container, code!(Encode<_>));
    Ok(code! {
        #head {
            const WEIGHT: usize = #weight;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn write(#arguments) -> __formats::Result<()> {
                #write
            }
        }
        #by_tag
    })
}

fn destructure(path: TokenStream, body: &Body) -> TokenStream {
    let stored = body.fields.iter().enumerate().filter_map(|(index, field)| {
        let (member, variable) = (field.member.as_ref()?, numbered("stored", index));
        Some(code!(#member: #variable))
    });
    code!(#path { #(#stored),* })
}

/// The impl of `Tagged`, unless some variant's tag is known only on writing.
fn tagged(data: &Enum, header: &Header) -> Option<TokenStream> {
    let arm = |variant: &Variant| {
        let name = &variant.name;
        if let Tag::One(tag) = &variant.tag {
            let tag = tag_value(tag);
            return Some(code!(Self::#name { .. } => #tag));
        }
        let holder = variant.body.fields.first()?.member.as_ref()?;
        Some(code!(Self::#name { #holder: __tag, .. } => __tag))
    };
    let arms = data.variants.iter().map(arm).collect::<Option<Vec<_>>>()?;
    let (head, ty) = (header.implement(code!(__formats::Tagged)), &data.tag.as_ref()?.ty);
    Some(code! {
        #head {
            type Tag = #ty;

            #[inline]
            fn tag(&self) -> #ty {
                match *self { #(#arms,)* }
            }
        }
    })
}

fn write_enum(data: &Enum, scope: Scope) -> syn::Result<TokenStream> {
    let arms = data.variants.iter().enumerate().map(|(index, variant)| {
        let (name, label, body) = (&variant.name, variant.name.to_string(), &variant.body);
        let solver = Solver::new(scope.of(body), body);
        let (pattern, solve, (check, tag)) = (destructure(code!(Self::#name), body), solver.statements(), write_tag(data, index, scope)?);
        let fields = match (&data.frame.len_prefix, body.frame.is_bare()) {
            (None, true) => write_body(body, scope, &solver, TokenStream::new(), tag),
            _ => prefixed(&data.frame, scope, tag, write_body(body, scope, &solver, TokenStream::new(), None)),
        };
        Ok(code!(#pattern => __writer.within(#label, #[inline(always)] |__writer| { #solve #check #fields }),))
    });
    let arms = arms.collect::<syn::Result<TokenStream>>()?;
    let scrutinee = if data.variants.is_empty() { code!(*self) } else { code!(self) };
    Ok(framed(&data.frame, scope, code!(match #scrutinee { #arms })))
}

/// Code that checks that the tag of the variant at `index` would choose it, and either writes the tag
/// or leaves that to a second statement, which adds it to `__run`.
fn write_tag(
    data: &Enum,
    index: usize,
    scope: Scope,
) -> syn::Result<(TokenStream, Option<TokenStream>)> {
    let variant = &data.variants[index];
    let (value, write) = match (&data.tag, &variant.tag) {
        (None, _) => (code!(let __tag = ();), None),
        (Some(_), Tag::Several(_) | Tag::Other) if variant.body.fields.is_empty() => {
            return Err(syn::Error::new_spanned(
                &variant.name,
                "to be written, this variant must keep its tag: give it a field of the `tag_type`",
            ));
        }
        (Some(field), tag) => {
            let value = if let Tag::One(tag) = tag {
                tag_value(tag)
            } else {
                scope.of(&variant.body).place(0)
            };
            let (ty, codec) =
                (&field.ty, Emitter { scope, codec: &field.codec, field: None }.from(0));
            let write =
                scope.with(field.codec.exprs(0), 0, code!(__writer.unnamed(#codec, &__tag)?));
            (
                code!(let __tag: #ty = #value;),
                Some(code!(if __place == __p::TagPlace::Here { #write; })),
            )
        }
    };
    // The macro has already found distinct literals to be distinct.
    let is_literal = |variant: &Variant| {
        variant.condition.is_none()
            && matches!(&variant.tag, Tag::One(tag) if types::literal(tag).is_some())
    };
    let catches_all = |variant: &Variant| matches!(variant.tag, Tag::Other);
    let certain = is_literal(variant)
        && data.variants[..index].iter().all(|earlier| is_literal(earlier) || catches_all(earlier));
    let check = (!certain).then(|| {
        // The marker of an earlier variant must not be what this one starts with.
        let has_marker = |other, marker: &syn::Expr| code!(__p::put_marker(#marker, #other == #index, __writer)?);
        let chosen = select(data, scope, has_marker, |other, _| if other == index { code!(true) } else { code!(false) }, code!(false));
        code! {
            let __chosen = #chosen;
            if !__chosen {
                __writer.object(__p::other_variant(__writer.offset(), __p::View(&__tag).datum()))?;
            }
        }
    });
    Ok(match data.tag.as_ref().and_then(|tag| plain_size(&tag.codec)) {
        Some(_) => (
            code!(#value #check),
            Some(code!(if __place == __p::TagPlace::Here {
                __run.push(__tag);
            })),
        ),
        None => (code!(#value #check #write), None),
    })
}

/// Writes `body`, running `solve` once its orders are in force. Its first run starts with `lead`.
fn write_body(
    body: &Body,
    scope: Scope,
    solver: &Solver,
    solve: TokenStream,
    lead: Option<TokenStream>,
) -> TokenStream {
    const LONGEST_RUN: u64 = 64;
    let scope = scope.of(body);
    let checks = Checks { scope, body };
    let (mut fields, mut run, mut run_len) = (checks.opening(), Vec::from_iter(lead), 0);
    for (index, field) in body.fields.iter().enumerate() {
        let size = field
            .codec()
            .and_then(plain_size)
            .filter(|_| checks.around(index, TokenStream::new()).is_empty());
        if size.is_none_or(|size| run_len + size > LONGEST_RUN) {
            fields.extend(write_run(std::mem::take(&mut run)));
            run_len = 0;
        }
        let value = scope.place(index);
        match size {
            Some(_) => run.push(code!(__run.push(#value);)),
            None => fields.extend(checks.around(index, write_field(index, checks, solver))),
        }
        run_len += size.unwrap_or(0);
    }
    fields.extend(write_run(run));
    let fields = prefixed(&body.frame, scope, None, code!({ #fields __p::Ok(()) }));
    framed(&body.frame, scope, between(solve, fields, TokenStream::new()))
}

/// The size in bytes of a primitive integer or a short array of bytes that has no attributes.
fn plain_size(codec: &Codec) -> Option<u64> {
    let bare = codec.layers.is_empty() && matches!(codec.leaf, Leaf::Plain { context: None });
    match types::bare(&codec.leaf_type) {
        syn::Type::Array(array) if bare && types::is_named(&array.elem, "u8") => {
            types::integer_literal(&array.len).filter(|len| *len <= 16).map(|len| len as u64)
        }
        ty => types::integer(ty).filter(|_| bare).map(|bits| bits / 8),
    }
}

fn write_run(pushes: Vec<TokenStream>) -> Option<TokenStream> {
    (!pushes.is_empty()).then(
        || code!(let mut __run = __writer.start_run(); #(#pushes)* __writer.write_run(&__run)?;),
    )
}

fn write_field(index: usize, checks: Checks, solver: &Solver) -> TokenStream {
    let (scope, field) = (checks.scope, &checks.body.fields[index]);
    let (variable, stored, ty, label) =
        (numbered("field", index), numbered("stored", index), &field.ty, &field.label);
    let known_here = match (&field.role, field.derivation()) {
        (Role::Position, _) if solver.is_guessed(index) => {
            let guess = numbered("guess", index);
            code!(__writer.settle(#guess, __writer.position())?;)
        }
        (Role::Position, _) => {
            code!(at field.span() => let #variable: #ty = __p::position(__writer.position(), __writer.offset())?;)
        }
        (_, Some(Derivation::Checksum { function, over })) if !solver.is_guessed(index) => {
            let sum = checks.sum(index, function, over);
            let stated = field
                .member
                .as_ref()
                .map(|_| code!(_ if !__writer.computes() => __p::Clone::clone(#stored),));
            code! { at field.span() =>
                let __sum = #sum;
                let #variable: #ty = match __sum { #stated __p::Some(__sum) => __sum, __p::None => __p::Default::default() };
            }
        }
        _ => TokenStream::new(),
    };
    let write = Emitter::of_field(scope, index).map(|emitter| {
        let (codec, value) = (emitter.from(0), scope.place(index));
        let call = if label.is_empty() {
            code!(at field.span() => unnamed(#codec, &#value))
        } else {
            code!(at field.span() => field(#label, #codec, &#value))
        };
        let write =
            scope.with(emitter.codec.exprs(0), index, code!(at field.span() => __writer.#call?));
        code!(#write;)
    });
    let follows_bytes = (field.is_peeked() || !field.is_free())
        && !matches!(field.role, Role::Skip(_))
        && !matches!(field.derivation(), Some(Derivation::Value(_)));
    let recomputed =
        (follows_bytes && field.member.is_some()).then(|| code!(__writer.note_recomputed();));
    code!(#recomputed #known_here #write)
}

/// Puts `lead`, and then the frame's length if it has one, before `fields`.
fn prefixed(
    frame: &Frame,
    scope: Scope,
    lead: Option<TokenStream>,
    fields: TokenStream,
) -> TokenStream {
    let Some(len) = &frame.len_prefix else {
        return between(
            write_run(Vec::from_iter(lead)).unwrap_or_default(),
            fields,
            TokenStream::new(),
        );
    };
    let codec = scope.with([len.expr()], 0, prefix(len));
    code!({
        let (mut __run, mut __prefix) = (__writer.start_run(), #codec);
        #lead
        __p::write_prefixed(__run, &mut __prefix, __p::None, __writer, #[inline(always)] |__writer| #fields)
    })
}
