//! Errors that point at the byte.
//!
//! What makes an error is cold. Without an allocator it is inlined instead, so that the details which
//! a program never looks at take no room in it.

#[cfg(feature = "alloc")]
mod boxed;
mod datum;
mod kind;
pub(crate) mod misuse;
mod path;

#[cfg(feature = "alloc")]
use alloc::boxed::Box;
use core::fmt;

pub use datum::{Datum, Excerpt};
pub use kind::{ErrorKind, Limit};
pub use path::{Path, Segment};

/// The result of reading or writing.
pub type Result<T, E = Error> = core::result::Result<T, E>;

/// What went wrong, where in the bytes, and in which field.
///
/// ```
/// use formats::{Decode, ErrorKind};
///
/// #[derive(Debug, Decode)]
/// #[format(big)]
/// struct Table {
///     #[format(count_prefix = u8)]
///     rows: Vec<u16>,
/// }
///
/// let error = Table::decode(&[2, 0, 1, 0]).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Incomplete { needed: 1 });
/// assert_eq!(error.offset(), 3);
/// assert_eq!(error.path().to_string(), "rows[1]");
/// assert_eq!(error.to_string(), "rows[1]: the input ends early: needs 1 more byte at offset 3");
/// ```
pub struct Error {
    // One word, so that results stay small on the successful path.
    #[cfg(feature = "alloc")]
    details: boxed::Boxed<Details>,
    #[cfg(not(feature = "alloc"))]
    details: Details,
}

struct Details {
    kind: ErrorKind,
    offset: u64,
    path: Path,
    message: Option<&'static str>,
    expected: Option<Datum>,
    found: Option<Datum>,
    #[cfg(feature = "alloc")]
    cause: Option<Box<dyn core::error::Error + Send + Sync>>,
}

impl Error {
    /// An error at `offset` bytes from the start of the input or output.
    #[cold]
    #[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
    pub fn new(kind: ErrorKind, offset: u64) -> Self {
        // With the room taken first, the details are built in place.
        #[cfg(feature = "alloc")]
        let room = Box::new_uninit();
        let details = Details {
            kind,
            offset,
            path: Path::new(),
            message: None,
            expected: None,
            found: None,
            #[cfg(feature = "alloc")]
            cause: None,
        };
        #[cfg(feature = "alloc")]
        let details = Box::write(room, details).into();
        Self { details }
    }

    /// An [`ErrorKind::Invalid`] error that says `message`.
    #[cold]
    #[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
    pub fn invalid(message: &'static str, offset: u64) -> Self {
        Self::new(ErrorKind::Invalid, offset).with_message(message)
    }

    /// Says what is wrong, in place of the kind's own words.
    #[cold]
    #[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
    #[must_use]
    pub fn with_message(mut self, message: &'static str) -> Self {
        self.details.message = Some(message);
        self
    }

    /// Adds what the layout calls for.
    #[cold]
    #[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
    #[must_use]
    pub fn with_expected(mut self, expected: impl Into<Datum>) -> Self {
        self.details.expected = Some(expected.into());
        self
    }

    /// Adds what was there.
    #[cold]
    #[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
    #[must_use]
    pub fn with_found(mut self, found: impl Into<Datum>) -> Self {
        self.details.found = Some(found.into());
        self
    }

    /// Adds the caller's own error or text, which [`Error::cause`] gives back.
    #[cfg(feature = "alloc")]
    #[cold]
    #[must_use]
    pub fn with_cause(
        mut self,
        cause: impl Into<Box<dyn core::error::Error + Send + Sync>>,
    ) -> Self {
        self.details.cause = Some(cause.into());
        self
    }

    /// Moves the error to `offset`.
    #[cold]
    #[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
    #[must_use]
    pub fn with_offset(mut self, offset: u64) -> Self {
        self.details.offset = offset;
        self
    }

    /// Puts a field name or an index at the front of the path.
    #[cold]
    #[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
    #[must_use]
    pub fn within(mut self, segment: impl Into<Segment>) -> Self {
        self.details.path.enclose(segment.into());
        self
    }

    /// What kind of fault this is.
    pub fn kind(&self) -> ErrorKind {
        self.details.kind
    }

    /// The byte at fault, counted from the start of the input or output.
    pub fn offset(&self) -> u64 {
        self.details.offset
    }

    /// The field at fault.
    pub fn path(&self) -> &Path {
        &self.details.path
    }

    /// What the layout calls for, where that can be said.
    pub fn expected(&self) -> Option<Datum> {
        self.details.expected
    }

    /// What was there, where that can be said.
    pub fn found(&self) -> Option<Datum> {
        self.details.found
    }

    /// How many more bytes of input it takes, at least, to get further.
    pub fn needed(&self) -> Option<usize> {
        match self.details.kind {
            ErrorKind::Incomplete { needed } => Some(needed),
            _ => None,
        }
    }

    /// The caller's own error, if there is one of type `E`.
    #[cfg(feature = "alloc")]
    pub fn cause<E: core::error::Error + 'static>(&self) -> Option<&E> {
        self.details.cause.as_ref()?.downcast_ref()
    }

    /// A copy, with the cause as text.
    #[cfg(feature = "alloc")]
    pub(crate) fn duplicate(&self) -> Self {
        use alloc::string::ToString;

        let Details { path, cause, .. } = &*self.details;
        let (path, cause) = (path.clone(), cause.as_ref().map(|cause| cause.to_string().into()));
        Self { details: Box::new(Details { path, cause, ..*self.details }).into() }
    }

    fn describe(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        #[cfg(feature = "alloc")]
        if let Some(cause) = &self.details.cause {
            return match self.details.message {
                Some(message) => write!(f, "{message}: {cause}"),
                None => write!(f, "{cause}"),
            };
        }
        match self.details.message {
            Some(message) => f.write_str(message),
            None => write!(f, "{}", self.details.kind),
        }
    }
}

/// `error` in the field `name`, or with an empty name in the whole type.
#[inline(always)]
pub fn within(error: Error, name: &'static str) -> Error {
    if name.is_empty() { error } else { error.within(name) }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.path().is_empty() {
            write!(f, "{}: ", self.path())?;
        }
        self.describe(f)?;
        write!(f, " at offset {}", self.offset())?;
        match (self.expected(), self.found()) {
            (Some(expected), Some(found)) => write!(f, " (expected {expected}, found {found})"),
            (Some(expected), None) => write!(f, " (expected {expected})"),
            (None, Some(found)) => write!(f, " (found {found})"),
            (None, None) => Ok(()),
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind())
    }
}

impl core::error::Error for Error {}

#[cfg(feature = "std")]
impl Error {
    /// An [`ErrorKind::Io`] error, met `offset` bytes into a stream.
    #[cold]
    pub fn io(error: std::io::Error, offset: u64) -> Self {
        Self::new(ErrorKind::Io, offset).with_cause(error)
    }
}

#[cfg(feature = "std")]
impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        let kind = match error.cause::<Self>() {
            Some(cause) => cause.kind(),
            None if error.needed().is_some() => std::io::ErrorKind::UnexpectedEof,
            None => std::io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}
