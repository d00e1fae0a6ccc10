//! Codecs for real formats, built on [`formats`].
//!
//! Each format is a module behind a feature of the same name, and each has the same parts:
//!
//! | Part | Job | Needs |
//! |---|---|---|
//! | `records` | annotated types that mirror the wire and lose nothing | nothing |
//! | the module's own types | what a user means: views to read and builders to write | `alloc` |
//! | `recognise` | whether some bytes are in this format | `alloc` |
//! | `walk` | reads every field, for an [`Inspector`](formats::inspect::Inspector) to watch | `alloc` |
//! | `check` | reads everything and reports harmless quirks as [`Warning`]s | `alloc` |
//! | `layout` | the records as Markdown tables | `alloc` |
//! | `json` | an editable document, through serde | `json` |

#![no_std]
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

#[cfg(feature = "cif")]
pub mod cif;
#[cfg(feature = "dumpalloc")]
pub mod dumpalloc;
#[cfg(feature = "lispbm")]
pub mod lispbm;
#[cfg(feature = "sdkdb")]
pub mod sdkdb;
#[cfg(feature = "squeeze")]
pub mod squeeze;

#[cfg(feature = "json")]
#[allow(dead_code, reason = "each format uses only some of it")]
mod json;
#[cfg(feature = "alloc")]
mod warning;

pub use formats::Likelihood;
#[cfg(feature = "alloc")]
pub use warning::Warning;
