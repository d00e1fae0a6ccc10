//! `dumpalloc top`, `export` and `timeline`.

use std::io::{BufRead, Read};

use prost::Message;
use serde_json::{Value, json};

use crate::support::{encode, run, sample};

pub const LEAKS: &str = "dumpalloc/leaks.dump";
pub const ROOT: &str = "dumpalloc/rootfs";

pub fn top(arguments: &[&str], stdin: &[u8]) -> Value {
    run(&[&["dumpalloc", "top", "--json", "-n", "0"], arguments].concat(), stdin).json()
}

pub fn export(viewer: &str, arguments: &[&str], stdin: &[u8]) -> Vec<u8> {
    run(&[&["dumpalloc", "export", "--to", viewer], arguments].concat(), stdin).bytes()
}

pub fn items(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().unwrap().iter()
}

/// A trace that leaks 7 bytes from one return address in `object` and these script functions.
pub fn trace(object: &str, functions: &[&str]) -> Vec<u8> {
    let script: Vec<Value> =
        functions.iter().map(|name| json!({"function": name, "file": name, "line": 1})).collect();
    timed(&[
        json!({"object": {"time": 1, "base": 0, "path": object}}),
        json!({"allocation": {"time": 1, "address": 16, "size": 7, "frames": ["0x401144"], "script": script}}),
    ])
}

/// A timed trace of a header and `records`.
pub fn timed(records: &[Value]) -> Vec<u8> {
    let header = json!({"header": {"time": 1, "pid": 9, "command": "a\nb"}});
    let records = [&[header], records].concat();
    encode(&json!({"format": "dumpalloc", "version": 1, "content": {"timed": records}}))
}

#[test]
fn each_cost_names_the_right_function() {
    for (cost, total, weight, function) in [
        ("leaked", 13_528, 4096, "leak_big"),
        ("peak", 79_064, 65_536, "spike"),
        ("allocated", 119_464, 65_536, "spike"),
        ("calls", 114, 100, "churn"),
        ("temporary", 101, 100, "churn"),
    ] {
        let listing = top(&[LEAKS, "--root", ROOT, "--cost", cost], b"");
        let heaviest = &listing["stacks"][0];
        assert_eq!(
            (&listing["total"], &heaviest["cost"], &heaviest["frames"][0]["function"]),
            (&json!(total), &json!(weight), &json!(function)),
            "{cost}"
        );
    }
}

#[test]
fn functions_files_and_lines_agree_with_binutils() {
    let table = String::from_utf8(sample("dumpalloc/symbols.tsv")).unwrap();
    for dump in ["leaks", "leaks-pie", "leaks-i386"] {
        let listing =
            top(&[&format!("dumpalloc/{dump}.dump"), "--root", ROOT, "--cost", "calls"], b"");
        let rows: Vec<Vec<&str>> = table
            .lines()
            .map(|line| line.split('\t').collect::<Vec<_>>())
            .filter(|row| row[0] == dump)
            .collect();
        assert!(rows.len() > 5);
        for row in rows {
            let frame = items(&listing["stacks"])
                .flat_map(|stack| items(&stack["frames"]))
                .find(|frame| frame["address"] == row[1])
                .unwrap();
            let place = (
                frame["file"].as_str().unwrap_or(""),
                frame["line"].as_u64().unwrap_or(0).to_string(),
            );
            assert_eq!(
                (frame["function"].as_str().unwrap(), place),
                (row[5], (row[6], row[7].to_owned()))
            );
        }
    }
}

#[test]
fn a_missing_binary_gives_offsets_and_one_warning() {
    let shown = run(&["dumpalloc", "top", LEAKS, "--root", ROOT], b"");
    assert_eq!(shown.stderr.matches("libc.so.6").count(), 1, "{}", shown.stderr);
    let text = shown.text();
    assert!(text.starts_with("13528 bytes leaked (13.21 KiB in 13 blocks), from 4 stacks\n\n4.00 KiB in 1 block (30.3%)\n    leak_big  /opt/demo/heap/src/leaks.c:9\n"), "{text}");
    assert!(text.contains("libc.so.6+0x2724a\n"), "{text}");
}

#[test]
fn the_executable_can_be_named() {
    let listing =
        top(&["-", "--exe", "dumpalloc/rootfs/opt/demo/heap/bin/leaks"], &trace("??", &[]));
    assert_eq!(listing["stacks"][0]["frames"][0]["function"], "leak_small");
}

#[cfg(unix)]
#[test]
fn paths_and_links_stay_inside_the_root() {
    use std::os::unix::fs::symlink;

    let folder = tempfile::tempdir().unwrap();
    let (root, outside) = (folder.path().join("root"), folder.path().join("outside"));
    std::fs::create_dir(&root).unwrap();
    for path in [&outside, &root.join("inside")] {
        std::fs::write(path, sample("dumpalloc/rootfs/opt/demo/heap/bin/leaks")).unwrap();
    }
    for (name, target) in [
        ("absolute", outside.as_path()),
        ("relative", "../outside".as_ref()),
        ("circle", "circle".as_ref()),
        ("good", "/../inside".as_ref()),
    ] {
        symlink(target, root.join(name)).unwrap();
    }
    let function = |path: &str| {
        top(&["-", "--root", root.to_str().unwrap()], &trace(path, &[]))["stacks"][0]["frames"][0]["function"].clone()
    };
    for path in ["/../outside", outside.to_str().unwrap(), "/absolute", "/relative", "/circle"] {
        assert_eq!(function(path), format!("{path}+0x401144"));
    }
    assert_eq!(function("/good"), "leak_small");
}

#[test]
fn awkward_names_break_no_output() {
    let input = trace("/x", &["a;b 12", "line\nfn=(1)", "<script>&\u{1b}[2J\u{ffff}", "(7)"]);
    let folded = String::from_utf8(export("folded", &["-"], &input)).unwrap();
    assert_eq!(folded, "(7);<script>&\\u{1b}[2J\\u{ffff};line\\nfn=(1);a:b_12;/x+0x401144 7\n");
    let svg = String::from_utf8(export("flamegraph", &["-"], &input)).unwrap();
    assert!(svg.contains("&lt;script&gt;&amp;\\u{1b}[2J") && !svg.contains(['\u{1b}', '\u{ffff}']));
    let callgrind = String::from_utf8(export("callgrind", &["-"], &input)).unwrap();
    assert_eq!(callgrind.lines().filter(|line| line.starts_with("fn=(")).count(), 5);
    assert!(
        callgrind.contains("cmd: a\\nb\n") && callgrind.contains("fn=(5) (7)\n"),
        "{callgrind}"
    );
    assert!(!run(&["dumpalloc", "top", "-"], &input).text().contains('\u{1b}'));
}

#[test]
fn callgrind_counts_recursion_once() {
    let callgrind =
        String::from_utf8(export("callgrind", &["-"], &trace("/x", &["f", "f", "f", "main"])))
            .unwrap();
    let mut lines = callgrind.lines();
    let calls: Vec<_> = std::iter::from_fn(|| {
        Some((lines.find(|line| line.starts_with("calls="))?, lines.next()?))
    })
    .collect();
    assert_eq!(calls, [("calls=1 0", "1 7"), ("calls=2 0", "1 0"), ("calls=1 0", "1 7")]);
}

#[derive(Message)]
struct Pprof {
    #[prost(message, repeated, tag = "2")]
    samples: Vec<PprofSample>,
    #[prost(message, repeated, tag = "3")]
    mappings: Vec<PprofMapping>,
    #[prost(message, repeated, tag = "4")]
    locations: Vec<PprofLocation>,
    #[prost(message, repeated, tag = "5")]
    functions: Vec<Pair>,
    #[prost(string, repeated, tag = "6")]
    strings: Vec<String>,
}

#[derive(Message)]
struct PprofSample {
    #[prost(uint64, repeated, tag = "1")]
    locations: Vec<u64>,
    #[prost(int64, repeated, tag = "2")]
    values: Vec<i64>,
}

#[derive(Message)]
struct PprofMapping {
    #[prost(uint64, tag = "5")]
    file: u64,
}

#[derive(Message)]
struct PprofLocation {
    #[prost(uint64, tag = "1")]
    id: u64,
    #[prost(message, repeated, tag = "4")]
    lines: Vec<Pair>,
}

/// A function's ID and name, or a line's function and number.
#[derive(Message)]
struct Pair {
    #[prost(uint64, tag = "1")]
    first: u64,
    #[prost(uint64, tag = "2")]
    second: u64,
}

fn pprof(arguments: &[&str], stdin: &[u8]) -> Pprof {
    let (packed, mut bytes) = (export("pprof", arguments, stdin), Vec::new());
    flate2::read::GzDecoder::new(packed.as_slice()).read_to_end(&mut bytes).unwrap();
    Pprof::decode(bytes.as_slice()).unwrap()
}

#[test]
fn the_first_mapping_of_a_pprof_is_the_program() {
    for frames in [json!(["0x7010", "0x1010"]), json!(["0x7010"])] {
        let profile = pprof(
            &["-"],
            &timed(&[
                json!({"object": {"time": 1, "base": 0, "path": "/bin/app"}}),
                json!({"object": {"time": 1, "base": "0x7000", "path": "/lib/libc.so"}}),
                json!({"allocation": {"time": 1, "address": 16, "size": 7, "frames": frames}}),
            ]),
        );
        let files = profile.mappings.iter().map(|mapping| &profile.strings[mapping.file as usize]);
        assert_eq!(files.collect::<Vec<_>>(), ["/bin/app", "/lib/libc.so"]);
    }
}

#[test]
fn another_protobuf_reader_reads_the_pprof() {
    let profile = pprof(&[LEAKS, "--root", ROOT], b"");
    assert_eq!(profile.samples.iter().map(|sample| sample.values[0]).sum::<i64>(), 13_528);
    let line = &profile
        .locations
        .iter()
        .find(|location| location.id == profile.samples[0].locations[0])
        .unwrap()
        .lines[0];
    let name =
        profile.functions.iter().find(|function| function.first == line.first).unwrap().second;
    assert_eq!(
        (profile.strings[0].as_str(), profile.strings[name as usize].as_str(), line.second),
        ("", "leak_big", 9)
    );
}

#[test]
fn slices_divide_what_leaked() {
    let folder = tempfile::tempdir().unwrap();
    export(
        "folded",
        &[
            "dumpalloc/timeline.dump",
            "--slice",
            "3",
            "-o",
            folder.path().join("leaks.txt").to_str().unwrap(),
        ],
        b"",
    );
    let total = |name: &str| -> u64 {
        std::fs::read_to_string(folder.path().join(name))
            .unwrap()
            .lines()
            .map(|line| line.rsplit(' ').next().unwrap().parse::<u64>().unwrap())
            .sum()
    };
    assert_eq!((total("leaks_0-3.txt"), total("leaks_3-6.txt")), (6000, 15_000));
    run(&["dumpalloc", "top", "dumpalloc/leaks-mips-untimed.dump", "--slice", "1"], b"")
        .says(1, "no times");
}

#[test]
fn a_timeline_has_a_row_for_each_interval() {
    let timeline = run(
        &["dumpalloc", "timeline", "dumpalloc/timeline.dump", "--interval", "2", "--json"],
        b"",
    )
    .json();
    let rows: Vec<_> = items(&timeline["intervals"])
        .map(|row| {
            [&row["start"], &row["live_allocations"], &row["live_bytes"]]
                .map(|cell| cell.as_u64().unwrap())
        })
        .collect();
    assert_eq!(rows, [[0, 4, 53_000], [2, 11, 60_000], [4, 21, 21_000]]);
    let by_event = run(&["dumpalloc", "timeline", "dumpalloc/leaks-mips-untimed.dump"], b"").text();
    assert!(
        by_event.starts_with("event")
            && by_event.lines().count() == 1 + 22
            && by_event.trim_end().ends_with("13528       79064"),
        "{by_event}"
    );
}

#[test]
fn a_timeline_marks_the_rows_that_it_skips() {
    let free = |time: u64| json!({"free": {"time": time, "address": 16}});
    let trace =
        timed(&[json!({"object": {"time": 1, "base": 0, "path": "/x"}}), free(1), free(1001)]);
    let arguments = ["dumpalloc", "timeline", "-", "--interval", "1", "--json"];
    let text = run(&arguments[..5], &trace).text();
    assert!(text.contains("\n... 899 rows skipped, in which nothing happens\n  1000 "), "{text}");
    let rows = &run(&arguments, &trace).json()["intervals"];
    assert_eq!([100, 101].map(|row| rows[row]["skipped_before"].as_u64()), [Some(0), Some(899)]);
}

#[test]
fn blocks_are_counted_for_each_cost_in_bytes() {
    let call = |address: u64| json!({"allocation": {"time": 1, "address": address, "size": 8, "frames": [9]}});
    let free = |address: u64| json!({"free": {"time": 1, "address": address}});
    let object = json!({"object": {"time": 1, "base": 0, "path": "/x"}});
    let trace = timed(&[
        object,
        call(16),
        call(32),
        call(0),
        free(16),
        call(48),
        free(48),
        free(32),
        call(64),
    ]);
    for (cost, blocks) in
        [("leaked", json!(1)), ("peak", json!(2)), ("allocated", json!(4)), ("calls", json!(null))]
    {
        let listing = top(&["-", "--cost", cost], &trace);
        assert_eq!([&listing["blocks"], &listing["stacks"][0]["blocks"]], [&blocks; 2], "{cost}");
    }
    let slices = run(&["dumpalloc", "top", "dumpalloc/timeline.dump", "--slice", "3"], b"").text();
    assert!(slices.contains("3 to 6: 15000 bytes leaked (14.65 KiB in 15 blocks)"), "{slices}");
}

#[test]
fn totals_are_merged_by_call_site() {
    let sites = |more: &[&str]| {
        let listing = top(&[&[LEAKS, "--root", ROOT], more].concat(), b"");
        let row = |site: &Value| {
            let frame = &site["frame"];
            json!([frame["function"], frame["line"], site["cost"], site["blocks"], site["stacks"]])
        };
        items(&listing["sites"]).map(row).collect::<Value>()
    };
    let small = json!(["leak_small", 7, 1240, 10, 1]);
    assert_eq!(sites(&["--by", "site"]), json!([["leak_big", 9, 12_288, 3, 3], small]));
    assert_eq!(
        sites(&["--by", "site", "--skip", "_big"]),
        json!([["nested", 13, 12_288, 3, 3], small])
    );
    assert_eq!(
        sites(&["--by", "function", "--skip", "leak_", "--skip", "nested"]),
        json!([["main", null, 13_528, 13, 4]])
    );
    let text = run(&["dumpalloc", "top", LEAKS, "--root", ROOT, "--by", "site"], b"").text();
    assert!(text.contains("12.00 KiB in 3 blocks  90.8%       3  leak_big  /opt/"), "{text}");
}

#[test]
fn the_c_plus_plus_runtime_is_no_call_site() {
    let in_script =
        top(&["-", "--by", "site"], &trace("/lib/libstdc++.so.6", &["operator new[](int)", "f"]));
    assert_eq!(in_script["sites"][0]["frame"]["function"], "f");
    let only_runtime = top(&["-", "--by", "site"], &trace("/lib/libstdc++.so.6", &[]));
    assert_eq!(only_runtime["sites"][0]["frame"]["function"], "/lib/libstdc++.so.6+0x401144");
}

#[test]
fn a_function_picks_the_stacks_through_it() {
    assert_eq!(top(&[LEAKS, "--root", ROOT, "--function", "nest"], b"")["total"], 12_288);
    let folded = export("folded", &[LEAKS, "--root", ROOT, "--function", "small"], b"");
    assert!(folded.ends_with(b";main;leak_small 1240\n") && folded.lines().count() == 1);
    run(&["dumpalloc", "top", LEAKS, "--function", "nest"], b"").says(1, "names from --root");
}

#[test]
fn a_flame_graph_labels_a_frame_by_its_file_and_offset() {
    let svg = |arguments: &[&str], stdin| {
        String::from_utf8(export("flamegraph", arguments, stdin)).unwrap()
    };
    let leaks = svg(&[LEAKS], b"");
    assert!(leaks.contains(">leaks+0x401144</text>") && leaks.contains("(13.21 KiB)"), "{leaks}");
    let namesakes = timed(&[
        json!({"object": {"time": 1, "base": 0, "path": "/a/x.so"}}),
        json!({"object": {"time": 1, "base": 16, "path": "/b/x.so"}}),
        json!({"allocation": {"time": 1, "address": 16, "size": 7, "frames": [8, 24]}}),
    ]);
    assert!(svg(&["-"], &namesakes).contains(">/a/x.so+0x8</text>"));
}

#[test]
fn the_dialect_without_sizes_counts_blocks_and_says_so() {
    let shown = run(&["dumpalloc", "top", "dumpalloc/doc-loose.dump"], b"");
    shown.says(0, "blocks are counted");
    assert!(shown.text().contains(" blocks leaked"));
}

#[cfg(unix)]
#[test]
fn a_live_stream_reports_on_sigint() {
    use std::io::Write;

    // Once more than a pipe holds has been written, the command is reading, and has read the first part.
    let unknown_frees = b"\x02\0\0\0\xff\xff\0\0\0\0\0\0\x01\0\0\0\0\0\0\0".repeat(200_000);
    let mut child = crate::support::command(&["dumpalloc", "top", "-"]).spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    pipe.write_all(&[sample(LEAKS), unknown_frees].concat()).unwrap();
    rustix::process::kill_process(
        rustix::process::Pid::from_child(&child),
        rustix::process::Signal::INT,
    )
    .unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(
        output.status.success() && output.stdout.starts_with(b"13528 bytes leaked"),
        "{output:?}"
    );
    assert!(String::from_utf8_lossy(&output.stderr).contains("interrupted at offset"));
}
