//! SDKDB: generated SDKs, and files in other encodings.

pub mod generate;
pub mod peer;
pub mod tree;
pub mod typed;
