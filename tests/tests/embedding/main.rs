//! Other crates' types as fields, buffers and transports, and the small codecs.

mod buffers;
mod flags;
mod framed;
mod numerals;
mod without_an_allocator;
