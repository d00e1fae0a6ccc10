//! Enums apart from their tags.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use crate::{Mode, Reader, Result, Sink, Writer};

/// An enum whose variant is chosen by a tag. Deriving [`Encode`](crate::Encode) implements this.
///
/// ```
/// use formats::{Encode, Tagged};
///
/// #[derive(Encode)]
/// #[format(tag_type = u8)]
/// enum Shape {
///     #[format(tag = 7)]
///     Circle { radius: u8 },
/// }
///
/// assert_eq!(Shape::Circle { radius: 1 }.tag(), 7);
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no tag",
    note = "`tag = ...` goes on a field whose type is an enum with a `tag_type`"
)]
pub trait Tagged {
    /// The `tag_type`.
    type Tag;

    /// The tag of this value.
    fn tag(&self) -> Self::Tag;
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be read from a tag with the context `{C}`",
    note = "`tag = ...` goes on a field whose type is an enum with a `tag_type`"
)]
pub trait DecodeVariant<'a, C>: Sized {
    type Tag;

    /// Reads the variant that `tag` names, or with `None` its own tag first.
    fn read_variant(
        reader: &mut Reader<'a, impl Mode>,
        context: &mut C,
        tag: Option<Self::Tag>,
    ) -> Result<Self>;
}

pub trait EncodeVariant<C> {
    fn write_variant(
        &self,
        writer: &mut Writer<'_, impl Sink>,
        context: &mut C,
        tag: TagPlace,
    ) -> Result<()>;
}

/// Who writes an enum's tag.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TagPlace {
    /// The enum, just before its fields.
    Here,
    /// An earlier field of the enclosing type.
    Elsewhere,
}
