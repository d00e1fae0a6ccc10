//! The shapes of the standard library's types.

#[cfg(feature = "alloc")]
use alloc::collections::{BTreeMap, BTreeSet};
#[cfg(feature = "alloc")]
use alloc::{
    borrow::Cow, borrow::ToOwned, boxed::Box, ffi::CString, rc::Rc, string::String, vec::Vec,
};
use core::ffi::CStr;
use core::net::{Ipv4Addr, Ipv6Addr};
use core::num::NonZero;

use super::{Describe, Shape};

macro_rules! shapes {
    ($([$($generics:tt)*] $type:ty => $shape:expr;)*) => {$(
        impl<$($generics)*> Describe for $type {
            const SHAPE: Shape = $shape;
        }
    )*};
}

macro_rules! integers {
    ($($integer:ty)*) => {$(
        shapes! {
            [] $integer => super::build::bytes::<$integer>(<$integer>::BITS / 8);
            [] NonZero<$integer> => <$integer>::SHAPE;
        }
    )*};
}
integers!(u8 u16 u32 u64 u128 i8 i16 i32 i64 i128);

macro_rules! tuple {
    ($($index:tt $item:ident)*) => {
        shapes! { [$($item: Describe),*] ($($item,)*) => Shape::Tuple(&[$($item::SHAPE),*]); }
    };
}
crate::for_each_tuple!(tuple);

shapes! {
    [] () => Shape::Nothing;
    [T: ?Sized] core::marker::PhantomData<T> => Shape::Nothing;
    [] bool => u8::SHAPE;
    [] char => u32::SHAPE;
    [] Ipv4Addr => u32::SHAPE;
    [] Ipv6Addr => u128::SHAPE;
    [] f32 => Shape::Float(4);
    [] f64 => Shape::Float(8);
    [] str => Shape::Text;
    [] CStr => Shape::Other("bytes up to a NUL");
    [T: Describe + ?Sized] &T => T::SHAPE;
    [T: Describe] Option<T> => Shape::Optional(&T::SHAPE);
    [T: Describe] [T] => Shape::List(&T::SHAPE);
    [T: Describe, C] crate::Lazy<'_, T, C> => T::SHAPE;
    [T: Describe, C] crate::Seq<'_, T, C> => <[T]>::SHAPE;
    [T: Describe, const N: usize] [T; N] => Shape::Array(N, &T::SHAPE);
}

#[cfg(feature = "alloc")]
shapes! {
    [] String => Shape::Text;
    [] CString => CStr::SHAPE;
    [T: Describe + ?Sized] Box<T> => T::SHAPE;
    [T: Describe + ?Sized] Rc<T> => T::SHAPE;
    [T: Describe + ToOwned + ?Sized] Cow<'_, T> => T::SHAPE;
    [T: Describe] Vec<T> => <[T]>::SHAPE;
    [T: Describe] BTreeSet<T> => <[T]>::SHAPE;
    [K: Describe, V: Describe] BTreeMap<K, V> => <[(K, V)]>::SHAPE;
}

#[cfg(all(feature = "alloc", target_has_atomic = "ptr"))]
shapes! {
    [T: Describe + ?Sized] alloc::sync::Arc<T> => T::SHAPE;
}

#[cfg(feature = "std")]
shapes! {
    [T: Describe, S] std::collections::HashSet<T, S> => <[T]>::SHAPE;
    [K: Describe, V: Describe, S] std::collections::HashMap<K, V, S> => <[(K, V)]>::SHAPE;
}
