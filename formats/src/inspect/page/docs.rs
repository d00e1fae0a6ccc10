//! Finding the declaration of each row.

use alloc::collections::BTreeMap;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use super::tree::{Kind, Row};
use crate::layout::{Field, Layout, Shape, rules_as_text};

/// What a step of a path names.
#[derive(Clone, Copy)]
enum Declared {
    Field(&'static Field),
    /// A variant, or the type of an item or of the whole.
    Layout(&'static Layout),
    /// An item of a type that is not derived.
    Item(&'static Shape),
}

/// What the page says of a declaration.
pub(super) struct Entry {
    pub(super) doc: &'static str,
    pub(super) encoding: String,
}

/// The entries, and for each row the index of its own.
pub(super) fn find(rows: &[Row], layouts: &[&'static Layout]) -> (Vec<Entry>, Vec<Option<usize>>) {
    let (root, unique) = (layouts.first().copied().map(Declared::Layout), unique_names(layouts));
    let (mut entries, mut known, mut open) = (Vec::new(), BTreeMap::new(), Vec::new());
    let indices = rows.iter().map(|row| {
        open.truncate(row.depth);
        let outer = open.last().copied().unwrap_or(root);
        let declared = match outer.and_then(|outer| outer.member(&row.name)) {
            _ if row.kind == Kind::Input => root,
            // The records of a stream.
            None if open.is_empty() && row.name.starts_with('[') => root.filter(|_| is_enum(root)),
            None => unique.get(&*row.name).copied().flatten(),
            member => member,
        };
        open.push(declared);
        let declared = declared.filter(|_| row.kind != Kind::Input)?;
        Some(*known.entry(declared.identity()).or_insert_with(|| {
            entries.push(declared.entry());
            entries.len() - 1
        }))
    });
    let indices = indices.collect();
    (entries, indices)
}

fn is_enum(declared: Option<Declared>) -> bool {
    declared.and_then(Declared::layout).is_some_and(|layout| !layout.variants.is_empty())
}

/// Hand-written code may put a declared type anywhere in a path. A name is then known if all that
/// bear it say the same.
fn unique_names(layouts: &[&'static Layout]) -> BTreeMap<&'static str, Option<Declared>> {
    let mut names = BTreeMap::new();
    for (name, declared) in layouts.iter().flat_map(|layout| members(layout)) {
        let known = names.entry(name).or_insert(Some(declared));
        known.take_if(|known| known.entry().doc != declared.entry().doc);
    }
    names.retain(|name, _| name.starts_with(char::is_alphabetic));
    names
}

fn members(layout: &'static Layout) -> impl Iterator<Item = (&'static str, Declared)> {
    let fields = layout.fields.iter().map(|field| (field.name, Declared::Field(field)));
    fields.chain(layout.variants.iter().map(|variant| (variant.name, Declared::Layout(variant))))
}

impl Declared {
    fn of_item(shape: &'static Shape) -> Self {
        shape.layout().map_or(Self::Item(shape), Self::Layout)
    }

    fn shape(self) -> Option<&'static Shape> {
        let mut shape = match self {
            Self::Field(field) => &field.shape,
            Self::Item(shape) => shape,
            // A type that is converted as a whole has one field, with no name.
            Self::Layout(Layout { fields: [only @ Field { name: "", .. }], .. }) => &only.shape,
            Self::Layout(_) => return None,
        };
        while let Shape::Optional(inner) = shape {
            shape = inner;
        }
        Some(shape)
    }

    fn layout(self) -> Option<&'static Layout> {
        match (self.shape(), self) {
            (None, Self::Layout(layout)) => Some(layout),
            (shape, _) => shape?.layout(),
        }
    }

    fn member(self, step: &str) -> Option<Self> {
        match self.shape() {
            Some(Shape::List(item) | Shape::Array(_, item)) => {
                step.starts_with('[').then(|| Self::of_item(item))
            }
            Some(Shape::Tuple(items)) => items.get(step.parse::<usize>().ok()?).map(Self::of_item),
            _ => members(self.layout()?).find(|(name, _)| *name == step).map(|(_, it)| it),
        }
    }

    fn identity(self) -> (u8, usize) {
        match self {
            Self::Field(field) => (0, core::ptr::from_ref(field).addr()),
            Self::Layout(layout) => (1, core::ptr::from_ref(layout).addr()),
            Self::Item(shape) => (2, core::ptr::from_ref(shape).addr()),
        }
    }

    fn entry(self) -> Entry {
        let (doc, name, rules) = match self {
            Self::Field(field) => (field.doc, field.shape.in_words().to_string(), field.rules),
            Self::Layout(layout) => (layout.doc, layout.name.into(), layout.rules),
            Self::Item(shape) => ("", shape.in_words().to_string(), &[][..]),
        };
        let doc = if doc.is_empty() { self.layout().map_or("", |layout| layout.doc) } else { doc };
        let words: Vec<String> = [name].into_iter().chain(rules_as_text(rules)).collect();
        Entry { doc, encoding: words.join(", ") }
    }
}
