use serde_json::json;

use crate::support::{assert_contains, encode, expected, run, sample};

#[test]
fn lists_raw_maps_and_those_in_json() {
    for name in ["cif/swift-server", "cif/windows-64"] {
        assert_contains(
            &run(&["cif", "list", &format!("{name}.cif"), "--json"], b"").json(),
            &expected(name),
        );
    }
    assert!(
        run(&["cif", "list", "cif/swift-simple.json"], b"")
            .text()
            .contains("/opt/demo/lib/libswiftCore.so")
    );
}

#[test]
fn reads_wrapped_padded_and_utf16_base64() {
    let text = "AgVM\r\naW51eAA=\r\n";
    let utf16: Vec<u8> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for input in [text.as_bytes(), &utf16, b" \"AgVMaW51eAA\""] {
        assert_eq!(run(&["cif", "list", "-", "--json"], input).json()["platform"], "Linux");
        run(&["check", "-"], input).bytes();
    }
}

#[test]
fn looks_up_addresses() {
    let found =
        run(&["cif", "lookup", "cif/page-example.cif", "0x555555554010", "--json"], b"").json();
    assert_eq!(
        found,
        json!([{"address": "0x555555554010", "image": "/opt/demo/bin/app", "offset": "0x10", "build_id": "deadbeef"}])
    );
    run(&["cif", "lookup", "cif/page-example.cif", "555555556345"], b"")
        .says(1, "1 of 1 addresses are in no image");
    run(&["cif", "lookup", "cif/page-example.cif", "xyz"], b"").says(2, "hexadecimal");
}

#[test]
fn lists_frames_as_swift_does() {
    for name in ["cif/swift-simple", "cif/swift-deep"] {
        let listing = run(&["cif", "frames", &format!("{name}.json"), "--json"], b"");
        assert_eq!(listing.stderr, "");
        assert_contains(&listing.json()["frames"], &expected(name)["frames"]);
    }
}

#[test]
fn repeats_are_collapsed_as_text_and_bounded_as_json() {
    // One address, then nine repeats of 2^20.
    let json =
        format!(r#"{{"architecture":"arm64","backtrace":"AiBA{}"}}"#, "ihAAAIoQAACKEAAA".repeat(3));
    assert!(
        run(&["cif", "frames", "-"], json.as_bytes()).text().contains("0-9437184  returnAddress")
    );
    run(&["cif", "frames", "-", "--json"], json.as_bytes()).says(1, "--max-expansion");
}

#[test]
fn an_edit_recomputes_counts_and_prefixes() {
    let mut document = run(&["decode", "cif/page-example.cif"], b"").json();
    assert_eq!(encode(&document), sample("cif/page-example.cif"));
    document["content"]["images"].as_array_mut().unwrap().remove(0);
    let listing = run(&["cif", "list", "-", "--json"], &encode(&document)).json();
    assert_eq!(listing["images"], document["content"]["images"]);
}

#[test]
fn a_stored_version_1_document_opens() {
    let stored = json!({"format": "cif", "version": 1, "content": {"platform": "iOS 1", "word_size": 32, "flat_frameworks": true,
        "images": [{"path": "/A.framework/A", "build_id": "ff", "base": "0x10", "end_of_text": "0x30"}]}});
    assert_eq!(encode(&stored), b"\x01\x05iOS 1\x01\x00\x10\x20\x01\xff\x40\x01A");
}
