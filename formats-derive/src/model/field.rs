//! The fields of a struct or variant, in wire order, with those that only the wire has.

use proc_macro2::{Ident, Span, TokenStream};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Expr, Member, Type, parse_quote};

use super::codec::{Codec, Layer, Leaf};
use super::place::Place;
use super::resolve::{self, STEPS};
use crate::attr::{Argument, Attr, Attrs, Key};

pub struct Field {
    /// What expressions call it.
    pub name: Ident,
    /// What errors and dumps call it; empty for a step between fields.
    pub label: String,
    /// Where the type stores it, unless only the wire has it.
    pub member: Option<Member>,
    pub ty: Type,
    pub role: Role,
    pub asserts: Vec<Assert>,
    pub generate: Option<Expr>,
    pub about: About,
}

pub enum Role {
    Data {
        codec: Box<Codec>,
        derivation: Option<Derivation>,
    },
    /// It holds the variant's tag.
    Tag,
    Position,
    Skip(Option<Box<Expr>>),
}

/// How a field follows from others.
pub enum Derivation {
    Value(Expr),
    Checksum { function: Expr, over: Box<Over> },
}

/// The fields that a checksum covers.
pub struct Over {
    pub written: Option<Expr>,
    /// Their indices, once the whole list is known.
    pub fields: std::ops::RangeInclusive<usize>,
    /// Whether they are named, and so stand for their targets too, and for the tag that one may hold.
    pub named: bool,
    /// Whether it is all from the origin on. The `fields` are then only its own.
    pub is_whole: bool,
}

pub struct Assert {
    pub condition: Expr,
    pub error: Option<Expr>,
}

/// What only the layout as data needs.
#[derive(Default)]
pub struct About {
    pub doc: String,
    pub rules: Vec<(Key, TokenStream)>,
}

impl About {
    pub fn new(attributes: &[syn::Attribute], attrs: &[Attr]) -> Self {
        let lines = attributes
            .iter()
            .filter(|attribute| attribute.path().is_ident("doc"))
            .filter_map(|attribute| {
                match super::types::literal(&attribute.meta.require_name_value().ok()?.value)? {
                    syn::Lit::Str(line) => Some(line.value().trim().to_owned()),
                    _ => None,
                }
            });
        let doc = lines.take_while(|line| !line.is_empty()).collect::<Vec<_>>().join(" ");
        let shown = attrs.iter().filter(|attr| {
            ![Key::Wire, Key::Generate, Key::Bound, Key::Crate, Key::TagType].contains(&attr.key)
        });
        Self { doc, rules: shown.map(|attr| (attr.key, attr.written.clone())).collect() }
    }
}

impl Assert {
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        [&self.condition].into_iter().chain(&self.error)
    }

    pub fn take_all(attrs: &mut Attrs) -> Vec<Self> {
        attrs
            .take_all(&[Key::Assert])
            .iter()
            .map(|attr| Self { condition: attr.expr(), error: attr.option("") })
            .collect()
    }
}

impl Field {
    /// Adds a declared field to `fields`, with the wire-only ones that it puts before and after itself.
    pub fn declare(
        fields: &mut Vec<Self>,
        declared: &syn::Field,
        member: Member,
        mut attrs: Attrs,
        holds_tag: bool,
    ) {
        let name = match &member {
            Member::Named(name) => name.clone(),
            Member::Unnamed(index) => Ident::new(&format!("_{}", index.index), declared.span()),
        };
        let label = match &member {
            Member::Named(name) => name.unraw().to_string(),
            Member::Unnamed(index) => index.index.to_string(),
        };
        let (before, after) = Self::take_neighbours(&mut attrs);
        Self::interpose(fields, before, &attrs, holds_tag);
        let about = About::new(&declared.attrs, &attrs.list);
        let (following, holds_tag) = (attrs.inner(Vec::new()), holds_tag && fields.is_empty());
        fields.push(Self {
            label,
            member: Some(member),
            about,
            ..Self::new(name, &declared.ty, attrs, holds_tag)
        });
        Self::interpose(fields, after, &following, false);
    }

    /// Takes each `wire`, with the steps that are further from the field than it is.
    fn take_neighbours(attrs: &mut Attrs) -> (Vec<Attr>, Vec<Attr>) {
        let is_wire = |attr: &Attr| attr.key == Key::Wire;
        let end = attrs.list.iter().rposition(is_wire).map_or(0, |last| last + 1);
        let before = attrs
            .list
            .extract_if(..end, |attr| is_wire(attr) || STEPS.contains(&attr.key))
            .collect();
        let after = attrs
            .list
            .extract_if(.., |attr| attr.key == Key::After && attr.nested().iter().any(is_wire));
        (before, after.flat_map(|attr| attr.nested()).collect())
    }

    /// Adds wire-only fields and steps to `fields`.
    pub fn interpose(fields: &mut Vec<Self>, items: Vec<Attr>, outer: &Attrs, holds_tag: bool) {
        for attr in items {
            let field = match &attr.argument {
                Argument::Wire(param, nested) => {
                    let field = Self::new(
                        param.name.clone(),
                        &param.ty,
                        outer.inner(nested.clone()),
                        holds_tag && fields.is_empty(),
                    );
                    Self { about: About::new(&[], nested), ..field }
                }
                _ if STEPS.contains(&attr.key) => {
                    let layers = vec![Layer::Before(resolve::step(&attr, outer))];
                    let codec = Box::new(Codec {
                        layers,
                        leaf: Leaf::Plain { context: None },
                        leaf_type: parse_quote!(()),
                        spread: None,
                    });
                    let field = Self::with_role(
                        Ident::new("_", attr.name.span()),
                        &parse_quote!(()),
                        Role::Data { codec, derivation: None },
                    );
                    Self { label: String::new(), about: About::new(&[], &[attr]), ..field }
                }
                _ => {
                    outer.inner(vec![attr]).refuse_rest("cannot go in `after`, which takes `wire`, `magic`, `pad`, `pad_bits`, `align` and `next`");
                    continue;
                }
            };
            fields.push(field);
        }
    }

    pub fn new(name: Ident, ty: &Type, mut attrs: Attrs, holds_tag: bool) -> Self {
        let (asserts, generate) = (Assert::take_all(&mut attrs), attrs.take_expr(Key::Generate));
        let role = if holds_tag {
            attrs.refuse_rest("cannot go on the first field of this variant, which holds the tag: add a field for the tag before it");
            Role::Tag
        } else if let Some(attr) = attrs.take_one(&[Key::Skip, Key::Position]) {
            attrs.refuse_rest(&format!(
                "cannot go with `{}`, which takes no bytes",
                attr.key.name()
            ));
            if attr.key == Key::Skip {
                Role::Skip(attr.expr_if_any().map(Box::new))
            } else {
                Role::Position
            }
        } else {
            let derivation =
                attrs.take_one(&[Key::Value, Key::Checksum]).map(|attr| match attr.key {
                    Key::Value => Derivation::Value(attr.expr()),
                    _ => Derivation::Checksum {
                        function: attr.expr(),
                        over: Box::new(Over {
                            written: attr.option("over"),
                            fields: 0..=0,
                            named: false,
                            is_whole: false,
                        }),
                    },
                });
            let codec = Box::new(resolve::codec(&mut attrs, ty));
            attrs.finish("here");
            Role::Data { codec, derivation }
        };
        Self { asserts, generate, ..Self::with_role(name, ty, role) }
    }

    fn with_role(name: Ident, ty: &Type, role: Role) -> Self {
        let label = name.unraw().to_string();
        Self {
            name,
            label,
            member: None,
            ty: ty.clone(),
            role,
            asserts: Vec::new(),
            generate: None,
            about: About::default(),
        }
    }

    pub fn codec(&self) -> Option<&Codec> {
        match &self.role {
            Role::Data { codec, .. } => Some(codec),
            _ => None,
        }
    }

    pub fn derivation(&self) -> Option<&Derivation> {
        match &self.role {
            Role::Data { derivation, .. } => derivation.as_ref(),
            _ => None,
        }
    }

    /// Whether it is written from a value of its own, which a relation may set.
    pub fn is_free(&self) -> bool {
        match &self.role {
            Role::Data { derivation, .. } => derivation.is_none(),
            Role::Tag => true,
            Role::Position | Role::Skip(_) => false,
        }
    }

    pub fn checksum(&self) -> Option<(&Expr, &Over)> {
        match self.derivation()? {
            Derivation::Checksum { function, over } => Some((function, over)),
            Derivation::Value(_) => None,
        }
    }

    /// The expression that its value follows from, for `value` and `skip`.
    pub fn value(&self) -> Option<&Expr> {
        match &self.role {
            Role::Data { derivation: Some(Derivation::Value(value)), .. } => Some(value),
            Role::Skip(value) => value.as_deref(),
            _ => None,
        }
    }

    /// All its expressions.
    pub fn exprs(&self) -> Vec<&Expr> {
        let own = self.value().into_iter().chain(self.checksum().map(|(function, _)| function));
        own.chain(self.codec().into_iter().flat_map(Codec::exprs))
            .chain(self.asserts.iter().flat_map(Assert::exprs))
            .collect()
    }

    pub fn is_peeked(&self) -> bool {
        self.codec().is_some_and(|codec| matches!(codec.layers.first(), Some(Layer::Peek)))
    }

    pub fn span(&self) -> Span {
        self.ty.span()
    }
}

/// The index of the field that `expr` names.
pub fn named(fields: &[Field], expr: &Expr) -> Option<usize> {
    let place = Place::of(expr).filter(|place| place.is_whole())?;
    fields.iter().position(|field| field.name == place.root)
}
