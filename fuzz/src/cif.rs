//! Image maps and backtraces: the records, and the view against its plain twin.

use fastrand::Rng;
use formats::fuzz::{Arena, generate};
use formats::{Decode, Encode, Reader, properties};
use formats_schemas::cif::records::{BacktraceRecord, MapRecord};
use formats_schemas::cif::{self, Backtrace, Frameworks, ImageMap};
use formats_tests::cif::{generate, plain};

use crate::{json, one_of, range_checker, samples, succeeds};

/// Checks `data` as a file, and as the seed of a valid one.
pub fn property(data: &[u8]) {
    map(data);
    backtrace(data);
    one_of(&[properties!(MapRecord), properties!(BacktraceRecord), generated], data);
}

/// Real and generated maps.
pub fn seeds() -> Vec<Vec<u8>> {
    let rng = &mut Rng::with_seed(1);
    let generated = (0..8).map(|index| {
        plain::encode(&generate::awkward(rng), [Frameworks::Flat, Frameworks::Versioned][index % 2])
    });
    generated.chain(samples("cif", ".cif")).collect()
}

fn generated(entropy: &[u8]) {
    let arena = Arena::new();
    map(generate::<MapRecord>(&arena, entropy).expect("a map").1);
    backtrace(generate::<BacktraceRecord>(&arena, entropy).expect("a backtrace").1);
}

fn map(data: &[u8]) {
    cif::recognise(data);
    let (read, twin) = (ImageMap::decode(data), plain::decode(data));
    assert_eq!(
        succeeds(&cif::walk(&mut range_checker(data).watch(Reader::new(data))), data),
        read.is_ok()
    );
    let Ok(map) = read else { return assert_eq!(twin, None) };
    let twin = twin.expect("the twin reads what the view reads");
    assert_eq!(map, twin.view(map.frameworks));
    let written = map.encode().expect("what was read can be written");
    assert_eq!(written, plain::encode(&twin, map.frameworks));
    assert_eq!(ImageMap::decode(&written).expect("what was written reads"), map);
    let document: cif::json::Document =
        json::through_text(cif::json::decode(data, Default::default()).expect("a document"));
    assert_eq!(document.encode(formats::Limits::NONE).expect("the document is written"), written);
    let index = map.index();
    for address in map
        .images()
        .take(16)
        .flat_map(|image| [image.base, image.end_of_text, image.end_of_text.wrapping_sub(1)])
    {
        let owners =
            map.images().rev().filter(|image| (image.base..image.end_of_text).contains(&address));
        assert_eq!(index.lookup(address), owners.max_by_key(|image| image.base));
    }
}

fn backtrace(data: &[u8]) {
    if let Ok((backtrace, _)) = Backtrace::decode_prefix(data) {
        let written = backtrace.encode().expect("what was read can be written");
        assert_eq!(Backtrace::decode(&written).expect("what was written reads"), backtrace);
    }
}
