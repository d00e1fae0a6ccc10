//! Traces in the tagged dialect.

use fastrand::Rng;
use formats_schemas::dumpalloc::records::{ScriptFrame, TaggedFrame, TaggedRecord};

const NAMES: [&str; 8] = [
    "",
    "main",
    "load_module",
    "json.decoder.scan_once",
    "__init__",
    "run",
    "/usr/lib/python2.7/re.py",
    "cache.py",
];

/// About `count` records: as many frees as allocations, with stacks about 24 deep of which a few
/// frames are a script's.
pub fn records(rng: &mut Rng, count: usize) -> Vec<TaggedRecord<'static>> {
    let name = |rng: &mut Rng| NAMES[rng.usize(..NAMES.len())].as_bytes();
    let frame = |frame| TaggedRecord::Frame { frame, spare: &[] };
    let mut records =
        vec![TaggedRecord::Process { pid: 4242, name: b"/usr/bin/server", spare: &[] }];
    while records.len() < count {
        let address = 0x5555_0000_0000 + 16 * rng.u64(..400_000);
        match rng.u32(..1000) {
            0 => records.push(TaggedRecord::Object { path: name(rng), spare: &[] }),
            1 => records.push(TaggedRecord::Unknown { tag: *b"NOTE", body: name(rng) }),
            2..500 => records.push(TaggedRecord::Free { address, spare: &[] }),
            _ => {
                records.push(TaggedRecord::Allocation {
                    address,
                    seconds: 1_400_000_000,
                    nanoseconds: rng.u32(..1_000_000_000),
                    spare: &[],
                });
                for _ in 0..8 + rng.u32(..12) * rng.u32(1..6) {
                    records.push(frame(match rng.u32(..16) {
                        0 => TaggedFrame::Script(ScriptFrame {
                            function: name(rng),
                            file: name(rng),
                            line: rng.u32(1..900),
                        }),
                        _ => TaggedFrame::Native(0x7f00_0000_0000 + 37 * rng.u64(..4400)),
                    }));
                }
                records.push(frame(TaggedFrame::End));
            }
        }
    }
    records
}
