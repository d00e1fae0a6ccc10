//! `Decode` and `Encode` for the standard library's types.

mod array;
#[cfg(feature = "alloc")]
mod collection;
mod number;
mod reference;
mod string;
mod tuple;
