//! Heap traces.

pub mod tagged;
pub mod timed;
