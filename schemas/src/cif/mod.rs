//! Swift's Compact ImageMap Format, and the compact backtraces that go with it.
//!
//! ```
//! use formats::{Decode, Encode};
//! use formats_schemas::cif::{Image, ImageMap, WordSize};
//!
//! let mut map = ImageMap::new("Linux (Debian)", WordSize::Bits64);
//! map.push(Image { path: "/usr/lib/libz.so", build_id: &[0xab], base: 0x1000, end_of_text: 0x3000 });
//! let bytes = map.encode()?;
//!
//! let map = ImageMap::decode(&bytes)?;
//! assert_eq!(map.index().lookup(0x1234).unwrap().name(), "libz.so");
//! # Ok::<(), formats::Error>(())
//! ```

pub mod records;

#[cfg(feature = "alloc")]
mod backtrace;
#[cfg(feature = "json")]
mod container;
#[cfg(feature = "json")]
mod crash;
#[cfg(feature = "alloc")]
mod file;
#[cfg(feature = "alloc")]
mod index;
#[cfg(feature = "json")]
pub mod json;
#[cfg(feature = "alloc")]
mod map;
#[cfg(feature = "alloc")]
mod number;
#[cfg(feature = "alloc")]
mod paths;
#[cfg(feature = "json")]
mod search;

pub use records::WordSize;
#[cfg(feature = "alloc")]
pub use {
    backtrace::{Backtrace, Frame, Run},
    file::{check, layout, recognise, walk},
    index::AddressIndex,
    map::{Frameworks, Image, ImageMap},
};
#[cfg(feature = "json")]
pub use {
    container::Container,
    crash::{CrashFrame, CrashReport, SourceLocation, Thread},
    search::{Capture, Found, search},
};
