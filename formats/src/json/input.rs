//! From JSON to a value.

use alloc::vec::Vec;
use core::cell::Cell;
use core::fmt::Display;
use core::marker::PhantomData;

use serde_core::de::{DeserializeSeed, Deserializer, Error as _};

use super::manner::Manner;
use super::progress::Progress;
use super::{Arena, Error, Json};
use crate::{Limit, Limits, Path};

/// Reads one value with limits of your choice, or as a part of what serde is reading.
///
/// ```
/// use formats::json::{Arena, Parser};
/// use formats::{Limit, Limits};
///
/// let mut limits = Limits::default();
/// limits.allocation = 2;
/// let arena = Arena::new();
/// let error = Parser::new(&arena).with_limits(limits).parse::<&[u8]>(r#""010203""#).unwrap_err();
/// assert_eq!(error.limit(), Some(Limit::Allocation));
/// ```
#[derive(Debug)]
pub struct Parser<'a> {
    /// The last link of the arena that this has seen.
    arena: Cell<&'a Arena>,
    pub(super) progress: Progress,
}

impl<'a> Parser<'a> {
    /// A parser with the default limits, which keeps in `arena` what its value borrows.
    #[inline]
    pub fn new(arena: &'a Arena) -> Self {
        Self { arena: Cell::new(arena), progress: progress(Limits::DEFAULT) }
    }

    /// Replaces the limits on depth and allocation.
    #[must_use]
    #[inline]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { progress: progress(limits), ..self }
    }

    /// The value that all of `text` describes, after any byte-order mark.
    ///
    /// # Errors
    /// If `text` is not the JSON of a `T`, or a limit is passed.
    pub fn parse<T: Json<'a>>(self, text: &str) -> Result<T, Error> {
        let mut json = serde_json::Deserializer::from_str(text.trim_start_matches('\u{feff}'));
        // Its own limit is less than ours, and cannot be raised.
        json.disable_recursion_limit();
        let value = self.seed().deserialize(&mut json);
        value
            .and_then(|value| json.end().map(|()| value))
            .map_err(|error| self.progress.error(error))
    }

    /// A seed that reads a `T` from any deserializer. If that fails, [`path`](Self::path) says where.
    pub fn seed<'de, T: Json<'a>>(&self) -> impl DeserializeSeed<'de, Value = T> {
        self.expect(Manner::default())
    }

    /// The keys and indices that lead to the fault, after a failure.
    pub fn path(&self) -> Path {
        self.progress.path()
    }

    pub(super) fn expect<T>(&self, manner: Manner) -> Expected<'a, '_, T> {
        Expected { parser: self, manner, value: PhantomData }
    }

    pub(super) fn keep(&self, bytes: Vec<u8>) -> &'a [u8] {
        if bytes.is_empty() {
            return &[];
        }
        let mut last = self.arena.get();
        let kept = Arena::keep(&mut last, bytes);
        self.arena.set(last);
        kept
    }
}

#[inline]
fn progress(limits: Limits) -> Progress {
    Progress::new(limits.depth, Limit::Allocation, limits.allocation)
}

/// A part of the value that is being read.
pub(super) struct Expected<'a, 'p, T> {
    parser: &'p Parser<'a>,
    manner: Manner,
    value: PhantomData<T>,
}

impl<'a, 'de, T: Json<'a>> DeserializeSeed<'de> for Expected<'a, '_, T> {
    type Value = T;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<T, D::Error> {
        T::from_json(Input { deserializer, parser: self.parser, manner: self.manner })
    }
}

/// The JSON of one value, in [`Json::from_json`].
#[derive(Debug)]
pub struct Input<'a, 'p, D> {
    pub(super) deserializer: D,
    pub(super) parser: &'p Parser<'a>,
    pub(super) manner: Manner,
}

impl<'a, 'de, D: Deserializer<'de>> Input<'a, '_, D> {
    /// Reads it as a `T`, which counts as a level.
    ///
    /// # Errors
    /// As for [`Json::from_json`].
    pub fn read<T: Json<'a>>(mut self) -> Result<T, D::Error> {
        self.manner.computed = &[];
        self.nested(T::from_json)
    }

    /// Reads it as a `T`, and converts that.
    ///
    /// # Errors
    /// As for [`Json::from_json`], or what `convert` returns.
    pub fn try_map<T: Json<'a>, U, E: Display>(
        self,
        convert: impl FnOnce(T) -> Result<U, E>,
    ) -> Result<U, D::Error> {
        convert(self.read()?).map_err(D::Error::custom)
    }

    /// Reads something that may be put on the heap.
    pub(super) fn nested<T>(
        self,
        read: impl FnOnce(Self) -> Result<T, D::Error>,
    ) -> Result<T, D::Error> {
        let progress = &self.parser.progress;
        let value = progress.spend(size_of::<T>()).and_then(|()| progress.nested(|| read(self)));
        value.map_err(D::Error::custom)?
    }
}
