//! The parts of a library table.

use formats::{Decode, Describe, Encode, Seq};

/// The index of a library table.
#[derive(Clone, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(little)]
pub struct TableHeader<'a> {
    /// How many entries the buckets hold.
    #[format(wire(bucket_count: u32))]
    pub entry_count: u32,
    /// The offset of each bucket in the blob, or 0 if it is empty. Their number is a power of two.
    #[format(count = bucket_count)]
    pub buckets: Seq<'a, u32>,
}

/// The entries whose hashes end in the same bits.
#[derive(Clone, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(little)]
pub struct Bucket<'a> {
    /// The entries.
    #[format(count_prefix = u16)]
    pub entries: Seq<'a, TableEntry>,
}

/// A path and its library.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(little)]
pub struct TableEntry {
    /// LLVM's hash of the path.
    pub hash: u64,
    /// Where the path starts in the string table.
    pub offset: u32,
    /// Its length.
    pub len: u16,
    /// Where the API block starts in the file, in bits.
    pub position: u64,
}
