//! Heap traces of dumpalloc, in the three dialects: the two that its tracer writes, and the one that
//! its document describes.
//!
//! [`Events`] reads all three from memory and [`EventStream`] from an `io::Read`. Neither allocates
//! for a record. [`Summary`], [`Timeline`] and [`HeapBuilder`] add events up, and a [`Profile`] names a heap's
//! stacks and writes them for other viewers.
//!
//! ```
//! use formats_schemas::dumpalloc::{Event, Events};
//!
//! let trace = b"DALC\x08\0\0\0\x10\0\0\0\0\0\0\0";
//! for event in Events::new(trace)? {
//!     assert!(matches!(event?, Event::Free { address: 0x10, .. }));
//! }
//! # Ok::<(), formats::Error>(())
//! ```

pub mod records;

mod dialect;
mod event;
#[cfg(feature = "alloc")]
mod file;
#[cfg(feature = "std")]
mod heap;
#[cfg(feature = "json")]
pub mod json;
#[cfg(feature = "std")]
mod live;
mod null_frame;
#[cfg(feature = "std")]
mod profile;
#[cfg(feature = "std")]
mod stream;
#[cfg(feature = "std")]
mod summary;
#[cfg(feature = "symbols")]
mod symbols;

pub use dialect::Dialect;
pub use event::{Event, Events, Frame, Stack};
#[cfg(feature = "alloc")]
pub use file::{check, layout, recognise, walk};
#[cfg(feature = "symbols")]
pub use symbols::Binaries;
#[cfg(feature = "std")]
pub use {
    heap::{Axis, Cost, Heap, HeapBuilder, Interval, StackId, Timeline, Unit, Weighted},
    profile::{Location, Names, Profile, Sample},
    stream::EventStream,
    summary::Summary,
};
