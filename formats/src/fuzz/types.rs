//! Values of the standard library's types.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::{borrow::Cow, boxed::Box, ffi::CString, rc::Rc, string::String, vec::Vec};
use core::ffi::CStr;
use core::marker::PhantomData;
use core::net::{Ipv4Addr, Ipv6Addr};
use core::num::NonZero;

use super::lists::GenerateList;
use super::{Generate, GenerateField, Source};
use crate::Seq;
use crate::codec::extent::{Count, ToEnd};
use crate::codec::optional::IfAnyLeft;
use crate::codec::plain::{Plain, Shared};
use crate::formula::Number;

macro_rules! values {
    ($([$($generics:tt)*] $type:ty, $context:ty => |$source:pat_param, $given:pat_param| $value:expr;)*) => {$(
        impl<'a, $($generics)*> Generate<'a, $context> for $type {
            fn generate($source: &mut Source<'a>, $given: &mut $context) -> Option<Self> {
                $value
            }
        }
    )*};
}

macro_rules! integers {
    ($($integer:ty)*) => {$(
        values! {
            [] $integer, () => |source, _| Some(source.integer(Self::BITS));
            [] NonZero<$integer>, () => |source, _| source.attempt(|source| Self::new(source.any()?));
        }
    )*};
}
integers!(u8 u16 u32 u64 u128 i8 i16 i32 i64 i128);

values! {
    [] (), () => |_, _| Some(());
    [T: ?Sized] PhantomData<T>, () => |_, _| Some(PhantomData);
    [] bool, () => |source, _| Some(source.flip());
    [] char, () => |source, _| source.attempt(|source| Self::from_u32(source.integer(21)));
    // NaN would not equal itself on the way back.
    [] f32, () => |source, _| source.attempt(|source| Some(Self::from_bits(source.any()?)).filter(|number| !number.is_nan()));
    [] f64, () => |source, _| source.attempt(|source| Some(Self::from_bits(source.any()?)).filter(|number| !number.is_nan()));
    [] Ipv4Addr, () => |source, _| source.any().map(Self::from_bits);
    [] Ipv6Addr, () => |source, _| source.any().map(Self::from_bits);
    [const N: usize] &'a [u8; N], () => |source, _| source.bytes(N).first_chunk();
    [] &'a CStr, () => |source, _| {
        let bytes = [source.any::<&[u8]>()?, &[0]].concat();
        CStr::from_bytes_until_nul(source.keep(bytes)).ok()
    };
    [] CString, () => |source, _| source.any::<&CStr>().map(Self::from);
    [C, T: Generate<'a, C>] Option<T>, C => |source, context| IfAnyLeft(Shared(context)).generate(source);
    [C, T: Generate<'a, C>, const N: usize] [T; N], C => |source, context| Self::generate_list(&mut Count(N.amount()), &mut Shared(context), source);
    [C: Clone, T: Generate<'a, C>] crate::Lazy<'a, T, C>, C => |source, context| source.nested(|source| T::generate(source, context)).map(Self::from);
    [C: Clone, T: Generate<'a, C> + Clone] Seq<'a, T, C>, C => |source, context| Self::generate_list(&mut ToEnd::default(), &mut Plain(context.clone()), source);
}

macro_rules! pointers {
    ($($pointer:ty),*) => {$(
        values! {
            [C, T: Generate<'a, C>] $pointer, C => |source, context| source.nested(|source| T::generate(source, context)).map(Self::new);
        }
    )*};
}
pointers!(Box<T>, Rc<T>);
#[cfg(target_has_atomic = "ptr")]
pointers!(alloc::sync::Arc<T>);

macro_rules! byte_strings {
    ($($string:ty),*) => {$(
        values! {
            [] $string, () => |source, _| Self::generate_list(&mut ToEnd::default(), &mut Plain(()), source);
        }
    )*};
}
byte_strings!(&'a [u8], &'a str, Cow<'a, [u8]>, Cow<'a, str>, String, Box<str>);

macro_rules! lists {
    ($([$($generics:tt)*] $list:ty;)*) => {$(
        values! {
            [C, $($generics)*] $list, C => |source, context| Self::generate_list(&mut ToEnd::default(), &mut Shared(context), source);
        }
    )*};
}
lists! {
    [T: Generate<'a, C>] Vec<T>;
    [T: Generate<'a, C>] Box<[T]>;
    [T: Generate<'a, C> + Ord] BTreeSet<T>;
    [K: Generate<'a, C> + Ord + Clone, V: Generate<'a, C> + Clone] BTreeMap<K, V>;
}

macro_rules! tuple {
    ($($index:tt $item:ident)*) => {
        values! {
            [Context, $($item: Generate<'a, Context>),*] ($($item,)*), Context => |source, context| Some(($($item::generate(source, context)?,)*));
        }
    };
}
crate::for_each_tuple!(tuple);
