//! One annotated struct yields a zero-copy parser and a writer as fast as hand-written code.
//!
//! ```
//! use formats::{Decode, Encode};
//!
//! #[derive(Debug, PartialEq, Decode, Encode)]
//! #[format(little, magic = b"PROC")]
//! struct Process<'a> {
//!     pid: u32,
//!     #[format(len_prefix = u8)]
//!     name: &'a str,
//! }
//!
//! let bytes = b"PROC\x07\0\0\0\x02ls";
//! let process = Process::decode(bytes)?;
//! assert_eq!(process, Process { pid: 7, name: "ls" });
//! assert_eq!(process.encode()?, bytes);
//! # Ok::<(), formats::Error>(())
//! ```
//!
//! Start with the [tutorial](manual::tutorial), then use the [attribute reference](manual::attributes).

#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(
    not(feature = "alloc"),
    allow(
        clippy::result_large_err,
        reason = "without an allocator, an error holds its details in place"
    )
)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[cfg(any(feature = "binrw", feature = "deku", feature = "modular-bitfield"))]
pub mod adapters;
pub mod codec;
#[cfg(feature = "alloc")]
pub mod fuzz;
pub mod inspect;
#[cfg(any(feature = "bitflags", feature = "bytes", feature = "heapless", feature = "serde"))]
pub mod integrations;
#[cfg(feature = "json")]
pub mod json;
pub mod layout;
#[cfg(any(doc, doctest))]
pub mod manual;
#[cfg(feature = "alloc")]
pub mod stream;

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;

mod error;
mod facts;
mod formula;
mod lazy;
mod read;
mod traits;
mod types;
mod write;

pub use formats_derive::{Decode, Describe, Encode};
#[cfg(feature = "alloc")]
pub use formats_derive::{Generate, IntoOwned};
#[cfg(feature = "json")]
pub use {formats_derive::Json, json::Json};

pub use error::{Datum, Error, ErrorKind, Excerpt, Limit, Path, Result, Segment};
pub use facts::Size;
pub use facts::order::{BitOrder, ByteOrder};
#[cfg(feature = "alloc")]
pub use fuzz::Generate;
#[cfg(feature = "alloc")]
pub use fuzz::assert::assert_bytes;
pub use layout::Describe;
pub use layout::likelihood::Likelihood;
pub use lazy::Lazy;
pub use lazy::seq::{Seq, SeqIter};
pub use read::limits::Limits;
pub use read::{Backward, Forward, Mark, Mode, Operands, Reader, Records};
pub use traits::decode::Decode;
pub use traits::encode::Encode;
pub use traits::integer::Integer;
#[cfg(feature = "alloc")]
pub use traits::owned::IntoOwned;
pub use traits::tagged::{DecodeVariant, EncodeVariant, Tagged};
pub use write::{Sink, Writer};

use inspect::Value;

/// Calls a macro with the indices and type parameters of each size of tuple.
macro_rules! for_each_tuple {
    ($each:ident) => {
        crate::for_each_tuple!($each [] 0 A 1 B 2 C 3 D 4 E 5 F 6 G 7 H 8 I 9 J 10 K 11 L);
    };
    ($each:ident [$($done:tt)*] $index:tt $item:ident $($rest:tt)*) => {
        $each!($($done)* $index $item);
        crate::for_each_tuple!($each [$($done)* $index $item] $($rest)*);
    };
    ($each:ident [$($done:tt)*]) => {};
}
use for_each_tuple;
