//! The JSON that TAPI's own tools read and print.
//!
//! ```
//! use formats_schemas::sdkdb::{Options, Sdkdb, tapi};
//!
//! let json = r#"{"arm64-apple-ios17": [{"typedefs": [{"name": "uint"}]}]}"#;
//! let bytes = tapi::import(json, Options::empty())?.encode()?;
//!
//! let mut printed = Vec::new();
//! tapi::Export::new(&Sdkdb::open(&bytes)?).write(&mut printed)?;
//! assert!(printed.starts_with(b"{\n  \"arm64-apple-ios\": [\n    {\n      \"typedefs\""));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod export;
mod import;
mod items;
mod merge;
mod print;
mod strays;
mod syntax;

pub use export::Export;
pub use import::{import, import_with};

const FAILED_PROJECTS: &str = "projectWithError";
const PUBLIC: &str = "public";
