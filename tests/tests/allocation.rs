//! Borrowed reading allocates nothing. This is a program of its own, since it replaces the allocator.

use std::hint::black_box;
use std::ops::ControlFlow;

use allocation_counter::measure;
use fastrand::Rng;
use formats::{Decode, Encode};
use formats_schemas::cif::records::MapRecord;
use formats_schemas::cif::{Frameworks, ImageMap};
use formats_schemas::dumpalloc::records::TaggedRecord;
use formats_schemas::dumpalloc::{Event, EventStream, Events};
use formats_tests::{cif, dumpalloc, sample};

#[test]
fn borrowed_records_and_lazy_lists_allocate_nothing() {
    let (map, mut copy, mut steps) = (sample("cif/swift-server.cif"), [0; 2000], 0);
    let used = measure(|| {
        let record = MapRecord::decode(&map).unwrap();
        steps = record.images.iter().map(|image| image.path.iter().count()).sum();
        assert_eq!(
            (record.encoded_len().unwrap(), record.encode_to_slice(&mut copy).unwrap()),
            (map.len(), map.len())
        );
    });
    assert!(steps > 22 && copy.starts_with(&map));
    assert_eq!(used.count_total, 0);
}

#[test]
fn the_events_of_every_dialect_allocate_nothing() {
    for name in ["script-frames", "leaks-mips-untimed", "doc-loose"] {
        let (trace, mut frames) = (sample(&format!("dumpalloc/{name}.dump")), 0);
        let events = Events::new(&trace).unwrap();
        let used = measure(|| {
            for event in events {
                if let Event::Allocation { stack, .. } = event.unwrap() {
                    frames += stack.frames().count();
                }
            }
        });
        assert!(frames > 0);
        assert_eq!(used.count_total, 0, "{name}");
    }
}

#[test]
fn a_stream_holds_one_buffer_whatever_its_length() {
    let records: Vec<TaggedRecord> = dumpalloc::tagged::records(&mut Rng::with_seed(1), 100_000);
    let trace = records.encode().unwrap();
    let used = measure(|| {
        EventStream::new(trace.as_slice(), Default::default())
            .unwrap()
            .for_each(|_| Ok(ControlFlow::Continue(())))
            .unwrap()
    });
    assert!(
        trace.len() > 2_000_000 && used.bytes_max < 300_000 && used.count_total < 100,
        "{used:?}"
    );
}

#[test]
fn an_image_map_allocates_for_the_whole_and_not_for_each_image() {
    let map = cif::plain::encode(
        &cif::generate::macos(&mut Rng::with_seed(1), 6000),
        Frameworks::Versioned,
    );
    let used = measure(|| drop(black_box(ImageMap::decode(&map).unwrap())));
    assert!(used.count_total < 12, "{used:?}");
}

#[test]
fn lazy_targets_allocate_nothing() {
    #[derive(Decode)]
    struct Index<'a>(#[format(count_prefix = u8)] formats::Seq<'a, Entry<'a>>);

    #[derive(Clone, Decode)]
    struct Entry<'a>(#[format(pointer = u8, terminator = 0)] formats::Lazy<'a, &'a str>);

    let used = measure(|| {
        let Index(entries) = Index::decode(black_box(b"\x02\xff\x03two\0")).unwrap();
        assert_eq!(entries.get(1).unwrap().0.get().unwrap(), "two");
    });
    assert_eq!(used.count_total, 0);
}
