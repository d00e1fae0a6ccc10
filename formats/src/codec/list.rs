//! What counts as a list, whatever it is called.

#![allow(missing_docs, reason = "public only to derived code")]

#[cfg(feature = "alloc")]
use alloc::collections::{BTreeMap, BTreeSet};
#[cfg(feature = "alloc")]
use alloc::{borrow::Cow, borrow::ToOwned, boxed::Box, rc::Rc, string::String, vec::Vec};

#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a list",
    note = "lists are `Vec`, boxed slices, arrays, `Seq`, maps, sets, bytes and text"
)]
pub trait List {
    type Item;
    /// The number of items, if the type says it.
    const LEN: Option<usize> = None;

    fn count(&self) -> usize;

    /// The items, if they can be changed where they are.
    #[inline(always)]
    fn entries(&mut self) -> &mut [Self::Item] {
        &mut []
    }

    /// Adds items until there are `len`, if it can.
    #[inline(always)]
    fn grow(&mut self, _len: usize)
    where
        Self::Item: Default,
    {
    }
}

macro_rules! lists {
    ($([$($generics:tt)*] $list:ty: $item:ty { $($more:tt)* })*) => {$(
        impl<$($generics)*> List for $list {
            type Item = $item;

            #[inline(always)]
            fn count(&self) -> usize {
                self.len()
            }

            $($more)*
        }
    )*};
}

macro_rules! in_place {
    () => {
        #[inline(always)]
        fn entries(&mut self) -> &mut [Self::Item] {
            self
        }
    };
}

lists! {
    [] str: u8 {}
    [T, C] crate::Seq<'_, T, C>: T {}
    [T] [T]: T { in_place!(); }
    [T, const N: usize] [T; N]: T { in_place!(); const LEN: Option<usize> = Some(N); }
}
#[cfg(feature = "alloc")]
lists! {
    [] String: u8 {}
    [T] BTreeSet<T>: T {}
    [K, V] BTreeMap<K, V>: (K, V) {}
    [T] Vec<T>: T {
        in_place!();

        #[inline]
        fn grow(&mut self, len: usize) where T: Default {
            self.resize_with(len.max(self.len()), T::default);
        }
    }
}
#[cfg(feature = "std")]
lists! {
    [T, S] std::collections::HashSet<T, S>: T {}
    [K, V, S] std::collections::HashMap<K, V, S>: (K, V) {}
}

macro_rules! pointers {
    ($([$($bounds:tt)*] $pointer:ty { $($more:tt)* })*) => {$(
        impl<L: List + ?Sized $($bounds)*> List for $pointer {
            type Item = L::Item;

            #[inline(always)]
            fn count(&self) -> usize {
                L::count(self)
            }

            $($more)*
        }
    )*};
}
pointers! {
    [] &L {}
}
#[cfg(feature = "alloc")]
pointers! {
    [] Rc<L> {}
    [+ ToOwned] Cow<'_, L> {}
    [] Box<L> {
        #[inline(always)]
        fn entries(&mut self) -> &mut [L::Item] {
            L::entries(self)
        }
    }
}
#[cfg(all(feature = "alloc", target_has_atomic = "ptr"))]
pointers! {
    [] alloc::sync::Arc<L> {}
}
