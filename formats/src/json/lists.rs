//! Lists, sets and maps, as arrays.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::{borrow::Cow, boxed::Box, rc::Rc, vec::Vec};
use core::borrow::Borrow;
use core::fmt;
use core::hash::{BuildHasher, Hash};
use core::marker::PhantomData;
use std::collections::{HashMap, HashSet};

use serde_core::de::{self, Deserializer, SeqAccess, Visitor};
use serde_core::ser::{Error as _, SerializeSeq, Serializer};

use super::manner::Manner;
use super::{Input, Json, Output, Parser, bytes};
use crate::{Decode, Seq};

pub(super) fn write<'a, T: Json<'a>, S: Serializer>(
    items: impl IntoIterator<Item: Borrow<T>>,
    out: Output<'_, S>,
) -> Result<S::Ok, S::Error> {
    if let Some(byte) = T::BYTE {
        let items: Vec<u8> = items.into_iter().map(|item| (byte.get)(item.borrow())).collect();
        return bytes::write(&items, out);
    }
    let (writing, manner) = (out.writing, out.manner);
    write_array(items, out, |array, item| {
        array.serialize_element(&writing.show::<T>(item.borrow(), manner))
    })
}

/// A map has the form of a list of pairs, since its keys need not be text.
fn write_map<'a, 'm, K: Json<'a> + 'm, V: Json<'a> + 'm, S: Serializer>(
    map: impl IntoIterator<Item = (&'m K, &'m V)>,
    out: Output<'_, S>,
) -> Result<S::Ok, S::Error> {
    let (writing, manner) = (out.writing, out.manner);
    write_array(map, out, |array, (key, value)| {
        array.serialize_element(&(writing.show(key, manner), writing.show(value, manner)))
    })
}

fn write_array<T, S: Serializer>(
    items: impl IntoIterator<Item = T>,
    out: Output<'_, S>,
    write: impl Fn(&mut S::SerializeSeq, T) -> Result<(), S::Error>,
) -> Result<S::Ok, S::Error> {
    out.nested(|Output { serializer, writing, .. }| {
        let mut array = serializer.serialize_seq(None)?;
        for (index, item) in items.into_iter().enumerate() {
            writing.progress.spend(1).map_err(S::Error::custom)?;
            writing.progress.within(index, write(&mut array, item))?;
        }
        array.end()
    })
}

pub(crate) fn write_slice<'a, T: Json<'a>, S: Serializer>(
    items: &[T],
    out: Output<'_, S>,
) -> Result<S::Ok, S::Error> {
    match T::BYTE {
        Some(byte) => bytes::write((byte.slice)(items), out),
        None => write::<T, S>(items, out),
    }
}

struct FromArray<'a, 'p, T>(&'p Parser<'a>, Manner, PhantomData<T>);

impl<'a, 'de, T: Json<'a>> Visitor<'de> for FromArray<'a, '_, T> {
    type Value = Vec<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<Vec<T>, A::Error> {
        let (Self(parser, manner, _), mut items) = (self, Vec::new());
        loop {
            let item = array.next_element_seed(parser.expect(manner));
            let Some(item) = parser.progress.within(items.len(), item)? else { return Ok(items) };
            if items.len() == items.capacity() {
                // Growth is charged in full, so the limit bounds the memory held, not just used.
                let more = items.len().max(4);
                parser.progress.spend(more * size_of::<T>()).map_err(de::Error::custom)?;
                items.reserve_exact(more);
            }
            items.push(item);
        }
    }
}

fn read<'a, 'de, T: Json<'a>, D: Deserializer<'de>>(
    input: Input<'a, '_, D>,
) -> Result<Vec<T>, D::Error> {
    match T::BYTE {
        Some(byte) => bytes::read(input).map(byte.vec),
        None => input.nested(|Input { deserializer, parser, manner }| {
            deserializer.deserialize_seq(FromArray(parser, manner, PhantomData))
        }),
    }
}

macro_rules! lists {
    ($([$($generics:tt)*] $list:ty, |$this:ident, $out:ident| $write:expr, |$items:ident: $item:ty| $read:expr;)*) => {$(
        impl<'a, $($generics)*> Json<'a> for $list {
            fn to_json<S: Serializer>(&self, $out: Output<'_, S>) -> Result<S::Ok, S::Error> {
                let $this = self;
                $write
            }

            fn from_json<'de, D: Deserializer<'de>>(input: Input<'a, '_, D>) -> Result<Self, D::Error> {
                let $items = read::<$item, D>(input)?;
                $read
            }
        }
    )*};
}
lists! {
    [T: Json<'a>] Vec<T>, |list, out| write_slice(list, out), |items: T| Ok(items);
    [T: Json<'a>] Box<[T]>, |list, out| write_slice(list, out), |items: T| Ok(items.into());
    [T: Json<'a>] Rc<[T]>, |list, out| write_slice(list, out), |items: T| Ok(items.into());
    [T: Json<'a>] alloc::sync::Arc<[T]>, |list, out| write_slice(list, out), |items: T| Ok(items.into());
    [T: Json<'a> + Clone] Cow<'_, [T]>, |list, out| write_slice(list, out), |items: T| Ok(items.into());
    [T: Json<'a> + Decode<'a, C> + Clone, C: Clone] Seq<'a, T, C>,
        |list, out| write::<T, S>(list, out), |items: T| Ok(items.into());
    [T: Json<'a> + Ord] BTreeSet<T>, |set, out| write::<T, S>(set, out), |items: T| distinct(items);
    [T: Json<'a> + Eq + Hash, H: BuildHasher + Default] HashSet<T, H>,
        |set, out| write::<T, S>(set, out), |items: T| distinct(items);
    [K: Json<'a> + Ord, V: Json<'a>] BTreeMap<K, V>,
        |map, out| write_map(map, out), |items: (K, V)| distinct(items);
    [K: Json<'a> + Eq + Hash, V: Json<'a>, H: BuildHasher + Default] HashMap<K, V, H>,
        |map, out| write_map(map, out), |items: (K, V)| distinct(items);
}

impl<'a, T: Json<'a>, const N: usize> Json<'a> for [T; N] {
    fn to_json<S: Serializer>(&self, out: Output<'_, S>) -> Result<S::Ok, S::Error> {
        write_slice(self, out)
    }

    fn from_json<'de, D: Deserializer<'de>>(input: Input<'a, '_, D>) -> Result<Self, D::Error> {
        read(input)?.try_into().map_err(|items: Vec<T>| wrong_len::<T, _>(N, items.len()))
    }

    fn blank(widest: u32) -> Option<Self> {
        (T::BYTE?.vec)(alloc::vec![0; N]).try_into().ok().filter(|_| widest == u32::MAX)
    }
}

impl<'a> Json<'a> for &'a [u8] {
    fn to_json<S: Serializer>(&self, out: Output<'_, S>) -> Result<S::Ok, S::Error> {
        bytes::write(self, out)
    }

    fn from_json<'de, D: Deserializer<'de>>(input: Input<'a, '_, D>) -> Result<Self, D::Error> {
        let parser = input.parser;
        Ok(parser.keep(bytes::read(input)?))
    }
}

impl<'a, const N: usize> Json<'a> for &'a [u8; N] {
    fn to_json<S: Serializer>(&self, out: Output<'_, S>) -> Result<S::Ok, S::Error> {
        bytes::write(*self, out)
    }

    fn from_json<'de, D: Deserializer<'de>>(input: Input<'a, '_, D>) -> Result<Self, D::Error> {
        let bytes = <&[u8]>::from_json(input)?;
        bytes.try_into().map_err(|_| wrong_len::<u8, _>(N, bytes.len()))
    }
}

fn wrong_len<'a, T: Json<'a>, E: de::Error>(expected: usize, found: usize) -> E {
    let unit = if T::BYTE.is_some() { "bytes" } else { "items" };
    E::custom(format_args!("expected {expected} {unit}, found {found}"))
}

/// A set or a map of all the `items`.
fn distinct<T, C: FromIterator<T> + crate::codec::list::List, E: de::Error>(
    items: Vec<T>,
) -> Result<C, E> {
    let count = items.len();
    let all = C::from_iter(items);
    if all.count() == count { Ok(all) } else { Err(E::custom("a key is repeated")) }
}
