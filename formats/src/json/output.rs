//! From a value to JSON.

use alloc::string::String;
use core::cell::Cell;
use core::fmt::Display;

use serde_core::ser::{Error as _, Serialize, Serializer};

use super::error::Placed;
use super::manner::Manner;
use super::progress::Progress;
use super::{Error, Json};
use crate::{Limit, Limits};

/// A value as serde sees it, which is written as it is visited and never held whole.
///
/// ```
/// use formats::json::View;
///
/// let text = serde_json::to_string_pretty(&View::new(&(7_u8, *b"\x01\xff")))?;
/// assert_eq!(text, "[\n  7,\n  \"01ff\"\n]");
/// # Ok::<(), serde_json::Error>(())
/// ```
#[derive(Debug)]
pub struct View<'v, T> {
    value: &'v T,
    depth: u32,
    allowance: (Limit, u64),
}

impl<'a, 'v, T: Json<'a>> View<'v, T> {
    /// A view that shows no more items and bytes than the default limit would let be allocated.
    pub fn new(value: &'v T) -> Self {
        let Limits { depth, allocation, .. } = Limits::DEFAULT;
        Self { value, depth, allowance: (Limit::Allocation, allocation) }
    }

    /// Shows as many items and bytes as `limits` let an input of `input_len` bytes stand for.
    #[must_use]
    pub fn with_limits(self, limits: Limits, input_len: usize) -> Self {
        Self {
            depth: limits.depth,
            allowance: (Limit::Expansion, limits.expanded(input_len)),
            ..self
        }
    }

    fn start(&self) -> Writing {
        let (limit, allowance) = self.allowance;
        Writing {
            progress: Progress::new(self.depth, limit, allowance),
            refused: Cell::new(false),
            trail: Cell::default(),
        }
    }

    pub(super) fn text(&self) -> Result<String, Error> {
        let writing = self.start();
        let text = serde_json::to_string(&writing.show(self.value, Manner::default()));
        text.map_err(|error| writing.progress.error(error))
    }
}

impl<'a, T: Json<'a>> Serialize for View<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let writing = self.start();
        writing.show(self.value, Manner::default()).serialize(serializer).map_err(|error| {
            // The serializer's own errors stay as they are, so that a closed pipe can be told.
            match writing.refused.get() || writing.progress.has_passed_a_limit() {
                true => S::Error::custom(Placed(&writing.progress.path(), error)),
                false => error,
            }
        })
    }
}

#[derive(Debug)]
pub(super) struct Writing {
    pub(super) progress: Progress,
    refused: Cell<bool>,
    /// What has been spent on reading lazy values.
    pub(super) trail: Cell<crate::read::Trail>,
}

impl Writing {
    pub(super) fn show<'v, T>(&'v self, value: &'v T, manner: Manner) -> Shown<'v, T> {
        Shown { value, writing: self, manner }
    }

    pub(super) fn refuse<E: serde_core::ser::Error>(&self, why: impl Display) -> E {
        self.refused.set(true);
        E::custom(why)
    }
}

/// A part of the value that is being written.
pub(super) struct Shown<'v, T> {
    value: &'v T,
    writing: &'v Writing,
    manner: Manner,
}

impl<'a, T: Json<'a>> Serialize for Shown<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.value.to_json(Output { serializer, writing: self.writing, manner: self.manner })
    }
}

/// The place for one value, in [`Json::to_json`].
#[derive(Debug)]
pub struct Output<'w, S> {
    pub(super) serializer: S,
    pub(super) writing: &'w Writing,
    pub(super) manner: Manner,
}

impl<S: Serializer> Output<'_, S> {
    /// Writes `value` here. It counts as a level, so a cycle ends at the depth limit.
    ///
    /// # Errors
    /// As for [`Json::to_json`].
    pub fn write<'a, T: Json<'a>>(mut self, value: &T) -> Result<S::Ok, S::Error> {
        self.manner.computed = &[];
        self.nested(|out| value.to_json(out))
    }

    /// Writes `items` here: as an array, or if they are bytes as a string.
    ///
    /// # Errors
    /// As for [`Json::to_json`].
    pub fn write_all<'a, T: Json<'a>>(
        mut self,
        items: impl IntoIterator<Item = T>,
    ) -> Result<S::Ok, S::Error> {
        self.manner.computed = &[];
        super::lists::write::<T, _>(items, self)
    }

    /// The error for a value that cannot be written. It will have the value's path.
    pub fn error(&self, why: impl Display) -> S::Error {
        self.writing.refuse(why)
    }

    pub(super) fn nested(
        self,
        write: impl FnOnce(Self) -> Result<S::Ok, S::Error>,
    ) -> Result<S::Ok, S::Error> {
        let progress = &self.writing.progress;
        progress
            .spend(1)
            .and_then(|()| progress.nested(|| write(self)))
            .map_err(S::Error::custom)?
    }
}
