//! The wire layout of squeezed files.
//!
//! A file is a header, a stream of [`Pair`]s, two tables of [`TableCode`]s, padding to a word, and a
//! [`Trailer`]. In all but modules a stub of ARM code and a [`Signature`] follow.
//!
//! ```
//! use formats::Decode;
//! use formats_schemas::squeeze::records::{Pair, Word};
//!
//! let pair = Pair::decode(&[0x05, 0x11, 0x22, 0x33, 0x44, 0xa1])?;
//! assert_eq!(pair.first, Word::Literal(0x1122_3344));
//! assert_eq!(pair.second.index(), Some(0x105));
//! # Ok::<(), formats::Error>(())
//! ```

use core::fmt;

use formats::{Decode, Describe, Encode};

/// The most entries in a table.
pub const MAX_ENTRIES: u32 = 1792;
/// The second word of a [`DataHeader`].
pub const DATA_MAGIC: u32 = 0x0021_3542;

/// An ARM branch. One of these is the whole header of a plain image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(little)]
pub struct Branch {
    /// The words to the target, from 8 bytes after the branch.
    #[format(bytes = 3)]
    pub distance: i32,
    /// The instruction.
    pub opcode: Opcode,
}

/// The top byte of a branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(tag_type = u8)]
pub enum Opcode {
    /// Branch.
    #[format(tag = 0xea)]
    B,
    /// Branch with link.
    #[format(tag = 0xeb)]
    Bl,
    /// Anything else.
    #[format(other)]
    Other(u8),
}

/// The start of a squeezed image in the ARM Image Format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
pub struct AifHeader<'a> {
    /// A `BL` to the start of the stub, in place of the image's no-op.
    pub entry: Branch,
    /// The rest of the image's own header.
    pub kept: &'a [u8; 124],
    /// A `B` past the stub's preamble, which never runs.
    pub spare: Branch,
}

/// The start of a squeezed file that is not a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(little)]
pub struct DataHeader {
    /// A `B` past the stub's preamble.
    pub entry: Branch,
    /// The file's load address.
    #[format(magic = DATA_MAGIC)]
    pub load: u32,
    /// The file's exec address.
    pub exec: u32,
    /// The file's exact length.
    pub len: u32,
    /// Another `B` to the same place.
    pub spare: Branch,
}

/// The offsets that start every module. A squeezed one has only the second, the title and the help.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(little)]
pub struct ModuleHeader {
    /// The code that runs it as an application.
    pub start: u32,
    /// The code that sets it up; if it is squeezed, the file's length with bit 31 set.
    pub initialisation: u32,
    /// The code that shuts it down. Bit 31 is set in the copy within the stream.
    pub finalisation: u32,
    /// The handler of service calls.
    pub service: u32,
    /// The title.
    pub title: u32,
    /// The help string.
    pub help: u32,
    /// The table of commands.
    pub commands: u32,
}

/// The words that may follow a module's header. A squeezed one has none, four or all six.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(little)]
pub struct ModuleExtension {
    /// The number of its first SWI.
    pub swi_chunk: u32,
    /// The offset of its SWI handler.
    pub swi_handler: u32,
    /// The offset of its SWI names.
    pub swi_names: u32,
    /// The offset of the code that translates those names.
    pub swi_decoder: u32,
    /// The offset of the name of its messages file.
    pub messages: u32,
    /// The offset of its flag words, of which the last has bit 31 clear.
    pub flags: u32,
}

/// Copies of a module's strings, which follow the header of a squeezed one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
pub struct ModuleLabel<'a> {
    /// Its name.
    #[format(terminator = 0, after(align = 4))]
    pub title: &'a [u8],
    /// Its name for people, its version and its date.
    #[format(terminator = 0, after(align = 4))]
    pub help: &'a [u8],
}

/// Two words of the image. The stream is read from its end, so the last pair comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(backward)]
pub struct Pair {
    /// The word at the lower address.
    #[format(wire(control: Control, len = 1), tag = control.first)]
    pub first: Word,
    /// The word after it.
    #[format(tag = control.second)]
    pub second: Word,
}

/// The tags of a pair's words.
#[derive(Clone, Copy, Debug, Default, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(lsb_first, bits = 8)]
struct Control {
    #[format(bits = 4)]
    first: u8,
    #[format(bits = 4)]
    second: u8,
}

/// A word of the image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(big, tag_type = u8)]
pub enum Word {
    /// Zero.
    #[format(tag = 0)]
    Zero,
    /// The word itself.
    #[format(tag = 1)]
    Literal(u32),
    /// An entry of the longs table gives all but the low byte.
    #[format(tag = 2..=8)]
    Long {
        /// Two more than the high byte of the index.
        tag: u8,
        /// The low byte of the index.
        index: u8,
        /// The low byte of the word.
        low: u8,
    },
    /// An entry of the shorts table.
    #[format(tag = 9..=15)]
    Short {
        /// Nine more than the high byte of the index.
        tag: u8,
        /// The low byte of the index.
        index: u8,
    },
}

/// A step from one table entry to the next. Each table starts from -1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(little, tag_type = u8, context(width: Width))]
pub enum TableCode {
    /// Adds this number, which has three bytes in the longs table and four in the shorts.
    #[format(tag = 0)]
    Whole(#[format(bytes = width.bytes())] u32),
    /// As many entries as the tag says, each one more than the last.
    #[format(tag = 1..=9)]
    Run(u8),
    /// Adds the tag less 10.
    #[format(tag = 10..=91)]
    Small(u8),
    /// Adds the tag less 92, times 256, and the byte.
    #[format(tag = 92..=173)]
    Medium(u8, u8),
    /// Adds the tag less 174, times 65,536, and the two bytes.
    #[format(tag = 174..=255)]
    Large(u8, u16),
}

/// A step from one table entry to the next before version 0.15. Each table starts from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(little, tag_type = u8, context(width: Width))]
pub enum OriginalTableCode {
    /// Adds the tag.
    #[format(tag = 0..=125)]
    Small(u8),
    /// Adds the tag less 126, times 256, and the byte.
    #[format(tag = 126..=254)]
    Medium(u8, u8),
    /// Adds this number, which has three bytes in the longs table and four in the shorts.
    #[format(tag = 255)]
    Whole(#[format(bytes = width.bytes())] u32),
}

/// The size of a table's whole numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    /// Three bytes.
    Three = 3,
    /// Four bytes.
    Four = 4,
}

/// The sizes of what comes before it. The first word of the file leads here.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(little)]
pub struct Trailer {
    /// The bytes that the stream stands for, which leave out an AIF header.
    #[format(assert(decoded_len.is_multiple_of(8), "not a whole number of pairs"))]
    #[format(generate = |source| source.between(0..=u32::MAX / 9) * 8)]
    pub decoded_len: u32,
    /// The bytes of the stream.
    #[format(assert(
        (decoded_len / 8..=(decoded_len / 8).saturating_mul(9)).contains(&stream_len),
        "the decoded size cannot come from a stream of this size"
    ))]
    #[format(generate = |source| source.between(decoded_len / 8..=decoded_len / 8 * 9))]
    pub stream_len: u32,
    /// The bytes of both tables and their padding.
    pub tables_len: u32,
    /// The entries of the shorts table.
    #[format(assert(shorts <= MAX_ENTRIES, "more than 1,792 entries"))]
    pub shorts: u32,
    /// The entries of the longs table.
    #[format(assert(longs <= MAX_ENTRIES, "more than 1,792 entries"))]
    pub longs: u32,
}

/// The code that expands a file in place, which follows the trailer in all but modules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(little)]
pub struct Stub<'a> {
    /// The bytes at the start of the stream to move away, lest the output overtake them.
    pub moved: u32,
    /// ARM code, up to the signature.
    #[format(rest)]
    pub code: &'a [u8],
}

/// The end of all but modules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(magic = b"rcc ")]
pub struct Signature<'a> {
    /// The packer's version.
    #[format(generate = |source| Version::new(source.between(0..=999)))]
    pub version: Version,
    /// Any remark, a line feed, and spaces until the file's length is 15 modulo 16 (3 for data).
    #[format(rest)]
    pub rest: &'a [u8],
}

/// A version as the four characters `d.dd`.
///
/// ```
/// let version = formats_schemas::squeeze::Version::new(513).unwrap();
/// assert_eq!(version.to_string(), "5.13");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Decode, Encode, Describe)]
#[format(via([u8; 4], read = Version::from_text, write = |version| version.text()))]
pub struct Version(pub(super) u16);

impl Branch {
    /// The offset that a branch at `offset` leads to, unless that is before the file.
    pub fn target(self, offset: usize) -> Option<usize> {
        offset.checked_add_signed((self.distance as isize).checked_add(2)?.checked_mul(4)?)
    }
}

impl Word {
    /// The index into its table, if it has one.
    pub fn index(self) -> Option<usize> {
        let (high, low) = match self {
            Self::Zero | Self::Literal(_) => return None,
            Self::Long { tag, index, .. } => (tag.checked_sub(2)?, index),
            Self::Short { tag, index } => (tag.checked_sub(9)?, index),
        };
        Some(u16::from_be_bytes([high, low]).into())
    }
}

impl Width {
    /// The number of bytes.
    pub fn bytes(self) -> u8 {
        self as u8
    }
}

impl Version {
    /// The version with this many hundredths, if that is below 1,000.
    pub fn new(hundredths: u16) -> Option<Self> {
        (hundredths < 1000).then_some(Self(hundredths))
    }

    fn from_text(text: [u8; 4]) -> Option<Self> {
        let [units, b'.', tenths, hundredths] = text else { return None };
        let digit = |digit: u8| digit.is_ascii_digit().then(|| u16::from(digit - b'0'));
        Some(Self(digit(units)? * 100 + digit(tenths)? * 10 + digit(hundredths)?))
    }

    fn text(self) -> [u8; 4] {
        let digit = |place: u16| b'0' + (self.0 / place % 10) as u8;
        [digit(100), b'.', digit(10), digit(1)]
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{:02}", self.0 / 100, self.0 % 100)
    }
}
