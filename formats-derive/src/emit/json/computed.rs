//! Which fields JSON can do without: those whose stored value never changes what is written.
//!
//! To keep a field is always safe, so whatever is in doubt is kept.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{Expr, Member};

use crate::model::body::Body;
use crate::model::codec::{Codec, Extent, Layer, Leaf};
use crate::model::field::{Assert, Field, Role};
use crate::model::formula::{Operation, Operator, Term};
use crate::model::link::{Link, Relation};
use crate::model::mentions::{Part, Use, free_names, free_uses};
use crate::model::resolve::probe;
use crate::model::types;

/// A field, or a part of one, that a relation determines.
struct Determined<'b> {
    path: Vec<&'b Member>,
    /// The most bits that it may have, since a cast would leave the others alone.
    widest: u32,
    /// What only the compiler knows to hold.
    conditions: Vec<TokenStream>,
}

/// Calls on the runtime's `Key` that leave out what the writer computes of the field at `index`.
pub fn leave_out(body: &Body, index: usize) -> TokenStream {
    let field = &body.fields[index];
    let (ty, probe) = (&field.ty, probe(&field.ty));
    // Whether a checksum is there is stored in it.
    let is_optional_sum = field.checksum().is_some() && types::optional(ty).is_some();
    if is_optional_sum
        || field.codec().is_some_and(|codec| may_be_absent(&codec.layers) == Absence::Possible)
    {
        return looked_into(body, index);
    }
    let present = field.codec().map(|codec| sure_to_be_there(&codec.layers)).unwrap_or_default();
    if !field.is_free() {
        // Without an expression, a `skip` is whatever is stored.
        let is_computed = !matches!(field.role, Role::Skip(None));
        return code!(.computed(#probe.default_value().or(#probe.stand_in()).filter(|_| #is_computed #(&& #present)*)));
    }
    let links =
        body.links.iter().filter(|link| link.source == index && !matches!(field.role, Role::Tag));
    let (whole, parts): (Vec<_>, Vec<_>) =
        links.filter_map(|link| determined(body, link)).partition(|found| found.path.is_empty());
    let whole = whole.iter().map(|Determined { widest, conditions, .. }| {
        code!(.computed(<#ty as __j::Json>::blank(#widest).filter(|_| true #(&& #present)* #(&& #conditions)*)))
    });
    let within = (!parts.is_empty()).then(|| {
        let conditions = parts.iter().flat_map(|part| &part.conditions);
        let parts = tree(&parts.iter().collect::<Vec<_>>(), 0);
        // The writer changes a copy of the struct, and only checks one that it cannot copy.
        code!(.computed_within(if #probe.cloner().is_some() #(&& #present)* #(&& #conditions)* { #parts } else { &[] }))
    });
    let looked_into = looked_into(body, index);
    code!(#(#whole)* #within #looked_into)
}

/// Whether the type around this one may leave out the field at `index`, having computed it.
pub fn is_left_to_others(body: &Body, index: usize) -> bool {
    let field = &body.fields[index];
    let is_plain = |codec: &Codec| may_be_absent(&codec.layers) == Absence::Impossible;
    let is_its_own = |expr: &Expr| free_names(expr).contains(&field.name);
    let codecs = body.fields.iter().filter_map(Field::codec).flat_map(Codec::exprs);
    field.is_free()
        && field.codec().is_some_and(is_plain)
        && !codecs.chain(body.fields.iter().filter_map(Field::value)).any(is_its_own)
}

/// The runtime's list of `parts`, from the step at `depth` of their paths.
fn tree(parts: &[&Determined], depth: usize) -> TokenStream {
    let is_first = |index: &usize| {
        parts[..*index].iter().all(|part| part.path[depth] != parts[*index].path[depth])
    };
    let entries = (0..parts.len()).filter(is_first).map(|index| {
        let Determined { path, widest, .. } = parts[index];
        let name = super::label(path[depth]);
        if path.len() == depth + 1 {
            return code!(__j::Computed::Field(#name, #widest));
        }
        let is_inside =
            |part: &&Determined| part.path[depth] == path[depth] && part.path.len() > depth + 1;
        let inner = tree(&parts.iter().copied().filter(is_inside).collect::<Vec<_>>(), depth + 1);
        code!(__j::Computed::Within(#name, #inner))
    });
    code!(&[#(#entries),*])
}

/// Keeps all of a field whose stored parts are seen as they are, not as the writer corrects them.
fn looked_into(body: &Body, index: usize) -> TokenStream {
    let field = &body.fields[index];
    let Some(codec) = field.codec().filter(|_| !types::is_flat(&field.ty)) else {
        return TokenStream::new();
    };
    let looks = |expr: &Expr| {
        free_uses(expr)
            .iter()
            .any(|used| used.root == field.name && used.path.last() != Some(&Part::Len))
    };
    let is_needed_first = body.fields[..index].iter().filter_map(Field::value).any(looks);
    if codec.is_converted() || !codec.leaf.is_own() || field.is_peeked() || is_needed_first {
        return code!(.whole(true));
    }
    let is_tested = codec.layers.iter().any(|layer| {
        matches!(layer, Layer::List { extent: Extent::Until(_) | Extent::StopBefore(_), .. })
    });
    let others = body.fields.iter().flat_map(|other| {
        let details = other.codec().map(|codec| codec.exprs_but(|_| true)).unwrap_or_default();
        details.into_iter().chain(other.value()).chain(other.asserts.iter().flat_map(Assert::exprs))
    });
    let is_handed_over = others.chain(body.asserts.iter().flat_map(Assert::exprs)).any(looks)
        || body.uses_of(index).iter().any(|used| used.path.is_empty());
    let probe = probe(&field.ty);
    match is_tested || is_handed_over {
        true => code!(.whole(#probe.cloner().is_none())),
        false => TokenStream::new(),
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Absence {
    Impossible,
    /// If a type with an unknown name turns out to be an `Option`.
    IfOptional,
    Possible,
}

fn may_be_absent(layers: &[Layer]) -> Absence {
    let outermost = layers.iter().take_while(|layer| !matches!(layer, Layer::List { .. }));
    let absences = outermost.map(|layer| match layer {
        Layer::When { .. } => Absence::Possible,
        _ if layer.is_optional() => Absence::Possible,
        _ if layer.holder().is_some() => Absence::IfOptional,
        _ => Absence::Impossible,
    });
    absences.max().unwrap_or(Absence::Impossible)
}

fn sure_to_be_there(layers: &[Layer]) -> Vec<TokenStream> {
    let outermost = layers.iter().take_while(|layer| !matches!(layer, Layer::List { .. }));
    let probes = outermost.filter_map(Layer::holder).map(|holder| &holder.probe);
    probes.map(|probe| code!(!#probe.may_be_absent())).collect()
}

/// What `link` computes, if that comes out the same whatever is stored there.
fn determined<'b>(body: &'b Body, link: &'b Link) -> Option<Determined<'b>> {
    let codec = body.fields[link.subject].codec()?;
    let place = link.place.as_use();
    let keeps_room = |other: &Link| {
        matches!(other.relation, Relation::Len { padded: true, .. })
            && other.place.as_use().overlaps(&place)
    };
    if body.links.iter().any(keeps_room) || body.may_be_pinned(link) || has_a_say(body, link) {
        return None;
    }
    let mut outer = codec.layers[..link.layer].to_vec();
    if link.per_item {
        let list = outer.iter().position(|layer| matches!(layer, Layer::List { .. }))?;
        if !covers_its_table(body, link, &outer.remove(list)) {
            return None;
        }
    }
    // The offset of an absent target is zero.
    let zeroed = body.null_of(link).filter(|_| matches!(link.relation, Relation::At(_)));
    if let Some(null) = zeroed.filter(|_| !link.per_item) {
        let layer = outer.remove(null.layer);
        if matches!(layer, Layer::When { .. }) && !layer.is_optional() {
            return None;
        }
    }
    if may_be_absent(&outer) == Absence::Possible {
        return None;
    }
    let entry = link.place.entry.iter().flat_map(|entry| &entry.members);
    let path = link.place.members.iter().chain(entry).collect();
    let mut found = Determined { path, widest: u32::MAX, conditions: sure_to_be_there(&outer) };
    match (&link.relation, link.formula()) {
        (Relation::Tag, _) => {}
        // A field that is no `Option` may be there although it has its default.
        (Relation::Flag { .. }, _) => {
            let probe = &codec.layers[link.layer].holder()?.probe;
            found.conditions.push(code!(#probe.may_be_absent()));
        }
        (_, Some(formula)) => {
            for (step, operation) in formula.operations(&link.place)?.into_iter().enumerate() {
                found.undo(operation, step == 0)?;
            }
        }
        (_, None) => return None,
    }
    Some(found)
}

impl Determined<'_> {
    /// Notes what it takes for only one operand to give each result of `operation`.
    fn undo(&mut self, operation: Operation, is_first: bool) -> Option<()> {
        match operation {
            Operation::Left(
                Operator::Plus | Operator::Minus | Operator::Xor | Operator::Shl,
                _,
            )
            | Operation::Right(_, Operator::Plus | Operator::Minus | Operator::Xor) => {}
            Operation::Left(Operator::Times, factor)
            | Operation::Right(factor, Operator::Times | Operator::Shl) => match factor {
                Term::Literal(number) if *number != 0 => {}
                Term::Operand(constant) if types::is_constant_path(constant) => {
                    self.conditions
                        .push(code!(__p::Number::amount(&#constant) != __p::Amount::Exact(0)));
                }
                _ => return None,
            },
            Operation::Cast(ty) => {
                let is_size = types::is_named(ty, "usize") || types::is_named(ty, "isize");
                let bits = if is_size { 64 } else { types::integer(ty)? as u32 };
                // Arithmetic before the cast must have room to spare.
                let room =
                    if is_first { bits } else { Some(bits / 2).filter(|room| *room >= 32)? };
                self.widest = self.widest.min(room);
            }
            _ => return None,
        }
        Some(())
    }
}

/// Whether there is an item of `list` for every entry of the table that `link` computes a part of.
fn covers_its_table(body: &Body, link: &Link, list: &Layer) -> bool {
    let (Some(entry), Layer::List { extent: Extent::Count(count), .. }) = (&link.place.entry, list)
    else {
        return false;
    };
    let spelling = |tokens: TokenStream| tokens.to_string().replace(' ', "");
    let (count, table) = (
        spelling(count.expr.to_token_stream()),
        link.place.within(&link.place.root.to_token_stream()),
    );
    let mut own_counts =
        body.fields[link.source].codec().into_iter().flat_map(|codec| &codec.layers).take(1);
    let has_same_count = link.place.members.is_empty()
        && own_counts.any(|layer| {
            matches!(layer, Layer::List { extent: Extent::Count(own), .. } if spelling(own.expr.to_token_stream()) == count)
        });
    entry.ahead == 0
        && !entry.members.is_empty()
        && (has_same_count || count == spelling(code!(#table.len())))
}

/// Whether the source of `link` can change what it is computed from. The writer then starts from what
/// is stored, and several values may be right.
fn has_a_say(body: &Body, link: &Link) -> bool {
    let affected = followers(body, link.place.as_use());
    let is_affected = |expr: &Expr| {
        free_uses(expr).iter().any(|used| affected.iter().any(|own| own.overlaps(used)))
    };
    let earlier = match link.relation {
        Relation::At(_) => body.fields.len(),
        Relation::Len { .. } | Relation::BitLen(_) => link.subject + 1,
        _ if body.is_in_sight(link) || link.per_item => 0,
        _ => link.subject + 1,
    };
    let is_own = |field: usize, layer: usize| {
        [Some(link), body.null_of(link)]
            .into_iter()
            .flatten()
            .any(|own| (own.subject, own.layer) == (field, layer))
    };
    let shapes_the_bytes = body.fields[..earlier].iter().enumerate().any(|(index, field)| {
        field.codec().is_some_and(|codec| {
            codec.exprs_but(|layer| is_own(index, layer)).into_iter().any(is_affected)
        })
    });
    let is_varint = body.fields[link.source]
        .codec()
        .is_some_and(|codec| matches!(codec.leaf, Leaf::With(_) | Leaf::Vbr(_)));
    let moves_its_target = matches!(link.relation, Relation::At(_))
        && is_varint
        && !(link.operands().into_iter().all(types::is_constant_path)
            && body.null_of(link).is_none());
    let is_an_operand = link.operands().into_iter().any(|operand| {
        free_uses(operand).iter().any(|used| affected.iter().any(|own| own.overlaps(used)))
    });
    shapes_the_bytes || moves_its_target || is_an_operand
}

/// `place`, and the fields whose `value` follows from it.
fn followers(body: &Body, place: Use) -> Vec<Use> {
    let mut found = vec![place];
    let mut rest: Vec<&Field> = body.fields.iter().collect();
    loop {
        let follows = |field: &mut &Field| {
            field
                .value()
                .map(free_uses)
                .iter()
                .flatten()
                .any(|used| found.iter().any(|own| own.overlaps(used)))
        };
        let more: Vec<Use> = rest
            .extract_if(.., follows)
            .map(|field| Use { root: field.name.clone(), path: Vec::new() })
            .collect();
        if more.is_empty() {
            return found;
        }
        found.extend(more);
    }
}
