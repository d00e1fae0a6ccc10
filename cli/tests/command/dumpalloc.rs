use serde_json::json;

use crate::support::{assert_contains, encode, expected, run, sample};

const WHOLE: [&str; 6] =
    ["leaks", "api", "leaks-mips-untimed", "script-frames", "script-frames-time0", "doc-loose"];

#[test]
fn totals_are_right_in_every_dialect() {
    for name in WHOLE.map(|name| format!("dumpalloc/{name}")) {
        assert_contains(
            &run(&["dumpalloc", "summary", &format!("{name}.dump"), "--json"], b"").json(),
            &expected(&name),
        );
    }
}

#[test]
fn a_cut_trace_has_totals_and_a_warning_but_fails_the_check() {
    let summary = run(&["dumpalloc", "summary", "dumpalloc/size-limit.dump", "--json"], b"");
    summary.says(0, "warning: dumpalloc/size-limit.dump");
    assert_contains(&summary.json(), &expected("dumpalloc/size-limit"));
    run(&["check", "dumpalloc/size-limit.dump"], b"").says(1, "the input ends early");
}

#[test]
fn every_dialect_is_rewritten_byte_for_byte() {
    for name in WHOLE.map(|name| format!("dumpalloc/{name}.dump")) {
        assert_eq!(encode(&run(&["decode", &name], b"").json()), sample(&name), "{name}");
    }
}

#[test]
fn a_stored_version_1_document_opens() {
    let stored = json!({"format": "dumpalloc", "version": 1, "content": {"untimed": [
        {"header": {"pid": 7, "command": {"hex": "ff"}}},
        {"object": {"base": "0x0", "path": ""}},
        {"allocation": {"address": "0x10", "size": 2, "frames": ["0x20"]}},
    ]}});
    let header = b"\0\0\0\0\x07\0\0\0\x01\0\0\0\xff\x03\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0";
    let allocation = b"\x01\0\0\0\x10\0\0\0\0\0\0\0\x02\0\0\0\x20\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0";
    assert_eq!(encode(&stored), [&header[..], allocation].concat());
}

#[test]
fn an_edit_that_would_misread_is_refused() {
    let mut document = run(&["decode", "dumpalloc/leaks.dump"], b"").json();
    let records = document["content"]["timed"].as_array_mut().unwrap();
    records.iter_mut().find_map(|record| record.get_mut("allocation")).unwrap()["frames"][0] =
        json!("0x1");
    run(&["encode", "-", "-o", "-"], document.to_string().as_bytes())
        .says(1, "stack.native[0]: this item would end the list");
}
