//! Inputs that are wrapped, cut or not what the command reads.

use crate::support::{gzip, run, sample};

const TRACE: &str = "dumpalloc/leaks.dump";

#[test]
fn each_command_names_the_other_formats() {
    let formats = [
        ("cif", "list", "cif/swift-server.cif"),
        ("dumpalloc", "summary", TRACE),
        ("lispbm", "env", "lispbm/tiny-v38-32.lbm"),
        ("sdkdb", "export", "sdkdb/minimal.sdkdb"),
        ("squeeze", "info", "squeeze/aif_small.sqz"),
    ];
    for (group, command, _) in formats {
        for (format, _, file) in formats.iter().filter(|(format, ..)| *format != group) {
            run(&[group, command, file], b"")
                .says(1, &format!("seems to be in the {format} format"));
            run(&[group, command, "-"], &gzip(&sample(file)))
                .says(1, &format!("be in the {format} format"));
        }
    }
}

#[test]
fn archives_and_kinds_of_text_are_named() {
    let mut tar = vec![0; 1024];
    tar[..4].copy_from_slice(b"file");
    tar[257..263].copy_from_slice(b"ustar\0");
    let document = run(&["decode", "cif/page-example.cif"], b"").bytes();
    for (input, words) in [
        (&b"\x28\xb5\x2f\xfd\x04\x58\x09\x00\x00a"[..], "zstd -dc"),
        (b"\xfd7zXZ\x00\x00\x04\xe6\xd6\xb4\x46", "xz -dc"),
        (b"PK\x03\x04\x14\x00\x00\x00\x08\x00", "unzip"),
        (&gzip(&tar), "tar archive"),
        (&gzip(&gzip(b"twice")), "gzip twice"),
        (b"00000000: 0205 4c69 6e75 7800  ..Linux.\n", "hex dump"),
        (b"02 05 4c 69 6e 75 78 00\n", "hex dump"),
        (b"<!DOCTYPE html>\n<title>Not found</title>", "web page"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (b"\n*** Program crashed: Illegal instruction at 0x10 ***\n", "crash log as text"),
        (b"Some notes, and no more.\n", "plain text"),
        (b"", "is empty"),
        (&document, "`formats encode`"),
    ] {
        for command in [&["check", "-"][..], &["cif", "list", "-"], &["dumpalloc", "top", "-"]] {
            run(command, input).says(1, words);
        }
    }
}

#[test]
fn damage_is_not_taken_for_another_kind() {
    for file in ["cif/swift-server.cif", "sdkdb/minimal.sdkdb", TRACE] {
        let checked = run(&["check", "-"], &sample(file)[..101]);
        checked.says(1, "at offset");
        assert!(!checked.stderr.contains("\nIt "), "{}", checked.stderr);
    }
}

#[test]
fn encode_names_a_binary_file() {
    let encoded = run(&["encode", "sdkdb/minimal.sdkdb", "-o", "-"], b"");
    encoded.says(1, "binary data, not text");
    encoded.says(1, "in the sdkdb format");
}

#[test]
fn zeros_may_follow_any_member_of_a_gzip() {
    let map = sample("cif/swift-server.cif");
    let padded = [gzip(&map[..50]), vec![0; 3], gzip(&map[50..]), vec![0; 70_000]].concat();
    assert_eq!(run(&["decode", "-"], &padded).bytes(), run(&["decode", "-"], &map).bytes());
    run(&["check", "-"], &[&padded[..], b"junk"].concat()).says(1, "other bytes follow the gzip");
}

#[test]
fn what_precedes_a_cut_in_gzip_is_read() {
    for file in ["cif/page-example.cif", TRACE] {
        let packed = gzip(&sample(file));
        let inspected = run(&["inspect", "-"], &packed[..packed.len() - 4]);
        inspected.says(1, "the gzip stream is cut short");
        assert_eq!(inspected.stdout, run(&["inspect", file], b"").bytes());
    }
    let packed = gzip(&sample(TRACE)[..2000]);
    run(&["dumpalloc", "summary", "-"], &packed[..packed.len() - 4]).says(0, "cut short");
}
