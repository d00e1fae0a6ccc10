//! Enums apart from their tags.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use crate::read::Deferred;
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
    message = "`{Self}` has no tag that can be told before it is written",
    note = "`tag = ...` goes on a field whose type is an enum with a `tag_type`",
    note = "a variant with several tags must then store its tag, and not have it in a `wire` field"
)]
pub trait Tagged {
    /// The `tag_type`.
    type Tag;

    /// The tag of this value.
    fn tag(&self) -> Self::Tag;
}

impl<'a, M: Mode> Reader<'a, M> {
    /// Reads the fields of the variant that `tag` names, for a tag that is stored elsewhere.
    ///
    /// ```
    /// #[derive(Debug, PartialEq, formats::Decode)]
    /// #[repr(u8)]
    /// enum Shape {
    ///     Circle { radius: u8 } = 7,
    /// }
    ///
    /// let shape: Shape = formats::Reader::new(&[1]).read_untagged(7)?;
    /// assert_eq!(shape, Shape::Circle { radius: 1 });
    /// # Ok::<(), formats::Error>(())
    /// ```
    ///
    /// # Errors
    /// If no variant has this tag, or the next bytes are not its fields.
    #[inline(always)]
    pub fn read_untagged<T: DecodeVariant<'a, ()>>(&mut self, tag: T::Tag) -> Result<T> {
        T::read_variant(self, &mut (), Some(tag))
    }
}

impl<S: Sink> Writer<'_, S> {
    /// Writes the fields of an enum's variant without its tag.
    ///
    /// # Errors
    /// If they would not read back.
    #[inline(always)]
    pub fn write_untagged(&mut self, value: &impl EncodeVariant<()>) -> Result<()> {
        value.write_variant(self, &mut (), TagPlace::Elsewhere)
    }
}

/// An enum that [`Reader::read_untagged`] can read. Deriving `Decode` implements this.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be read from a tag with the context `{C}`",
    note = "`tag = ...` goes on a field whose type is an enum with a `tag_type`"
)]
pub trait DecodeVariant<'a, C>: Sized {
    /// The `tag_type`.
    type Tag;

    /// Reads the variant that `tag` names, or with `None` its own tag first.
    #[doc(hidden)]
    fn read_variant(
        reader: &mut Reader<'a, impl Mode>,
        context: &mut C,
        tag: Option<Self::Tag>,
    ) -> Result<Self>;

    #[doc(hidden)]
    const DEFERS_VARIANT: bool = false;

    #[doc(hidden)]
    fn defer_variant(
        _: Deferred<'a>,
        _: &mut Reader<'a, impl Mode>,
        _: &C,
        _: Self::Tag,
    ) -> Result<Self> {
        unreachable!("only what is lazy is deferred")
    }
}

/// An enum that [`Writer::write_untagged`] can write. Deriving `Encode` implements this.
pub trait EncodeVariant<C> {
    #[doc(hidden)]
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
