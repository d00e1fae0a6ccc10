//! Relations: which earlier field the writer computes from which later one.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{BinOp, Expr, UnOp};

use super::codec::{Codec, Extent, Layer, Leaf};
use super::field::{Field, Role};
use super::formula::Formula;
use super::mentions::Place;
use super::types::{bare_expr, integer_literal, is_table};

pub struct Link {
    /// The index of the field that is computed, or that holds the one that is.
    pub source: usize,
    pub place: Place,
    /// The index of the layer that declares the relation.
    pub layer: usize,
    /// For a relation of each item, the index of the list's layer.
    pub list: Option<usize>,
    pub relation: Relation,
}

pub enum Relation {
    Count(Formula),
    Len {
        formula: Formula,
        padded: bool,
    },
    At(Formula),
    Tag,
    /// The source is `present` exactly when the field is.
    Flag {
        present: bool,
    },
    /// The source has some bit of `mask`, or with `present` false none, exactly when the field is there.
    Mask {
        mask: Box<Expr>,
        present: bool,
    },
    /// The source is zero when the field is absent.
    Null,
}

/// Finds the links of each field. The first relation to mention a source computes it; later ones check it.
pub fn link(fields: &mut [Field]) {
    let mut claimed = Vec::new();
    for index in 0..fields.len() {
        let (earlier, rest) = fields.split_at_mut(index);
        rest[0].links = Linker { earlier, claimed: &mut claimed, list: None, links: Vec::new() }
            .links_of(&rest[0]);
        let sized_by_data =
            rest[0].links.iter().any(|link| matches!(link.relation, Relation::Len { .. }));
        if let (Role::Data { codec, .. }, true) = (&mut rest[0].role, sized_by_data)
            && let Some(Layer::List { extent: Extent::Terminator { room, .. }, .. }) =
                codec.layers.iter_mut().find(|layer| matches!(layer, Layer::List { .. }))
        {
            // A length that grows with the text always has room for the terminator.
            *room = None;
        }
    }
    // Items come last, since an empty list says nothing.
    for index in 0..fields.len() {
        let (earlier, rest) = fields.split_at_mut(index);
        if let Some(list) = rest[0].codec().and_then(visible_items) {
            let linker =
                Linker { earlier, claimed: &mut claimed, list: Some(list), links: Vec::new() };
            let links = linker.links_of(&rest[0]);
            rest[0].links.extend(links);
        }
    }
}

/// Whether the field's own value is out of sight inside `layer`.
fn hides_value(layer: &Layer) -> bool {
    matches!(layer, Layer::Peek | Layer::List { .. } | Layer::Convert { .. })
}

/// The index of the list's layer, if the writer can go through the items beforehand.
fn visible_items(codec: &Codec) -> Option<usize> {
    let index = codec.layers.iter().position(hides_value)?;
    matches!(&codec.layers[index], Layer::List { ty, .. } if is_table(ty)).then_some(index)
}

struct Linker<'l> {
    earlier: &'l [Field],
    claimed: &'l mut Vec<String>,
    list: Option<usize>,
    links: Vec<Link>,
}

impl Linker<'_> {
    fn links_of(mut self, field: &Field) -> Vec<Link> {
        let Some(codec) = field.codec() else { return Vec::new() };
        let is_target = codec.layers.iter().any(|layer| matches!(layer, Layer::At { .. }));
        for (index, layer) in
            codec.layers.iter().enumerate().skip(self.list.map_or(0, |list| list + 1))
        {
            match layer {
                Layer::When(condition) => self.condition(index, condition, is_target),
                Layer::At { position, .. } => {
                    self.formula(index, position, Relation::At(position.clone()))
                }
                Layer::Len { len, fill } => self.formula(
                    index,
                    len,
                    Relation::Len { formula: len.clone(), padded: fill.is_some() },
                ),
                Layer::List { extent: Extent::Count(count), .. } => {
                    self.formula(index, count, Relation::Count(count.clone()))
                }
                _ => {}
            }
            if hides_value(layer) {
                return self.links;
            }
        }
        if let (Leaf::Untagged { tag, .. }, None) = (&codec.leaf, self.list) {
            self.claim(codec.layers.len(), Place::of(tag), "", Relation::Tag);
        }
        self.links
    }

    fn formula(&mut self, layer: usize, formula: &Formula, relation: Relation) {
        let mut unknowns = formula.places();
        unknowns
            .retain(|place| self.source(place).is_some() && !self.claimed.contains(&place.label()));
        // `width * height` says too little to change either, unless one has no value of its own.
        if unknowns.len() > 1 {
            unknowns.retain(|place| {
                self.source(place).is_some_and(|source| self.earlier[source].member.is_none())
            });
        }
        if let [unknown] = unknowns.as_slice()
            && formula.solve(unknown, TokenStream::new(), false).is_some()
        {
            self.claim(layer, Some(unknown.clone()), "", relation);
        }
    }

    fn condition(&mut self, layer: usize, condition: &Expr, is_target: bool) {
        match bare_expr(condition) {
            Expr::Unary(not) if matches!(not.op, UnOp::Not(_)) => {
                self.claim(layer, Place::of(&not.expr), "", Relation::Flag { present: false })
            }
            Expr::Binary(test)
                if matches!(test.op, BinOp::Eq(_) | BinOp::Ne(_))
                    && integer_literal(&test.right) == Some(0) =>
            {
                let present = matches!(test.op, BinOp::Ne(_));
                match bare_expr(&test.left) {
                    Expr::Binary(and) if matches!(and.op, BinOp::BitAnd(_)) => {
                        let part = and.right.to_token_stream().to_string();
                        self.claim(
                            layer,
                            Place::of(&and.left),
                            &part,
                            Relation::Mask { mask: and.right.clone(), present },
                        );
                    }
                    offset if present && is_target => {
                        self.claim(layer, Place::of(offset), "null", Relation::Null)
                    }
                    _ => {}
                }
            }
            flag => self.claim(layer, Place::of(flag), "", Relation::Flag { present: true }),
        }
    }

    /// Links `place`, or a `part` of it, unless something computes that already.
    fn claim(&mut self, layer: usize, place: Option<Place>, part: &str, relation: Relation) {
        let Some((source, place)) = place.and_then(|place| Some((self.source(&place)?, place)))
        else {
            return;
        };
        // Items can agree on one count. For anything else each needs its own entry in a table.
        if self.list.is_some() && place.index.is_none() && !matches!(relation, Relation::Count(_)) {
            return;
        }
        let claim = place.label() + part;
        if !self.claimed.contains(&claim) && !self.claimed.contains(&place.label()) {
            self.claimed.push(claim);
            self.links.push(Link { source, place, layer, list: self.list, relation });
        }
    }

    /// The field that holds `place`, if the writer is free to change it.
    fn source(&self, place: &Place) -> Option<usize> {
        self.earlier.iter().position(|field| {
            let reachable = place.index.is_none() || self.list.is_some() && is_table(&field.ty);
            field.name == place.root && field.is_free() && reachable
        })
    }
}
