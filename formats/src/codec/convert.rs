//! Fields that are one type on the wire and another in memory.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use core::fmt::{Debug, Display};
use core::marker::PhantomData;

use super::{ReadField, WriteField};
use crate::facts::probe::Of;
use crate::facts::{Facts, Kind, Traits};
use crate::formula::guard::{Checked, fault};
use crate::{Error, Mode, Reader, Result, Sink, Writer};

/// `via = W`: converted with `TryFrom` in each direction.
pub struct Via<W, C>(pub(crate) C, PhantomData<fn() -> W>);

#[inline(always)]
pub fn via<W, C>(inner: C) -> Via<W, C> {
    Via(inner, PhantomData)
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
pub fn map_write<W, T, O, F: FnMut(&T) -> O, C>(_: Of<T>, convert: F, inner: C) -> Map<W, F, C> {
    Map { convert, inner, wire: PhantomData }
}

/// A converted value is no longer bytes or a number to those around it.
const fn converted(wire: Facts) -> Facts {
    wire.of_kind(Kind::Other).checked()
}

macro_rules! conversions {
    ($($codec:ty, $inner:tt, $state:ty {
        read [$($read:tt)*] |$this:ident, $wire:ident, $offset:ident| $from_wire:expr;
        write [$($write:tt)*] |$value:ident| $to_wire:expr;
    })*) => {$(
        impl<'a, W, C: ReadField<'a, W>, $($read)*> ReadField<'a, T> for $codec {
            const FACTS: Facts = converted(C::FACTS).holding::<$state>();

            #[inline(always)]
            fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
                let ($offset, $this) = (reader.offset(), self);
                let $wire = $this.$inner.read(reader)?;
                $from_wire
            }

            #[inline(always)]
            fn read_padded(&mut self, fill: u8, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
                let ($offset, $this) = (reader.offset(), self);
                let $wire = $this.$inner.read_padded(fill, reader)?;
                $from_wire
            }

            #[inline(always)]
            fn facts(&self) -> Facts {
                self.$inner.facts().checked()
            }
        }

        impl<W, C: WriteField<W>, $($write)*> WriteField<T> for $codec {
            const FACTS: Facts = converted(C::FACTS).with(Traits::OPAQUE);

            #[inline(always)]
            fn write(&mut self, $value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
                let ($offset, $this) = (writer.here(), self);
                match $to_wire {
                    Ok(wire) => $this.$inner.write(&wire, writer),
                    Err(error) => writer.refuse(error),
                }
            }

            #[inline(always)]
            fn write_padded(&mut self, fill: u8, $value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
                let ($offset, $this) = (writer.here(), self);
                match $to_wire {
                    Ok(wire) => $this.$inner.write_padded(fill, &wire, writer),
                    Err(error) => writer.refuse(error),
                }
            }

            #[inline(always)]
            fn facts(&self) -> Facts {
                self.$inner.facts().checked()
            }
        }
    )*};
}
conversions! {
    Via<W, C>, 0, () {
        read [T: TryFrom<W, Error: Debug>] |codec, wire, offset| try_into(wire, offset);
        write [T: Clone + TryInto<W, Error: Debug>] |value| try_into::<T, W>(value.clone(), offset);
    }
    Map<W, F, C>, inner, F {
        read [T, O: Outcome<T>, F: FnMut(W) -> O] |codec, wire, offset| (codec.convert)(wire).into_result(offset);
        write [T, O: Outcome<W>, F: FnMut(&T) -> O] |value| (codec.convert)(value).into_result(offset);
    }
}

#[inline(always)]
fn try_into<T: TryInto<U, Error: Debug>, U>(value: T, offset: u64) -> Result<U> {
    value.try_into().map_err(|error| failed(&format_args!("{error:?}"), offset))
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

/// What a conversion with guards in it returns. It is not itself an `Outcome`, which every type is of itself.
#[inline(always)]
pub fn unguard<T, O: Outcome<T>>(checked: Checked<O>) -> Unguarded<T> {
    Unguarded(checked.0.map_or_else(|| Err(fault(0)), |outcome| outcome.into_result(0)))
}

pub struct Unguarded<T>(Result<T>);

impl<T> Outcome<T> for Unguarded<T> {
    #[inline(always)]
    fn into_result(self, offset: u64) -> Result<T> {
        self.0.map_err(|error| error.with_offset(offset))
    }
}

const FAILED: &str = "the value cannot be converted";

#[cold]
#[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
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
