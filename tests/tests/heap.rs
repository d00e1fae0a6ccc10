//! The heap model against one that keeps everything.

use std::collections::{HashMap, VecDeque};

use formats::{Encode, Limits};
use formats_schemas::dumpalloc::records::{Clock, TracerRecord, TracerStack};
use formats_schemas::dumpalloc::{Cost, Event, Events, Frame, Heap, HeapBuilder};
use formats_tests::dumpalloc::timed::{Program, Tracer};

fn trace(steps: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut tracer = Tracer::new(Program { stacks: 50, live: 100 }, &mut bytes);
    (0..steps).for_each(|_| tracer.step(&mut bytes));
    bytes
}

fn heap_of(bytes: &[u8]) -> Heap {
    let events = Events::new(bytes).unwrap();
    let mut heap = HeapBuilder::new(events.dialect(), Default::default());
    events.for_each(|event| heap.add(&event.unwrap()).unwrap());
    heap.finish().unwrap()
}

#[test]
fn what_each_stack_held_at_the_peak_is_what_a_copy_at_every_peak_gives() {
    let bytes = trace(3000);
    let (mut live, mut at_peak, mut peak) =
        (HashMap::<u64, (Vec<Frame>, u64)>::new(), HashMap::new(), 0);
    for event in Events::new(&bytes).unwrap() {
        match event.unwrap() {
            Event::Allocation { address, size, stack, .. } => {
                live.insert(address, (stack.frames().collect(), size.unwrap().into()))
            }
            Event::Free { address, .. } => live.remove(&address),
            _ => None,
        };
        let total = live.values().map(|(_, size)| size).sum();
        if total > peak {
            (peak, at_peak) = (total, live.clone());
        }
    }
    let heap = heap_of(&bytes);
    for (cost, blocks) in [(Cost::Peak, at_peak), (Cost::Leaked, live)] {
        let mut expected = HashMap::new();
        blocks
            .into_values()
            .for_each(|(frames, size)| *expected.entry(frames).or_default() += size);
        assert_eq!(
            heap.weights(cost)
                .map(|(stack, weight)| (heap.frames(stack).collect(), weight))
                .collect::<HashMap<Vec<_>, _>>(),
            expected
        );
    }
}

#[test]
fn ten_times_the_events_need_no_more_memory() {
    let [short, long] = [5000, 50_000]
        .map(trace)
        .map(|bytes| allocation_counter::measure(|| drop(heap_of(&bytes))).bytes_max);
    // The fullest batch of a longer trace is a little fuller.
    assert!(long <= short + short / 10, "{long} bytes against {short}");
}

/// A free for each `None`, of the oldest block that is live; and otherwise a block at that address.
fn trace_of(calls: impl Iterator<Item = Option<u64>>) -> Vec<u8> {
    let (mut bytes, mut live, time) = (Vec::new(), VecDeque::new(), Some(100));
    Tracer::new(Program { stacks: 1, live: 1 }, &mut bytes);
    for call in calls {
        live.extend(call);
        let record = match call {
            Some(address) => {
                let stack = TracerStack { null_frame: true, ..Default::default() };
                TracerRecord::Allocation { time, address, size: 1, stack }
            }
            None => TracerRecord::Free { time, address: live.pop_front().unwrap() },
        };
        record.encode_into_with(&mut bytes, Clock::Present).unwrap();
    }
    bytes
}

/// How many events the heap takes in under a limit of 1 MiB, and the most memory that it holds.
fn under_limit(trace: &[u8]) -> (usize, u64) {
    let (events, mut limits, mut taken) = (Events::new(trace).unwrap(), Limits::DEFAULT, 0);
    limits.allocation = 1 << 20;
    let used = allocation_counter::measure(|| {
        let mut heap = HeapBuilder::new(events.dialect(), limits);
        taken = events.flatten().take_while(|event| heap.add(event).is_ok()).count();
    });
    (taken, used.bytes_max)
}

#[test]
fn the_allocation_limit_bounds_the_memory_of_live_blocks() {
    for (stride, at_least) in [(1 << 10, 45_000), (3000, 25_000), (1 << 30, 1500)] {
        let (taken, used) = under_limit(&trace_of((1..100_000).map(|block| Some(block * stride))));
        assert!((at_least..99_000).contains(&taken), "{taken} blocks {stride} apart");
        // The limit is checked after each batch of events, and one small table may have doubled.
        assert!(used < (1 << 20) + (128 << 10), "{used} bytes for blocks {stride} apart");
    }
}

#[test]
fn a_heap_that_moves_through_memory_leaves_nothing_behind() {
    let calls = (1..200_000).flat_map(|block| {
        [Some(block << 12), None].into_iter().take(1 + usize::from(block > 1000))
    });
    let (count, trace) = (calls.clone().count(), trace_of(calls));
    assert_eq!(under_limit(&trace).0, 2 + count);
}
