//! Types that stand for another.

#[cfg(feature = "alloc")]
use alloc::{
    borrow::Cow, borrow::ToOwned, boxed::Box, ffi::CString, rc::Rc, string::String, vec::Vec,
};

use crate::codec::extent::Extent;
use crate::codec::items::WriteList;
use crate::codec::optional::IfAnyLeft;
use crate::codec::plain::Shared;
use crate::codec::{ReadField, WriteField};
use crate::{Decode, Encode, Mode, Reader, Result, Sink, Writer};

/// Types that are written as what they dereference to.
macro_rules! written_as {
    ($([$($generics:tt)*] $outer:ty => $inner:ty;)*) => {$(
        impl<C, $($generics)*> Encode<C> for $outer
        where
            $inner: Encode<C>,
        {
            #[inline(always)]
            fn write(&self, writer: &mut Writer<'_, impl Sink>, context: &mut C) -> Result<()> {
                <$inner>::write(self, writer, context)
            }
        }

        impl<C, $($generics)*> WriteList<C> for $outer
        where
            $inner: WriteList<C>,
        {
            type Item = <$inner as WriteList<C>>::Item;

            #[inline(always)]
            fn item_count(&self) -> usize {
                <$inner>::item_count(self)
            }

            #[inline(always)]
            fn write_list(&self, extent: &mut impl Extent<Self::Item>, codec: &mut C, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
                <$inner>::write_list(self, extent, codec, writer)
            }
        }
    )*};
}
written_as! {
    [T: ?Sized] &T => T;
}
#[cfg(feature = "alloc")]
written_as! {
    [T: ?Sized] Box<T> => T;
    [T: ?Sized] Rc<T> => T;
    [T: ?Sized + ToOwned] Cow<'_, T> => T;
    [T] Vec<T> => [T];
    [] String => str;
    [] CString => core::ffi::CStr;
}
#[cfg(all(feature = "alloc", target_has_atomic = "ptr"))]
written_as! {
    [T: ?Sized] alloc::sync::Arc<T> => T;
}

// A recursive type must go through one of these or a list, so depth is counted here.
#[cfg(feature = "alloc")]
macro_rules! allocated {
    ($($pointer:ty),*) => {$(
        impl<'a, T: Decode<'a, C>, C> Decode<'a, C> for $pointer {
            #[inline]
            fn read(reader: &mut Reader<'a, impl Mode>, context: &mut C) -> Result<Self> {
                reader.allocate(size_of::<T>())?;
                reader.nested(|reader| T::read(reader, context)).map(Self::new)
            }
        }
    )*};
}
#[cfg(feature = "alloc")]
allocated!(Box<T>, Rc<T>);
#[cfg(all(feature = "alloc", target_has_atomic = "ptr"))]
allocated!(alloc::sync::Arc<T>);

/// On its own, an `Option` is present if any bytes are left.
impl<'a, T: Decode<'a, C>, C> Decode<'a, C> for Option<T> {
    #[inline]
    fn read(reader: &mut Reader<'a, impl Mode>, context: &mut C) -> Result<Self> {
        IfAnyLeft(Shared(context)).read(reader)
    }
}

impl<T: Encode<C>, C> Encode<C> for Option<T> {
    #[inline]
    fn write(&self, writer: &mut Writer<'_, impl Sink>, context: &mut C) -> Result<()> {
        IfAnyLeft(Shared(context)).write(self, writer)
    }
}
