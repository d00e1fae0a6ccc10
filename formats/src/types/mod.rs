//! `Decode` and `Encode` for the standard library's types.

mod array;
#[cfg(feature = "alloc")]
mod collection;
mod number;
mod reference;
mod string;
mod tuple;

#[cfg(feature = "alloc")]
pub(crate) use collection::read_vec;
