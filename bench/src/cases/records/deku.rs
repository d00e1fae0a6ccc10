//! The same records in deku. Lengths are stored, which spares its writer from computing them.

use std::io::Cursor;

use deku::ctx::Endian;
use deku::prelude::*;

use super::weigh_bytes;

#[derive(DekuRead, DekuWrite)]
#[deku(endian = "little")]
pub struct Record {
    tag: u32,
    len: u32,
    #[deku(ctx = "*tag")]
    body: Body,
    #[deku(count = "*len as usize - body.size()")]
    spare: Vec<u8>,
}

#[derive(DekuRead, DekuWrite)]
#[deku(ctx = "endian: Endian, tag: u32", id = "tag", endian = "endian")]
enum Body {
    #[deku(id = 0x4d41_5246)]
    Frame {
        kind: u32,
        #[deku(ctx = "*kind")]
        frame: Frame,
    },
    #[deku(id = 0x434f_4c41)]
    Allocation { address: u64, seconds: i64, nanoseconds: u32 },
    #[deku(id = 0x434c_4144)]
    Free { address: u64 },
    #[deku(id = 0x454a_424f)]
    Object { path: Text },
    #[deku(id = 0x434f_5250)]
    Process { pid: u32, name: Text },
    #[deku(id_pat = "_")]
    Unknown,
}

#[derive(DekuRead, DekuWrite)]
#[deku(ctx = "endian: Endian, kind: u32", id = "kind", endian = "endian")]
enum Frame {
    #[deku(id = 0x4556_544e)]
    Native(u64),
    #[deku(id = 0x4c41_4350)]
    Script { function: Text, file: Text, line: u32 },
    #[deku(id = 0x4d52_4554)]
    End,
    #[deku(id_pat = "_")]
    Unknown,
}

#[derive(DekuRead, DekuWrite)]
#[deku(ctx = "endian: Endian", endian = "endian")]
struct Text {
    len: u32,
    #[deku(count = "len")]
    bytes: Vec<u8>,
}

impl Body {
    fn size(&self) -> usize {
        match self {
            Self::Frame { frame: Frame::Native(_), .. } => 12,
            Self::Frame { frame: Frame::Script { function, file, .. }, .. } => {
                16 + function.bytes.len() + file.bytes.len()
            }
            Self::Frame { .. } => 4,
            Self::Allocation { .. } => 20,
            Self::Free { .. } => 8,
            Self::Object { path } => 4 + path.bytes.len(),
            Self::Process { name, .. } => 8 + name.bytes.len(),
            Self::Unknown => 0,
        }
    }
}

impl Record {
    fn weigh(&self) -> u64 {
        let body = match &self.body {
            Body::Frame { frame: Frame::Native(address), .. } | Body::Free { address } => *address,
            Body::Frame { frame: Frame::Script { function, file, line }, .. } => {
                weigh_bytes(&function.bytes) + weigh_bytes(&file.bytes) + u64::from(*line)
            }
            Body::Frame { frame: Frame::End, .. } => 1,
            Body::Frame { frame: Frame::Unknown, kind } => (kind & 0xff).into(),
            Body::Allocation { address, seconds, nanoseconds } => {
                address + *seconds as u64 + u64::from(*nanoseconds)
            }
            Body::Object { path } => weigh_bytes(&path.bytes),
            Body::Process { pid, name } => u64::from(*pid) + weigh_bytes(&name.bytes),
            Body::Unknown => return u64::from(self.tag & 0xff) + weigh_bytes(&self.spare),
        };
        body + self.spare.len() as u64
    }
}

fn records(bytes: &[u8]) -> impl Iterator<Item = Record> {
    let mut reader = Reader::new(Cursor::new(bytes));
    std::iter::from_fn(move || {
        (reader.bits_read < bytes.len() * 8)
            .then(|| Record::from_reader_with_ctx(&mut reader, ()).expect("a valid record"))
    })
}

pub fn sum(bytes: &[u8]) -> u64 {
    records(bytes).fold(0, |sum, record| sum.wrapping_add(record.weigh()))
}

pub fn read_all(bytes: &[u8]) -> Vec<Record> {
    records(bytes).collect()
}

pub fn write_all(records: &[Record], out: &mut Vec<u8>) {
    let mut writer = Writer::new(Cursor::new(out));
    records.iter().for_each(|record| record.to_writer(&mut writer, ()).expect("a valid record"));
    writer.finalize().expect("whole bytes");
}
