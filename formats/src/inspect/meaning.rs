//! Showing a converted value in a dump: by `Display` if its type has that, or else by `Debug`.

#![allow(missing_docs, reason = "public only to derived code")]

use core::fmt::{self, Debug, Display};
use core::marker::PhantomData;

use crate::codec::ReadField;
use crate::facts::Facts;
use crate::facts::probe::Of;
use crate::{Mode, Reader, Result};

type Print<T> = fn(&T, &mut fmt::Formatter<'_>) -> fmt::Result;

/// A way to print a `T`. It is a type, so that an unwatched reader links none of the code.
pub trait Manner<T> {
    const PRINT: Option<Print<T>>;
}

pub struct ByDisplay;
pub struct ByDebug;
pub struct Unprintable;

impl<T: Display> Manner<T> for ByDisplay {
    const PRINT: Option<Print<T>> = Some(T::fmt);
}

impl<T: Debug> Manner<T> for ByDebug {
    const PRINT: Option<Print<T>> = Some(T::fmt);
}

impl<T> Manner<T> for Unprintable {
    const PRINT: Option<Print<T>> = None;
}

/// The codec `C` of a conversion, whose result a dump prints in the manner `M`.
pub struct Shown<M, C>(C, PhantomData<M>);

// An inherent method wins over a trait's, and one on the value over one on a reference.
impl<T: Display> Of<T> {
    #[inline(always)]
    pub fn shown<C>(self, codec: C) -> Shown<ByDisplay, C> {
        Shown(codec, PhantomData)
    }
}

pub trait OfDebug: Sized {
    #[inline(always)]
    fn shown<C>(self, codec: C) -> Shown<ByDebug, C> {
        Shown(codec, PhantomData)
    }
}

impl<T: Debug> OfDebug for Of<T> {}

pub trait OfUnprintable: Sized {
    #[inline(always)]
    fn shown<C>(self, codec: C) -> Shown<Unprintable, C> {
        Shown(codec, PhantomData)
    }
}

impl<T> OfUnprintable for &Of<T> {}

impl<'a, T, M: Manner<T>, C: ReadField<'a, T>> ReadField<'a, T> for Shown<M, C> {
    const FACTS: Facts = C::FACTS;

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        reader.converting::<T, M>(
            #[inline(always)]
            |reader| self.0.read(reader),
        )
    }

    #[inline(always)]
    fn read_padded(&mut self, fill: u8, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        reader.converting::<T, M>(
            #[inline(always)]
            |reader| self.0.read_padded(fill, reader),
        )
    }

    #[inline(always)]
    fn facts(&self) -> Facts {
        self.0.facts()
    }
}

/// A value with its way to print.
pub(crate) struct Meaning<'v, T>(pub(crate) &'v T, pub(crate) Print<T>);

impl<T> Display for Meaning<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.1(self.0, f)
    }
}
