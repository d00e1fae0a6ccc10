//! `inspect` on files too large to read through.

use std::collections::HashSet;
use std::io::{BufRead, BufReader, Write};

use serde_json::json;

use crate::support::{command, encode, gzip, run};

const MAP: &str = "cif/page-example.cif";

#[test]
fn flags_choose_a_part() {
    let dump = run(&["inspect", MAP, "--path", "images[*].build_id", "--hex"], b"").text();
    let rows: Vec<_> = dump.lines().skip(1).collect();
    assert!(rows.len() == 3 && rows[0].starts_with("    0x12 "), "{dump}");

    let at = run(&["inspect", MAP, "--at", "0x13", "--json"], b"").json();
    assert_eq!(at["fields"][0]["path"], "images[0].build_id");
    assert_eq!(at["fields"].as_array().unwrap().len(), 1);

    let folded =
        run(&["inspect", MAP, "--depth", "2", "--path", "images[1]", "--json"], b"").json();
    assert_eq!(folded["fields"][0]["path"], "images[1]");
    assert!(folded["fields"][0]["folded"].as_u64().unwrap() > 5);

    run(&["inspect", MAP, "--path", "imagse"], b"").says(1, "no such field");
    run(&["inspect", MAP, "--path", "images[x]"], b"").says(2, "[*]");
}

#[test]
fn a_large_number_has_an_exact_string() {
    let trace = b"DALC\x08\0\0\0\xff\xff\xff\xff\xff\xff\xff\xffDALC\x08\0\0\0\x01\0\0\0\0\0\0\0";
    let listing = run(&["inspect", "-", "--json", "--path", "[*].*.address"], trace).json();
    assert_eq!(listing["fields"][0]["exact"], "18446744073709551615");
    assert_eq!(listing["fields"][1].get("exact"), None);
    assert_eq!((&listing["unread"], &listing["faults"]), (&json!([]), &json!([])));
}

#[test]
fn free_flash_is_unread() {
    let document = run(&["decode", "lispbm/bare-v38-64.lbm"], b"").json();
    let listing = run(&["inspect", "-", "--json"], &encode(&document)).json();
    assert!(listing["unread"][0]["bytes"].as_str().unwrap().starts_with("ffffffff"));
}

#[test]
fn every_field_of_a_database_has_its_own_path() {
    let listing = run(&["inspect", "sdkdb/all-records.sdkdb", "--json"], b"").json();
    let fields = listing["fields"].as_array().unwrap().iter();
    let paths: Vec<_> =
        fields.filter(|row| row["part"].is_null()).map(|row| &row["path"]).collect();
    assert!(paths.len() > 5000);
    assert_eq!(paths.iter().collect::<HashSet<_>>().len(), paths.len());
    assert_eq!(listing["unread"], json!([]));
}

#[test]
fn a_trace_is_streamed_past_the_memory_limit() {
    let trace = b"DALC\x08\0\0\0\x10\0\0\0\0\0\0\0".repeat(40_000);
    let arguments = ["inspect", "-", "--max-allocation", "256K", "--path", "[39999]"];
    assert!(run(&arguments, &gzip(&trace)).text().contains("[39999].Free.address = 16"));
}

#[test]
fn rows_come_while_the_input_is_open_and_stop_when_no_one_reads() {
    let mut child = command(&["inspect", "-"]).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let records = b"DALC\x08\0\0\0\x10\0\0\0\0\0\0\0".repeat(1024);
    // Only the command's exit ends this.
    let feeder = std::thread::spawn(move || while input.write_all(&records).is_ok() {});
    let row = BufReader::new(child.stdout.take().unwrap()).lines().nth(1).unwrap().unwrap();
    assert!(row.contains("[0] (tag) = Free"), "{row}");
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
    feeder.join().unwrap();
}
