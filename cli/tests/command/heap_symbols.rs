//! Binaries whose debug information is elsewhere, or missing, or that are not the ones that ran.

use serde_json::Value;
use tempfile::TempDir;

use crate::heap::{LEAKS, ROOT, items};
use crate::support::{Run, run, sample};

const PROGRAM: &str = "opt/demo/bin/pump";
const ALL_CALLS: [&str; 3] = ["fill_tank:10", "prime_pump:15", "_start:20"];

/// A folder with each of these files from `samples/dumpalloc/pump`, at a path.
fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, path) in files {
        let path = folder.path().join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, sample(&format!("dumpalloc/pump/{name}"))).unwrap();
    }
    folder
}

fn top(flag: &str, path: impl AsRef<std::path::Path>) -> Run {
    let path = path.as_ref().to_str().unwrap();
    run(&["dumpalloc", "top", "dumpalloc/pump/pump.dump", "--json", flag, path], b"")
}

fn calls(listing: &Value) -> Vec<String> {
    let call = |frame: &Value| format!("{}:{}", frame["function"].as_str().unwrap(), frame["line"]);
    items(&listing["stacks"][0]["frames"]).map(call).collect()
}

#[track_caller]
fn assert_has_all_calls(shown: Run) {
    assert_eq!(shown.stderr, "");
    assert_eq!(calls(&shown.json()), ALL_CALLS);
}

#[test]
fn a_debug_link_is_followed_to_its_three_places() {
    for place in ["opt/demo/bin", "opt/demo/bin/.debug", "usr/lib/debug/opt/demo/bin"] {
        let root = folder(&[("linked", PROGRAM), ("pump.dbg", &format!("{place}/pump.dbg"))]);
        assert_has_all_calls(top("--root", &root));
    }
    let build = folder(&[("linked", "pump"), ("pump.dbg", "pump.dbg")]);
    assert_has_all_calls(top("--exe", build.path().join("pump")));
}

#[test]
fn split_dwarf_is_found_alone_or_in_a_package() {
    for (binary, name) in [("split", "pump.dwo"), ("packaged", "pump.dwp")] {
        let root = folder(&[(binary, PROGRAM), (name, &format!("opt/demo/bin/{name}"))]);
        assert_has_all_calls(top("--root", &root));
        assert_has_all_calls(top("--exe", root.path().join(PROGRAM)));
    }
}

#[test]
fn whatever_costs_a_name_draws_a_warning() {
    for (files, why) in [
        (&[("stripped", PROGRAM)][..], "it is stripped, so 2 of 2 addresses have no name"),
        (&[("linked", PROGRAM)], "its debug file pump.dbg is missing"),
        (&[("linked", PROGRAM), ("split", "opt/demo/bin/pump.dbg")], "pump.dbg does not match it"),
        (&[("split", PROGRAM)], "its split DWARF file pump.dwo is missing"),
        (&[("split", PROGRAM), ("stripped", "opt/demo/bin/pump.dwo")], "pump.dwo does not match"),
    ] {
        let shown = top("--root", folder(files));
        shown.says(0, why);
        assert_eq!(shown.stderr.lines().count(), 1);
        assert_eq!(calls(&shown.json()).len(), 2);
    }
}

#[test]
fn the_wrong_binary_draws_a_warning() {
    let other_processor = top("--exe", format!("{ROOT}/opt/demo/heap/bin/leaks-i386"));
    other_processor.says(0, "it is the wrong file");
    assert_eq!(calls(&other_processor.json())[0], "/opt/demo/bin/pump+0x40010d:null");

    // Another build has its calls elsewhere, as if the code had moved.
    let (mut moved, root) = (sample("dumpalloc/pump/stripped"), folder(&[("stripped", PROGRAM)]));
    moved[0xe8..0x141].rotate_right(3);
    std::fs::write(root.path().join(PROGRAM), moved).unwrap();
    top("--root", &root).says(0, "2 of 2 return addresses follow no call");

    for dump in [LEAKS, "dumpalloc/leaks-pie.dump", "dumpalloc/leaks-i386.dump"] {
        let right = run(&["dumpalloc", "top", dump, "--root", ROOT], b"");
        assert!(!right.stderr.contains("bin/leaks"), "{}", right.stderr);
    }
}
