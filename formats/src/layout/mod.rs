//! A declaration as data, and as Markdown tables.
//!
//! ```
//! use formats::layout::{Describe, Markdown, Shape};
//!
//! /// A point on the screen.
//! #[derive(formats::Describe)]
//! #[format(msb_first)]
//! struct Point {
//!     /// From the left.
//!     #[format(bits = 12)]
//!     x: u16,
//!     #[format(vbr = 4)]
//!     y: u16,
//! }
//!
//! let fields = Point::SHAPE.layout().unwrap().fields;
//! assert!(matches!(fields[0].shape, Shape::Bits { width: 12, signed: false }));
//! assert!(Markdown::of::<Point>().to_string().contains("| `x` | 12 bits | | From the left. |"));
//! ```

#[cfg(feature = "alloc")]
mod diagram;
pub(crate) mod likelihood;
#[cfg(feature = "alloc")]
mod markdown;
mod types;
#[cfg(feature = "alloc")]
mod words;

#[cfg(feature = "alloc")]
pub use markdown::Markdown;
#[cfg(feature = "alloc")]
pub(crate) use words::rules_as_text;

use build::Piece;

/// A type whose layout is available as data. Derive it with the same attributes as `Decode`.
#[diagnostic::on_unimplemented(
    message = "the layout of `{Self}` is not described",
    note = "derive `Describe` for it"
)]
pub trait Describe {
    /// What the type is on the wire.
    const SHAPE: Shape;
}

/// What a field is on the wire, apart from its [`Rule`]s.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Shape {
    /// No data.
    Nothing,
    /// An integer of whole bytes, in the byte order in force.
    Integer {
        /// Its size.
        bytes: u32,
        /// Whether it is two's complement.
        signed: bool,
    },
    /// A bit field.
    Bits {
        /// Its size.
        width: u32,
        /// Whether it is two's complement.
        signed: bool,
    },
    /// A variable-length integer in chunks of this many bits.
    Vbr(u32),
    /// An IEEE 754 number of this many bytes.
    Float(u32),
    /// UTF-8 text.
    Text,
    /// This many items.
    Array(usize, &'static Shape),
    /// Any number of items.
    List(&'static Shape),
    /// Items of several shapes.
    Tuple(&'static [Shape]),
    /// A value that may be absent.
    Optional(&'static Shape),
    /// A derived type, behind a function because it may hold itself.
    Declared(fn() -> &'static Layout),
    /// Anything else, in words.
    Other(&'static str),
}

impl Shape {
    /// The declaration, if this is a derived type.
    pub fn layout(self) -> Option<&'static Layout> {
        match self {
            Self::Declared(layout) => Some(layout()),
            _ => None,
        }
    }
}

/// A derived struct or enum, or a variant.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Layout {
    /// Its name.
    pub name: &'static str,
    /// The first paragraph of its documentation.
    pub doc: &'static str,
    /// Its attributes, among them a variant's `tag`.
    pub rules: &'static [Rule],
    /// A variant's tag, if that is one integer written out.
    pub tag: Option<i128>,
    /// What is on the wire, in order. For an enum, what precedes the variant, ending with `tag`.
    pub fields: &'static [Field],
    /// An enum's variants.
    pub variants: &'static [Layout],
    #[cfg_attr(not(feature = "alloc"), expect(dead_code, reason = "only a diagram needs it"))]
    pieces: &'static [Piece],
}

/// A field on the wire, whether or not the type stores it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Field {
    /// Its name; empty for a constant or padding between fields.
    pub name: &'static str,
    /// The first paragraph of its documentation.
    pub doc: &'static str,
    /// What it holds.
    pub shape: Shape,
    /// The attributes that its shape does not show.
    pub rules: &'static [Rule],
}

/// An attribute as it was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rule {
    /// Its name, such as `count`.
    pub name: &'static str,
    /// Its argument, such as `rows * 2`; empty if it takes none.
    pub argument: &'static str,
}

/// Constructors for the derive, since the types may grow.
#[allow(missing_docs, reason = "public only to derived code")]
pub(crate) mod build {
    use super::{Field, Layout, Rule, Shape};
    use crate::Size;
    use crate::traits::integer::Integer;

    /// Something that a layout puts on the wire in place, as opposed to behind an offset.
    #[derive(Clone, Copy, Debug)]
    pub enum Piece {
        /// Its name, and the size that attributes give it.
        Stated(&'static str, Size),
        /// The field at this index, of the size of its shape.
        Field(usize),
        /// Any one of the variants.
        Variant,
    }

    pub const fn layout(
        name: &'static str,
        doc: &'static str,
        rules: &'static [Rule],
        tag: Option<i128>,
        fields: &'static [Field],
        variants: &'static [Layout],
    ) -> Layout {
        Layout { name, doc, rules, tag, fields, variants, pieces: &[] }
    }

    pub const fn drawn(layout: Layout, pieces: &'static [Piece]) -> Layout {
        Layout { pieces, ..layout }
    }

    pub const fn field(
        name: &'static str,
        doc: &'static str,
        shape: Shape,
        rules: &'static [Rule],
    ) -> Field {
        Field { name, doc, shape, rules }
    }

    pub const fn rule(name: &'static str, argument: &'static str) -> Rule {
        Rule { name, argument }
    }

    pub const fn bits<T: Integer>(width: u32) -> Shape {
        Shape::Bits { width, signed: T::SIGNED }
    }

    pub const fn bytes<T: Integer>(bytes: u32) -> Shape {
        Shape::Integer { bytes, signed: T::SIGNED }
    }
}
