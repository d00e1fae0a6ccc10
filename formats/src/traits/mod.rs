//! What a type implements to be read and written.

pub mod decode;
pub mod encode;
pub mod integer;
#[cfg(feature = "alloc")]
pub mod owned;
pub mod tagged;
