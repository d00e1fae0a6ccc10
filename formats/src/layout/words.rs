//! Shapes and rules in words.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;

use super::{Rule, Shape};

/// Each rule as it stands in an attribute.
pub(crate) fn rules_as_text(rules: &[Rule]) -> impl Iterator<Item = String> {
    rules.iter().map(|Rule { name, argument }| match *argument {
        "" => (*name).into(),
        list if list.starts_with('(') && list.ends_with(')') => format!("{name}{list}"),
        argument => format!("{name} = {argument}"),
    })
}

struct Words {
    shape: Shape,
    /// Whether a derived type is a Markdown link to its table.
    has_links: bool,
}

impl Shape {
    pub(crate) fn in_words(self) -> impl fmt::Display {
        Words { shape: self, has_links: false }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Words { shape: *self, has_links: true }.fmt(f)
    }
}

impl fmt::Display for Words {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const BYTE: fn(&Shape) -> bool =
            |shape| matches!(shape, Shape::Integer { bytes: 1, signed: false });
        let inner = |shape: &Shape| Self { shape: *shape, ..*self };
        match self.shape {
            Shape::Nothing => Ok(()),
            Shape::Integer { bytes, signed } => {
                write!(f, "{}{}", if signed { 'i' } else { 'u' }, bytes * 8)
            }
            Shape::Bits { width: 1, signed: false } => f.write_str("1 bit"),
            Shape::Bits { width, signed } => {
                write!(f, "{width} bits{}", if signed { ", signed" } else { "" })
            }
            Shape::Vbr(chunk) => write!(f, "VBR{chunk}"),
            Shape::Float(bytes) => write!(f, "f{}", bytes * 8),
            Shape::Text => f.write_str("text"),
            Shape::Array(len, item) if BYTE(item) => write!(f, "{len} bytes"),
            Shape::Array(len, item) => write!(f, "{len} × {}", inner(item)),
            Shape::List(item) if BYTE(item) => f.write_str("bytes"),
            Shape::List(item) => write!(f, "list of {}", inner(item)),
            Shape::Tuple(items) => write!(
                f,
                "({})",
                items.iter().map(|item| inner(item).to_string()).collect::<Vec<_>>().join(", ")
            ),
            Shape::Optional(value) => write!(f, "optional {}", inner(value)),
            Shape::Declared(layout) if !self.has_links => f.write_str(layout().name),
            Shape::Declared(layout) => {
                write!(f, "[{}](#{})", layout().name, layout().name.to_lowercase())
            }
            Shape::Other(words) => f.write_str(words),
        }
    }
}
