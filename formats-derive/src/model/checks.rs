//! Mistakes that only show among several fields.

use syn::Expr;

use super::body::Body;
use super::codec::{Codec, Extent, Layer};
use super::field::{Field, Role};
use super::mentions::free_names;
use super::{size, types};
use crate::attr::Param;
use crate::mistakes::Mistakes;

pub fn check(body: &Body, context: &[Param], mistakes: &Mistakes) {
    for (index, field) in body.fields.iter().enumerate() {
        check_names(body, index, context, mistakes);
        let Some(codec) = field.codec() else { continue };
        check_rest(codec, &body.fields[index + 1..], mistakes);
        check_look_ahead(codec, context, mistakes);
    }
}

fn check_names(body: &Body, index: usize, context: &[Param], mistakes: &Mistakes) {
    let field = &body.fields[index];
    if field.member.is_none() && body.find(&field.name).is_some_and(|first| first < index) {
        mistakes.at(&field.name, format!("there is already a field called `{}`", field.name));
    }
    let exprs: Vec<&Expr> = match &field.role {
        Role::Data { codec, .. } => codec
            .exprs_but(|layer| matches!(codec.layers.get(layer), Some(Layer::UnlessNull { .. }))),
        Role::Skip(value) => value.as_deref().into_iter().collect(),
        Role::Tag | Role::Position => Vec::new(),
    };
    for name in exprs.into_iter().flat_map(free_names) {
        let known = name == "index" || context.iter().any(|param| param.name == name);
        if body.find(&name).is_some_and(|other| other >= index) && !known {
            mistakes.at(&name, format!("`{name}` has not been read yet: only earlier fields can say how to read this one"));
        } else if name == "self" {
            mistakes.at(&name, "name the field without `self.`");
        }
    }
}

/// No input leaves a byte for what follows a list that runs to the end.
fn check_rest(codec: &Codec, later: &[Field], mistakes: &Mistakes) {
    let mut layers = codec.layers.iter().skip_while(|layer| {
        matches!(
            layer,
            Layer::Ordered(_)
                | Layer::Turned(_)
                | Layer::Before(_)
                | Layer::Origin
                | Layer::Convert { .. }
        )
    });
    if !matches!(layers.next(), Some(Layer::List { extent: Extent::ToEnd, .. })) {
        return;
    }
    let takes_a_byte =
        |field: &&Field| field.codec().and_then(|codec| size::of_codec(codec).bits()) >= Some(8);
    if let Some(field) = later.iter().find(takes_a_byte) {
        let advice = "an earlier list takes the `rest`: give that a length, or put this before it with `backward`";
        mistakes.add(syn::Error::new(
            field.name.span(),
            format!("no bytes are left for this, since {advice}"),
        ));
    }
}

/// The item that `stop_before` looks at is read again, and must not change a context twice.
fn check_look_ahead(codec: &Codec, context: &[Param], mistakes: &Mistakes) {
    let Some(list) = codec
        .layers
        .iter()
        .position(|layer| matches!(layer, Layer::List { extent: Extent::StopBefore(_), .. }))
    else {
        return;
    };
    let inner = codec.layers[list + 1..].iter().flat_map(Layer::details);
    for name in inner.chain(codec.leaf.context()).flat_map(free_names) {
        if context.iter().any(|param| param.name == name && types::is_mutable(&param.ty)) {
            let advice = "use `until`, which keeps that item, or a `terminator`";
            mistakes.at(
                &name,
                format!(
                    "the item that `stop_before` looks at would change `{name}` twice: {advice}"
                ),
            );
        }
    }
}

/// The fields of a `word` fill it.
pub fn check_word(body: &Body, mistakes: &Mistakes) {
    let Some(word) = &body.frame.word else { return };
    if let (Some(stated), Some(bits)) = (size::of_prefix(word), size::of_body(body).bits())
        && stated != bits
    {
        let advice = "make them fill it, with `pad_bits` for what is reserved";
        mistakes.at(
            word.expr(),
            format!("the fields take {bits} bits of this word's {stated}: {advice}"),
        );
    }
}

/// What only a writer would trip over.
pub fn check_writable(body: &Body, mistakes: &Mistakes) {
    for link in body.links.iter().filter(|link| body.may_be_pinned(link)) {
        if let Field { member: None, name, .. } = &body.fields[link.source] {
            mistakes.at(
                name,
                format!("a `pinned` target stays where `{name}` says: store that in a field"),
            );
        }
    }
    for (index, field) in body.fields.iter().enumerate() {
        let name = &field.name;
        let is_unexplained = field.is_free()
            && !field.is_peeked()
            && field.member.is_none()
            && !body.is_linked(index);
        if is_unexplained && !name.to_string().starts_with('_') {
            let advice = format!(
                "make it the one unknown of a later field's `len`, `count`, `tag`, `when` or `at` (a call or `context` hides it), give it a `value`, or call it `_{name}` to write its default"
            );
            mistakes.at(name, format!("nothing computes `{name}` for writing: {advice}"));
        }
    }
}
