//! One field of a dump.

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use super::{Span, Value};
use crate::BitOrder;

/// A field that a reader has read. It prints as one line of a dump, under [`Field::HEADING`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Field<'f> {
    /// Where it is in the value, such as `images[3].path`.
    pub path: &'f str,
    /// Set if this is only a part of that field: its `length`, `count`, `tag`, `offset`, `magic`,
    /// `marker`, `end` or `padding`. Bytes that no field took are `unread`, and have no path.
    pub part: Option<&'static str>,
    /// The variant that a tag chose.
    pub variant: Option<&'static str>,
    /// Where it is in the input, in bits.
    pub bits: Range<u64>,
    /// The bytes that hold those bits.
    pub bytes: &'f [u8],
    /// What it holds on the wire.
    pub value: Value<'f>,
    /// What that stands for, as people write it: an address, or the result of `via`. It is short,
    /// and has no control codes.
    pub meaning: Option<&'f str>,
    /// How many fields this one stands for, which lie deeper than was
    /// [selected](super::Selection::depth).
    pub folded: u64,
    /// The field of its variant that keeps a tag, as a catch-all's does.
    pub kept_as: Option<&'static str>,
    pub(super) bit_order: BitOrder,
}

pub(super) const UNREAD: &str = "unread";

impl<'f> Field<'f> {
    pub(super) fn new(path: &'f str, span: &Span<'f>, value: Value<'f>) -> Self {
        Self {
            path,
            part: None,
            variant: None,
            bits: span.bits.clone(),
            bytes: span.bytes(),
            value,
            meaning: None,
            folded: 0,
            kept_as: None,
            bit_order: span.bit_order,
        }
    }

    /// Whether it only gathers fields that have lines of their own, so that a dump leaves it out.
    pub fn is_outline(&self) -> bool {
        self.value == Value::Group && self.meaning.is_none() && self.folded == 0
    }

    /// Whether these are bytes that no field took.
    pub fn is_unread(&self) -> bool {
        self.part == Some(UNREAD)
    }
}

/// A [`Field`] with its own copy of what that borrows.
#[derive(Debug)]
pub(super) struct Stored {
    pub(super) plain: Field<'static>,
    pub(super) meaning: Option<String>,
    path: String,
    bytes: Vec<u8>,
    value_bytes: Vec<u8>,
    value_text: String,
}

impl Stored {
    pub(super) fn new(field: &Field<'_>) -> Self {
        let (mut value_bytes, mut value_text) = (Vec::new(), String::new());
        let value = match field.value {
            Value::Unsigned(number) => Value::Unsigned(number),
            Value::Signed(number) => Value::Signed(number),
            Value::Float(number) => Value::Float(number),
            Value::Bool(flag) => Value::Bool(flag),
            Value::Group => Value::Group,
            Value::Bytes(bytes) => {
                value_bytes = bytes.into();
                Value::Bytes(&[])
            }
            Value::Text(text) => {
                value_text = text.into();
                Value::Text("")
            }
        };
        let Field { part, variant, folded, kept_as, bit_order, .. } = *field;
        let plain = Field {
            path: "",
            part,
            variant,
            bits: field.bits.clone(),
            bytes: &[],
            value,
            meaning: None,
            folded,
            kept_as,
            bit_order,
        };
        let (path, bytes) = (field.path.into(), field.bytes.into());
        Self { plain, meaning: field.meaning.map(Into::into), path, bytes, value_bytes, value_text }
    }

    pub(super) fn field(&self) -> Field<'_> {
        let value = match self.plain.value {
            Value::Bytes(_) => Value::Bytes(&self.value_bytes),
            Value::Text(_) => Value::Text(&self.value_text),
            plain => plain,
        };
        let meaning = self.meaning.as_deref();
        Field { path: &self.path, bytes: &self.bytes, value, meaning, ..self.plain.clone() }
    }
}
