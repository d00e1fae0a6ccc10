use alloc::boxed::Box;
use core::fmt;

use crate::{Limit, Path};

/// Why JSON could not be read or written, and at which key.
///
/// ```
/// use formats::{Json, json};
///
/// #[derive(Debug, Json)]
/// struct Table {
///     rows: Vec<u16>,
/// }
///
/// let error = json::from_str::<Table>(r#"{"rows": [1, -2]}"#, &json::Arena::new()).unwrap_err();
/// assert_eq!(error.path().to_string(), "rows[1]");
/// assert_eq!(error.line_and_column(), Some((1, 15)));
/// ```
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    cause: serde_json::Error,
    path: Path,
    limit: Option<Limit>,
}

impl Error {
    pub(super) fn new(cause: serde_json::Error, path: Path, limit: Option<Limit>) -> Self {
        Self(Box::new(Details { cause, path, limit }))
    }

    /// The keys and indices that lead to the fault.
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    /// Where in the text the fault was noticed, counted from 1, if text was being read.
    pub fn line_and_column(&self) -> Option<(usize, usize)> {
        let cause = &self.0.cause;
        (cause.line() > 0).then(|| (cause.line(), cause.column()))
    }

    /// The limit that was passed, if that is the fault.
    pub fn limit(&self) -> Option<Limit> {
        self.0.limit
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Placed(self.path(), &self.0.cause).fmt(f)
    }
}

impl core::error::Error for Error {}

/// A message after its path.
pub(super) struct Placed<'p, M>(pub(super) &'p Path, pub(super) M);

impl<M: fmt::Display> fmt::Display for Placed<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.0.is_empty() {
            write!(f, "{}: ", self.0)?;
        }
        self.1.fmt(f)
    }
}

/// Text from the input, made short and harmless for a message.
pub(crate) struct Quoted<'t>(pub(crate) &'t str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LONGEST: usize = 48;
        match self.0.char_indices().nth(LONGEST) {
            Some((end, _)) => write!(f, "`{}...`", self.0[..end].escape_debug()),
            None => write!(f, "`{}`", self.0.escape_debug()),
        }
    }
}
