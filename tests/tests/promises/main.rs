//! What the framework promises of every declaration, tried where attributes meet.

mod accepted;
mod adapters;
mod bounds;
mod checksums;
mod ends;
mod linking;
mod oracle;
mod spelling;
mod streams;
mod written;

use std::fmt::Debug;

use formats::{Error, ErrorKind};

/// The kind of the error that `result` must be.
#[track_caller]
fn refusal<T: Debug>(result: Result<T, Error>) -> ErrorKind {
    result.unwrap_err().kind()
}

fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, byte| sum.wrapping_add(*byte))
}
