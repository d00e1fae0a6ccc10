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
    assert!(String::from_utf8(dump.stdout).unwrap().contains("SDKDB.API.GLOBAL.name"));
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
