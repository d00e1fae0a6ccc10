//! The same records in binrw. The tag is read once and passed down, and the commonest variants come
//! first, since binrw tries them in order.

use std::io::Cursor;

use binrw::{BinRead, BinWrite, binrw};

use super::weigh_bytes;

#[binrw]
#[brw(little)]
pub struct Record {
    tag: [u8; 4],
    #[br(temp)]
    #[bw(calc = (body.size() + spare.len()) as u32)]
    len: u32,
    #[br(args(tag))]
    body: Body,
    #[br(if(len as usize > body.size()), count = len as usize - body.size())]
    spare: Vec<u8>,
}

#[binrw]
#[br(import(tag: [u8; 4]), return_unexpected_error)]
enum Body {
    #[br(pre_assert(&tag == b"FRAM"))]
    Frame {
        kind: [u8; 4],
        #[br(args(kind))]
        frame: Frame,
    },
    #[br(pre_assert(&tag == b"ALOC"))]
    Allocation {
        address: u64,
        seconds: i64,
        nanoseconds: u32,
    },
    #[br(pre_assert(&tag == b"DALC"))]
    Free {
        address: u64,
    },
    #[br(pre_assert(&tag == b"OBJE"))]
    Object {
        path: Text,
    },
    #[br(pre_assert(&tag == b"PROC"))]
    Process {
        pid: u32,
        name: Text,
    },
    Unknown,
}

#[binrw]
#[br(import(kind: [u8; 4]), return_unexpected_error)]
enum Frame {
    #[br(pre_assert(&kind == b"NTVE"))]
    Native(u64),
    #[br(pre_assert(&kind == b"PCAL"))]
    Script {
        function: Text,
        file: Text,
        line: u32,
    },
    #[br(pre_assert(&kind == b"TERM"))]
    End,
    Unknown,
}

#[binrw]
struct Text {
    #[br(temp)]
    #[bw(calc = bytes.len() as u32)]
    len: u32,
    #[br(count = len)]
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
            Body::Frame { frame: Frame::Unknown, kind } => kind[0].into(),
            Body::Allocation { address, seconds, nanoseconds } => {
                address + *seconds as u64 + u64::from(*nanoseconds)
            }
            Body::Object { path } => weigh_bytes(&path.bytes),
            Body::Process { pid, name } => u64::from(*pid) + weigh_bytes(&name.bytes),
            Body::Unknown => return u64::from(self.tag[0]) + weigh_bytes(&self.spare),
        };
        body + self.spare.len() as u64
    }
}

fn records(bytes: &[u8]) -> impl Iterator<Item = Record> {
    let mut cursor = Cursor::new(bytes);
    std::iter::from_fn(move || {
        (cursor.position() < bytes.len() as u64)
            .then(|| Record::read(&mut cursor).expect("a valid record"))
    })
}

pub fn sum(bytes: &[u8]) -> u64 {
    records(bytes).fold(0, |sum, record| sum.wrapping_add(record.weigh()))
}

pub fn read_all(bytes: &[u8]) -> Vec<Record> {
    records(bytes).collect()
}

pub fn write_all(records: &[Record], out: &mut Vec<u8>) {
    let mut cursor = Cursor::new(out);
    records.iter().for_each(|record| record.write(&mut cursor).expect("a valid record"));
}
