//! The arithmetic in attributes: exact formulas, their inverses, and guards for plain Rust.

#![allow(missing_docs, reason = "public only to derived code")]

mod amount;
pub mod guard;
pub mod term;

pub use amount::{Amount, Number};
