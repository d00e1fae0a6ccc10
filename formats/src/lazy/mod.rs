//! Values that are read when they are asked for.

pub(crate) mod seq;
mod wire;

#[cfg(feature = "alloc")]
use alloc::{boxed::Box, vec::Vec};
use core::fmt;

pub(crate) use wire::unpack;

#[cfg(feature = "alloc")]
use crate::inspect::Fault;
use crate::read::{Deferred, Trail};
use crate::{Decode, Error, Result};

/// A value that stays in the input until it is asked for, and then gives its own error.
///
/// Under `at`, `pointer`, `len` or `len_prefix`, none of its bytes are looked at before that, and
/// nothing is allocated. `C` is the value's context. See [Offsets](crate::manual::offsets#on-demand).
///
/// ```
/// use formats::{Decode, Encode, Lazy};
///
/// #[derive(Decode, Encode)]
/// struct Book<'a> {
///     #[format(pointer = u8, terminator = 0)]
///     title: Lazy<'a, &'a str>,
///     #[format(pointer = u8, terminator = 0)]
///     author: Lazy<'a, &'a str>,
/// }
///
/// let mut book = Book::decode(b"\x02\x63Emma\0")?;
/// assert_eq!(book.title.get()?, "Emma");
/// assert!(book.author.get().is_err());
///
/// book.author = "Austen".into();
/// assert_eq!(book.encode()?, b"\x02\x07Emma\0Austen\0");
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone)]
pub struct Lazy<'a, T, C = ()>(Storage<'a, T, C>);

#[derive(Clone)]
enum Storage<'a, T, C> {
    Input(Deferred<'a>, C),
    /// Bytes that are known to be no value.
    Unreadable(&'a [u8]),
    Borrowed(&'a T),
    #[cfg(feature = "alloc")]
    Owned(Box<T>),
}

/// A value that was in memory, or has just been read.
pub(crate) enum Loaded<'l, T> {
    Kept(&'l T),
    Fresh(T),
}

impl<T> core::ops::Deref for Loaded<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        match self {
            Self::Kept(value) => value,
            Self::Fresh(value) => value,
        }
    }
}

impl<'a, T, C> Lazy<'a, T, C> {
    /// One that holds `value`, with no need for an allocator.
    pub fn borrowed(value: &'a T) -> Self {
        Self(Storage::Borrowed(value))
    }

    /// One that gives an error when it is asked, and is written as `bytes`.
    pub fn unreadable(bytes: &'a [u8]) -> Self {
        Self(Storage::Unreadable(bytes))
    }

    /// Its bytes, if it is still in the input, has a length, and they are all there.
    #[inline]
    pub fn as_bytes(&self) -> Option<&'a [u8]> {
        match &self.0 {
            Storage::Input(place, _) => place.bytes(),
            Storage::Unreadable(bytes) => Some(bytes),
            _ => None,
        }
    }
}

impl<'a, T: Decode<'a, C>, C: Clone> Lazy<'a, T, C> {
    /// The value. If it is still in the input, it is read anew each time.
    ///
    /// # Errors
    /// If it lies outside the input, or is damaged. The path starts at the value.
    #[inline]
    pub fn get(&self) -> Result<T>
    where
        T: Clone,
    {
        match &self.0 {
            Storage::Input(place, context) => place.read(&mut place.reader(), &mut context.clone()),
            _ => self.kept().cloned(),
        }
    }

    /// The value in spite of some kinds of damage, as [`Decode::decode_lenient`] gives it.
    ///
    /// # Errors
    /// If it has other damage.
    #[cfg(feature = "alloc")]
    pub fn get_lenient(&self) -> Result<(T, Vec<Fault>)>
    where
        T: Clone,
    {
        match &self.0 {
            Storage::Input(place, context) => {
                place.reader().listing_faults(|reader| place.read(reader, &mut context.clone()))
            }
            _ => Ok((self.kept()?.clone(), Vec::new())),
        }
    }

    /// The value, to edit. From now on it is kept in memory.
    ///
    /// # Errors
    /// As for [`get`](Self::get).
    #[cfg(feature = "alloc")]
    pub fn get_mut(&mut self) -> Result<&mut T>
    where
        T: Clone,
    {
        if !matches!(self.0, Storage::Owned(_)) {
            *self = self.get()?.into();
        }
        match &mut self.0 {
            Storage::Owned(value) => Ok(value),
            _ => unreachable!("it has just been loaded"),
        }
    }

    /// The value, for one who goes through all that are there and so must keep to one budget.
    pub(crate) fn load(&self, trail: &mut Trail) -> Result<Loaded<'_, T>> {
        let Storage::Input(place, context) = &self.0 else { return self.kept().map(Loaded::Kept) };
        place
            .reader()
            .on_trail(trail, |reader| place.read(reader, &mut context.clone()))
            .map(Loaded::Fresh)
    }

    /// The bytes that stand for it if it cannot be read, unless it has a tag or a count beside them.
    #[cfg(feature = "json")]
    pub(crate) fn bare_bytes(&self) -> Option<&'a [u8]> {
        self.as_bytes().filter(|_| matches!(self.given(), crate::read::Given::Nothing))
    }

    fn kept(&self) -> Result<&T> {
        match &self.0 {
            Storage::Borrowed(value) => Ok(value),
            #[cfg(feature = "alloc")]
            Storage::Owned(value) => Ok(value),
            _ => Err(Error::invalid("these bytes could not be read", 0)),
        }
    }

    /// Whether both hold values that are `alike`, or else the same bytes.
    pub(crate) fn is_like(&self, other: &Self, alike: impl FnOnce(&T, &T) -> bool) -> bool {
        match (self.load(&mut Trail::default()), other.load(&mut Trail::default())) {
            (Ok(one), Ok(other)) => alike(&one, &other),
            (Err(_), Err(_)) => self.as_bytes() == other.as_bytes(),
            _ => false,
        }
    }
}

#[cfg(feature = "alloc")]
impl<T, C> From<T> for Lazy<'_, T, C> {
    fn from(value: T) -> Self {
        Self(Storage::Owned(Box::new(value)))
    }
}

#[cfg(feature = "alloc")]
impl<T: Default, C> Default for Lazy<'_, T, C> {
    fn default() -> Self {
        T::default().into()
    }
}

/// It is not read for this, since it may lead back to itself.
impl<T: fmt::Debug, C> fmt::Debug for Lazy<'_, T, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Storage::Input(place, _) => write!(f, "Lazy(at offset {})", place.offset()),
            Storage::Unreadable(bytes) => write!(f, "Lazy({} unreadable bytes)", bytes.len()),
            Storage::Borrowed(value) => value.fmt(f),
            #[cfg(feature = "alloc")]
            Storage::Owned(value) => value.fmt(f),
        }
    }
}

/// This reads both values, and all that they lead to.
impl<'a, T: Decode<'a, C> + PartialEq, C: Clone> PartialEq for Lazy<'a, T, C> {
    fn eq(&self, other: &Self) -> bool {
        self.is_like(other, T::eq)
    }
}

impl<'a, T: Decode<'a, C> + Eq, C: Clone> Eq for Lazy<'a, T, C> {}
