//! The manual. Every example in it runs as a test.

#[doc = include_str!("../manual/tutorial.md")]
pub mod tutorial {}

#[doc = include_str!("../manual/attributes.md")]
pub mod attributes {}

#[doc = include_str!("../manual/fuzzing.md")]
pub mod fuzzing {}
