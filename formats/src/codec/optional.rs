//! Fields that may be absent.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use super::relation::Stated;
use super::{ReadField, WriteField};
use crate::codec::constant::Constant;
use crate::facts::{Facts, Traits};
use crate::{Error, ErrorKind, Mode, Reader, Result, Sink, Writer};

/// `when = ...` on an `Option`.
pub struct When<B, C>(pub B, pub C);

impl<'a, T, C: ReadField<'a, T>> ReadField<'a, Option<T>> for When<bool, C> {
    const FACTS: Facts = C::FACTS.varying();

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<Option<T>> {
        if self.0 { self.1.read(reader).map(Some) } else { Ok(None) }
    }
}

impl<T, B: Stated<bool>, C: WriteField<T>> WriteField<Option<T>> for When<B, C> {
    const FACTS: Facts = C::FACTS.varying();

    #[inline(always)]
    fn write(&mut self, value: &Option<T>, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        self.0.confirm(value.is_some(), writer)?;
        match value {
            Some(value) => self.1.write(value, writer),
            None => Ok(()),
        }
    }
}

impl Stated<bool> for bool {
    #[inline(always)]
    fn confirm(&self, present: bool, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        if *self != present {
            let (expected, found) =
                if present { ("`None`", "`Some`") } else { ("`Some`", "`None`") };
            writer.object(disagreement(expected, writer.here()).with_found(found))?;
        }
        Ok(())
    }
}

/// `when = ...` on any other type, with its value if the field is absent.
pub struct WhenOr<T, C>(pub Option<T>, pub C);

impl<'a, T: Clone, C: ReadField<'a, T>> ReadField<'a, T> for WhenOr<T, C> {
    const FACTS: Facts = C::FACTS.varying();

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        match &self.0 {
            Some(default) => Ok(default.clone()),
            None => self.1.read(reader),
        }
    }
}

impl<T: PartialEq, C: WriteField<T>> WriteField<T> for WhenOr<T, C> {
    const FACTS: Facts = C::FACTS.varying();

    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        match &self.0 {
            None => self.1.write(value, writer),
            Some(default) if is_same(value, default) => Ok(()),
            Some(_) => writer.object(disagreement("the default", writer.here())),
        }
    }
}

/// Equality in which one NaN is as good as another.
#[inline(always)]
#[allow(clippy::eq_op, reason = "only a value with a NaN in it differs from itself")]
pub fn is_same<T: PartialEq + ?Sized>(one: &T, other: &T) -> bool {
    one == other || one != one && other != other
}

#[cold]
#[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
fn disagreement(expected: &'static str, offset: u64) -> Error {
    Error::new(ErrorKind::Mismatch, offset)
        .with_message("the value disagrees with its `when`")
        .with_expected(expected)
}

/// `marker = ...`: present if this constant comes first.
pub struct Marker<K, C>(pub K, pub C);

impl<'a, T, K: Constant, C: ReadField<'a, T>> ReadField<'a, Option<T>> for Marker<K, C> {
    const FACTS: Facts = C::FACTS.varying().with(Traits::REACHES);

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<Option<T>> {
        if take_marker(self.0, reader)? { self.1.read(reader).map(Some) } else { Ok(None) }
    }
}

impl<T, K: Constant, C: WriteField<T>> WriteField<Option<T>> for Marker<K, C> {
    const FACTS: Facts = C::FACTS.varying().with(Traits::REACHES);

    #[inline(always)]
    fn write(&mut self, value: &Option<T>, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        put_marker(self.0, value.is_some(), writer)?;
        value.as_ref().map_or(Ok(()), |value| self.1.write(value, writer))
    }
}

/// Moves past `marker` if it comes next.
#[inline(always)]
pub fn take_marker(marker: impl Constant, reader: &mut Reader<'_, impl Mode>) -> Result<bool> {
    let (mark, marker) = (reader.mark(), reader.bytes_of(marker)?);
    let present = reader.skip_if(marker.as_ref())?;
    reader.report_part("marker", mark);
    Ok(present)
}

/// Writes `marker` if it is `present`, and otherwise sees to it that it does not come next.
#[inline(always)]
pub fn put_marker(
    marker: impl Constant,
    present: bool,
    writer: &mut Writer<'_, impl Sink>,
) -> Result<bool> {
    writer.require_boundary()?;
    let marker = writer.bytes_of(marker)?;
    if present { writer.bytes(marker.as_ref()) } else { writer.forbid(marker.as_ref()) }
        .map(|()| present)
}

/// Whether a reader that finds `marker` must already have found `earlier`. If that depends on what
/// follows, this sees to it that it does not.
#[inline(always)]
pub fn is_shadowed(
    marker: impl Constant,
    earlier: impl Constant,
    writer: &mut Writer<'_, impl Sink>,
) -> Result<bool> {
    let (marker, earlier) = (writer.bytes_of(marker)?, writer.bytes_of(earlier)?);
    let (marker, earlier) = (marker.as_ref(), earlier.as_ref());
    let leads = if writer.is_backward() { <[u8]>::ends_with } else { <[u8]>::starts_with };
    if earlier.len() > marker.len() && leads(earlier, marker) {
        writer.forbid(earlier)?;
    }
    Ok(leads(marker, earlier))
}

/// `rest` on an `Option`: present if any bytes are left.
pub struct IfAnyLeft<C>(pub C);

impl<'a, T, C: ReadField<'a, T>> ReadField<'a, Option<T>> for IfAnyLeft<C> {
    const FACTS: Facts = C::FACTS.varying().with(Traits::REACHES);

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<Option<T>> {
        if reader.at_end()? { Ok(None) } else { self.0.read(reader).map(Some) }
    }
}

impl<T, C: WriteField<T>> WriteField<Option<T>> for IfAnyLeft<C> {
    const FACTS: Facts = C::FACTS.varying().with(Traits::REACHES);

    #[inline(always)]
    fn write(&mut self, value: &Option<T>, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        let Some(value) = value else {
            writer.seal();
            return Ok(());
        };
        let start = writer.total();
        writer.mark();
        self.0.write(value, writer)?;
        if writer.total() == start {
            writer.object(
                writer.ambiguous("a value that takes no bytes would read back as `None`"),
            )?;
        }
        Ok(())
    }
}

/// What an `Option` holds, whatever it is called.
#[diagnostic::on_unimplemented(message = "`none` is for an `Option`, which `{Self}` is not")]
pub trait Optional {
    type Contents;
}

impl<T> Optional for Option<T> {
    type Contents = T;
}

/// `none = ...`, as a conversion for the reader.
#[inline(always)]
pub fn unless_equal<T: PartialEq>(none: T) -> impl FnMut(T) -> Option<Option<T>> {
    move |wire| Some((wire != none).then_some(wire))
}

/// The same for the writer.
#[inline(always)]
pub fn or_constant<T: PartialEq + Clone>(
    none: T,
) -> impl FnMut(&Option<T>) -> Result<T, &'static str> {
    move |value| match value {
        Some(value) if *value == none => Err("it would read back as `None`"),
        _ => Ok(value.as_ref().unwrap_or(&none).clone()),
    }
}
