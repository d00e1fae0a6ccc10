//! Every field's name, value and place, from the same code that decodes.
//!
//! [`inspect`] works on any type that implements [`Decode`](crate::Decode), and its result prints as
//! an annotated dump. An [`Inspector`] does the same without holding the fields in memory, and can
//! show only a [`Selection`] of them. A [`Page`] is a dump to explore in a browser.

#[cfg(feature = "alloc")]
mod coverage;
#[cfg(feature = "alloc")]
mod fault;
#[cfg(feature = "alloc")]
mod field;
#[cfg(feature = "alloc")]
mod inspection;
#[cfg(feature = "alloc")]
mod inspector;
#[cfg(feature = "alloc")]
mod line;
pub(crate) mod meaning;
mod observer;
#[cfg(feature = "alloc")]
mod outlet;
#[cfg(feature = "alloc")]
mod page;
#[cfg(feature = "alloc")]
mod selection;
#[cfg(feature = "alloc")]
mod tracker;
mod value;
#[cfg(feature = "alloc")]
mod visitor;

pub(crate) use observer::{Event, Observer, Span};
pub use value::Value;
#[cfg(feature = "alloc")]
pub use {
    fault::Fault,
    field::Field,
    inspection::{Inspection, inspect, inspect_with},
    inspector::{Inspector, Watched},
    line::Style,
    page::Page,
    selection::{InvalidPattern, Pattern, Selection},
    visitor::Visitor,
};
