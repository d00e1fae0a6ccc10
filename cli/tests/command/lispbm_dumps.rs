//! LispBM images as devices and programmers give them.

use ihex::Record;
use serde_json::{Value, json};

use crate::lispbm::{SOUND, document, entry, fields, image};
use crate::support::{Run, assert_contains, encode, expected, run, sample};

const FLASH: u32 = 0x0800_0000;

fn env(stdin: &[u8]) -> Run {
    run(&["lispbm", "env", "-", "--json"], stdin)
}

/// Intel HEX without the erased rows.
fn intel_hex(memories: &[(u32, &[u8])]) -> String {
    let rows =
        memories.iter().flat_map(|(start, bytes)| (*start..).step_by(16).zip(bytes.chunks(16)));
    let records = rows.filter(|(_, row)| *row != [0xff; 16]).flat_map(|(address, row)| {
        let data = Record::Data { offset: address as u16, value: row.to_vec() };
        [Record::ExtendedLinearAddress((address >> 16) as u16), data]
    });
    let records: Vec<_> = records.chain([Record::EndOfFile]).collect();
    ihex::create_object_file_representation(&records).unwrap()
}

#[test]
fn the_image_is_found_in_a_flash_a_partition_or_intel_hex() {
    for (name, base, size) in [
        ("flash-6.06.bin.gz", "0x8080000", 0x2_0000),
        ("flash-0.38.bin.gz", "0x8080000", 0x2_0000),
        ("sparse.hex", "0x8080000", 0x2_0000),
        ("express.bin.gz", "0x3c0a0190", 0x7_fe40),
    ] {
        let file = format!("lispbm/{name}");
        let got = run(&["lispbm", "env", &file, "--json"], b"").json();
        assert_contains(&got, &expected("lispbm/fan"));
        assert_eq!(got["base_address"], base);
        assert_eq!(run(&["lispbm", "usage", &file, "--json"], b"").json()["size"], size);
        let checked = run(&["check", &file], b"");
        assert_eq!((checked.status, checked.stderr.as_str()), (0, ""));
    }
}

#[test]
fn whatever_surrounds_an_image_changes_no_binding() {
    for name in SOUND.into_iter().filter(|name| !name.starts_with("bare")) {
        let (bytes, want) = (sample(&image(name)), expected(&format!("lispbm/{name}")));
        for (before, after) in [(0, 0), (0x5a, 0), (0xff, 64), (0x33, 7)] {
            let dump = [&[before; 512][..], &bytes, &vec![before; after]].concat();
            assert_eq!(env(&dump).json()["bindings"], want["bindings"], "{name} after {before}");
        }
    }
}

#[test]
fn a_dump_decodes_as_its_image_and_says_so() {
    let bytes = sample(&image("const-v38-32"));
    let dump = [&[0x5a; 64][..], &bytes, &[0xff; 64]].concat();
    let decoded = run(&["decode", "-"], &dump);
    decoded.says(0, "the image alone, the 8192 bytes at offset 64");
    assert_eq!(encode(&decoded.json()), bytes);
    let inspected = run(&["inspect", "-", "--json"], &dump).json();
    assert_eq!(inspected["fields"][0]["offset"], 64 + 8188);
}

#[test]
fn of_several_images_the_base_address_picks_one() {
    let dump = [sample(&image("tiny-v38-32")), sample(&image("fan"))].concat();
    let last = env(&dump);
    last.says(0, "of 2 images, this is the one at offset 512");
    assert_contains(&last.json(), &expected("lispbm/fan"));
    let first = run(&["lispbm", "env", "-", "--json", "--base-address", "0xa0000000"], &dump);
    assert_contains(&first.json(), &expected("lispbm/tiny-v38-32"));
}

/// A flash in which the image calls two extensions, with `names` before and after it.
fn flash_with(names: [&[u8; 8]; 2]) -> Vec<u8> {
    let mut document = document("tiny-v38-32");
    document["content"]["base_address"] = json!(FLASH + 8);
    document["content"]["heap"].take();
    entry(&mut document, "binding", "l")["value"] = json!("(#<symbol 0x10000> #<symbol 0x10001>)");
    let table = [FLASH, FLASH + 8 + 512].map(|name| json!({"address": name, "function": 1}));
    fields(&mut document).insert(3, json!({"extensions": table}));
    [&names[0][..], &encode(&document), names[1]].concat()
}

#[test]
fn the_firmware_around_an_image_names_its_extensions() {
    let flash = flash_with([b"set-rpm\0", b"get-rpm\0"]);
    assert_eq!(env(&flash).json()["bindings"]["l"], "(set-rpm get-rpm)");
    let mut document = run(&["decode", "-"], &flash).json();
    assert_eq!(entry(&mut document, "binding", "l")["value"], "(set-rpm get-rpm)");
    assert_eq!(encode(&document), flash[8..520]);

    let another_build = flash_with([b"set-rpm\0", b"no name\0"]);
    let list = &env(&another_build).json()["bindings"]["l"];
    assert!(list.as_str().unwrap().ends_with(" #<symbol 0x10001>)"), "{list}");
}

#[test]
fn intel_hex_may_hold_other_memories_and_no_heap() {
    let bytes = sample(&image("atoms-v38-32"));
    let text = intel_hex(&[(FLASH, b"firmware"), (0xa000_0000, &bytes), (0xe000_0000, b"options")]);
    let read = env(text.replace('\n', "\r\n").as_bytes());
    assert_eq!(read.stderr, "");
    assert_contains(&read.json(), &expected("lispbm/atoms-v38-32"));
}

#[test]
fn faults_in_intel_hex_are_named() {
    let text = intel_hex(&[(FLASH, &sample(&image("fan")))]);
    env(text.replacen("78", "79", 1).as_bytes()).says(1, "line 2 of the Intel HEX");
    env(text.repeat(2).as_bytes()).says(1, "gives an address twice");
    let sparse = intel_hex(&[(FLASH, b"low"), (FLASH + (8 << 20), b"high")]);
    run(&["lispbm", "env", "-", "--max-allocation", "1M"], sparse.as_bytes())
        .says(1, "--max-allocation");
}

#[test]
fn a_full_or_unsaved_image_says_so() {
    for (name, status, words) in [
        ("full-save-stopped", 0, "the image is full (8 bytes free)"),
        ("full-save-collided", 1, "the image is full"),
        ("full-while-loading", 0, "the image is full"),
        ("unsaved-v36-32", 0, "never saved"),
    ] {
        run(&["check", &image(name)], b"").says(status, words);
    }
    let torn = env(&sample(&image("full-save-collided"))).stdout;
    assert_contains(&serde_json::from_slice::<Value>(&torn).unwrap(), &expected("lispbm/fan"));

    let mut stopped = document("fan");
    fields(&mut stopped).pop();
    env(&encode(&stopped)).says(0, "the last save stopped early");

    let mut just_fits = document("tiny-v38-32");
    (just_fits["content"]["size"], just_fits["content"]["full"]) = (json!(512 - 244), json!(true));
    assert_eq!(env(&encode(&just_fits)).stderr, "");
}

#[test]
fn what_is_no_image_is_named() {
    let source = sample("lispbm/fan.lisp");
    let partition = [&[0, 0, 1, 0x47, 0xd6, 0xaf, 0, 0][..], &source, &[0xff; 4096]].concat();
    let mut flash = vec![0x5a; 1 << 20];
    flash[0x8_0000..0xa_0000].fill(0xff);
    for (bytes, words) in [
        (&vec![0xff; 4096], "this is erased flash"),
        (&source, "this is Lisp source"),
        (&partition, "no image follows the Lisp source"),
        (&flash, "the sector for the image is erased"),
    ] {
        env(bytes).says(1, words);
        run(&["check", "-"], bytes).says(1, words);
    }
}

#[test]
fn a_flat_value_is_read_as_it_prints_but_not_from_another_format() {
    let printed = b"> [1 4 7 3 110 105 108 0]\r\n";
    assert_eq!(run(&["lispbm", "flat", "-"], printed).text(), "(7b)\n");
    assert_eq!(run(&["decode", "-"], printed).json()["content"]["value"], "(7b)");
    run(&["lispbm", "flat", "cif/swift-server.cif"], b"").says(1, "in the cif format");
}
