//! Acorn's squeeze: RISC OS programs that expand themselves, and modules that the kernel expands.
//!
//! ```
//! use formats::Decode;
//! use formats_schemas::squeeze::{Kind, Packer, Squeezed, Target};
//!
//! let image = b"ARM code".repeat(1000);
//! let bytes = Packer::default().pack(&image, Target::Program { entry_offset: 0x40 })?;
//!
//! let file = Squeezed::decode(&bytes)?;
//! assert_eq!((file.kind(), file.entry_offset()), (Kind::Plain, Some(0x40)));
//! assert_eq!(file.unpack()?, image);
//! # Ok::<(), formats::Error>(())
//! ```

pub mod records;

#[cfg(feature = "alloc")]
mod addresses;
#[cfg(feature = "alloc")]
mod file;
#[cfg(feature = "json")]
pub mod json;
#[cfg(feature = "alloc")]
mod locate;
#[cfg(feature = "std")]
mod pack;
#[cfg(feature = "alloc")]
mod squeezed;
#[cfg(feature = "alloc")]
mod stream;
#[cfg(feature = "alloc")]
mod stub;
#[cfg(feature = "alloc")]
mod tables;
#[cfg(feature = "alloc")]
mod words;

#[cfg(feature = "std")]
pub use pack::{Packer, TableChoice, Target};
pub use records::Version;
#[cfg(feature = "alloc")]
pub use {
    addresses::{Addresses, FileType},
    file::{check, layout, recognise, walk},
    locate::Kind,
    squeezed::Squeezed,
    tables::{TableCoding, Tables},
};
