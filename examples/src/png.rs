//! PNG's chunks, with their lengths and CRCs.

use crc::{CRC_32_ISO_HDLC, Crc};
use formats::{Decode, Describe, Encode, Json};

const CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

#[derive(Debug, PartialEq, Decode, Encode, Describe, Json)]
#[format(big, magic = b"\x89PNG\r\n\x1a\n")]
pub struct Png<'a> {
    #[format(until = |chunk| chunk.body == Body::End)]
    pub chunks: Vec<Chunk<'a>>,
}

#[derive(Debug, PartialEq, Decode, Encode, Describe, Json)]
#[format(wire(len: u32), wire(kind: [u8; 4]))]
#[format(after(wire(crc: u32, checksum(|bytes| CRC.checksum(bytes), over = kind..=body))))]
pub struct Chunk<'a> {
    #[format(tag = kind, len = len)]
    pub body: Body<'a>,
}

#[derive(Debug, PartialEq, Decode, Encode, Describe, Json)]
#[format(tag_type = [u8; 4])]
pub enum Body<'a> {
    #[format(tag = b"IHDR")]
    Header {
        width: u32,
        height: u32,
        depth: u8,
        colour: u8,
        compression: u8,
        filter: u8,
        interlaced: bool,
    },
    #[format(tag = b"tEXt")]
    Text {
        #[format(text = formats::codec::Latin1, terminator = 0)]
        keyword: String,
        #[format(text = formats::codec::Latin1, rest)]
        text: String,
    },
    #[format(tag = b"IEND")]
    End,
    #[format(other)]
    Other {
        kind: [u8; 4],
        #[format(rest)]
        data: &'a [u8],
    },
}
