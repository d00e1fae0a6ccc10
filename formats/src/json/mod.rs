//! Editable JSON from a declaration, both ways. See the [manual](crate::manual::json).
//!
//! ```
//! use formats::{Decode, Encode, Json, json};
//!
//! #[derive(Decode, Encode, Json)]
//! struct Note<'a> {
//!     size: u8,
//!     #[format(len = size)]
//!     text: &'a str,
//! }
//!
//! assert_eq!(json::to_string(&Note::decode(b"\x02hi")?)?, r#"{"text":"hi"}"#);
//!
//! let arena = json::Arena::new();
//! let note: Note = json::from_str(r#"{"text": "hello"}"#, &arena)?;
//! assert_eq!(note.encode()?, b"\x05hello");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bytes;
#[doc(hidden)]
pub mod derived;
mod error;
mod input;
mod lazy;
pub(crate) mod lists;
mod manner;
mod numbers;
mod output;
mod progress;
mod types;

use alloc::string::{String, ToString};
use core::fmt::Debug;

pub use serde_core::{Deserializer, Serializer};

pub use crate::fuzz::Arena;
pub use error::Error;
#[cfg(feature = "bitflags")]
pub(crate) use error::Quoted;
pub use input::{Input, Parser};
pub use output::{Output, View};

use crate::Encode;

/// A type with a form in JSON, which borrows for `'a` from an [`Arena`] when it is read from there.
///
/// Derive it with the same attributes as `Decode`. By hand, say which other type stands for it:
///
/// ```
/// use formats::json::{self, Deserializer, Input, Json, Output, Serializer};
///
/// struct Percent(u8);
///
/// impl<'a> Json<'a> for Percent {
///     fn to_json<S: Serializer>(&self, out: Output<'_, S>) -> Result<S::Ok, S::Error> {
///         out.write(&format!("{}%", self.0))
///     }
///
///     fn from_json<'de, D: Deserializer<'de>>(input: Input<'a, '_, D>) -> Result<Self, D::Error> {
///         input.try_map(|text: String| text.trim_end_matches('%').parse().map(Self))
///     }
/// }
///
/// assert_eq!(json::to_string(&Percent(5))?, r#""5%""#);
/// assert_eq!(json::from_str::<Percent>(r#""7%""#, &json::Arena::new())?.0, 7);
/// # Ok::<(), json::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no form in JSON",
    note = "derive `Json` for it, or give the field `json(via(Type, read = ..., write = ...))`"
)]
pub trait Json<'a>: Sized {
    /// Whether some value is written as `null`. An `Option` must know, to tell that from `None`.
    const NULLABLE: bool = false;

    /// Writes the value.
    ///
    /// # Errors
    /// If a part of it cannot be had, a limit is passed, or the serializer fails.
    fn to_json<S: Serializer>(&self, out: Output<'_, S>) -> Result<S::Ok, S::Error>;

    /// Reads a value.
    ///
    /// # Errors
    /// If the JSON is not that of such a value, or a limit is passed.
    fn from_json<'de, D: Deserializer<'de>>(input: Input<'a, '_, D>) -> Result<Self, D::Error>;

    /// Set for `u8`, whose lists are strings.
    #[doc(hidden)]
    const BYTE: Option<bytes::Byte<Self>> = None;

    /// What stands in for the value until the writer computes it, if it is no more than a number of
    /// at most so many bits.
    #[doc(hidden)]
    fn blank(_widest: u32) -> Option<Self> {
        None
    }
}

/// The JSON of `value`, on one line. For any other layout, hand a [`View`] to `serde_json`.
///
/// # Errors
/// If a part of the value cannot be had, or one of the default limits is passed.
pub fn to_string<'a, T: Json<'a>>(value: &T) -> Result<String, Error> {
    View::new(value).text()
}

/// The value that `text` describes. What it borrows is kept in `arena`.
///
/// # Errors
/// If `text` is not the JSON of a `T`, or one of the default limits is passed.
pub fn from_str<'a, T: Json<'a>>(text: &str, arena: &'a Arena) -> Result<T, Error> {
    Parser::new(arena).parse(text)
}

/// Checks that `value` is written as the same bytes after a trip through JSON, for your own tests.
///
/// # Panics
/// If it is not. A value that cannot be written at all must still make the trip.
#[track_caller]
pub fn assert_round_trip<'a, T, C>(value: &T, arena: &'a Arena, context: C)
where
    T: Json<'a> + Encode<C> + Debug,
    C: Clone,
{
    let text = to_string(value).unwrap_or_else(|error| panic!("{value:?} has no JSON: {error}"));
    let again: T = from_str(&text, arena)
        .unwrap_or_else(|error| panic!("{value:?} is {text}, which does not read: {error}"));
    assert_eq!(to_string(&again).ok().as_ref(), Some(&text), "{value:?} comes back as {again:?}");
    if let Ok(bytes) = value.encode_with(context.clone()) {
        let rewritten = again.encode_with(context).map_err(|error| error.to_string());
        assert_eq!(rewritten, Ok(bytes), "{value:?} is {text}, which is written differently");
    }
}
