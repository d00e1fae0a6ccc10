//! Apple's SDKDB: the libraries of an SDK, with their symbols and Objective-C metadata.
//!
//! ```
//! use formats_schemas::sdkdb::{Binary, Builder, Global, Library, Sdkdb};
//!
//! let mut library = Library::default();
//! library.binary = Some(Binary::dylib("/usr/lib/libz.dylib"));
//! library.globals.push(Global::exported("_inflate"));
//! let mut builder = Builder::default();
//! builder.push("arm64-apple-macos15", library);
//! let bytes = builder.encode()?;
//!
//! let file = Sdkdb::open(&bytes)?;
//! let found = file.lookup("arm64-apple-macos", "/usr/lib/libz.dylib")?.unwrap();
//! assert_eq!(found.read()?.globals[0].item.name, "_inflate");
//! # Ok::<(), formats::Error>(())
//! ```

pub mod bitstream;
pub mod records;

#[cfg(feature = "alloc")]
mod file;
#[cfg(feature = "json")]
pub mod json;
#[cfg(feature = "alloc")]
mod read;
#[cfg(feature = "alloc")]
mod table;
#[cfg(feature = "json")]
pub mod tapi;
#[cfg(feature = "alloc")]
mod value;
#[cfg(feature = "alloc")]
mod write;

pub use records::{
    Access, AccessControl, Attributes, Availability, FileType, Flags, GlobalKind, Linkage,
    Location, Options, Version,
};
#[cfg(feature = "alloc")]
pub use {
    file::{check, layout, recognise, visit, walk},
    read::{LibraryRef, Loaded, Sdkdb, Target},
    records::blocks::{Record, SCHEMA},
    value::{
        Binary, Category, Class, Enum, Global, Item, Ivar, Library, Members, Method, Property,
        Protocol, Text,
    },
    write::Builder,
};
