//! Squeezed programs and modules.

pub mod generate;
pub mod machine;
pub mod plain;

use formats::Decode;
use formats_schemas::squeeze::{Packer, Squeezed, TableChoice};

/// `words` as they are in memory.
pub fn bytes_of(words: impl IntoIterator<Item = u32>) -> Vec<u8> {
    words.into_iter().flat_map(u32::to_le_bytes).collect()
}

/// The word at offset `at`.
pub fn word_at(bytes: &[u8], at: usize) -> Option<u32> {
    bytes.get(at..)?.first_chunk().copied().map(u32::from_le_bytes)
}

/// `bytes` with the word at offset `at` replaced.
pub fn with_word(bytes: &[u8], at: usize, word: u32) -> Vec<u8> {
    [&bytes[..at], &word.to_le_bytes(), &bytes[at + 4..]].concat()
}

/// The bytes of a file in `samples/squeeze/`.
pub fn sample(name: &str) -> Vec<u8> {
    crate::sample(&format!("squeeze/{name}"))
}

/// The packer that chooses tables as Acorn's tools do.
pub fn classic() -> Packer {
    let mut packer = Packer::default();
    packer.tables = TableChoice::Classic;
    packer
}

/// The image in a squeezed file.
///
/// # Errors
/// If the file is damaged.
pub fn unpack(file: &[u8]) -> formats::Result<Vec<u8>> {
    Squeezed::decode(file)?.unpack()
}

/// `image` with the zeros that packing adds.
pub fn padded(image: &[u8]) -> Vec<u8> {
    let mut padded = image.to_vec();
    padded.resize(image.len().next_multiple_of(8), 0);
    padded
}
