//! Heap traces: the records, and the events from memory against those from a stream.

use std::io::Read;
use std::ops::ControlFlow;

use fastrand::Rng;
use formats::{Encode, Reader, properties};
use formats_schemas::dumpalloc::records::{Clock, TaggedRecord, TracerRecord};
use formats_schemas::dumpalloc::{
    self, Axis, Cost, EventStream, Events, HeapBuilder, Names, Profile, Summary, Timeline,
};

use crate::{json, limits, one_of, range_checker, samples, succeeds};

/// Checks `data` as a trace, and as the seed of a valid record.
pub fn property(data: &[u8]) {
    trace(data);
    reports(data);
    one_of(
        &[
            properties!(TaggedRecord),
            properties!(TracerRecord, Clock::Present),
            properties!(TracerRecord, Clock::Absent),
        ],
        data,
    );
}

/// The starts of real traces, and a generated one.
pub fn seeds() -> Vec<Vec<u8>> {
    let tagged = formats_tests::dumpalloc::tagged::records(&mut Rng::with_seed(1), 60)
        .encode()
        .expect("valid records");
    samples("dumpalloc", ".dump")
        .iter()
        .map(|trace| trace[..trace.len().min(1500)].to_vec())
        .chain([tagged])
        .collect()
}

/// Gives a few bytes at a time, as a pipe may.
struct Trickle<'d>(&'d [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let len = buffer.len().min(self.1);
        self.0.read(&mut buffer[..len])
    }
}

fn trace(data: &[u8]) {
    dumpalloc::recognise(data);
    let checked = dumpalloc::check(data, limits(), drop);
    assert_eq!(
        succeeds(&dumpalloc::walk(&mut range_checker(data).watch(Reader::new(data))), data),
        succeeds(&checked, data)
    );
    let Ok(mut events) = Events::new(data) else { return };
    let mut stream =
        EventStream::new(Trickle(data, data.len() % 29 + 1), limits()).expect("the same dialect");
    let streamed = stream.for_each(|event| {
        assert_eq!(Some(event), events.next().and_then(Result::ok).as_ref());
        Ok(ControlFlow::Continue(()))
    });
    assert_eq!(
        streamed.err().map(|error| error.offset()),
        events.next().map(|end| end.expect_err("no further event").offset())
    );
    if checked.is_ok() {
        let document: dumpalloc::json::Document =
            json::through_text(dumpalloc::json::decode(data, limits()).expect("a document"));
        assert_eq!(
            document.encode(formats::Limits::NONE).expect("what was read can be written"),
            data
        );
    }
}

/// The three models agree with each other, and any names can be exported.
fn reports(data: &[u8]) {
    let Ok(events) = Events::new(data) else { return };
    let dialect = events.dialect();
    let (mut summary, mut heap) =
        (Summary::new(dialect, limits()), HeapBuilder::new(dialect, limits()));
    let mut timeline = Timeline::new(dialect, Axis::Seconds, None, limits());
    for event in events.flatten() {
        summary.add(&event).and(heap.add(&event)).and(timeline.add(&event)).expect("a small trace");
    }
    let heap = heap.finish().expect("a small trace");
    let total = |cost| heap.weights(cost).map(|(_, weight)| weight).sum::<u64>();
    assert_eq!(total(Cost::Calls), summary.allocations);
    assert_eq!(total(Cost::Leaked), summary.live_bytes().unwrap_or(summary.live_allocations()));
    assert!(summary.peak_bytes().is_none_or(|peak| peak == total(Cost::Peak)));
    assert_eq!(
        timeline.intervals().filter_map(|row| row.peak_bytes).max().unwrap_or(0),
        summary.peak_bytes().unwrap_or(0)
    );
    let (profile, mut folded) =
        (Profile::new(&Names::new(&heap), Cost::Calls, heap.weights(Cost::Calls)), Vec::new());
    profile
        .write_folded(&mut folded)
        .and(profile.write_callgrind(std::io::sink()))
        .and(profile.write_pprof(std::io::sink()))
        .expect("exports");
    let weight = |line: &str| {
        line.rsplit(' ').next().and_then(|weight| weight.parse::<u64>().ok()).expect("a weight")
    };
    assert_eq!(
        String::from_utf8(folded).expect("text").lines().map(weight).sum::<u64>(),
        summary.allocations
    );
}
