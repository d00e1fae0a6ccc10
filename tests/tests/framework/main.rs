//! The framework, used as a user would.

mod adapters;
mod bits;
mod chains;
mod design;
mod differential;
mod dumps;
mod errors;
mod expressions;
mod json;
mod json_computed;
mod layouts;
mod lazy;
mod lenient;
mod limits;
mod names;
mod offsets;
mod over;
mod over_unread;
mod owners;
mod references;
mod reflection;
mod refusals;
mod requests;
mod streams;
mod tables;
mod windows;
mod words;

use formats::{Error, ErrorKind};

/// The kind, offset and path of the error that `result` must be.
#[track_caller]
fn fault<T: std::fmt::Debug>(result: Result<T, Error>) -> (ErrorKind, u64, String) {
    let error = result.unwrap_err();
    (error.kind(), error.offset(), error.path().to_string())
}
