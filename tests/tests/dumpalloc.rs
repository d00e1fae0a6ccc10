//! The records and events of heap traces.

use formats::{Decode, Encode, ErrorKind};
use formats_schemas::dumpalloc::records::{Clock, TaggedRecord, TracerRecord, TracerStack};
use formats_schemas::dumpalloc::{Dialect, Event, Events, Frame};
use formats_tests::sample;

fn trace(name: &str) -> Vec<u8> {
    sample(&format!("dumpalloc/{name}.dump"))
}

fn timed(pid: u32, records: &[TracerRecord]) -> Vec<u8> {
    let start = [
        TracerRecord::Header { time: Some(0), pid, command: b"" },
        TracerRecord::Object { time: Some(0), base: 0, path: b"??" },
    ];
    [&start, records].concat().encode_with(Clock::Present).unwrap()
}

#[test]
fn dialects_are_told_apart() {
    let dialects = ["leaks", "leaks-mips-untimed", "doc-loose"]
        .map(|name| Dialect::detect(&trace(name)).unwrap());
    assert_eq!(dialects, [Dialect::Timed, Dialect::Untimed, Dialect::Tagged]);
    assert_eq!(Dialect::detect(&timed(3, &[])).unwrap(), Dialect::Timed);
    assert!(Dialect::detect(&[0; 600]).is_err() && Dialect::detect(b"").is_err());
}

#[test]
fn every_cut_yields_a_prefix_of_the_events() {
    for name in ["script-frames", "api", "doc-loose"] {
        let bytes = trace(name);
        let whole: Vec<Event> = Events::new(&bytes).unwrap().map(Result::unwrap).collect();
        let describe = |event: &Event| match event {
            Event::Allocation { address, .. } => format!("allocation {address}"),
            other => format!("{other:?}"),
        };
        for len in 4..bytes.len() {
            let (events, errors): (Vec<_>, Vec<_>) =
                Events::new(&bytes[..len]).unwrap().partition(Result::is_ok);
            assert!(
                events
                    .iter()
                    .flatten()
                    .map(describe)
                    .eq(whole[..events.len()].iter().map(describe)),
                "{name} cut at {len}"
            );
            assert!(
                errors.len() <= 1
                    && errors.into_iter().all(|error| error.unwrap_err().needed().is_some())
            );
        }
    }
}

#[test]
fn in_second_0_an_allocation_is_not_taken_for_a_script_block() {
    let allocation = |null_frame, script| {
        let stack = TracerStack { native: vec![0x1000].into(), null_frame, script };
        TracerRecord::Allocation { time: Some(0), address: 0x10, size: 1, stack }
    };
    let records = [
        allocation(false, None),
        allocation(true, Some(vec![].into())),
        allocation(true, None),
        allocation(false, None),
    ];
    let bytes = timed(7, &records);
    assert!(
        TracerRecord::decode_each_with(&bytes, Clock::Present)
            .skip(2)
            .map(Result::unwrap)
            .eq(records)
    );
}

#[test]
fn zeros_after_the_header_are_damage() {
    let whole = timed(7, &[]);
    let bytes = [whole.as_slice(), &[0; 64]].concat();
    let error = Events::new(&bytes).unwrap().find_map(Result::err).unwrap();
    assert_eq!((error.kind(), error.offset()), (ErrorKind::Invalid, whole.len() as u64));
}

#[test]
fn huge_lengths_are_compared_with_the_input() {
    assert_eq!(
        TaggedRecord::decode(b"OBJE\xff\xff\xff\xff").unwrap_err().needed(),
        Some(0xffff_ffff)
    );
    assert_eq!(
        TaggedRecord::decode(b"OBJE\x04\0\0\0\xff\xff\xff\xff").unwrap_err().kind(),
        ErrorKind::Overrun { needed: 0xffff_ffff }
    );
}

#[test]
fn unknown_frames_count_and_unknown_records_do_not_end_a_stack() {
    let allocation = [&b"ALOC\x14\0\0\0\x01"[..], &[0; 19]].concat();
    let bytes =
        [&allocation[..], b"NOTE\x01\0\0\0!", b"FRAM\x05\0\0\0JAVA!", b"FRAM\x04\0\0\0TERM"]
            .concat();
    let Event::Allocation { stack, .. } = Events::new(&bytes).unwrap().next().unwrap().unwrap()
    else {
        panic!("not an allocation")
    };
    assert!(stack.frames().eq([Frame::Unknown(*b"JAVA")]));
    assert_eq!(Vec::<TaggedRecord>::decode(&bytes).unwrap().encode().unwrap(), bytes);
}
