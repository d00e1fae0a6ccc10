//! Squeezed programs and modules.

pub mod generate;
pub mod machine;
pub mod plain;

/// `words` as they are in memory.
pub fn bytes_of(words: impl IntoIterator<Item = u32>) -> Vec<u8> {
    words.into_iter().flat_map(u32::to_le_bytes).collect()
}

/// The word at offset `at`.
pub fn word_at(bytes: &[u8], at: usize) -> Option<u32> {
    bytes.get(at..)?.first_chunk().copied().map(u32::from_le_bytes)
}
