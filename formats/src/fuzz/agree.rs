//! Comparing two values but for the fields that the writer computes.

#![allow(missing_docs, reason = "public only to derived code")]

use alloc::collections::BTreeMap;
use alloc::{boxed::Box, rc::Rc, vec::Vec};

use crate::codec::optional::is_same;
use crate::facts::probe::Of;
use crate::{Decode, Seq};

/// What may differ besides.
#[derive(Clone, Copy)]
pub struct Tolerance {
    /// The bytes of a `Gap` were cut or filled, and which codec is one cannot be told.
    pub codecs: bool,
}

/// A type with computed fields in it, or one that may hold such types.
pub trait Agree {
    fn agrees(&self, other: &Self, tolerance: Tolerance) -> bool;
}

/// Asks for the best comparison that a type has: `(&&&Of::<T>::TYPE).compare(..)`.
pub mod compare {
    use super::{Agree, Of, Tolerance, is_same};

    pub trait ByFields<T> {
        fn compare(self, one: &T, other: &T, tolerance: Tolerance) -> bool;
    }

    impl<T: Agree> ByFields<T> for &&&Of<T> {
        fn compare(self, one: &T, other: &T, tolerance: Tolerance) -> bool {
            one.agrees(other, tolerance)
        }
    }

    pub trait ByEquality<T> {
        fn compare(self, one: &T, other: &T, tolerance: Tolerance) -> bool;
    }

    impl<T: PartialEq> ByEquality<T> for &&Of<T> {
        fn compare(self, one: &T, other: &T, _: Tolerance) -> bool {
            is_same(one, other)
        }
    }

    pub trait NotAtAll<T> {
        fn compare(self, one: &T, other: &T, tolerance: Tolerance) -> bool;
    }

    impl<T> NotAtAll<T> for &Of<T> {
        fn compare(self, _: &T, _: &T, _: Tolerance) -> bool {
            true
        }
    }
}

pub(super) fn pairwise<T>(
    mut one: impl Iterator<Item = T>,
    mut other: impl Iterator<Item = T>,
    agrees: impl Fn(T, T) -> bool,
) -> bool {
    one.all(|one| other.next().is_some_and(|other| agrees(one, other))) && other.next().is_none()
}

macro_rules! holders {
    ($([$($generics:tt)*] $holder:ty => |$value:ident| $items:expr;)*) => {$(
        impl<$($generics)*> Agree for $holder {
            fn agrees(&self, other: &Self, tolerance: Tolerance) -> bool {
                let [one, other] = [self, other].map(|$value| $items);
                pairwise(one, other, |one, other| Agree::agrees(&one, &other, tolerance))
            }
        }
    )*};
}
holders! {
    [T: Agree] [T] => |items| items.iter();
    [T: Agree] Vec<T> => |items| items.iter();
    [T: Agree] Option<T> => |item| item.iter();
    [T: Agree, const N: usize] [T; N] => |items| items.iter();
    [K: Agree, V: Agree] BTreeMap<K, V> => |map| map.iter();
    ['a, T: Agree + Decode<'a, C> + Clone, C: Clone] Seq<'a, T, C> => |items| items.iter();
}

macro_rules! pointers {
    ($($pointer:ty),*) => {$(
        impl<T: Agree + ?Sized> Agree for $pointer {
            fn agrees(&self, other: &Self, tolerance: Tolerance) -> bool {
                T::agrees(self, other, tolerance)
            }
        }
    )*};
}
pointers!(&T, Box<T>, Rc<T>);
#[cfg(target_has_atomic = "ptr")]
pointers!(alloc::sync::Arc<T>);

macro_rules! leaves {
    ($($leaf:ty),*) => {$(
        impl Agree for $leaf {
            fn agrees(&self, other: &Self, _: Tolerance) -> bool {
                is_same(self, other)
            }
        }
    )*};
}
leaves!(
    u8,
    u16,
    u32,
    u64,
    u128,
    usize,
    i8,
    i16,
    i32,
    i64,
    i128,
    isize,
    f32,
    f64,
    bool,
    char,
    (),
    str
);
leaves!(alloc::string::String, core::ffi::CStr, alloc::ffi::CString);

macro_rules! tuple {
    ($($index:tt $item:ident)*) => {
        impl<$($item: Agree),*> Agree for ($($item,)*) {
            fn agrees(&self, other: &Self, tolerance: Tolerance) -> bool {
                $(self.$index.agrees(&other.$index, tolerance))&&*
            }
        }
    };
}
crate::for_each_tuple!(tuple);

impl<'a, T: Agree + Decode<'a, C>, C: Clone> Agree for crate::Lazy<'a, T, C> {
    fn agrees(&self, other: &Self, tolerance: Tolerance) -> bool {
        self.is_like(other, |one, other| one.agrees(other, tolerance))
    }
}
