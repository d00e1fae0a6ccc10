//! A command-line tool for your own binary formats, in a few lines.
//!
//! Name your types, and get `inspect`, `check`, `decode`, `encode` and `layout`, with the input
//! handling, errors and safe output of the `formats` command. Depend on this package with
//! `default-features = false`, which leaves out that command and its formats.
//!
//! ```no_run
#![doc = include_str!("../examples/weather.rs")]
//! ```
//!
//! Commands are declared with [`clap`], and fail with any error, through [`anyhow`]. An error from
//! [`Input::parse`](input::Input::parse) is shown with the bytes at its place, and a
//! [`Usage`](report::Usage) gives the status 2.

pub mod document;
pub mod input;
pub mod json;
pub mod output;
pub mod report;
pub mod text;

mod commands;
mod declared;
mod diagnosis;
mod format;
mod inputs;
mod limits;
mod origin;
mod source;
mod tool;

pub use anyhow::{self, Result};
pub use clap;
pub use declared::Declared;
#[doc(hidden)]
pub use declared::calls as __calls;
pub use format::Format;
pub use inputs::Inputs;
pub use tool::Tool;
