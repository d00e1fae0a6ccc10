//! Owned lists, sets and maps, which on their own run to the end of the region.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::{boxed::Box, rc::Rc, vec::Vec};
#[cfg(feature = "std")]
use std::collections::{HashMap, HashSet};
#[cfg(feature = "std")]
use std::hash::{BuildHasher, Hash};

use crate::codec::extent::{Extent, ToEnd, WriteExtent};
use crate::codec::items::{
    ReadList, WriteList, fills, is_called, judges, read_given_list, read_items, take_plain,
    write_items,
};
use crate::codec::plain::Shared;
use crate::codec::terminator::trimmed;
use crate::codec::{ReadField, WriteField};
use crate::facts::{Facts, Measure};
use crate::read::Given;
use crate::{Decode, Encode, Error, Mode, Reader, Result, Sink, Value, Writer};

impl<'a, T, C: ReadField<'a, T>> ReadList<'a, C> for Vec<T> {
    type Item = T;
    const ITEM: Facts = C::FACTS;

    #[inline(always)]
    fn read_list(
        extent: &mut impl Extent<T>,
        codec: &mut C,
        reader: &mut Reader<'a, impl Mode>,
    ) -> Result<Self> {
        if let Some(from_byte) =
            const { C::FROM_BYTE }.filter(|_| !judges(extent) && reader.at_boundary())
        {
            let bytes = extent.read_bytes(reader)?;
            reader.report_bytes(bytes, Value::Bytes(bytes));
            extent.close_bytes(reader)?;
            reader.allocate(bytes.len())?;
            return Ok(bytes.iter().copied().map(from_byte).collect());
        }
        read_vec(extent.open(reader)?, extent, codec, reader)
    }
}

/// Reads the items of an opened list.
#[inline(always)]
pub(crate) fn read_vec<'a, T, C: ReadField<'a, T>>(
    count: Option<usize>,
    extent: &mut impl Extent<T>,
    codec: &mut C,
    reader: &mut Reader<'a, impl Mode>,
) -> Result<Vec<T>> {
    #[inline(never)]
    fn called<'a, T>(
        count: Option<usize>,
        extent: &mut impl Extent<T>,
        codec: &mut impl ReadField<'a, T>,
        reader: &mut Reader<'a, impl Mode>,
    ) -> Result<Vec<T>> {
        one_by_one(count, extent, codec, reader)
    }
    let start = reader.clone();
    if let Some((bytes, count)) = take_plain(count, extent, codec, reader)? {
        reader
            .allocate(count.saturating_mul(size_of::<T>()))
            .map_err(|error| too_many_items(error).with_offset(start.offset()))?;
        return Ok(codec.load_all(bytes, count, reader.order()));
    }
    // Plain items get here only in unusual places, and bytes only inside a byte.
    if const { is_called(C::FACTS) || C::FROM_BYTE.is_some() } {
        if count == Some(0) || fills(extent) && reader.bits_left() == 0 && reader.at_end()? {
            return Ok(Vec::new());
        }
        called(count, extent, codec, reader)
    } else {
        one_by_one(count, extent, codec, reader)
    }
}

#[inline(always)]
fn one_by_one<'a, T>(
    count: Option<usize>,
    extent: &mut impl Extent<T>,
    codec: &mut impl ReadField<'a, T>,
    reader: &mut Reader<'a, impl Mode>,
) -> Result<Vec<T>> {
    let expected = match (count, codec.facts().size.bytes()) {
        (None, Some(size @ 1..)) if fills(extent) => Some(reader.available().len() / size),
        _ => count,
    };
    let mut items = Vec::with_capacity(expected.map_or(0, |count| cautious::<T>(count, reader)));
    read_items(
        count,
        extent,
        codec,
        reader,
        #[inline(always)]
        |item, reader| {
            if items.len() == items.capacity() {
                // Growth is charged in full, so the limit bounds the memory held, not just used.
                let more =
                    items.len().max(4).min(count.map_or(usize::MAX, |count| count - items.len()));
                reader.allocate(more * size_of::<T>()).map_err(too_many_items)?;
                items = grown(core::mem::take(&mut items), more);
            }
            items.push(item);
            Ok(())
        },
    )?;
    Ok(items)
}

#[cold]
fn too_many_items(error: Error) -> Error {
    error.with_message(
        "the list needs more memory than the allocation limit: raise that, or read its items one at \
         a time with `Seq` or `decode_each`",
    )
}

/// By value, so that the vector's length and capacity can stay in registers.
#[inline]
fn grown<T>(mut items: Vec<T>, more: usize) -> Vec<T> {
    if items.capacity() == 0 {
        return Vec::with_capacity(more);
    }
    items.reserve_exact(more);
    items
}

/// How many of `count` items to make room for: no more than the bytes left or the limit can bear out.
#[cfg_attr(not(debug_assertions), inline(always))]
fn cautious<T>(count: usize, reader: &mut Reader<'_, impl Mode>) -> usize {
    const MOST_BYTES: usize = 16 << 20;
    let capacity = count.min(reader.available().len()).min(MOST_BYTES / size_of::<T>().max(1));
    if reader.afford(capacity * size_of::<T>()) { capacity } else { 0 }
}

/// Collections that are read as a `Vec`.
macro_rules! from_vec {
    ($([$($generics:tt)*] $list:ty: $item:ty;)*) => {$(
        impl<'a, C: ReadField<'a, $item>, $($generics)*> ReadList<'a, C> for $list {
            type Item = $item;
            const ITEM: Facts = C::FACTS;

            #[inline]
            fn read_list(extent: &mut impl Extent<$item>, codec: &mut C, reader: &mut Reader<'a, impl Mode>) -> Result<Self> {
                let offset = reader.offset();
                let items: Vec<$item> = ReadList::read_list(extent, codec, reader)?;
                let count = items.len();
                let list: Self = items.into_iter().collect();
                if list.len() == count { Ok(list) } else { Err(Error::invalid("a key is repeated", offset)) }
            }
        }

        from_vec!(@to_the_end [$($generics)*] $list: $item);
    )*};
    (@to_the_end [$($generics:tt)*] $list:ty: $item:ty) => {
        impl<'a, C, $($generics)*> Decode<'a, C> for $list
        where
            $item: Decode<'a, C>,
        {
            const READS: Facts = Facts::list(<$item>::FROM_BYTE.is_some());

            #[inline]
            fn read_given(given: Given, reader: &mut Reader<'a, impl Mode>, context: &mut C) -> Result<Self> {
                read_given_list(given, &mut Shared(context), reader)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn read_before_fill(fill: u8, reader: &mut Reader<'a, impl Mode>, context: &mut C) -> Result<Self> {
                Self::read_list(&mut trimmed(fill), &mut Shared(context), reader)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn read(reader: &mut Reader<'a, impl Mode>, context: &mut C) -> Result<Self> {
                Self::read_list(&mut ToEnd::default(), &mut Shared(context), reader)
            }
        }
    };
}
from_vec!(@to_the_end [T] Vec<T>: T);
from_vec! {
    [T] Box<[T]>: T;
    [T] Rc<[T]>: T;
    [T: Ord] BTreeSet<T>: T;
    [K: Ord, V] BTreeMap<K, V>: (K, V);
}
#[cfg(target_has_atomic = "ptr")]
from_vec! {
    [T] alloc::sync::Arc<[T]>: T;
}
#[cfg(feature = "std")]
from_vec! {
    [T: Eq + Hash, S: BuildHasher + Default] HashSet<T, S>: T;
    [K: Eq + Hash, V, S: BuildHasher + Default] HashMap<K, V, S>: (K, V);
}

/// Collections that are written in the order in which they iterate.
macro_rules! iterated {
    ($([$($generics:tt)*] $list:ty: $item:ty, $as_item:expr;)*) => {$(
        impl<C: WriteField<$item>, $($generics)*> WriteList<C> for $list {
            type Item = $item;
            const ITEM: Facts = C::FACTS;

            fn write_list(&self, extent: &mut impl WriteExtent<$item>, codec: &mut C, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
                write_items::<$item, _, _>(self.iter().map($as_item), extent, codec, writer)
            }
        }

        impl<C, $($generics)*> Encode<C> for $list
        where
            $item: Encode<C>,
        {
            const WRITES: Facts = Facts::NESTED;

            fn write_before_fill(items: &Self, fill: u8, writer: &mut Writer<'_, impl Sink>, context: &mut C) -> Result<()> {
                items.write_list(&mut trimmed(fill), &mut Shared(context), writer)
            }

            #[inline(always)]
            fn measured_size(items: &Self) -> Measure {
                Measure::of(<$item>::WRITES).times(items.len())
            }

            fn write(&self, writer: &mut Writer<'_, impl Sink>, context: &mut C) -> Result<()> {
                self.write_list(&mut ToEnd::default(), &mut Shared(context), writer)
            }
        }
    )*};
}
iterated! {
    [T] BTreeSet<T>: T, |item| item;
    [K: Clone, V: Clone] BTreeMap<K, V>: (K, V), |(key, value)| (key.clone(), value.clone());
}
#[cfg(feature = "std")]
iterated! {
    [T, S] HashSet<T, S>: T, |item| item;
    [K: Clone, V: Clone, S] HashMap<K, V, S>: (K, V), |(key, value)| (key.clone(), value.clone());
}
