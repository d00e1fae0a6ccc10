//! The container's own structures.

use formats::{Decode, Describe, Encode};

/// The numbers that the container itself gives a meaning.
#[cfg(feature = "alloc")]
pub(super) mod id {
    pub const END_BLOCK: u64 = 0;
    pub const ENTER_BLOCK: u64 = 1;
    pub const DEFINE_ABBREVIATION: u64 = 2;
    pub const UNABBREVIATED: u64 = 3;
    pub const FIRST_DEFINED: u64 = 4;

    /// The width of these outside any block, and in BLOCKINFO.
    pub const NARROWEST: u32 = 2;

    // The record codes of BLOCKINFO.
    pub const SELECT_BLOCK: u32 = 1;
    pub const NAME_BLOCK: u32 = 2;
    pub const NAME_RECORD: u32 = 3;
}

/// What follows the abbreviation id that opens a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[format(lsb_first)]
pub struct BlockHeader {
    /// The kind of block.
    #[format(vbr = 8)]
    pub id: u32,
    /// The width of the abbreviation ids inside.
    #[format(vbr = 4, assert((1..=32).contains(&width), "abbreviation ids take 1 to 32 bits"))]
    pub width: u32,
    /// The length of the body, in 32-bit words.
    #[format(align = 4, bits = 32)]
    pub words: u32,
}

/// Bytes in a record, on 32-bit boundaries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(lsb_first)]
pub struct Blob<'a> {
    /// The contents.
    #[format(wire(len: u32, vbr = 6), align = 4, len = len, after(align = 4))]
    pub bytes: &'a [u8],
}

/// How an abbreviation stores one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(lsb_first, tag_type = u8, bits = 1)]
pub enum Operand {
    /// In the record.
    #[format(tag = 0)]
    Encoded(Encoding),
    /// Not at all: it always has this value.
    #[format(tag = 1)]
    Literal(#[format(vbr = 8)] u64),
}

/// The form of an operand in a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(lsb_first, tag_type = u8, bits = 3)]
pub enum Encoding {
    /// This many bits.
    #[format(tag = 1)]
    Fixed(#[format(vbr = 5)] u32),
    /// Chunks of this many bits.
    #[format(tag = 2)]
    Vbr(#[format(vbr = 5)] u32),
    /// A count, then elements that the next operand describes.
    #[format(tag = 3)]
    Array,
    /// A letter, digit, `.` or `_` in six bits.
    #[format(tag = 4)]
    Char6,
    /// A blob.
    #[format(tag = 5)]
    Blob,
}
