//! A user's own tool, which is the example `weather`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use serde_json::{Value, json};
use tempfile::TempDir;

const READING: &[u8] = b"WX\x03Ayr\x02\x00\x0c\xff\xfe";
const LOG: &[u8] = b"BOOT\0\x04\0\0\0\x3cNOTE\0\x04gale";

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
    folder.write("cut", &LOG[..18]);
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
fn a_borrowed_type_is_edited_as_json() {
    let folder = Folder::new();
    let mut document: Value = serde_json::from_str(&folder.run("decode reading", 0)).unwrap();
    assert_eq!(document["content"], json!({"station": "Ayr", "temperatures": [12, -2]}));
    document["content"]["station"] = json!("Oban");
    folder.write("edit", document.to_string());
    folder.run("encode edit -o out", 0);
    assert_eq!(folder.read("out"), b"WX\x04Oban\x02\x00\x0c\xff\xfe");

    document["content"]["temperatures"][1] = json!(40_000);
    folder.write("edit", document.to_string());
    folder.says("encode edit -o out", 1, "edit: content.temperatures[1]");
    assert!(folder.read("out").starts_with(b"WX\x04Oban"));
}

#[test]
fn records_go_through_json_unchanged() {
    let folder = Folder::new();
    folder.run("decode log -o edit", 0);
    folder.run("encode edit -o out", 0);
    assert_eq!(folder.read("out"), LOG);
    folder.says("check edit", 1, "a document from `weather decode`");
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
