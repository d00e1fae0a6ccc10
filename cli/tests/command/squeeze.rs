use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use serde_json::{Value, json};

use crate::support::{Run, assert_contains, encode, run, sample};

fn info(file: &[u8]) -> Value {
    run(&["squeeze", "info", "-", "--json"], file).json()
}

fn unpack(file: &[u8]) -> Vec<u8> {
    run(&["squeeze", "unpack", "-", "-o", "-"], file).bytes()
}

fn pack(image: &[u8], flags: &[&str]) -> Run {
    run(&[&["squeeze", "pack", "-", "-o", "-"], flags].concat(), image)
}

#[test]
fn info_gives_kind_version_sizes_and_entry() {
    let want = json!({"kind": "plain", "version": "5.00", "entry_offset": 64, "packed_size": 10767, "unpacked_size": 15944});
    assert_contains(&info(&sample("squeeze/plain_exec_v500.sqz")), &want);
    let text = run(&["squeeze", "info", "squeeze/data_header.sqz"], b"").text();
    assert!(text.contains("load address  0x12345678\n"), "{text}");
    run(&["squeeze", "info", "squeeze/aif_small.orig"], b"").says(1, "not squeezed");
}

#[test]
fn flags_choose_the_container() {
    let module = sample("squeeze/module_short.orig");
    assert_eq!(
        pack(&module, &["--module", "--classic"]).bytes(),
        sample("squeeze/module_short.sqz")
    );
    for (flags, want) in [
        (
            &["--load", "&9000", "--exec", "0x9040"][..],
            json!({"kind": "plain", "entry_offset": 64}),
        ),
        (&["--exec", "8010"], json!({"kind": "plain", "entry_offset": 16})),
        (&["--load", "12345678"], json!({"kind": "data", "exec": "0x12345678"})),
    ] {
        let packed = pack(&module, flags).bytes();
        assert_contains(&info(&packed), &want);
        assert_eq!(unpack(&packed), module);
    }
    pack(&module, &["--load", "100000000"]).says(2, "32 bits");
}

#[test]
fn a_result_that_is_no_smaller_needs_force() {
    let refused = pack(b"tiny one", &[]);
    refused.says(1, "--force");
    assert!(refused.stdout.is_empty());
    assert_eq!(unpack(&pack(b"tiny one", &["--force"]).bytes()), b"tiny one");
}

#[test]
fn suffixes_are_read_and_written_and_the_time_is_kept() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    let time = SystemTime::UNIX_EPOCH + Duration::from_secs(557_000_000);
    ["packed", "again"].iter().for_each(|name| fs::create_dir(path(name)).unwrap());
    for (source, name, packed, kind) in [
        ("aif_small", "App,ff8", "App,ff8", "aif"),
        ("module_short", "Driver,ffa", "Driver,ffa", "module"),
        ("plain_exec_v500", "game,9000-9040", "game,9000-9000", "plain"),
        ("data_header", "map,12345678-0", "map,fea", "data"),
    ] {
        let image = sample(&format!("squeeze/{source}.orig"));
        fs::write(path(name), &image).unwrap();
        File::options().write(true).open(path(name)).unwrap().set_modified(time).unwrap();
        let (packed, again) = (path(&format!("packed/{packed}")), path(&format!("again/{name}")));
        assert_eq!(run(&["squeeze", "pack", &path(name), "-o", &path("packed")], b"").stderr, "");
        assert_eq!(info(&fs::read(&packed).unwrap())["kind"], kind);
        assert_eq!(run(&["squeeze", "unpack", &packed, "-o", &path("again")], b"").stderr, "");
        assert_eq!(fs::read(&again).unwrap(), image);
        assert_eq!(fs::metadata(&again).unwrap().modified().unwrap(), time);
    }
    run(&["squeeze", "pack", &path("game,9000-9040"), "-o", &path("wrong,9000-9040")], b"")
        .says(0, "needs its name to end in ,9000-9000");
}

#[test]
fn a_cut_in_the_stub_unpacks_with_a_warning_but_fails_the_check() {
    let cut = &sample("squeeze/aif_small.sqz")[..4500];
    let unpacked = run(&["squeeze", "unpack", "-", "-o", "-"], cut);
    unpacked.says(0, "may be cut short");
    assert_eq!(unpacked.stdout, sample("squeeze/aif_small.orig"));
    run(&["check", "-"], cut).says(1, "at offset 4500");
}

#[test]
fn inspect_shows_pairs_codes_and_the_trailer() {
    let dump = run(&["inspect", "squeeze/aif_small.sqz"], b"").text();
    for field in [
        "header.entry.opcode",
        "stream[697].first",
        "shorts[0]",
        "trailer.shorts = 954",
        "stub.moved = 168",
        "signature.version",
    ] {
        assert!(dump.contains(field), "{field}");
    }
    assert!(run(&["layout", "squeeze"], b"").text().contains("`decoded_len`"));
}

#[test]
fn a_title_stays_text() {
    let mut module = vec![0; 28];
    module[16] = 28;
    module.extend(b"A\x1b[2J\x9b\0");
    let packed = pack(&module, &["--module", "--force"]).bytes();
    for arguments in
        [&["squeeze", "info", "-"][..], &["squeeze", "info", "-", "--json"], &["inspect", "-"]]
    {
        let text = run(arguments, &packed).text();
        assert!(text.contains("title") && !text.contains(['\x1b', '\u{9b}']), "{text}");
    }
}

#[test]
fn every_producer_is_rewritten_byte_for_byte() {
    for name in [
        "aif_small",
        "aif_nop_v500",
        "plain_exec_v500",
        "data_header",
        "module_flags",
        "module_v302",
    ] {
        let file = sample(&format!("squeeze/{name}.sqz"));
        let document = run(&["decode", "-"], &file).json();
        assert_eq!(document["content"].get("original"), None, "{name} is not recomputed");
        assert_eq!(encode(&document), file, "{name}");
    }
    let ours = [&pack(&sample("squeeze/aif_small.orig"), &[]).bytes()[..], b"appended"].concat();
    assert_eq!(encode(&run(&["decode", "-"], &ours).json()), ours);
}

#[test]
fn edits_are_packed_or_refused() {
    let document = run(&["decode", "squeeze/aif_small.sqz"], b"").json();
    let edited = |pointer: &str, value: Value| {
        let mut document = document.clone();
        *document["content"].pointer_mut(pointer).unwrap() = value;
        run(&["encode", "-", "-o", "-"], document.to_string().as_bytes())
    };
    let mut image = sample("squeeze/aif_small.orig");
    image.splice(160..192, [0xab; 64]);
    let file = edited("/image/5", json!("ab".repeat(64))).bytes();
    assert_eq!((unpack(&file), &info(&file)["version"]), (image, &json!("5.13")));
    assert_eq!(info(&edited("/stub", Value::Null).bytes())["version"], "9.00");

    edited("/container", json!({"plain": {}})).says(1, "remove `stub`");
    edited("/image/0", json!("ff".repeat(32))).says(1, "must be a no-op");
    edited("/image/7", json!("abc")).says(1, "row 7 is not hexadecimal");
    edited("/stub/signature", json!("5.13")).says(1, "stub.signature");
}

#[test]
fn a_stored_version_1_document_opens() {
    let stored = json!({"format": "squeeze", "version": 1, "content": {
        "container": {"plain": {"entry_offset": 4}},
        "tables": "classic",
        "image": ["00000000 07000000"],
        "stub": {"signature": "rcc 0.20", "preamble": 0, "code": ["048088e2 08f0a0e1"]},
    }});
    let trailer = [8, 2, 2, 1, 0, 0].map(u32::to_le_bytes).concat();
    let stub = b"\x04\x80\x88\xe2\x08\xf0\xa0\xe1rcc 0.20\n              ";
    assert_eq!(encode(&stored), [&b"\x06\0\0\xea\0\x90\x12\0"[..], &trailer, stub].concat());
}
