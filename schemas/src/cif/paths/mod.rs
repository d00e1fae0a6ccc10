//! The prefix table that all paths of a map share. This is the hand-written part of the format.

mod read;
mod trie;
mod write;

pub(super) use read::PathReader;
pub(super) use write::PathWriter;

/// The prefixes with codes 0 to 11.
const FIXED: [&str; 12] = [
    "/lib",
    "/usr/lib",
    "/usr/local/lib",
    "/opt/lib",
    "/System/Library/Frameworks",
    "/System/Library/PrivateFrameworks",
    "/System/iOSSupport",
    "/Library/Frameworks",
    "/System/Applications",
    "/Applications",
    "C:\\Windows\\System32",
    "C:\\Program Files",
];

/// The code of the first prefix that a map defines.
const FIRST_DEFINED: usize = 32;
/// The first code that does not fit the opcode.
const FIRST_FAR: usize = 64;
/// The framework version that selects the flat form.
const FLAT: u8 = 1;

fn is_separator(byte: u8) -> bool {
    matches!(byte, b'/' | b'\\')
}
