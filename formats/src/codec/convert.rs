//! Fields that are one type on the wire and another in memory.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use core::fmt::{Debug, Display};
use core::marker::PhantomData;

use super::{ReadField, WriteField};
use crate::{Error, Mode, Reader, Result, Sink, Writer};

/// `via = W`: converted with `TryFrom` in each direction.
pub struct Via<W, C>(pub(crate) C, PhantomData<fn() -> W>);

#[inline(always)]
pub fn via<W, C>(inner: C) -> Via<W, C> {
    Via(inner, PhantomData)
}

impl<'a, T: TryFrom<W, Error: Debug>, W, C: ReadField<'a, W>> ReadField<'a, T> for Via<W, C> {
    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        let offset = reader.offset();
        T::try_from(self.0.read(reader)?)
            .map_err(|error| failed(&format_args!("{error:?}"), offset))
    }
}

impl<T: Clone, W: TryFrom<T, Error: Debug>, C: WriteField<W>> WriteField<T> for Via<W, C> {
    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        let offset = writer.offset();
        let wire = W::try_from(value.clone())
            .map_err(|error| failed(&format_args!("{error:?}"), offset))?;
        self.0.write(&wire, writer)
    }
}

/// `via(W, read = ..., write = ...)`, with the function for one direction.
pub struct Map<W, F, C> {
    pub(crate) convert: F,
    pub(crate) inner: C,
    wire: PhantomData<fn() -> W>,
}

#[inline(always)]
pub fn map_read<W, O, F: FnMut(W) -> O, C>(convert: F, inner: C) -> Map<W, F, C> {
    Map { convert, inner, wire: PhantomData }
}

#[inline(always)]
pub fn map_write<W, T, O, F: FnMut(&T) -> O, C>(convert: F, inner: C) -> Map<W, F, C> {
    Map { convert, inner, wire: PhantomData }
}

impl<'a, T, W, O: Outcome<T>, F: FnMut(W) -> O, C: ReadField<'a, W>> ReadField<'a, T>
    for Map<W, F, C>
{
    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        let offset = reader.offset();
        (self.convert)(self.inner.read(reader)?).into_result(offset)
    }
}

impl<T, W, O: Outcome<W>, F: FnMut(&T) -> O, C: WriteField<W>> WriteField<T> for Map<W, F, C> {
    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        let wire = (self.convert)(value).into_result(writer.offset())?;
        self.inner.write(&wire, writer)
    }
}

/// What a conversion may return.
#[diagnostic::on_unimplemented(
    message = "this conversion returns `{Self}`, not `{T}`",
    note = "return the value, an `Option` of it, or a `Result` whose error implements `Display`"
)]
pub trait Outcome<T> {
    fn into_result(self, offset: u64) -> Result<T>;
}

impl<T> Outcome<T> for T {
    #[inline(always)]
    fn into_result(self, _: u64) -> Result<T> {
        Ok(self)
    }
}

impl<T> Outcome<T> for Option<T> {
    #[inline(always)]
    fn into_result(self, offset: u64) -> Result<T> {
        self.ok_or_else(|| Error::invalid(FAILED, offset))
    }
}

impl<T, E: Display> Outcome<T> for Result<T, E> {
    #[inline(always)]
    fn into_result(self, offset: u64) -> Result<T> {
        self.map_err(|error| failed(&error, offset))
    }
}

const FAILED: &str = "the value cannot be converted";

#[cold]
#[cfg_attr(
    not(feature = "alloc"),
    expect(unused_variables, reason = "there is nowhere to keep the text")
)]
pub(crate) fn failed(why: &dyn Display, offset: u64) -> Error {
    let error = Error::invalid(FAILED, offset);
    #[cfg(feature = "alloc")]
    let error = error.with_cause(alloc::string::ToString::to_string(why));
    error
}
