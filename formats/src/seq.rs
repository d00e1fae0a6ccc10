//! Lists that stay in the input.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;
use core::fmt;
use core::iter::FusedIterator;

use crate::codec::WriteField;
use crate::codec::extent::{Extent, ToEnd};
use crate::codec::items::{ReadList, WriteList, judges, read_items, write_items};
use crate::codec::plain::Plain;
use crate::read::Bookmark;
use crate::{Decode, Encode, Mode, Reader, Result, Sink, Writer};

/// A list that stays in the input and is decoded as it is iterated, without allocating.
///
/// The items are checked when the list is read, so iterating cannot fail. Plain numbers need no
/// check, so a counted list of them is read in constant time. `C` is the items' context.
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
    Wire {
        start: Bookmark<'a>,
        len: usize,
        context: C,
    },
    Borrowed(&'a [T]),
    #[cfg(feature = "alloc")]
    Owned(Vec<T>),
}

impl<'a, T, C> Seq<'a, T, C> {
    /// The number of items.
    #[inline]
    pub fn len(&self) -> usize {
        match &self.0 {
            Storage::Wire { len, .. } => *len,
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
            Storage::Wire { start, len, context } => {
                Cursor::Wire { reader: start.reader(), left: *len, context: context.clone() }
            }
            Storage::Borrowed(items) => Cursor::Memory(items.iter()),
            #[cfg(feature = "alloc")]
            Storage::Owned(items) => Cursor::Memory(items.iter()),
        })
    }

    /// The items as they are in the input, if they are still there and each is the same whole bytes long.
    #[inline]
    pub fn as_bytes(&self) -> Option<&'a [u8]> {
        let Storage::Wire { start, len, .. } = &self.0 else { return None };
        start.reader().bytes(len * T::SIZE.bytes()?).ok()
    }

    /// The item at `index`, found in constant time if the items have a fixed size.
    #[inline]
    pub fn get(&self, index: usize) -> Option<T> {
        self.iter().nth(index)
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
    Wire { reader: Reader<'a>, left: usize, context: C },
    Memory(core::slice::Iter<'s, T>),
}

impl<'a, T: Decode<'a, C> + Clone, C> Iterator for SeqIter<'_, 'a, T, C> {
    type Item = T;

    #[inline(always)]
    fn next(&mut self) -> Option<T> {
        match &mut self.0 {
            Cursor::Wire { reader, left, context } => {
                *left = left.checked_sub(1)?;
                T::read(reader, context).ok()
            }
            Cursor::Memory(items) => items.next().cloned(),
        }
    }

    #[inline]
    fn nth(&mut self, skipped: usize) -> Option<T> {
        match (&mut self.0, T::SIZE.bytes()) {
            (Cursor::Memory(items), _) => return items.nth(skipped).cloned(),
            (Cursor::Wire { reader, left, .. }, Some(size)) if reader.at_boundary() => {
                let skipped = skipped.min(*left);
                *left -= skipped;
                reader.bytes(skipped * size).ok()?;
            }
            (Cursor::Wire { .. }, _) => self.take(skipped).for_each(drop),
        }
        self.next()
    }

    #[inline(always)]
    fn size_hint(&self) -> (usize, Option<usize>) {
        match &self.0 {
            Cursor::Wire { left, .. } => (*left, Some(*left)),
            Cursor::Memory(items) => items.size_hint(),
        }
    }
}

impl<'a, T: Decode<'a, C> + Clone, C> ExactSizeIterator for SeqIter<'_, 'a, T, C> {}

impl<'a, T: Decode<'a, C> + Clone, C> FusedIterator for SeqIter<'_, 'a, T, C> {}

impl<'a, T: Decode<'a, C>, C: Clone> ReadList<'a, Plain<C>> for Seq<'a, T, C> {
    type Item = T;

    #[inline(always)]
    fn read_list(
        extent: &mut impl Extent<T>,
        codec: &mut Plain<C>,
        reader: &mut Reader<'a, impl Mode>,
    ) -> Result<Self> {
        if reader.is_backward() {
            return Err(crate::misuse::not_backward(reader.offset()));
        }
        let count = extent.open(reader)?;
        let (start, context) = (reader.bookmark(), codec.0.clone());
        let unchecked =
            T::ANY_BYTES && !judges(extent) && !reader.is_watched() && reader.at_boundary();
        let bytes = count.zip(T::SIZE.bytes()).and_then(|(count, size)| count.checked_mul(size));
        let len = match count.zip(bytes) {
            Some((count, bytes @ 1..)) if unchecked && bytes <= reader.available().len() => {
                // One item shows a missing byte order as well as all would.
                T::read(&mut reader.unwatched(), &mut codec.0)?;
                reader.bytes(bytes)?;
                count
            }
            _ => read_items(
                count,
                extent,
                codec,
                reader,
                #[inline(always)]
                |_, _| Ok(()),
            )?,
        };
        Ok(Self(Storage::Wire { start, len, context }))
    }
}

impl<'a, T: Decode<'a, C> + Clone, C: Clone, W: WriteField<T>> WriteList<W> for Seq<'a, T, C> {
    type Item = T;

    #[inline]
    fn item_count(&self) -> usize {
        self.len()
    }

    #[inline]
    fn write_list(
        &self,
        extent: &mut impl Extent<T>,
        codec: &mut W,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        write_items(self.iter(), extent, writer, codec)
    }
}

impl<'a, T: Decode<'a, C>, C: Clone> Decode<'a, C> for Seq<'a, T, C> {
    #[inline]
    fn read(reader: &mut Reader<'a, impl Mode>, context: &mut C) -> Result<Self> {
        Self::read_list(&mut ToEnd::default(), &mut Plain(context.clone()), reader)
    }
}

impl<'a, T: Decode<'a, C> + Encode<C> + Clone, C: Clone> Encode<C> for Seq<'a, T, C> {
    #[inline]
    fn write(&self, writer: &mut Writer<'_, impl Sink>, context: &mut C) -> Result<()> {
        self.write_list(&mut ToEnd::default(), &mut Plain(context.clone()), writer)
    }
}
