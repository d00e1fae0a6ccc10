//! `formats sdkdb`, and the general commands on its files.

use serde_json::json;

use crate::support::{assert_contains, encode, run, sample};

const MINIMAL: &str = "sdkdb/minimal.sdkdb";
const REEXPORTS: &str = "sdkdb/reexports.sdkdb";
const DEMO: &str = "/usr/lib/libdemo.dylib";

#[test]
fn export_and_import_match_tapi() {
    assert_eq!(
        run(&["sdkdb", "export", REEXPORTS], b"").bytes(),
        sample("sdkdb/reexports.expected.json")
    );
    let import =
        ["sdkdb", "import", "-", "-o", "-", "--options", "44", "--build-version", "24A335"];
    let json = String::from_utf8(sample("sdkdb/quirks.input.json")).unwrap();
    let utf16: Vec<u8> =
        format!("\u{feff}{json}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for input in [json.as_bytes(), &utf16] {
        assert_eq!(run(&import, input).bytes(), sample("sdkdb/quirks.sdkdb"));
    }
}

#[test]
fn export_takes_a_target_and_a_library() {
    let export = |target, path| {
        run(&["sdkdb", "export", REEXPORTS, "--target", target, "--library", path], b"")
    };
    let foundation = "/System/Library/Frameworks/Foundation.framework/Foundation";
    let expected = json!({"arm64-apple-ios": [{"binaryInfo": {"installName": foundation}}]});
    for path in [foundation, "/usr/lib/libextension.dylib"] {
        let printed = export("arm64-apple-ios17", path).json();
        assert_eq!(printed.as_object().unwrap().len(), 1);
        assert_contains(&printed, &expected);
    }
    export("arm64-apple-ios", "/absent").says(1, "no library /absent");
    export("arm64-apple-watchos", foundation).says(1, "it has arm64-apple-ios, ");
}

#[test]
fn lookup_follows_reexports() {
    let path = "/System/Library/Frameworks/EntryRoute.framework/EntryRoute";
    let lookup =
        |target| run(&["sdkdb", "lookup", REEXPORTS, path, "--target", target, "--json"], b"");
    assert_eq!(lookup("arm64-apple-macos").json()["libraries"].as_array().unwrap().len(), 4);
    lookup("arm64-apple-ios-macabi").says(0, "is taken from arm64-apple-macosx");
    lookup("arm64-apple-ios").says(1, "no library");
    let table =
        run(&["sdkdb", "lookup", MINIMAL, DEMO, "--target", "arm64-apple-macos"], b"").text();
    assert!(table.contains("dylib") && table.ends_with(&format!("{DEMO}\n")), "{table}");
}

#[test]
fn find_knows_symbols_classes_and_selectors() {
    let class = json!({
        "name": "View", "linkage": "exported", "access": "public",
        "instanceMethods": [{"name": "draw:", "access": "private"}],
    });
    let globals = json!([{"name": "_hidden", "linkage": "internal"}]);
    let json = json!({"arm64-apple-ios": [{"interfaces": [class], "globals": globals}]});
    let file = run(&["sdkdb", "import", "-", "-o", "-"], json.to_string().as_bytes()).bytes();
    let find = |name| run(&["sdkdb", "find", "-", name, "--json"], &file);
    for name in ["View", "_OBJC_CLASS_$_View"] {
        assert_contains(
            &find(name).json(),
            &json!({"matches": [{"kind": "class", "public": true}]}),
        );
    }
    assert_contains(
        &find("draw:").json(),
        &json!({"matches": [{"owner": "View", "public": false}]}),
    );
    find("_hidden").says(1, "no library exports _hidden");
    let table = run(&["sdkdb", "find", MINIMAL, "_demo"], b"").text();
    assert!(table.contains("public") && table.contains(DEMO), "{table}");
}

#[test]
fn json_under_the_same_extension_is_named() {
    let partial = b"\n{\"PublicSDKContentRoot\": [], \"version\": \"1.0\"}";
    let full = sample("sdkdb/minimal.expected.json");
    for command in
        [&["check", "-"][..], &["decode", "-"], &["inspect", "-"], &["sdkdb", "export", "-"]]
    {
        run(command, partial).says(1, "partial SDKDB");
        run(command, &full).says(1, "`sdkdb import` converts");
    }
    run(&["sdkdb", "import", "-", "-o", "-"], partial).says(1, "partial SDKDB");
    run(&["sdkdb", "import", MINIMAL, "-o", "-"], b"").says(1, "bitcode already");
}

#[test]
fn a_cut_between_blocks_is_damage() {
    let file = sample(MINIMAL);
    run(&["check", "-"], &file[..1908])
        .says(1, "without the library table of a target at offset 1908");
    let dump = run(&["inspect", "-"], &file[..1908]);
    dump.says(1, "offset 1908");
    assert!(String::from_utf8(dump.stdout).unwrap().contains(".GLOBAL[0].name"));
}

#[test]
fn a_document_of_version_1_still_encodes() {
    let binary = json!({
        "install_name": DEMO, "file_type": 1, "current_version": "1", "compatibility_version": "1",
        "two_level_namespace": true,
    });
    let global = json!({"item": {"name": "_demo", "access": "public", "linkage": "exported"}});
    let target = json!({"triple": "arm64-apple-macosx", "libraries": [{"binary": binary, "globals": [global]}]});
    let content = json!({"options": 0, "build_version": "24A335", "targets": [target]});
    let document = json!({"format": "sdkdb", "version": 1, "content": content});
    assert_eq!(encode(&document), sample(MINIMAL));
    assert_eq!(run(&["decode", MINIMAL], b"").json(), document);
}

fn import(json: &serde_json::Value) -> crate::support::Run {
    run(&["sdkdb", "import", "-", "-o", "-"], json.to_string().as_bytes())
}

#[test]
fn import_names_each_key_that_it_ignores() {
    let global = |name| json!({"name": name, "acess": "public"});
    let typedef = json!({"name": "t", "constants": []});
    let library = json!({"globals": [global("_a"), global("_b")], "typedefs": [typedef]});
    let imported = import(&json!({"arm64-apple-ios": [library], "pubilc": true}));
    imported.says(0, "arm64-apple-ios[0].globals[0]: the unknown key `acess` is ignored (2 times");
    imported.says(0, "typedefs[0]: the unknown key `constants`");
    imported.says(0, "standard input: the unknown key `pubilc`");

    let nameless = import(&json!({"arm64-apple-ios": [{"globals": [{"nmae": "_a"}]}]}));
    nameless.says(1, "unknown key `nmae`");
    nameless.says(1, "missing field `name`");
}

#[test]
fn an_export_imports_without_a_warning() {
    let json = run(&["sdkdb", "export", "sdkdb/all-records.sdkdb"], b"").json();
    assert_eq!(import(&json).stderr, "");
}

#[test]
fn indentation_does_not_count_towards_the_limit() {
    let json = String::from_utf8(sample("sdkdb/reexports.expected.json")).unwrap();
    let indented = json.replace('\n', &format!("\n{:1$}", "", (4 << 20) / json.lines().count()));
    let import = |json: &str, limit| {
        run(&["sdkdb", "import", "-", "-o", "-", "--max-allocation", limit], json.as_bytes())
    };
    assert_eq!(import(&indented, "100K").bytes(), import(&json, "100K").bytes());
    import(&indented, "1K").says(1, "--max-allocation");
}

#[test]
fn a_document_must_name_its_items() {
    let mut document = run(&["decode", MINIMAL], b"").json();
    let global = "/content/targets/0/libraries/0/globals/0";
    for (edit, words) in [
        (json!({"item": {"access": "public"}}), "globals[0].item: missing field `name`"),
        (json!({"kind": "function"}), "globals[0]: missing field `item`"),
        (json!({"item": {"name": {"hex": "5f", "text": "a"}}}), "unknown field `text`"),
    ] {
        *document.pointer_mut(global).unwrap() = edit;
        run(&["encode", "-", "-o", "-"], document.to_string().as_bytes()).says(1, words);
    }
}

#[test]
fn list_shows_targets_and_libraries() {
    let library = json!({"install_name": DEMO, "type": "dylib", "symbols": 1});
    let target =
        json!({"triple": "arm64-apple-macosx", "library_count": 1, "libraries": [library]});
    assert_contains(
        &run(&["sdkdb", "list", MINIMAL, "--json"], b"").json(),
        &json!({"build_version": "24A335", "targets": [target]}),
    );
    assert!(run(&["sdkdb", "list", MINIMAL], b"").text().ends_with(&format!("{DEMO}\n")));
    let targets = run(&["sdkdb", "list", MINIMAL, "--targets"], b"").text();
    assert_eq!(targets, "arm64-apple-macosx: 1 library\n");
    let chosen = run(&["sdkdb", "list", REEXPORTS, "--target", "arm64-apple-ios17", "--json"], b"");
    assert_contains(&chosen.json(), &json!({"targets": [{"triple": "arm64-apple-ios"}]}));
}

#[test]
fn lookup_needs_a_target_only_among_several() {
    assert!(run(&["sdkdb", "lookup", MINIMAL, DEMO], b"").text().contains(DEMO));
    run(&["sdkdb", "lookup", REEXPORTS, DEMO], b"").says(2, "--target among arm64-apple-ios, ");
}

#[test]
fn find_takes_part_of_a_name() {
    let found = run(&["sdkdb", "find", MINIMAL, "EM", "--contains", "--json"], b"").json();
    assert_contains(&found, &json!({"matches": [{"name": "_demo", "library": DEMO}]}));
    assert!(run(&["sdkdb", "find", MINIMAL, "EM", "-c"], b"").text().contains("symbol  _demo  /"));
    run(&["sdkdb", "find", MINIMAL, "demo"], b"").says(1, "--contains finds names such as _demo");
}
