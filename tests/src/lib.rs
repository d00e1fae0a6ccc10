//! What tests, properties and benchmarks share: for each format, generators of realistic input, and
//! a plain twin of any hand-written fast path.

pub mod cif;
pub mod dumpalloc;
pub mod lispbm;
pub mod sdkdb;
pub mod squeeze;

use std::path::PathBuf;

/// The path of a file or folder in `samples/`.
pub fn sample_path(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../samples").join(name)
}

/// The bytes of a file in `samples/`.
///
/// # Panics
/// If it cannot be read.
pub fn sample(name: &str) -> Vec<u8> {
    std::fs::read(sample_path(name)).unwrap_or_else(|error| panic!("samples/{name}: {error}"))
}

/// The examples of the pages that no published crate includes.
#[cfg(doctest)]
mod pages {
    #[doc = include_str!("../../README.md")]
    struct Readme;
    #[doc = include_str!("../../docs/limits.md")]
    struct Limits;
    #[doc = include_str!("../../docs/formats/cif.md")]
    struct Cif;
    #[doc = include_str!("../../docs/formats/dumpalloc.md")]
    struct Dumpalloc;
    #[doc = include_str!("../../docs/formats/lispbm.md")]
    struct LispBm;
    #[doc = include_str!("../../docs/formats/squeeze.md")]
    struct Squeeze;
    #[doc = include_str!("../../docs/formats/sdkdb.md")]
    struct Sdkdb;
}
