//! Tests that go before each operator and index in an attribute, so that it cannot panic.
//!
//! The operator itself stays as it was written. The test is an inherent method where the operands
//! are integers or a standard list, and otherwise falls to a trait's method that finds no fault.

#[cfg(feature = "alloc")]
use alloc::{borrow::Cow, boxed::Box, rc::Rc, string::String, vec::Vec};
use core::slice::SliceIndex;

use crate::{Error, ErrorKind};

#[cold]
#[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
pub fn fault(offset: u64) -> Error {
    Error::new(ErrorKind::OutOfRange, offset)
        .with_message("an expression overflows, divides by zero or indexes past its table")
}

/// The two sides of an operator.
pub struct Sides<'s, L: ?Sized, R: ?Sized>(pub &'s L, pub &'s R);

/// A number or a reference to one.
pub trait Side {
    type Number: Arithmetic;

    fn number(&self) -> Self::Number;
}

macro_rules! arithmetic {
    ($($test:ident: $checked:ident),*) => {
        pub trait Arithmetic: Copy {
            $(#[inline(always)] fn $test(self, _: Self) -> bool { false })*
            #[inline(always)] fn neg_fails(self) -> bool { false }
            #[inline(always)] fn shift_fails(self, _bits: u128) -> bool { false }
            #[inline(always)] fn as_shift(self) -> u128 { 0 }
        }

        impl<L: Side, R: Side<Number = L::Number>> Sides<'_, L, R> {
            $(#[inline(always)] pub fn $test(self) -> bool { self.0.number().$test(self.1.number()) })*
            #[inline(always)] pub fn neg_fails(self) -> bool { self.0.number().neg_fails() }
        }

        pub trait Unguarded: Sized {
            $(#[inline(always)] fn $test(self) -> bool { false })*
            #[inline(always)] fn neg_fails(self) -> bool { false }
            #[inline(always)] fn shift_fails(self) -> bool { false }
            #[inline(always)] fn index_fails(self) -> bool { false }
            #[inline(always)] fn has_entry(self) -> bool { false }
        }

        arithmetic!(@each [$($test: $checked),*] u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);
    };
    (@each $tests:tt $($integer:ty)*) => {$(arithmetic!(@one $tests $integer);)*};
    (@one [$($test:ident: $checked:ident),*] $integer:ty) => {
        impl Arithmetic for $integer {
            $(#[inline(always)] fn $test(self, other: Self) -> bool { self.$checked(other).is_none() })*
            #[inline(always)] fn neg_fails(self) -> bool { self.checked_neg().is_none() }
            #[inline(always)] fn shift_fails(self, bits: u128) -> bool { bits >= Self::BITS.into() }
            #[inline(always)] fn as_shift(self) -> u128 { self as u128 }
        }

        arithmetic!(@side $integer);
    };
    (@side $number:ty) => {
        impl Side for $number {
            type Number = Self;

            #[inline(always)]
            fn number(&self) -> Self {
                *self
            }
        }
    };
}
arithmetic!(add_fails: checked_add, sub_fails: checked_sub, mul_fails: checked_mul, div_fails: checked_div, rem_fails: checked_rem);

// An operand whose type is still open takes the inherent method, and may turn out to be one of these.
impl Arithmetic for f32 {}
impl Arithmetic for f64 {}
arithmetic!(@side f32);
arithmetic!(@side f64);

impl<T: Side> Side for &T {
    type Number = T::Number;

    #[inline(always)]
    fn number(&self) -> T::Number {
        T::number(self)
    }
}

impl<L: ?Sized, R: ?Sized> Unguarded for Sides<'_, L, R> {}

impl<L: Side, R: Side> Sides<'_, L, R> {
    #[inline(always)]
    pub fn shift_fails(self) -> bool {
        self.0.number().shift_fails(self.1.number().as_shift())
    }
}

impl<L: Table<R> + ?Sized, R> Sides<'_, L, R> {
    #[inline(always)]
    pub fn index_fails(self) -> bool {
        !self.0.has(self.1)
    }

    #[inline(always)]
    pub fn has_entry(self) -> bool {
        self.0.has(self.1)
    }
}

/// What can be asked whether indexing it would succeed.
pub trait Table<I> {
    fn has(&self, index: &I) -> bool;
}

macro_rules! tables {
    ($([$($generics:tt)*] $table:ty, $key:ty => |$this:ident, $index:ident| $has:expr;)*) => {$(
        impl<$($generics)*> Table<$key> for $table {
            #[inline(always)]
            fn has(&self, $index: &$key) -> bool {
                let $this = self;
                $has
            }
        }
    )*};
}
tables! {
    [T, I: SliceIndex<[T]> + Clone] [T], I => |items, index| items.get(index.clone()).is_some();
    [T, I: SliceIndex<[T]> + Clone, const N: usize] [T; N], I => |items, index| items[..].has(index);
    [I: SliceIndex<str> + Clone] str, I => |text, index| text.get(index.clone()).is_some();
    [T: Table<I> + ?Sized, I] &T, I => |table, index| T::has(table, index);
    [T: Table<I> + ?Sized, I] &mut T, I => |table, index| T::has(table, index);
}
#[cfg(feature = "alloc")]
tables! {
    [T, I: SliceIndex<[T]> + Clone] Vec<T>, I => |items, index| items[..].has(index);
    [I: SliceIndex<str> + Clone] String, I => |text, index| text[..].has(index);
    [T: Table<I> + ?Sized, I] Box<T>, I => |table, index| T::has(table, index);
    [T: Table<I> + ?Sized, I] Rc<T>, I => |table, index| T::has(table, index);
    [T: Table<I> + alloc::borrow::ToOwned + ?Sized, I] Cow<'_, T>, I => |table, index| T::has(table, index);
    [T] alloc::collections::VecDeque<T>, usize => |items, index| *index < items.len();
    [K: Ord + core::borrow::Borrow<Q>, Q: Ord + ?Sized, V] alloc::collections::BTreeMap<K, V>, &Q => |map, key| map.contains_key(key);
}
#[cfg(all(feature = "alloc", target_has_atomic = "ptr"))]
tables! {
    [T: Table<I> + ?Sized, I] alloc::sync::Arc<T>, I => |table, index| T::has(table, index);
}
#[cfg(feature = "std")]
tables! {
    [K: Eq + core::hash::Hash + core::borrow::Borrow<Q>, Q: Eq + core::hash::Hash + ?Sized, V, S: core::hash::BuildHasher]
        std::collections::HashMap<K, V, S>, &Q => |map, key| map.contains_key(key);
}

/// What a closure returns when a guard inside it has found a fault.
pub struct Checked<T>(pub Option<T>);
