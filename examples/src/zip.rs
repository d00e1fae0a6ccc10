//! A ZIP directory, with its offsets.
//!
//! It leaves out archive comments, ZIP64 and sizes that follow the data.

use formats::{Decode, Describe, Encode, Json};

#[derive(Debug, PartialEq, Decode, Encode, Describe, Json)]
#[format(little)]
pub struct Archive<'a> {
    /// The last 22 bytes say where the directory is. The writer computes all of them.
    #[format(wire(end: End, backward, len = 22))]
    #[format(at = end.offset, len = end.size, count = end.count, section = 1)]
    pub entries: Vec<Entry<'a>>,
}

#[derive(Default, Decode, Encode, Describe, Json)]
#[format(magic = b"PK\x05\x06", pad = 4, wire(count_on_this_disk: u16, value = count))]
#[format(after(wire(comment_len: u16, value = 0)))]
pub struct End {
    pub count: u16,
    pub size: u32,
    pub offset: u32,
}

#[derive(Debug, PartialEq, Decode, Encode, Describe, Json)]
#[format(magic = b"PK\x01\x02")]
pub struct Entry<'a> {
    pub made_by: u16,
    #[format(wire(info: Info, value = file.info))]
    #[format(wire(name_len: u16), wire(extra_len: u16), wire(comment_len: u16), pad = 2)]
    pub internal_attributes: u16,
    pub external_attributes: u32,
    #[format(pointer = u32)]
    pub file: File<'a>,
    #[format(wire(name: &'a [u8], len = name_len, value = file.name), len = extra_len)]
    pub extra: &'a [u8],
    #[format(len = comment_len)]
    pub comment: &'a [u8],
}

#[derive(Debug, PartialEq, Decode, Encode, Describe, Json)]
#[format(magic = b"PK\x03\x04")]
pub struct File<'a> {
    pub info: Info,
    #[format(wire(name_len: u16), wire(extra_len: u16), len = name_len)]
    pub name: &'a [u8],
    #[format(len = extra_len)]
    pub extra: &'a [u8],
    #[format(len = info.packed_size)]
    pub data: &'a [u8],
}

/// What a file and its entry both say.
#[derive(Clone, Copy, Debug, PartialEq, Decode, Encode, Describe, Json)]
pub struct Info {
    pub version_needed: u16,
    pub flags: u16,
    pub method: u16,
    pub modified: u32,
    pub crc: u32,
    pub packed_size: u32,
    pub size: u32,
}
