//! Lists that stay in the input.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;
use core::fmt;
use core::iter::FusedIterator;
use core::marker::PhantomData;

use crate::codec::extent::{Extent, ToEnd, WriteExtent};
use crate::codec::items::{
    ReadList, WriteList, read_given_list, read_items, take_plain, write_items,
};
use crate::codec::plain::Plain;
use crate::codec::terminator::trimmed;
use crate::codec::{ReadField, WriteField};
use crate::facts::order::Order;
use crate::facts::{Facts, Measure, Traits};
use crate::read::{Bookmark, Given};
use crate::{Decode, Encode, Mode, Reader, Result, Sink, Writer};

/// A list that stays in the input and is decoded as it is iterated, without allocating.
///
/// The items are checked when the list is read, so iterating cannot fail. Numbers, and structs
/// and arrays of them, need no check, and nor do offsets to a [`Lazy`](crate::Lazy), so a list of those is read in constant time. `C` is the items' context.
///
/// To write one, make it from a slice, a `Vec` or an iterator.
///
/// ```
/// use formats::{Decode, Encode, Seq};
///
/// #[derive(Decode, Encode)]
/// #[format(big)]
/// struct Samples<'a>(#[format(count_prefix = u8)] Seq<'a, u16>);
///
/// let samples = Samples::decode(&[2, 0, 7, 1, 0])?;
/// assert_eq!(samples.0.iter().sum::<u16>(), 263);
/// assert_eq!(samples.0.get(1), Some(256));
/// assert_eq!(Samples(Seq::from(&[5][..])).encode()?, [1, 0, 5]);
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone)]
pub struct Seq<'a, T, C = ()>(Storage<'a, T, C>);

#[derive(Clone)]
enum Storage<'a, T, C> {
    Input(Place<'a, C>),
    Borrowed(&'a [T]),
    #[cfg(feature = "alloc")]
    Owned(Vec<T>),
}

/// Where items lie in the input.
#[derive(Clone)]
pub(crate) enum Place<'a, C> {
    /// Items that are loaded from constant places.
    Plain {
        bytes: &'a [u8],
        len: usize,
        order: Order,
    },
    Wire {
        start: Bookmark<'a>,
        len: usize,
        context: C,
    },
}

impl<'a, C: Clone> Place<'a, C> {
    /// Moves past a list, and checks its items.
    #[inline(always)]
    pub(crate) fn read<T: Decode<'a, C>>(
        extent: &mut impl Extent<T>,
        codec: &mut Plain<C>,
        reader: &mut Reader<'a, impl Mode>,
    ) -> Result<Self> {
        if reader.is_backward() {
            return Err(crate::error::misuse::not_backward(reader.offset()));
        }
        let count = extent.open(reader)?;
        if let Some((bytes, len)) = take_plain(count, extent, codec, reader)? {
            return Ok(Self::Plain { bytes, len, order: reader.order() });
        }
        let (start, context, allocated) = (reader.bookmark(), codec.0.clone(), reader.allocated());
        if const { !T::READS.has(Traits::REFUSES) && T::READS.has(Traits::CHECKS) }
            && let (Some(len @ 1..), Some(size @ 1..)) = (count, T::SIZE.bytes())
            // What can be wrong with one item is wrong with all, such as the lack of an order.
            && T::read(&mut reader.unwatched(), &mut context.clone()).is_ok()
            && reader.pass_over_all(len, size)
        {
            return Ok(Self::Wire { start, len, context });
        }
        let len = read_items(
            count,
            extent,
            codec,
            reader,
            #[inline(always)]
            |_, reader| {
                reader.release_since(allocated);
                Ok(())
            },
        )?;
        Ok(Self::Wire { start, len, context })
    }

    #[inline(always)]
    pub(crate) fn items<T>(&self) -> InInput<'a, T, C> {
        let unread = match self {
            Self::Plain { bytes, order, .. } => Unread::Plain { bytes, order: *order },
            Self::Wire { start, len, context } => {
                Unread::Wire { reader: start.reader(), left: *len, context: context.clone() }
            }
        };
        InInput(unread, PhantomData)
    }
}

impl<'a, T, C> Seq<'a, T, C> {
    /// The number of items.
    #[inline]
    pub fn len(&self) -> usize {
        match &self.0 {
            Storage::Input(Place::Plain { len, .. } | Place::Wire { len, .. }) => *len,
            Storage::Borrowed(items) => items.len(),
            #[cfg(feature = "alloc")]
            Storage::Owned(items) => items.len(),
        }
    }

    /// Whether there are no items.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

impl<'a, T: Decode<'a, C> + Clone, C: Clone> Seq<'a, T, C> {
    /// The items, in order.
    #[inline(always)]
    pub fn iter(&self) -> SeqIter<'_, 'a, T, C> {
        SeqIter(match &self.0 {
            Storage::Input(place) => Cursor::Input(place.items()),
            Storage::Borrowed(items) => Cursor::Memory(items.iter()),
            #[cfg(feature = "alloc")]
            Storage::Owned(items) => Cursor::Memory(items.iter()),
        })
    }

    /// The items as they are in the input, if they are still there and each is the same whole bytes long.
    #[inline]
    pub fn as_bytes(&self) -> Option<&'a [u8]> {
        match &self.0 {
            Storage::Input(Place::Plain { bytes, .. }) => Some(bytes),
            Storage::Input(Place::Wire { start, len, .. }) if !T::READS.has(Traits::TURNS) => {
                start.reader().bytes(len * T::SIZE.bytes()?).ok()
            }
            _ => None,
        }
    }

    /// The item at `index`, found in constant time if the items have a fixed size.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Option<T> {
        #[inline]
        fn by_iterating<'a, T: Decode<'a, C> + Clone, C: Clone>(
            seq: &Seq<'a, T, C>,
            index: usize,
        ) -> Option<T> {
            seq.iter().nth(index)
        }
        #[cold]
        #[inline(never)]
        fn rarely<T>(get: impl FnOnce() -> T) -> T {
            get()
        }
        match (&self.0, const { T::READS.plain_size() }) {
            (Storage::Input(Place::Plain { bytes, order, .. }), Some(size)) => {
                bytes.chunks_exact(size).nth(index).map(|item| T::load_plain(item, *order))
            }
            (_, Some(_)) => rarely(|| by_iterating(self, index)),
            (_, None) => by_iterating(self, index),
        }
    }
}

impl<T, C> Default for Seq<'_, T, C> {
    #[inline]
    fn default() -> Self {
        Self(Storage::Borrowed(&[]))
    }
}

impl<'a, T, C> From<&'a [T]> for Seq<'a, T, C> {
    #[inline]
    fn from(items: &'a [T]) -> Self {
        Self(Storage::Borrowed(items))
    }
}

#[cfg(feature = "alloc")]
impl<T, C> From<Vec<T>> for Seq<'_, T, C> {
    fn from(items: Vec<T>) -> Self {
        Self(Storage::Owned(items))
    }
}

#[cfg(feature = "alloc")]
impl<T, C> FromIterator<T> for Seq<'_, T, C> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Vec::from_iter(items).into()
    }
}

impl<'a, T: Decode<'a, C> + Clone + fmt::Debug, C: Clone> fmt::Debug for Seq<'a, T, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}

impl<'a, T: Decode<'a, C> + Clone + PartialEq, C: Clone> PartialEq for Seq<'a, T, C> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other)
    }
}

impl<'a, T: Decode<'a, C> + Clone + Eq, C: Clone> Eq for Seq<'a, T, C> {}

impl<'s, 'a, T: Decode<'a, C> + Clone, C: Clone> IntoIterator for &'s Seq<'a, T, C> {
    type Item = T;
    type IntoIter = SeqIter<'s, 'a, T, C>;

    #[inline(always)]
    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

/// The items of a [`Seq`].
#[derive(Clone, Debug)]
pub struct SeqIter<'s, 'a, T, C = ()>(Cursor<'s, 'a, T, C>);

#[derive(Clone, Debug)]
enum Cursor<'s, 'a, T, C> {
    Input(InInput<'a, T, C>),
    Memory(core::slice::Iter<'s, T>),
}

impl<'a, T: Decode<'a, C> + Clone, C> Iterator for SeqIter<'_, 'a, T, C> {
    type Item = T;

    #[inline(always)]
    fn next(&mut self) -> Option<T> {
        match &mut self.0 {
            Cursor::Input(items) => items.next(),
            Cursor::Memory(items) => items.next().cloned(),
        }
    }

    #[inline]
    fn nth(&mut self, skipped: usize) -> Option<T> {
        match &mut self.0 {
            Cursor::Input(items) => items.nth(skipped),
            Cursor::Memory(items) => items.nth(skipped).cloned(),
        }
    }

    #[inline(always)]
    fn fold<B, F: FnMut(B, T) -> B>(self, start: B, step: F) -> B {
        match self.0 {
            Cursor::Input(items) => items.fold(start, step),
            Cursor::Memory(items) => items.cloned().fold(start, step),
        }
    }

    #[inline(always)]
    fn size_hint(&self) -> (usize, Option<usize>) {
        match &self.0 {
            Cursor::Input(items) => items.size_hint(),
            Cursor::Memory(items) => items.size_hint(),
        }
    }
}

impl<'a, T: Decode<'a, C> + Clone, C> ExactSizeIterator for SeqIter<'_, 'a, T, C> {}

impl<'a, T: Decode<'a, C> + Clone, C> FusedIterator for SeqIter<'_, 'a, T, C> {}

#[derive(Clone, Debug)]
pub(crate) struct InInput<'a, T, C>(Unread<'a, C>, PhantomData<fn() -> T>);

#[derive(Clone, Debug)]
enum Unread<'a, C> {
    Plain { bytes: &'a [u8], order: Order },
    Wire { reader: Reader<'a>, left: usize, context: C },
}

impl<'a, T: Decode<'a, C>, C> InInput<'a, T, C> {
    const PLAIN: Option<usize> = T::READS.plain_size();

    /// The size of an item, if skipping that many bytes is as good as reading it.
    const STRIDE: Option<usize> = {
        let changes_context = size_of::<C>() > 0 && T::READS.has(Traits::OPAQUE);
        if changes_context || T::READS.has(Traits::TURNS) { None } else { T::SIZE.bytes() }
    };
}

impl<'a, T: Decode<'a, C>, C> Iterator for InInput<'a, T, C> {
    type Item = T;

    #[inline(always)]
    fn next(&mut self) -> Option<T> {
        match &mut self.0 {
            Unread::Plain { bytes, order } => {
                Some(T::load_plain(bytes.split_off(..Self::PLAIN?)?, *order))
            }
            Unread::Wire { reader, left, context } => {
                *left = left.checked_sub(1)?;
                T::read(reader, context).ok()
            }
        }
    }

    #[inline]
    fn nth(&mut self, skipped: usize) -> Option<T> {
        match (&mut self.0, Self::STRIDE) {
            (Unread::Plain { bytes, .. }, Some(size)) => {
                *bytes = bytes.get(skipped.saturating_mul(size)..).unwrap_or_default();
            }
            (Unread::Wire { reader, left, .. }, Some(size)) if reader.at_boundary() => {
                let skipped = skipped.min(*left);
                *left -= skipped;
                reader.bytes(skipped * size).ok()?;
            }
            _ => self.take(skipped).for_each(drop),
        }
        self.next()
    }

    #[inline(always)]
    fn fold<B, F: FnMut(B, T) -> B>(mut self, mut folded: B, mut step: F) -> B {
        if let (Unread::Plain { bytes, order }, Some(size)) = (&self.0, Self::PLAIN) {
            return bytes
                .chunks_exact(size)
                .map(|item| T::load_plain(item, *order))
                .fold(folded, step);
        }
        for item in &mut self {
            folded = step(folded, item);
        }
        folded
    }

    #[inline(always)]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = match &self.0 {
            Unread::Plain { bytes, .. } => bytes.len() / Self::PLAIN.unwrap_or(1),
            Unread::Wire { left, .. } => *left,
        };
        (left, Some(left))
    }
}

impl<'a, T: Decode<'a, C>, C: Clone> ReadList<'a, Plain<C>> for Seq<'a, T, C> {
    type Item = T;
    const ITEM: Facts = <Plain<C> as ReadField<'a, T>>::FACTS;

    #[inline(always)]
    fn read_list(
        extent: &mut impl Extent<T>,
        codec: &mut Plain<C>,
        reader: &mut Reader<'a, impl Mode>,
    ) -> Result<Self> {
        Place::read(extent, codec, reader).map(|place| Self(Storage::Input(place)))
    }
}

impl<'a, T: Decode<'a, C> + Clone, C: Clone, W: WriteField<T>> WriteList<W> for Seq<'a, T, C> {
    type Item = T;
    const ITEM: Facts = W::FACTS;

    #[inline]
    fn write_list(
        &self,
        extent: &mut impl WriteExtent<T>,
        codec: &mut W,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        writer.require_forward()?;
        write_items(self.iter(), extent, codec, writer)
    }
}

impl<'a, T: Decode<'a, C>, C: Clone> Decode<'a, C> for Seq<'a, T, C> {
    const READS: Facts = Facts::NESTED;

    #[inline]
    fn read(reader: &mut Reader<'a, impl Mode>, context: &mut C) -> Result<Self> {
        Self::read_list(&mut ToEnd::default(), &mut Plain(context.clone()), reader)
    }

    #[inline]
    fn read_given(
        given: Given,
        reader: &mut Reader<'a, impl Mode>,
        context: &mut C,
    ) -> Result<Self> {
        read_given_list(given, &mut Plain(context.clone()), reader)
    }

    #[inline]
    fn read_before_fill(
        fill: u8,
        reader: &mut Reader<'a, impl Mode>,
        context: &mut C,
    ) -> Result<Self> {
        Self::read_list(&mut trimmed(fill), &mut Plain(context.clone()), reader)
    }
}

impl<'a, T: Decode<'a, C> + Encode<C> + Clone, C: Clone> Encode<C> for Seq<'a, T, C> {
    const WRITES: Facts = Facts::NESTED;

    #[inline]
    fn write(&self, writer: &mut Writer<'_, impl Sink>, context: &mut C) -> Result<()> {
        self.write_list(&mut ToEnd::default(), &mut Plain(context.clone()), writer)
    }

    #[inline]
    fn write_before_fill(
        items: &Self,
        fill: u8,
        writer: &mut Writer<'_, impl Sink>,
        context: &mut C,
    ) -> Result<()> {
        items.write_list(&mut trimmed(fill), &mut Plain(context.clone()), writer)
    }

    #[inline(always)]
    fn measured_size(items: &Self) -> Measure {
        Measure::of(T::WRITES).times(items.len())
    }
}
