use serde_json::{Value, json};

use crate::support::{Run, assert_contains, encode, expected, run, sample};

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
        json!([{"address": "0x555555554010", "image": "/opt/demo/bin/app", "offset": "0x10", "file_address": "0x10", "build_id": "deadbeef"}])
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

fn simple() -> String {
    serde_json::from_slice::<Value>(&sample("cif/swift-simple.json")).unwrap().to_string()
}

fn frames(text: impl AsRef<[u8]>) -> Run {
    run(&["cif", "frames", "-", "--json"], text.as_ref())
}

#[test]
fn wrappers_change_nothing() {
    let quoted = |text: &str| json!(text).to_string();
    let crash = String::from_utf8(sample("cif/crash-report.json")).unwrap();
    for bare in [simple(), crash.replace("Bad pointer", r#"expected } or \"{\", not"#)] {
        let pretty = format!("{:#}", serde_json::from_str::<Value>(&bare).unwrap());
        for wrapped in [
            format!("started {{\n12:00 error \"unclosed {{retry=2}} {bare} (giving up)\n"),
            format!("It stops with:\n\n```json\n{pretty}\n```\n"),
            format!(r#"{{"architecture": "x", "backtrace": [{bare}]}}"#),
            format!("{{\"architecture\": \"x\", \"backtrace\": \"main.rb:1\"}}\n{bare}\n"),
            format!(r#"{{"architecture": "x", "log": {}}}"#, quoted(&format!("oh: {pretty}"))),
            quoted(&format!("level=error msg={}", quoted(&bare.replace('/', "\\/")))),
            quoted(&bare).replace("\\\"", "\\u0022"),
            format!("time,message\n1,\"{}\"\n", bare.replace('"', "\"\"")),
            format!("<pre>{}</pre>", bare.replace('"', "&quot;")),
        ] {
            assert_eq!(frames(&wrapped).json(), frames(&bare).json(), "{wrapped}");
            run(&["check", "-"], wrapped.as_bytes()).bytes();
        }
        assert_eq!(frames([b"caf\xe9 \0", bare.as_bytes()].concat()).json(), frames(&bare).json());
    }
    for quote in ["'", "”"] {
        assert_eq!(frames(simple().replace('"', quote)).json(), frames(simple()).json());
    }
}

#[test]
fn a_bare_map_is_found_in_quotes_and_in_logs() {
    let map = serde_json::from_str::<Value>(&simple()).unwrap()["imageMap"].take();
    let map = map.as_str().unwrap();
    let list = |text: &str| run(&["cif", "list", "-", "--json"], text.as_bytes()).json();
    for wrapped in [
        format!("'{map}'"),
        format!("“{}\n{}”\n", &map[..40], &map[40..]),
        format!("At start\ninfo images={map} pid=7\n"),
        json!({"loaded": map}).to_string(),
    ] {
        assert_eq!(list(&wrapped), list(map), "{wrapped}");
    }
}

#[test]
fn several_backtraces_are_all_shown() {
    let other = String::from_utf8(sample("cif/non-pie.json")).unwrap();
    let log = format!("{0}\nidle\n{0}\n{1}\n", simple(), json!(other));
    let all = frames(&log).json();
    let places = json!([{"nth": 1, "line": 1}, {"nth": 2, "line": 3}, {"nth": 3, "line": 4}]);
    assert_contains(&all["backtraces"], &places);
    assert_contains(&all, &frames(simple()).json());
    assert_contains(&all["backtraces"][2], &frames(&other).json());

    let command = |words: &[&str]| run(&[&["cif"], words].concat(), log.as_bytes());
    assert!(command(&["frames", "-"]).text().contains("\n\n#3, line 4\nframe"));
    assert_contains(
        &command(&["list", "-", "--json"]).json()["maps"],
        &json!([{"nth": 1}, {"nth": 3}]),
    );
    command(&["lookup", "-", "400100"]).says(2, "choose one with --nth");
    assert!(command(&["lookup", "-", "400100", "--nth", "3"]).text().contains("bin/pump"));
    command(&["frames", "-", "--nth", "4"]).says(1, "up to 3");
}

#[test]
fn a_cut_line_does_not_hide_the_whole_ones() {
    let whole = simple();
    let listed = frames(format!("{}\n{whole}\n", &whole[..whole.len() - 9]));
    listed.says(1, "(#1, line 1)");
    let listing: Value = serde_json::from_slice(&listed.stdout).unwrap();
    assert_contains(&listing, &frames(&whole).json());
    frames(format!("error: {}", &whole[..whole.len() - 9])).says(1, "cut short");
}

#[test]
fn objects_within_objects_take_bounded_time() {
    frames(r#"{"architecture":"#.repeat(2000)).says(1, "--max-expansion");
}

#[test]
fn a_crash_report_gives_frames_and_images() {
    let report = frames(sample("cif/crash-report.json")).json();
    let second = json!({
        "kind": "returnAddress", "image": "/opt/demo/bin/shop", "offset": "0xfffd",
        "symbol": "step1 + 20",
    });
    assert_contains(&report["frames"][1], &second);
    assert_eq!(report["frames"][0]["source"], "/opt/demo/src/Steps.swift:21:7");
    assert_eq!(report["frames"][3], json!({"kind": "omittedFrames", "count": 5}));
    let map = run(&["cif", "list", "cif/crash-report.json", "--json"], b"").json();
    assert_contains(&map["images"][2], &json!({"build_id": "c4e07a19", "base": "0x7f31b2800000"}));
    assert_eq!(run(&["decode", "cif/crash-report.json"], b"").json()["content"], map);
}

#[test]
fn a_name_in_another_encoding_draws_a_warning() {
    let report = String::from_utf8(sample("cif/crash-threads.json")).unwrap();
    let (before, after) = report.split_once("worker").unwrap();
    let listed = frames([before.as_bytes(), b"caf\xe9", after.as_bytes()].concat());
    listed.says(0, "not UTF-8");
    assert_eq!(listed.json()["thread"]["name"], "caf\u{fffd}");
}

#[test]
fn the_crashed_thread_is_foremost() {
    let report = frames(sample("cif/crash-threads.json")).json();
    assert_contains(&report, &json!({"thread": {"index": 1, "name": "worker", "crashed": true}}));
    assert_eq!(report["backtraces"][0]["frames"][0]["offset"], "0xa1000");
    let text = run(&["cif", "frames", "cif/crash-threads.json"], b"").text();
    assert!(text.starts_with("thread 0 \"timer\"\n"), "{text}");
    assert!(text.contains("thread 1 \"worker\" crashed: Bad pointer dereference\n"), "{text}");
}

#[test]
fn a_fixed_program_shows_the_address_for_addr2line() {
    let fixed = frames(sample("cif/non-pie.json")).json();
    assert_contains(&fixed["frames"][0], &json!({"offset": "0x10c", "file_address": "0x40010c"}));
    let movable = &frames(simple()).json()["frames"][0];
    assert_eq!(movable["file_address"], movable["offset"].as_str().unwrap());
    let text = |name| run(&["cif", "frames", name], b"").text();
    assert!(text("cif/non-pie.json").contains("0x10c   0x40010c  /opt/demo/bin/pump"));
    assert!(!text("cif/swift-simple.json").contains("addr2line"));
}
