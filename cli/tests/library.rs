//! A user's own tool, which is the example `weather`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use serde_json::{Value, json};
use tempfile::TempDir;

const READING: &[u8] = b"WX\x03Ayr\x02\x00\x0c\xff\xfe\x0e??dry\0";
const LOG: &[u8] = b"BOOT\0\x05?\0\0\0\x3cNOTE\0\x04gale";

static TOOL: LazyLock<PathBuf> = LazyLock::new(|| {
    let profile = std::env::current_exe().unwrap().ancestors().nth(2).unwrap().to_owned();
    let tool = profile.join("examples/weather").with_extension(std::env::consts::EXE_EXTENSION);
    assert!(tool.exists(), "`cargo test` builds the example, unless it is told which tests to run");
    tool
});

/// A folder that holds `reading` and `log`.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("reading", READING);
        folder.write("log", LOG);
        folder
    }

    fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), content).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    /// The output of a run that ends with `status`, and then what it said.
    #[track_caller]
    fn run(&self, line: &str, status: i32) -> String {
        let done =
            Command::new(&*TOOL).args(line.split(' ')).current_dir(&self.0).output().unwrap();
        let text = String::from_utf8([done.stdout, done.stderr].concat()).unwrap();
        assert_eq!(done.status.code(), Some(status), "{text}");
        text
    }

    #[track_caller]
    fn says(&self, line: &str, status: i32, words: &str) {
        let text = self.run(line, status);
        assert!(text.contains(words), "{text}");
    }
}

#[test]
fn formats_are_recognised_even_when_damaged() {
    let folder = Folder::new();
    assert_eq!(folder.run("check reading log", 0), "reading: ok (reading)\nlog: ok (log)\n");
    folder.write("cut", &READING[..10]);
    folder.says("check cut", 1, "cut: temperatures[1]: the input ends early");
    folder.write("cut", &LOG[..19]);
    folder.says("check cut", 1, "cut: [1].Note: the input ends early");
    folder.write("other", "plain words");
    folder.says("check other", 1, "no known format");
    folder.says("check log --format reading", 1, "in the log format: see `weather inspect --help`");
}

#[test]
fn a_type_has_a_dump_a_page_and_a_layout() {
    let folder = Folder::new();
    folder.says("inspect reading", 0, "station = \"Ayr\"");
    folder.says("inspect log --path [1]", 0, "[1].Note.0 = \"gale\"");
    folder.says("inspect reading --html", 0, "Where it was taken.");
    folder.says("layout log", 0, "| `Restart` | `tag = b\"BOOT\"` |");
    folder.says("inspect --help", 0, "weather inspect FILE");
}

#[test]
fn every_form_of_a_dump_holds_faults_and_the_error() {
    let folder = Folder::new();
    folder.write("log", b"RAIN\0\x02\x01\0RAIN\0\x02\x01\xfeRAIN\0\x02\x02\0RA");
    let text = folder.run("inspect log", 1);
    assert_eq!(text.matches("fault: [").count(), 2, "{text}");
    assert_eq!(folder.run("check log", 1).matches("error: log: [").count(), 3);

    folder.run("inspect log --json -o out", 1);
    let listing: Value = serde_json::from_slice(&folder.read("out")).unwrap();
    let faults = listing["faults"].as_array().unwrap().iter();
    let places: Vec<_> = faults.map(|fault| json!([fault["path"], fault["offset"]])).collect();
    assert_eq!(places, [json!(["[0].Rain.check", 7]), json!(["[2].Rain.check", 23])]);
    assert!(listing["error"].as_str().unwrap().contains("offset 24"));

    folder.run("inspect log --html -o out", 1);
    assert_eq!(String::from_utf8(folder.read("out")).unwrap().matches("\"(error)\"").count(), 3);
}

#[test]
fn a_borrowed_type_is_edited_as_json() {
    let folder = Folder::new();
    let mut document: Value = serde_json::from_str(&folder.run("decode reading", 0)).unwrap();
    assert_eq!(
        document["content"],
        json!({"station": "Ayr", "temperatures": [12, -2], "remark": "dry"})
    );
    document["content"]["station"] = json!("Oban");
    folder.write("edit", document.to_string());
    folder.run("encode edit -o out", 0);
    assert_eq!(folder.read("out"), b"WX\x04Oban\x02\x00\x0c\xff\xfe\x0ddry\0");

    document["content"]["temperatures"][1] = json!(40_000);
    folder.write("edit", document.to_string());
    folder.says("encode edit -o out", 1, "edit: content.temperatures[1]");
    assert!(folder.read("out").starts_with(b"WX\x04Oban"));
}

#[test]
fn an_original_keeps_what_nothing_reads() {
    let folder = Folder::new();
    for (name, bytes) in [("reading", READING), ("log", LOG)] {
        folder.run(&format!("decode {name} -o edit"), 0);
        folder.run("encode edit -o out", 0);
        assert!(!folder.read("out").contains(&b'?'));
        folder.run(&format!("encode edit --over {name} -o out"), 0);
        assert_eq!(folder.read("out"), bytes);
    }
    folder.says("check edit", 1, "a document from `weather decode`");
    folder.says("encode edit --over log -o log", 2, "it is an input");
    folder.says("encode edit --over reading -o out", 1, "error: reading: [0]");
}

#[test]
fn a_record_keeps_its_bytes_when_it_is_edited_or_moved() {
    let folder = Folder::new();
    let document: Value = serde_json::from_str(&folder.run("decode log", 0)).unwrap();
    let over = |records: Value| {
        folder
            .write("edit", json!({"format": "log", "version": 1, "content": records}).to_string());
        folder.run("encode edit --over log -o out", 0);
        folder.read("out")
    };
    let [restart, note] = [0, 1].map(|index| &document["content"][index]);
    assert_eq!(over(json!([note, note, restart])), [&LOG[11..], &LOG[11..], &LOG[..11]].concat());
    assert!(over(json!([{"restart": {"seconds": 1}}, note])).starts_with(b"BOOT\0\x05?\0\0\0\x01"));
}

#[test]
fn a_command_of_its_own_shares_input_and_output() {
    let folder = Folder::new();
    for _ in 0..2 {
        folder.run("rename reading Wick -o out", 0);
    }
    assert!(folder.read("out").starts_with(b"WX\x04Wick"));
    folder.says("rename reading Wick -o reading", 2, "it is an input");
    folder.says("rename log Wick -o out", 1, "0 | 42 4f 4f 54");
}
