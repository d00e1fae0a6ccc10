//! The manual. Every example in it runs as a test.

// A link is defined here first, so that this wins over the page's own link to a file.

/// [command]: https://docs.rs/formats-cli
/// [fuzzing]: fuzzing
#[doc = include_str!(concat!(env!("FORMATS_MANUAL"), "/tutorial.md"))]
pub mod tutorial {}

/// [fuzzing]: fuzzing
/// [embedding]: embedding
/// [json]: json#changing-the-form
/// [offsets]: offsets
#[doc = include_str!(concat!(env!("FORMATS_MANUAL"), "/attributes.md"))]
pub mod attributes {}

/// [checksums]: attributes#checksums
/// [lenient]: attributes#lenient-reading
/// [relation]: attributes#relations
#[doc = include_str!(concat!(env!("FORMATS_MANUAL"), "/offsets.md"))]
pub mod offsets {}

/// [relation]: attributes#relations
#[cfg(feature = "json")]
#[doc = include_str!(concat!(env!("FORMATS_MANUAL"), "/json.md"))]
pub mod json {}

/// [json]: json
#[cfg(all(feature = "bitflags", feature = "heapless", feature = "serde", feature = "tokio-util"))]
#[doc = include_str!(concat!(env!("FORMATS_MANUAL"), "/embedding.md"))]
pub mod embedding {}

/// [generating]: attributes#generating
#[doc = include_str!(concat!(env!("FORMATS_MANUAL"), "/fuzzing.md"))]
pub mod fuzzing {}

#[doc = include_str!(concat!(env!("FORMATS_MANUAL"), "/peers.md"))]
pub mod peers {}
