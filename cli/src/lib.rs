//! A command-line tool for your own binary formats, in a few lines.

pub mod document;
pub mod input;
pub mod json;
pub mod output;
pub mod report;
pub mod text;

mod commands;
mod diagnosis;
mod format;
mod inputs;
mod limits;
mod origin;
mod source;
mod tool;

pub use anyhow::{self, Result};
pub use clap;
pub use format::Format;
pub use inputs::Inputs;
pub use tool::Tool;
