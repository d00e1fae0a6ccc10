//! `-o`, and all that it must not destroy.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, Output};

use tempfile::TempDir;

use crate::support::{run, sample};

const MAP: &str = "cif/page-example.cif";

/// A folder that holds `map`.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        fs::write(folder.path("map"), sample(MAP)).unwrap();
        folder
    }

    fn path(&self, name: &str) -> impl AsRef<Path> + use<> {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Runs a shell's line here, in which `$0` is the command.
    fn shell(&self, line: &str) -> Output {
        let mut shell = Command::new("sh");
        shell.args(["-c", line, env!("CARGO_BIN_EXE_formats")]).current_dir(&self.0);
        shell.output().unwrap()
    }

    #[track_caller]
    fn says(&self, line: &str, status: i32, words: &str) {
        let done = self.shell(line);
        let said = String::from_utf8_lossy(&done.stderr);
        assert!(done.status.code() == Some(status) && said.contains(words), "{line}: {done:?}");
    }
}

fn document() -> Vec<u8> {
    run(&["decode", MAP], b"").bytes()
}

#[test]
fn an_input_is_spared_under_any_name() {
    let folder = Folder::new();
    symlink("map", folder.path("soft")).unwrap();
    fs::hard_link(folder.path("map"), folder.path("hard")).unwrap();
    for rest in ["map -o ./map", "map -o soft", "map -o hard", "- -o map < map", "map >> map"] {
        folder.says(&format!("\"$0\" decode {rest}"), 2, "input");
        assert_eq!(folder.read("map"), sample(MAP));
    }
}

#[test]
fn a_file_that_a_flag_names_is_spared() {
    let (folder, program) = (Folder::new(), sample("dumpalloc/rootfs/opt/demo/heap/bin/leaks"));
    fs::write(folder.path("trace"), sample("dumpalloc/leaks.dump")).unwrap();
    fs::write(folder.path("app"), &program).unwrap();
    folder.says(r#""$0" dumpalloc export trace --to folded --exe app -o app"#, 2, "an input");
    assert_eq!(folder.read("app"), program);
}

#[test]
fn squeeze_works_in_place() {
    let folder = Folder::new();
    fs::write(folder.path("app"), sample("squeeze/aif_small.sqz")).unwrap();
    folder.says(r#""$0" squeeze unpack app -o app && "$0" squeeze pack app -o app"#, 0, "");
    folder.says(r#""$0" squeeze unpack app -o app"#, 0, "");
    assert_eq!(folder.read("app"), sample("squeeze/aif_small.orig"));
}

#[test]
fn a_redirection_keeps_what_surrounds_the_result() {
    for line in [
        r#"echo a > log; "$0" decode map -o /dev/stdout >> log; echo z >> log"#,
        r#"echo a > log; "$0" decode map -o /dev/fd/3 3>> log; echo z >> log"#,
        r#"echo a > log; "$0" decode map -o log >> log; echo z >> log"#,
        r#"(echo a; "$0" decode map -o /dev/stdout; echo z) > log"#,
        r#"(echo a; "$0" decode map -o /dev/stdout; echo z) | cat > log"#,
    ] {
        let folder = Folder::new();
        folder.says(line, 0, "");
        assert_eq!(folder.read("log"), [b"a\n", &document()[..], b"z\n"].concat(), "{line}");
    }
}

#[test]
fn a_read_only_file_is_refused() {
    let folder = Folder::new();
    folder.says(r#"echo old > out; chmod a-w out; "$0" decode map -o out"#, 1, "read-only");
    assert_eq!(folder.read("out"), b"old\n");
}

#[test]
fn links_are_followed_to_their_end() {
    let folder = Folder::new();
    fs::create_dir(folder.path("sub")).unwrap();
    symlink("sub/second", folder.path("first")).unwrap();
    symlink("absent", folder.path("sub/second")).unwrap();
    symlink("loop", folder.path("loop")).unwrap();
    folder.says(r#""$0" decode map -o first"#, 0, "");
    folder.says(r#""$0" decode map -o loop"#, 1, "links");
    assert_eq!(folder.read("sub/absent"), document());
    assert!(["first", "loop"].iter().all(|name| folder.path(name).as_ref().is_symlink()));
}

#[test]
fn the_owner_and_permissions_stay() {
    let folder = Folder::new();
    let old = File::create(folder.path("old")).unwrap();
    if rustix::process::geteuid().is_root() {
        chown(folder.path("old"), Some(1234), Some(5678)).unwrap();
    }
    old.set_permissions(Permissions::from_mode(0o604)).unwrap();
    folder.says(r#"umask 027; "$0" decode map -o old && "$0" decode map -o new"#, 0, "");
    let (before, after) = (old.metadata().unwrap(), fs::metadata(folder.path("old")).unwrap());
    assert_eq!((after.uid(), after.gid()), (before.uid(), before.gid()));
    assert_eq!((after.mode() & 0o777, folder.read("old")), (0o604, document()));
    assert_eq!(fs::metadata(folder.path("new")).unwrap().mode() & 0o777, 0o640);
}

#[test]
fn a_signal_while_writing_leaves_only_the_old_file() {
    let folder = Folder::new();
    fs::write(folder.path("map"), sample("dumpalloc/leaks.dump")).unwrap();
    // Passing the limit on a file's size brings a signal at a known moment.
    let done =
        folder.shell(r#"echo old > out; ulimit -c 0; ulimit -f 1; exec "$0" decode map -o out"#);
    assert_eq!(done.status.signal(), Some(rustix::process::Signal::XFSZ.as_raw()));
    assert_eq!(folder.read("out"), b"old\n");
    assert_eq!(folder.0.path().read_dir().unwrap().count(), 2);
}
