//! The records of every block. Each enum is a block, each tag a code and each field an operand.
//!
//! ```
//! use formats::{Decode, Encode};
//! use formats_schemas::sdkdb::records::{ApiRecord, StringRef};
//!
//! let record = ApiRecord::InstallName(StringRef { offset: 5, len: 22 });
//! assert_eq!(ApiRecord::decode(&record.encode()?)?, record);
//! # Ok::<(), formats::Error>(())
//! ```

#[cfg(feature = "alloc")]
pub(super) mod blocks;
mod items;
mod table;
mod values;

use formats::{Decode, Describe, Encode};

pub use items::{
    Availability, CategoryInfo, ClassInfo, ContainerRecord, EnumInfo, GlobalInfo, Head, ItemRecord,
    IvarInfo, Location, MethodInfo, PropertyInfo,
};
pub use table::{Bucket, TableEntry, TableHeader};
pub use values::{
    Access, AccessControl, Attributes, FileType, Flags, GlobalKind, Linkage, Options, Version,
};

use super::bitstream::Blob;

/// The first bytes of a file.
pub const MAGIC: [u8; 4] = *b"SDK\xdb";

/// A part of the string table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(lsb_first)]
pub struct StringRef {
    /// Where it starts.
    #[format(vbr = 8)]
    pub offset: u64,
    /// Its length in bytes.
    #[format(vbr = 6)]
    pub len: u32,
}

impl StringRef {
    /// Its bytes, if it lies within `table`.
    #[inline]
    pub fn resolve(self, table: &[u8]) -> Option<&[u8]> {
        table.get(usize::try_from(self.offset).ok()?..)?.get(..self.len as usize)
    }
}

/// A record of CONTROL (8), which describes the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(lsb_first, tag_type = u32, vbr = 6)]
#[non_exhaustive]
pub enum ControlRecord<'a> {
    /// How the file was written.
    #[format(tag = 1)]
    Metadata(Metadata<'a>),
    /// A project that could not be scanned.
    #[format(tag = 2)]
    ProjectWithError(Blob<'a>),
}

/// How a file was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(lsb_first)]
pub struct Metadata<'a> {
    /// The format's major version, 1.
    #[format(bits = 16)]
    pub major: u16,
    /// Its minor version, 0.
    #[format(bits = 16)]
    pub minor: u16,
    /// What the writer kept and left out.
    pub options: Options,
    /// The build of the SDK.
    pub build_version: Blob<'a>,
}

/// A record of IDENTIFIER (9).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(lsb_first, tag_type = u32, vbr = 6)]
#[non_exhaustive]
pub enum IdentifierRecord<'a> {
    /// Every string of the file.
    #[format(tag = 1)]
    StringTable {
        /// The offset of this block's body. Readers ignore it.
        #[format(vbr = 8)]
        position: u64,
        /// The strings, with nothing between them.
        strings: Blob<'a>,
    },
}

/// A record of SDKDB (10), which holds the API blocks of one target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(lsb_first, tag_type = u32, vbr = 6)]
#[non_exhaustive]
pub enum TargetRecord<'a> {
    /// The target.
    #[format(tag = 1)]
    TargetTriple(Blob<'a>),
}

/// A record of API (11), which holds the items of one library.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(lsb_first, tag_type = u32, vbr = 6)]
#[non_exhaustive]
pub enum ApiRecord<'a> {
    /// The path that the library is loaded by.
    #[format(tag = 1)]
    InstallName(StringRef),
    // BLOCKINFO names the records in this order, which is not quite that of their codes.
    /// The binary's UUID, as text.
    #[format(tag = 3)]
    Uuid(Blob<'a>),
    /// The kind of binary.
    #[format(tag = 2)]
    FileType(FileType),
    /// The path of a library that this one re-exports.
    #[format(tag = 4)]
    Reexported(StringRef),
    /// Never written, and ignored.
    #[format(tag = 5)]
    AllowableClients(StringRef),
    /// The framework that this library is a part of.
    #[format(tag = 6)]
    ParentUmbrella(StringRef),
    /// The library's versions.
    #[format(tag = 7)]
    DylibVersion {
        /// Its own version.
        #[format(bits = 32, via = u32)]
        current: Version,
        /// The oldest version that it can stand in for.
        #[format(bits = 32, via = u32)]
        compatibility: Version,
    },
    /// How the library was linked.
    #[format(tag = 8)]
    Flags {
        /// Its imports name their libraries.
        #[format(bits = 1)]
        two_level_namespace: bool,
        /// App extensions may use it.
        #[format(bits = 1)]
        app_extension_safe: bool,
    },
    /// The version of Swift's ABI.
    #[format(tag = 9)]
    SwiftVersion(#[format(bits = 8)] u8),
    /// A selector that the binary may implement.
    #[format(tag = 10)]
    PotentiallyDefinedSelector(StringRef),
    /// The project that built the library.
    #[format(tag = 11)]
    ProjectName(StringRef),
}

/// A record of LIBRARY_TABLE (19), which finds the libraries of one target by path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(lsb_first, tag_type = u32, vbr = 6)]
#[non_exhaustive]
pub enum TableRecord<'a> {
    /// The target.
    #[format(tag = 1)]
    TargetTriple(Blob<'a>),
    /// The hash table.
    #[format(tag = 2)]
    LookupTable {
        /// The offset of the table's header in the blob.
        #[format(vbr = 8)]
        header: u32,
        /// The blob of the previous table, then the buckets and the header.
        table: Blob<'a>,
    },
}
