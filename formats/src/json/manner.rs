//! What a field tells its value about how to appear.

#![allow(missing_docs, reason = "public only to derived code")]

/// Holds through options, boxes and lists, down to the next derived type.
#[derive(Clone, Copy, Debug, Default)]
pub struct Manner {
    pub style: Style,
    /// The parts of the value that the writer of the type around it computes.
    pub computed: &'static [Computed],
    /// Whether something looks at the value as it is stored, so that no part may be left out.
    pub whole: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Style {
    #[default]
    Usual,
    /// Integers as `"0x1f"`.
    Hex,
    /// Integers as numbers, however large.
    Number,
    /// Bytes as text, where they are UTF-8.
    Text,
}

/// A field that is computed from outside its type, or that holds some that are.
#[derive(Clone, Copy, Debug)]
pub enum Computed {
    /// If it has no more than so many bits.
    Field(&'static str, u32),
    Within(&'static str, &'static [Computed]),
}
