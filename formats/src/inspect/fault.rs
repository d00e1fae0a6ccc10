//! Damage, as a dump holds it.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;

use crate::{Error, ErrorKind};

/// Damage at one place of an input, with the bytes around it. It prints as its error does.
///
/// ```
/// use formats::{Decode, inspect::Fault};
///
/// let error = <(u8, bool)>::decode(&[7, 2]).unwrap_err();
/// let fault = Fault::new(&error).among(0, &[7, 2]);
/// assert_eq!((fault.path(), fault.offset()), ("1", 1));
/// assert_eq!(fault.excerpt(), (0, &[7, 2][..]));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    kind: ErrorKind,
    path: String,
    offset: u64,
    /// What is wrong, without the path.
    cause: String,
    excerpt_start: u64,
    excerpt: Vec<u8>,
}

impl Fault {
    /// The fault that `error` reports.
    pub fn new(error: &Error) -> Self {
        let (path, mut cause) = (error.path().to_string(), error.to_string());
        if !path.is_empty() {
            cause.drain(..path.len() + ": ".len());
        }
        Self {
            kind: error.kind(),
            path,
            offset: error.offset(),
            cause,
            excerpt_start: 0,
            excerpt: Vec::new(),
        }
    }

    /// Keeps those near the fault of `bytes`, which start `base` bytes into the input.
    #[must_use]
    pub fn among(mut self, base: u64, bytes: &[u8]) -> Self {
        const REACH: u64 = 64;
        let index = |offset: u64| offset.saturating_sub(base).min(bytes.len() as u64) as usize;
        let near =
            index(self.offset.saturating_sub(REACH))..index(self.offset.saturating_add(REACH));
        (self.excerpt_start, self.excerpt) = (base + near.start as u64, bytes[near].into());
        self
    }

    /// Puts `outer` at the front of the path.
    pub(super) fn inside(mut self, outer: &str) -> Self {
        let is_joined = outer.is_empty() || self.path.is_empty() || self.path.starts_with('[');
        self.path = [outer, if is_joined { "" } else { "." }, &self.path].concat();
        self
    }

    /// What kind of fault this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The field at fault, such as `images[3].path`.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The byte at fault.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The bytes around the fault, if they are known, after the offset of the first.
    pub fn excerpt(&self) -> (u64, &[u8]) {
        (self.excerpt_start, &self.excerpt)
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}{}", self.path, if self.path.is_empty() { "" } else { ": " }, self.cause)
    }
}
