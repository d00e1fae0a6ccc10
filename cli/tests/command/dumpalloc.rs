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

/// The text of a timed trace's document, which has `records` after its first two.
fn timed(records: &str) -> String {
    format!(
        r#"{{"format": "dumpalloc", "version": 1, "content": {{"timed": [
        {{"header": {{"time": 0, "pid": 9, "command": "a"}}}},
        {{"object": {{"time": 0, "base": 0, "path": "a"}}}}{records}]}}}}"#
    )
}

const FREE: &str = r#", {"free": {"time": 1, "address": "0x10"}}"#;

#[test]
fn a_document_longer_than_the_allocation_limit_is_encoded() {
    let encode =
        |text: String| run(&["encode", "-", "-o", "-", "--max-allocation", "1M"], text.as_bytes());
    let trace = encode(timed(&FREE.repeat(120_000))).bytes();
    assert_eq!(
        run(&["dumpalloc", "summary", "-", "--json"], &trace).json()["deallocations"],
        120_000
    );
    let endless = format!(r#", {{"object": {{"path": "{}"#, "a".repeat(5 << 20));
    encode(timed(&endless)).says(1, "one record passes the limit");
}

#[test]
fn a_late_mistake_is_named_and_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let target = folder.path().join("out");
    let stack = r#", {"allocation": {"time": 1, "address": 16, "size": 1, "frames": []}}"#;
    // It starts with the word that marks a script block.
    let like_a_script = r#", {"allocation": {"time": 0, "address": 16, "size": 1, "frames": []}}"#;
    for (records, why) in [
        (r#", {"free": {"time": null, "address": 1}}"#, "[5002].time: every record of a timed"),
        (r#", {"free": {"time": 1, "adress": 1}}"#, "[5002].free: unknown key `adress`"),
        (r#"], "more": ["#, "unknown key `more`"),
        (r#"]}, "more": {"timed": ["#, "unknown field `more`"),
        (&[stack, like_a_script].concat(), "[5002]: the next record would be read as part"),
    ] {
        let text = timed(&(FREE.repeat(5000) + records));
        run(&["encode", "-", "-o", target.to_str().unwrap()], text.as_bytes()).says(1, why);
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }
}

#[test]
fn a_document_may_have_a_byte_order_mark_or_be_utf_16() {
    let (text, encode) =
        (timed(FREE), |text: &[u8]| run(&["encode", "-", "-o", "-"], text).bytes());
    let marked = format!("\u{feff}{text}");
    let wide: Vec<_> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let plain = encode(text.as_bytes());
    assert!(encode(marked.as_bytes()) == plain && encode(&wide) == plain && plain.len() == 66);
}
