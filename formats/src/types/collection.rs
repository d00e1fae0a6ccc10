//! Owned lists, sets and maps, which on their own run to the end of the region.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::{boxed::Box, rc::Rc, vec::Vec};
#[cfg(feature = "std")]
use std::collections::{HashMap, HashSet};
#[cfg(feature = "std")]
use std::hash::{BuildHasher, Hash};

use crate::codec::extent::{Extent, ToEnd};
use crate::codec::items::{ReadList, WriteList, judges, read_items, write_items};
use crate::codec::plain::Shared;
use crate::codec::{ReadField, WriteField};
use crate::{Decode, Encode, Error, Mode, Reader, Result, Sink, Value, Writer};

impl<'a, T, C: ReadField<'a, T>> ReadList<'a, C> for Vec<T> {
    type Item = T;

    #[inline]
    fn read_list(
        extent: &mut impl Extent<T>,
        codec: &mut C,
        reader: &mut Reader<'a, impl Mode>,
    ) -> Result<Self> {
        if let Some(from_byte) = C::FROM_BYTE.filter(|_| !judges(extent) && reader.at_boundary()) {
            let bytes = extent.read_bytes(reader)?;
            reader.report_bytes(bytes, Value::Bytes(bytes));
            extent.close_bytes(reader)?;
            reader.allocate(bytes.len())?;
            return Ok(bytes.iter().copied().map(from_byte).collect());
        }
        let count = extent.open(reader)?;
        let mut items = Vec::with_capacity(count.map_or(0, |count| cautious::<T>(count, reader)));
        read_items(
            count,
            extent,
            codec,
            reader,
            #[inline(always)]
            |item, reader| {
                if items.len() == items.capacity() {
                    // Growth is charged in full, so the limit bounds the memory held, not just used.
                    let more = items
                        .len()
                        .max(4)
                        .min(count.map_or(usize::MAX, |count| count - items.len()));
                    reader.allocate(more * size_of::<T>())?;
                    items.reserve_exact(more);
                }
                items.push(item);
                Ok(())
            },
        )?;
        Ok(items)
    }
}

/// How many of `count` items to make room for: no more than the bytes left or the limit can bear out.
#[inline(always)]
fn cautious<T>(count: usize, reader: &mut Reader<'_, impl Mode>) -> usize {
    const MOST_BYTES: usize = 1 << 20;
    let capacity = count.min(reader.available().len()).min(MOST_BYTES / size_of::<T>().max(1));
    if reader.allocate(capacity * size_of::<T>()).is_ok() { capacity } else { 0 }
}

/// Collections that are read as a `Vec`.
macro_rules! from_vec {
    ($([$($generics:tt)*] $list:ty: $item:ty;)*) => {$(
        impl<'a, C: ReadField<'a, $item>, $($generics)*> ReadList<'a, C> for $list {
            type Item = $item;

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
            #[inline]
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

            fn item_count(&self) -> usize {
                self.len()
            }

            fn write_list(&self, extent: &mut impl Extent<$item>, codec: &mut C, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
                write_items::<$item, _>(self.iter().map($as_item), extent, writer, codec)
            }
        }

        impl<C, $($generics)*> Encode<C> for $list
        where
            $item: Encode<C>,
        {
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
