//! The heap model against one that keeps everything.

use std::collections::HashMap;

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
