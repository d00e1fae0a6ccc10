//! The FOURCC records of dumpalloc. Every field is read, or written.

mod binrw;
mod deku;
mod hand;

use std::cell::RefCell;
use std::hint::black_box;

use fastrand::Rng;
use formats::{Decode, Encode};
use formats_schemas::dumpalloc::records::{ScriptFrame, TaggedFrame, TaggedRecord};

use crate::race::{Outcome, Race};

fn trace() -> (Vec<TaggedRecord<'static>>, Vec<u8>) {
    let records = formats_tests::dumpalloc::tagged::records(&mut Rng::with_seed(3), 100_000);
    let bytes = records.encode().expect("valid records");
    (records, bytes)
}

fn weigh_bytes(bytes: &[u8]) -> u64 {
    bytes.len() as u64 + u64::from(bytes.first().copied().unwrap_or(0))
}

#[inline(always)]
fn weigh(record: &TaggedRecord) -> u64 {
    match *record {
        TaggedRecord::Process { pid, name, spare } => {
            u64::from(pid) + weigh_bytes(name) + spare.len() as u64
        }
        TaggedRecord::Object { path, spare } => weigh_bytes(path) + spare.len() as u64,
        TaggedRecord::Allocation { address, seconds, nanoseconds, spare } => {
            address + seconds as u64 + u64::from(nanoseconds) + spare.len() as u64
        }
        TaggedRecord::Free { address, spare } => address + spare.len() as u64,
        TaggedRecord::Unknown { tag, body } => u64::from(tag[0]) + weigh_bytes(body),
        TaggedRecord::Frame { frame, spare } => {
            let frame = match frame {
                TaggedFrame::Native(address) => address,
                TaggedFrame::Script(ScriptFrame { function, file, line }) => {
                    weigh_bytes(function) + weigh_bytes(file) + u64::from(line)
                }
                TaggedFrame::End => 1,
                TaggedFrame::Unknown(tag) => tag[0].into(),
            };
            frame + spare.len() as u64
        }
    }
}

pub fn decode() -> Outcome {
    let (_, bytes) = trace();
    // A program calls a reader from several places, and so the compiler cannot count on one.
    assert!(TaggedRecord::decode_prefix(black_box(&bytes)).is_ok());
    let ours = || {
        let (mut rest, mut sum) = (black_box(bytes.as_slice()), 0_u64);
        while !rest.is_empty() {
            let (record, after) = TaggedRecord::decode_prefix(rest).expect("a valid record");
            (rest, sum) = (after, sum.wrapping_add(weigh(&record)));
        }
        sum
    };
    let hand = || {
        let (mut rest, mut sum) = (black_box(bytes.as_slice()), 0_u64);
        while !rest.is_empty() {
            sum = sum.wrapping_add(weigh(&hand::read(&mut rest).expect("a valid record")));
        }
        sum
    };
    Race::new(bytes.len(), ours)
        .against("hand", hand)
        .against("binrw", || binrw::sum(black_box(&bytes)))
        .against("deku", || deku::sum(black_box(&bytes)))
        .run()
}

pub fn encode() -> Outcome {
    let (records, bytes) = trace();
    let (for_binrw, for_deku) = (binrw::read_all(&bytes), deku::read_all(&bytes));
    // One buffer for all, so that none is timed on page faults. It is compared outside the race.
    let buffer = RefCell::new(Vec::with_capacity(bytes.len()));
    let into_buffer = |write: &dyn Fn(&mut Vec<u8>)| {
        let out = &mut *buffer.borrow_mut();
        out.clear();
        write(out);
        black_box(out).len()
    };
    let ours = |out: &mut Vec<u8>| {
        for record in black_box(&records) {
            record.encode_into(out).expect("a valid record");
        }
    };
    let hand = |out: &mut Vec<u8>| {
        for record in black_box(&records) {
            hand::write(record, out).expect("a valid record");
        }
    };
    let binrw = |out: &mut Vec<u8>| binrw::write_all(black_box(&for_binrw), out);
    let deku = |out: &mut Vec<u8>| deku::write_all(black_box(&for_deku), out);
    for write in [&ours as &dyn Fn(&mut Vec<u8>), &hand, &binrw, &deku] {
        into_buffer(write);
        assert!(*buffer.borrow() == bytes, "a writer gives other bytes");
    }
    Race::new(bytes.len(), || into_buffer(&ours))
        .against("hand", || into_buffer(&hand))
        .against("binrw", || into_buffer(&binrw))
        .against("deku", || into_buffer(&deku))
        .run()
}
