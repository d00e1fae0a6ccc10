use std::io::{Read, Write};

use serde_json::json;

use crate::support::{command, encode, gzip, run, sample};

#[test]
fn inspect_shows_bits_and_whole_paths() {
    let dump = run(&["inspect", "cif/page-example.cif"], b"").text();
    assert!(
        dump.contains(
            "       0.6     2  ......10                   info.word_size (tag) = Bits64\n"
        ),
        "{dump}"
    );
    assert!(dump.contains("images[1].path = \"/usr/lib64/libc.so.6\""), "{dump}");
}

#[test]
fn inspect_shows_what_precedes_damage() {
    let cut = run(&["inspect", "-", "--json"], &sample("cif/page-example.cif")[..20]);
    cut.says(
        1,
        "standard input: images[0].build_id: the input ends early: needs 2 more bytes at offset 18",
    );
    cut.says(1, "14 | 00 23 45 04 de ad");
    let listing: serde_json::Value = serde_json::from_slice(&cut.stdout).unwrap();
    let last = json!({"path": "images[0].build_id_len", "offset": 17, "bit_offset": 136, "bits": 8, "bytes": "04", "value": 4});
    assert_eq!(listing["fields"].as_array().unwrap().last(), Some(&last));
    assert!(listing["error"].as_str().unwrap().contains("offset 18"));
}

#[test]
fn check_goes_on_after_a_bad_file() {
    let checked =
        run(&["check", "dumpalloc/size-limit.dump", "missing", "cif/page-example.cif"], b"");
    checked.says(1, "2 of 3 files failed");
    assert_eq!(checked.stdout, b"cif/page-example.cif: ok (cif)\n");
}

#[test]
fn gzip_is_read_as_plain_within_the_limit() {
    run(&["check", "-"], &gzip(&sample("cif/swift-server.cif"))).bytes();
    run(&["check", "-", "--max-allocation", "1M"], &gzip(&vec![0xee; 3 << 20]))
        .says(1, "--max-allocation");
    let packed = gzip(&sample("cif/swift-server.cif"));
    run(&["check", "-"], &packed[..packed.len() - 9]).says(1, "at offset");
}

#[test]
fn wrong_usage_and_unknown_input_differ_in_status() {
    run(&["inspect"], b"").says(2, "Usage");
    run(&["check", "-", "--format", "png"], b"").says(2, "possible values");
    run(&["check", "-"], b"\x89PNG\r\n\x1a\n").says(1, "no known format");
    run(&["check", "-"], b"").says(1, "empty");
}

#[test]
fn a_failed_encode_leaves_its_target_alone() {
    let folder = tempfile::tempdir().unwrap();
    let target = folder.path().join("map.cif");
    std::fs::write(&target, "before").unwrap();
    let mut document = run(&["decode", "cif/page-example.cif"], b"").json();
    document["content"]["word_size"] = json!(16);
    run(&["encode", "-", "-o", target.to_str().unwrap()], document.to_string().as_bytes())
        .says(1, "images[0].base: the number does not fit");
    assert_eq!(std::fs::read(&target).unwrap(), b"before");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn documents_say_what_they_are() {
    let encode = |document: serde_json::Value| {
        run(&["encode", "-", "-o", "-"], document.to_string().as_bytes())
    };
    encode(json!({"format": "cif", "version": 999, "content": {}}))
        .says(1, "version 999 is not known");
    encode(json!({"images": []})).says(1, "not JSON from `formats decode`");
    encode(json!({"format": "cif", "version": 1, "content": {"platfrom": ""}}))
        .says(1, "unknown field `platfrom`");
    let content = json!({"platform": "", "word_size": 64, "images": []});
    encode(json!({"format": "cif", "version": 1, "content": content, "images": []}))
        .says(1, "unknown key `images`");
}

#[test]
fn text_from_a_file_stays_text() {
    let mut document = run(&["decode", "cif/page-example.cif"], b"").json();
    document["content"]["platform"] = json!("Linux\u{1b}[2J\u{9b}\u{202e}");
    document["content"]["images"][0]["path"] = json!("/a\u{1b}]0;x\u{7}\n\u{7f}");
    let map = encode(&document);
    for arguments in [
        &["cif", "list", "-"][..],
        &["cif", "list", "-", "--json"],
        &["inspect", "-"],
        &["inspect", "-", "--json"],
        &["decode", "-"],
    ] {
        let text = run(arguments, &map).text();
        assert!(
            text.chars().all(|character| character == '\n' || (' '..='~').contains(&character)),
            "{arguments:?}"
        );
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let mut child = command(&["inspect", "-"]).spawn().unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(&sample("dumpalloc/leaks.dump")).unwrap();
    let mut said = String::new();
    child.stderr.take().unwrap().read_to_string(&mut said).unwrap();
    assert_eq!((child.wait().unwrap().code(), said.as_str()), (Some(0), ""));
}

#[test]
fn layout_and_completions_are_printed() {
    assert!(run(&["layout", "cif"], b"").text().contains("| `address_extra` | 3 bits |"));
    assert!(run(&["completions", "bash"], b"").text().contains("dumpalloc"));
}
