//! The cases that the generator wrote, in one module for each seed.

// Each declaration is printed on its own, with no eye for what a person would leave out.
#![allow(unused, clippy::all)]

include!(concat!(env!("OUT_DIR"), "/batch.rs"));
