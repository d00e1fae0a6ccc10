//! The types of other crates, as fields, buffers and transports. Each is behind a feature with that
//! crate's name. See the [manual](crate::manual::embedding).

#[cfg(feature = "bitflags")]
#[doc(hidden)]
pub mod bitflags;
#[cfg(feature = "bytes")]
mod bytes;
#[cfg(feature = "heapless")]
mod heapless;
#[cfg(feature = "serde")]
mod serde;
#[cfg(feature = "tokio-util")]
mod tokio_util;

#[cfg(feature = "bytes")]
pub use bytes::{PutEncoded, sharing};
#[cfg(feature = "tokio-util")]
pub use tokio_util::Codec;
