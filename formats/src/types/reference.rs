//! Types that stand for another.

#[cfg(feature = "alloc")]
use alloc::{
    borrow::Cow, borrow::ToOwned, boxed::Box, ffi::CString, rc::Rc, string::String, vec::Vec,
};

use crate::codec::extent::WriteExtent;
use crate::codec::items::WriteList;
use crate::codec::optional::IfAnyLeft;
use crate::codec::plain::Shared;
use crate::codec::{ReadField, WriteField};
use crate::facts::{Facts, Kind, Measure, Traits};
use crate::{Decode, Encode, ErrorKind, Mode, Reader, Result, Sink, Writer};

/// Types that are written as what they dereference to: whether the reader borrows them, and how
/// they are written as a list.
macro_rules! written_as {
    ($([$($generics:tt)*] $outer:ty => $inner:ty, $borrows:literal, $write_list:ident;)*) => {$(
        impl<C, $($generics)*> Encode<C> for $outer
        where
            $inner: Encode<C>,
        {
            const WRITES: Facts = Facts::list(<$inner>::IS_BYTES);
            const IS_BYTES: bool = <$inner>::IS_BYTES;
            const BORROWS_BYTES: bool = $borrows && (<$inner>::IS_BYTES || <$inner>::IS_BYTE_ARRAY);

            #[inline(always)]
            fn write(&self, writer: &mut Writer<'_, impl Sink>, context: &mut C) -> Result<()> {
                Shared(context).write(&**self, writer)
            }

            #[inline(always)]
            fn write_before_fill(value: &Self, fill: u8, writer: &mut Writer<'_, impl Sink>, context: &mut C) -> Result<()> {
                <$inner>::write_before_fill(value, fill, writer, context)
            }

            // What may hold itself is not followed, or each level would measure all those below it.
            #[inline(always)]
            fn measured_size(value: &Self) -> Measure {
                let is_list = size_of::<&$inner>() > size_of::<usize>();
                match is_list || !<$inner>::WRITES.has(Traits::NESTS) {
                    true => <$inner>::measured_size(value),
                    false => Measure::UNKNOWN,
                }
            }
        }

        impl<C, $($generics)*> WriteList<C> for $outer
        where
            $inner: WriteList<C>,
        {
            type Item = <$inner as WriteList<C>>::Item;
            const ITEM: Facts = <$inner as WriteList<C>>::ITEM;

            #[inline(always)]
            fn write_list(&self, extent: &mut impl WriteExtent<Self::Item>, codec: &mut C, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
                if $borrows {
                    return <$inner>::write_borrowed(self, extent, codec, writer);
                }
                <$inner>::$write_list(self, extent, codec, writer)
            }
        }
    )*};
}
written_as! {
    [T: ?Sized] &T => T, true, write_string;
}
#[cfg(feature = "alloc")]
written_as! {
    [T: ?Sized] Box<T> => T, false, write_list;
    [T: ?Sized] Rc<T> => T, false, write_list;
    [T: ?Sized + ToOwned] Cow<'_, T> => T, false, write_string;
    [T] Vec<T> => [T], false, write_list;
    [] String => str, false, write_list;
    [] CString => core::ffi::CStr, false, write_list;
}
#[cfg(all(feature = "alloc", target_has_atomic = "ptr"))]
written_as! {
    [T: ?Sized] alloc::sync::Arc<T> => T, false, write_list;
}

// A recursive type must go through one of these or a list, so depth is counted here.
#[cfg(feature = "alloc")]
macro_rules! allocated {
    ($($pointer:ty),*) => {$(
        impl<'a, T: Decode<'a, C>, C> Decode<'a, C> for $pointer {
            const READS: Facts = Facts::NESTED;

            #[inline]
            fn read(reader: &mut Reader<'a, impl Mode>, context: &mut C) -> Result<Self> {
                reader.nested(|reader| T::read_boxed(reader, context)).map(Self::from)
            }
        }
    )*};
}
#[cfg(feature = "alloc")]
allocated!(Box<T>, Rc<T>);
#[cfg(all(feature = "alloc", target_has_atomic = "ptr"))]
allocated!(alloc::sync::Arc<T>);

const fn optional(contents: Facts) -> Facts {
    contents.varying().with(Traits::REACHES).of_kind(Kind::Optional)
}

/// On its own, an `Option` is present if any bytes are left.
impl<'a, T: Decode<'a, C>, C> Decode<'a, C> for Option<T> {
    const READS: Facts = optional(T::READS);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_present(reader: &mut Reader<'a, impl Mode>, context: &mut C) -> Result<Self> {
        T::read(reader, context).map(Some)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read(reader: &mut Reader<'a, impl Mode>, context: &mut C) -> Result<Self> {
        IfAnyLeft(Shared(context)).read(reader)
    }
}

impl<T: Encode<C>, C> Encode<C> for Option<T> {
    const WRITES: Facts = optional(T::WRITES);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write_present(
        value: &Self,
        writer: &mut Writer<'_, impl Sink>,
        context: &mut C,
    ) -> Result<()> {
        match value {
            Some(value) => value.write(writer, context),
            None => writer.object(
                writer.error(ErrorKind::Mismatch).with_expected("`Some`").with_found("`None`"),
            ),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write(&self, writer: &mut Writer<'_, impl Sink>, context: &mut C) -> Result<()> {
        IfAnyLeft(Shared(context)).write(self, writer)
    }
}
