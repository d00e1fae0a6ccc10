//! Each example, against a crate that knows the format, on files that are made here.

mod elf;
mod mp4;
mod pcap;
mod png;
mod tiff;
mod ttf;
mod zip;

use std::fs;
use std::process::{Command, Output};

/// Runs the command in a folder that has these `files`, and returns what it writes to `out`.
fn attempt(arguments: &[&str], files: &[(&str, &[u8])]) -> Result<Vec<u8>, String> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    let mut command = Command::new(env!("CARGO_BIN_EXE_formats-examples"));
    let Output { status, stdout, stderr } =
        command.args(arguments).current_dir(&folder).output().unwrap();
    match status.success() {
        true => Ok(fs::read(folder.path().join("out")).unwrap_or(stdout)),
        false => Err(String::from_utf8(stderr).unwrap()),
    }
}

/// What an edit makes of `original`. Its arguments follow the file's name.
#[track_caller]
fn edit(format: &str, command: &str, original: &[u8], arguments: &[&str]) -> Vec<u8> {
    let arguments = [&[format, command, "in"], arguments, &["-o", "out"]].concat();
    attempt(&arguments, &[("in", original)]).unwrap()
}

/// Checks that `original` is recognised, and comes through JSON unchanged. Returns it laid out anew.
#[track_caller]
fn through_json(original: &[u8]) -> Vec<u8> {
    let json = attempt(&["decode", "in"], &[("in", original)]).unwrap();
    let files = [("in", original), ("json", &json)];
    assert!(attempt(&["encode", "json", "--over", "in", "-o", "out"], &files).unwrap() == original);
    attempt(&["encode", "json", "-o", "out"], &files).unwrap()
}
