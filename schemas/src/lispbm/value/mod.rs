//! Lisp values.
//!
//! A value has three forms: a [`Graph`], text, and tokens. Each is made from and turned into
//! [`Step`]s in prefix order, so that nothing recurses and any form can become any other.

mod assemble;
mod atom;
mod graph;
mod parse;
mod print;
mod step;
mod traverse;

pub use atom::Atom;
pub use graph::{Graph, Node, NodeId};
pub use print::{Allowance, Printed, Printer};

pub(super) use assemble::Assembler;
#[cfg(feature = "json")]
pub(super) use parse::parse;
pub(super) use parse::{is_plain_name, unsigned};
#[cfg(feature = "json")]
pub(super) use print::{Style, print};
pub(super) use print::{in_binding, symbol_text};
pub(super) use step::Step;
pub(super) use traverse::Visit;
