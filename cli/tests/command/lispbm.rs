use serde_json::{Value, json};

use crate::support::{Run, assert_contains, encode, expected, run, sample};

#[rustfmt::skip]
pub const SOUND: [&str; 17] = [
    "tiny-v38-32", "tiny-v38-64", "tiny-v36-32", "tiny-v33-32", "atoms-v38-32", "atoms-v32-64",
    "const-v38-32", "const-v38-64", "const-v36-64", "const-v33-32", "const-v32-32", "floats-v38-32",
    "wide-v38-64", "incremental-v36-32", "sharing-v33-32", "unsaved-v36-32", "bare-v38-64",
];
const FLAT: [&str; 3] = ["flat-all-v38-32", "flat-all-v38-64", "flat-capi-v38-64"];

pub fn image(name: &str) -> String {
    format!("lispbm/{name}.lbm")
}

pub fn document(name: &str) -> Value {
    run(&["decode", &image(name)], b"").json()
}

pub fn fields(document: &mut Value) -> &mut Vec<Value> {
    document["content"]["fields"].as_array_mut().unwrap()
}

/// The last entry of this kind that has this name.
pub fn entry<'d>(document: &'d mut Value, kind: &str, name: &str) -> &'d mut Value {
    let mut entries = fields(document).iter_mut().filter_map(|entry| entry.get_mut(kind));
    entries.rfind(|entry| entry["name"] == name).unwrap()
}

/// The bindings of the image that `document` encodes as, which must draw no warning.
pub fn bindings(document: &Value) -> Value {
    let env = run(&["lispbm", "env", "-", "--json"], &encode(document));
    assert_eq!(env.stderr, "");
    env.json()["bindings"].take()
}

pub fn try_encode(document: &Value) -> Run {
    run(&["encode", "-", "-o", "-"], document.to_string().as_bytes())
}

#[test]
fn bindings_print_as_the_interpreter_prints_them() {
    for name in SOUND {
        let (got, want) = (
            run(&["lispbm", "env", &image(name), "--json"], b"").json(),
            expected(&format!("lispbm/{name}")),
        );
        assert_contains(&got, &want);
        assert_eq!(got["bindings"], want["bindings"]);
    }
    let text = run(&["lispbm", "env", &image("tiny-v38-32")], b"").text();
    assert_eq!(
        text,
        "32-bit, version v1.00, at 0xa0000000, 3 bindings\n\nn  42\nl  (1 \"hi\")\nc  (7 . \"ab\")\n"
    );
}

#[test]
fn names_outside_the_image_come_from_a_list() {
    let env = [
        "lispbm",
        "env",
        "lispbm/ext-v38-32.lbm",
        "--json",
        "--symbols",
        "lispbm/ext-v38-32.symbols.tsv",
    ];
    assert_contains(&run(&env, b"").json(), &expected("lispbm/ext-v38-32"));
    assert_eq!(run(&env[..4], b"").json()["bindings"]["state"], "#<symbol 0x40003>");
}

#[test]
fn flat_values_are_recognised_printed_and_rewritten() {
    for name in FLAT.map(|name| format!("lispbm/{name}")) {
        let file = format!("{name}.flat");
        assert_eq!(run(&["lispbm", "flat", &file, "--json"], b"").json(), expected(&name));
        assert_eq!(encode(&run(&["decode", &file], b"").json()), sample(&file));
    }
    run(&["lispbm", "flat", "lispbm/flat-capi-v38-64.flat", "--word-size", "32"], b"")
        .says(1, "offset");
    run(&["lispbm", "flat", "-", "--word-size", "16"], b"").says(2, "32 or 64");
}

#[test]
fn a_damaged_binding_is_named_and_the_others_are_printed() {
    let env = run(&["lispbm", "env", &image("bug-empty-bytes-v38-32")], b"");
    env.says(1, "in the binding `a` at offset");
    assert!(String::from_utf8_lossy(&env.stdout).contains("b  (3 4)\na  #<damaged>"));
    run(&["check", &image("bug-array-ref-v38-32")], b"").says(1, "in the binding `b`");
    run(&["check", &image("sharing-v33-32")], b"").says(0, "warning");
}

#[test]
fn the_inferences_can_be_overridden() {
    run(&["check", &image("tiny-v33-32"), "--pointers", "cells"], b"").says(1, "`c`");
    let dump = [vec![0; 16], sample(&image("tiny-v38-32"))].concat();
    let env = run(&["lispbm", "env", "-", "--json", "--base-address", "0xa0000000"], &dump);
    assert_contains(&env.json(), &expected("lispbm/tiny-v38-32"));
}

#[test]
fn usage_accounts_for_every_byte() {
    let usage = |name| run(&["lispbm", "usage", &image(name), "--json"], b"").json();
    let rows = json!([{"name": "c", "field": 12, "heap": 28}, {"name": "l", "bytes": 36}, {"name": "n", "bytes": 12}]);
    assert_contains(
        &usage("tiny-v38-32"),
        &json!({"bindings": rows, "symbols": 140, "dead_heap": 4, "free": 244}),
    );
    assert_eq!(usage("incremental-v36-32")["dead_heap"], 24 + 2 * 4);
    for usage in SOUND.map(usage) {
        let parts = ["symbols", "extensions", "other", "dead_fields", "dead_heap", "free"]
            .map(|key| &usage[key]);
        let rows = usage["bindings"].as_array().unwrap().iter().map(|row| &row["bytes"]);
        assert_eq!(
            usage["size"],
            rows.chain(parts).map(|bytes| bytes.as_u64().unwrap()).sum::<u64>()
        );
    }
}

#[test]
fn inspect_shows_fields_tokens_and_constants() {
    let dump = run(&["inspect", &image("tiny-v38-32")], b"").text();
    for row in [
        "marker (tag) = Bits32",
        "fields[0].text = \"v1.00\"",
        "fields[13].name = \"l\"",
        "fields[13].tokens[3] (tag) = Bytes",
        "heap[3].header.len = 3",
    ] {
        assert!(dump.contains(row), "{row}: {dump}");
    }
}

#[test]
fn every_image_is_rewritten_byte_for_byte() {
    let others = ["ext-v38-32", "cycles-v38-32", "bug-array-ref-v38-32", "bug-64-sharing-v38-64"];
    for name in SOUND.into_iter().chain(others) {
        let mut document = document(name);
        assert_eq!(encode(&document), sample(&image(name)), "{name}");
        let has_raw = fields(&mut document).iter().any(|entry| entry.get("raw").is_some());
        assert_eq!(has_raw, name.starts_with("bug"), "{name}");
    }
}

#[test]
fn edits_move_addresses_and_add_symbols_tables_and_constants() {
    for name in ["tiny-v38-32", "tiny-v38-64", "tiny-v36-32", "tiny-v33-32"] {
        let mut document = document(name);
        document["content"]["size"] = json!(2048);
        fields(&mut document)[0]["version"]["text"] = json!("a longer version");
        entry(&mut document, "binding", "n")["value"] = json!("#1=(new \"s\" . #1#)");
        entry(&mut document, "constant", "c")["value"] = json!("[|1i64 other|]");
        fields(&mut document).push(json!({"binding": {"name": "added", "value": "(#1#)"}}));
        let ring = "#0=(new \"s\" . #0#)";
        let want = json!({"n": ring, "l": "(1 \"hi\")", "c": "[|1i64 other|]", "added": format!("({ring})")});
        assert_eq!(bindings(&document), want, "{name}");
    }
}

#[test]
fn an_extension_follows_its_name_when_that_moves() {
    let mut document = document("ext-v38-32");
    entry(&mut document, "binding", "total")["value"] = json!("(ext-dynamic 1 2 3)");
    assert_eq!(bindings(&document)["total"], "(ext-dynamic 1 2 3)");
}

#[test]
fn an_image_moves_once_its_heap_is_left_to_be_built_anew() {
    let mut document = document("tiny-v36-32");
    document["content"]["base_address"] = json!("0x8080000");
    try_encode(&document).says(1, "another base address");
    document["content"]["heap"].take();
    assert_eq!(bindings(&document), expected("lispbm/tiny-v36-32")["bindings"]);
}

#[test]
fn an_edit_that_would_not_boot_is_refused() {
    let long = format!("\"{}\"", "a".repeat(400));
    for (value, why) in [
        ("(1 2", "in the binding `l` at offset 4"),
        ("(#7#)", "has the label"),
        ("(#<constant 0x14000101>)", "out of the file"),
        ("999999999", "too large"),
        (&long, "does not fit by 148 bytes"),
    ] {
        let mut document = document("tiny-v38-32");
        entry(&mut document, "binding", "l")["value"] = json!(value);
        try_encode(&document).says(1, why);
    }
}

#[test]
fn text_from_an_image_stays_text() {
    let mut document = document("tiny-v38-32");
    fields(&mut document)[0]["version"]["text"] = json!("\u{1b}[2J");
    entry(&mut document, "binding", "l")["name"] = json!("#<name 27 99>");
    entry(&mut document, "binding", "n")["value"] = json!("[8 12 0]");
    for command in ["env", "usage"] {
        let text = run(&["lispbm", command, "-"], &encode(&document)).text();
        assert!(text.contains("\\u{1b}c") && !text.contains(['\u{1b}', '\u{8}']), "{text}");
    }
}

#[test]
fn stored_version_1_documents_open() {
    let symbol =
        |id: u32, name| json!({"symbol": {"id": format!("{:#x}", 0x40000 + id), "name": name}});
    let stored = json!({"format": "lispbm", "version": 1, "content": {
        "word_size": 32, "size": 512, "base_address": "0xa0000000", "release": "0.37",
        "fields": [
            {"version": {"text": "v1.00"}},
            symbol(0, "x"), symbol(1, "y"), symbol(2, "n"), symbol(3, "l"), symbol(4, "c"),
            {"sharing": []},
            {"binding": {"name": "n", "value": "42"}},
            {"binding": {"name": "l", "value": "(1 \"hi\")"}},
            {"constant": {"name": "c", "value": "(7 . \"ab\")", "pointer": "0x14000001"}},
            {"heap_index": 8},
        ],
        "heap": {"word_size": 32, "base_address": "0xa0000000",
            "bytes": "780000000900008461620000ffffffff180000a00003000003000000080000a0"},
    }});
    assert_eq!(encode(&stored), sample(&image("tiny-v38-32")));
    let stored = json!({"format": "lispbm-flat", "version": 1, "content": {"word_size": 32, "value": "(1 . a)"}});
    assert_eq!(encode(&stored), b"\x01\x05\0\0\0\x01\x03a\0");
}
