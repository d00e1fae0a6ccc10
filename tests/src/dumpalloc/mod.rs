//! Heap traces.

pub mod tagged;
