//! The wire layout of image maps and backtraces.
//!
//! ```
//! use formats::Decode;
//! use formats_schemas::cif::records::{MapRecord, PathOp};
//!
//! let map = MapRecord::decode(b"\x02\x00\x01\x00\x10\x20\x00\x81\x02/z\x00")?;
//! let image = map.images.get(0).unwrap();
//! assert_eq!(image.head.address, 0x10);
//! assert!(image.path.iter().eq([PathOp::Expand(0x81), PathOp::Str(b"/z"), PathOp::End]));
//! # Ok::<(), formats::Error>(())
//! ```

use formats::codec::{Base128, Spelled};
use formats::{Decode, Describe, Encode, Seq};

/// The most images in a map.
pub const MAX_IMAGES: u32 = 1 << 20;
/// The most bytes in a build ID.
pub const MAX_BUILD_ID: u32 = 1024;

/// An image map.
#[derive(Clone, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
pub struct MapRecord<'a> {
    /// What comes before the images.
    pub head: MapHead<'a>,
    /// The images, each of which may build on those before it.
    #[format(count = head.image_count)]
    pub images: Seq<'a, ImageRecord<'a>>,
}

/// The start of an image map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
pub struct MapHead<'a> {
    /// The version and the word size.
    pub info: Info,
    /// The operating system.
    #[format(len_prefix = u8)]
    pub platform: &'a str,
    /// How many images follow.
    #[format(with = Base128, assert(image_count.value <= MAX_IMAGES, "more than 1,048,576 images"))]
    pub image_count: Spelled<u32>,
}

/// The first byte of an image map or a backtrace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(msb_first, bits = 8)]
pub struct Info {
    /// The width of addresses.
    #[format(wire(version: u8, bits = 6, value = 0))]
    pub word_size: WordSize,
}

/// The width of addresses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(tag_type = u8, bits = 2)]
pub enum WordSize {
    /// 16 bits.
    Bits16,
    /// 32 bits.
    Bits32,
    /// 64 bits.
    Bits64,
}

/// An image.
#[derive(Clone, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
pub struct ImageRecord<'a> {
    /// Where it is, and its build ID.
    pub head: ImageHead<'a>,
    /// The steps that spell its path.
    #[format(until = PathOp::ends_path)]
    pub path: Seq<'a, PathOp<'a>>,
}

/// An image, up to its path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(big)]
pub struct ImageHead<'a> {
    /// How the two numbers are written.
    pub header: ImageHeader,
    /// The base address, or its distance from the last one.
    #[format(bytes = header.address_extra + 1)]
    pub address: i64,
    /// The distance from the base to the end of the text.
    #[format(bytes = header.text_size_extra + 1)]
    pub text_size: i64,
    /// The length of the build ID.
    #[format(with = Base128, assert(build_id_len.value <= MAX_BUILD_ID, "a build ID of more than 1,024 bytes"))]
    pub build_id_len: Spelled<u32>,
    /// The build ID; empty if there is none.
    #[format(len = build_id_len)]
    pub build_id: &'a [u8],
}

/// The first byte of an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(msb_first, bits = 8)]
pub struct ImageHeader {
    /// Whether the address counts from the previous image's base.
    #[format(bits = 1)]
    pub relative: bool,
    /// Written as 0, and ignored.
    #[format(bits = 1)]
    pub reserved: bool,
    /// The bytes of the address after its first.
    #[format(bits = 3)]
    pub address_extra: u8,
    /// The bytes of the text size after its first.
    #[format(bits = 3)]
    pub text_size_extra: u8,
}

/// A step in spelling a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(tag_type = u8)]
pub enum PathOp<'a> {
    /// Ends the path.
    #[format(tag = 0)]
    End,
    /// Appends bytes. Each separator in them defines a prefix.
    #[format(tag = 0x01..=0x3f)]
    Str(#[format(wire(op: u8), len = op)] &'a [u8]),
    /// Appends `/name.framework/Versions/version/name`, and ends the path.
    #[format(tag = 0x40..=0x7f, wire(op: u8))]
    Framework {
        /// The version, or 1 for the flat form `/name.framework/name`.
        version: u8,
        /// The name.
        #[format(len = op - 0x3f)]
        name: &'a [u8],
    },
    /// Appends the prefix whose code is in the low six bits.
    #[format(tag = 0x80..=0xbf)]
    Expand(u8),
    /// Appends the prefix whose code is 64 more than this big-endian number.
    #[format(tag = 0xc0..=0xff)]
    ExpandFar(#[format(wire(op: u8), len = op - 0xbf)] &'a [u8]),
}

/// A backtrace.
#[derive(Clone, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
pub struct BacktraceRecord<'a> {
    /// The version and the word size.
    pub info: Info,
    /// The steps that spell its frames.
    #[format(rest)]
    pub ops: Seq<'a, FrameOp<'a>>,
}

/// A step in spelling a backtrace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(big, tag_type = u8)]
pub enum FrameOp<'a> {
    /// Ends the backtrace.
    #[format(tag = 0)]
    End,
    /// Ends a backtrace that had more frames.
    #[format(tag = 1)]
    Truncated,
    /// A frame with an address.
    #[format(tag = 0x10..=0x3f)]
    Address {
        /// The kind in bits 5 and 4; bit 3 if the address is absolute; the operand's extra bytes.
        op: u8,
        /// The address, or its distance from the last one.
        #[format(bytes = (op & 7) + 1)]
        operand: i64,
    },
    /// Frames left out: one more than the low five bits.
    #[format(tag = 0x40..=0x5f)]
    Omit(u8),
    /// Frames left out: this big-endian number.
    #[format(tag = 0x60..=0x7f)]
    OmitMany(#[format(wire(op: u8), len = op - 0x5f)] &'a [u8]),
    /// More copies of the last frame: one more than the low three bits.
    #[format(tag = 0x80..=0x87)]
    Repeat(u8),
    /// More copies of the last frame: this big-endian number.
    #[format(tag = 0x88..=0x8f)]
    RepeatMany(#[format(wire(op: u8), len = op - 0x87)] &'a [u8]),
}

impl PathOp<'_> {
    /// Whether no step follows this one.
    pub fn ends_path(&self) -> bool {
        matches!(self, Self::End | Self::Framework { .. })
    }
}

impl WordSize {
    /// The number of bits.
    pub fn bits(self) -> u32 {
        match self {
            Self::Bits16 => 16,
            Self::Bits32 => 32,
            Self::Bits64 => 64,
        }
    }

    /// The word size with this many bits.
    pub fn from_bits(bits: u32) -> Option<Self> {
        [Self::Bits16, Self::Bits32, Self::Bits64].into_iter().find(|size| size.bits() == bits)
    }
}
