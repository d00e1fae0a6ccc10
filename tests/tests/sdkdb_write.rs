//! Writing SDKDB files: from the builder, from TAPI's JSON and from documents.

use fastrand::Rng;
use formats::{ErrorKind, Limit, Limits};
use formats_schemas::sdkdb::json::{Document, decode};
use formats_schemas::sdkdb::{self, Binary, Builder, Flags, Global, Library, Options, Sdkdb, tapi};
use formats_tests::sample;
use formats_tests::sdkdb::generate;
use serde_json::{Value, json};

const MACOS: &str = "arm64-apple-macosx";

fn text(name: &str) -> String {
    String::from_utf8(sample(&format!("sdkdb/{name}"))).unwrap()
}

fn import(json: &str, options: u16) -> Vec<u8> {
    let mut builder = tapi::import(json, Options::from_bits_retain(options)).unwrap();
    builder.build_version = "24A335".into();
    builder.encode().unwrap()
}

fn export(bytes: &[u8]) -> Value {
    let mut json = Vec::new();
    tapi::Export::new(&Sdkdb::open(bytes).unwrap()).write(&mut json).unwrap();
    serde_json::from_slice(&json).unwrap()
}

fn document(bytes: &[u8]) -> Value {
    serde_json::to_value(decode(bytes, Limits::DEFAULT).unwrap()).unwrap()
}

fn encode(document: Value) -> Vec<u8> {
    let bytes =
        serde_json::from_value::<Document>(document).unwrap().encode(Limits::DEFAULT).unwrap();
    sdkdb::check(&bytes, Limits::DEFAULT, |warning| panic!("{warning}")).unwrap();
    bytes
}

fn library<'a>(path: &'a str, symbol: impl Into<sdkdb::Text<'a>>) -> Library<'a> {
    let mut library = Library::default();
    library.binary = Some(Binary::dylib(path));
    library.globals.push(Global::exported(symbol));
    library
}

fn file_of<'a>(
    libraries: impl IntoIterator<Item = (&'a str, Library<'a>)>,
) -> formats::Result<Vec<u8>> {
    let mut builder = Builder::default();
    libraries.into_iter().for_each(|(target, library)| builder.push(target, library));
    builder.encode()
}

#[test]
fn imports_give_the_bytes_of_tapi() {
    for (name, options) in [("reexports", 0), ("quirks", 44)] {
        let written = import(&text(&format!("{name}.input.json")), options);
        assert!(written == sample(&format!("sdkdb/{name}.sdkdb")), "{name}");
    }
}

#[test]
fn the_option_for_public_items_leaves_out_those_of_unknown_access() {
    let everything = sample("sdkdb/all-records.sdkdb");
    let mut builder = Builder::default();
    (builder.options, builder.build_version) = (Options::PUBLIC_ONLY, "24A335".into());
    for target in Sdkdb::open(&everything).unwrap().targets() {
        target.libraries().for_each(|each| builder.push(target.triple(), each.read().unwrap()));
    }
    // The bytes differ only in the order of selectors, which depends on the order they came in.
    let (ours, theirs) = (builder.encode().unwrap(), sample("sdkdb/public-only.sdkdb"));
    assert_eq!((ours.len(), export(&ours)), (theirs.len(), export(&theirs)));
    assert_eq!(document(&ours)["unused_strings"], document(&theirs)["unused_strings"]);

    let mut json = json!({MACOS: [{"typedefs": [{"name": "t"}]}]});
    assert_eq!(export(&import(&json.to_string(), 1))[MACOS], json!([]));
    json["public"] = true.into();
    assert_eq!(export(&import(&json.to_string(), 0)), json);
}

#[test]
fn an_export_reads_back() {
    let binary = json!({
        "type": "stub", "installName": "/a", "currentVersion": "2.0.1", "compatibilityVersion": "0",
        "swiftABI": 7,
    });
    let enums = json!([{"name": "A", "constants": [{"name": "a"}]}, {"name": "B"}]);
    let json = json!({MACOS: [{"binaryInfo": binary, "enums": enums}], "projectWithError": ["p"]});
    assert_eq!(export(&import(&json.to_string(), 0)), json);
    for (name, options) in [("all-records", 8), ("public-only", 0)] {
        let json = export(&sample(&format!("sdkdb/{name}.sdkdb")));
        assert_eq!(export(&import(&json.to_string(), options)), json);
    }
}

#[test]
fn items_with_one_name_are_merged() {
    let json = json!({MACOS: [{
        "globals": [
            {"name": "_g", "access": "public", "linkage": "internal"},
            {"name": "_g", "access": "private", "linkage": "exported"},
        ],
        "protocols": [{"name": "P", "protocols": ["P"]}, {"name": "P", "protocols": ["Q"]}],
    }]});
    let merged = json!({MACOS: [{
        "globals": [{"name": "_g", "access": "private", "linkage": "exported"}],
        "protocols": [{"name": "P", "protocols": ["P", "Q"]}],
    }]});
    assert_eq!(export(&import(&json.to_string(), 0)), merged);
}

#[test]
fn bad_json_is_refused_with_its_cause() {
    let item = |item| json!({MACOS: [{"interfaces": [item]}]});
    for (json, words) in [
        (item(json!({})), "missing field `name`"),
        (item(json!({"name": "C", "access": "open"})), "unknown variant `open`"),
        (item(json!({"name": "C", "introduced": "1.256"})), "a version"),
        (item(json!({"name": "C", "properties": [{"name": "p", "getter": "p"}]})), "`setter`"),
        (json!({"version": "1.0", "RuntimeRoot": []}), "partial SDKDB"),
        (json!({"arm64": [{}], MACOS: []}), "a target triple"),
        (json!({"format": "sdkdb"}), "a target triple"),
    ] {
        let error = tapi::import(&json.to_string(), Options::empty()).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn documents_keep_every_byte() {
    let real = ["all-records", "public-only", "reexports", "quirks"]
        .map(|name| sample(&format!("sdkdb/{name}.sdkdb")));
    let generated = [1, 3, 13, 33].map(|options| {
        generate::file(&mut Rng::with_seed(2), 2, Options::from_bits_retain(options))
    });
    for file in real.iter().chain(&generated) {
        assert!(encode(document(file)) == *file);
    }
    assert_eq!(document(&real[0])["unused_strings"], Value::Null);
    assert!(document(&real[1])["unused_strings"].is_array());
}

#[test]
fn documents_of_older_releases_keep_their_content() {
    for name in ["v1400-all-records", "v1300-bad-filenames"] {
        let file = sample(&format!("sdkdb/{name}.sdkdb"));
        assert_eq!(export(&encode(document(&file))), export(&file));
    }
}

#[test]
fn an_edited_document_gets_new_tables() {
    let mut edited = document(&sample("sdkdb/minimal.sdkdb"));
    edited["targets"][0]["libraries"][0]["binary"]["install_name"] =
        "/F.framework/Versions/A/F".into();
    let bytes = encode(edited);
    let file = Sdkdb::open(&bytes).unwrap();
    assert!(file.lookup(MACOS, "/F.framework/F").unwrap().is_some());
    assert!(file.lookup(MACOS, "/usr/lib/libdemo.dylib").unwrap().is_none());

    let mut emptied = document(&sample("sdkdb/public-only.sdkdb"));
    emptied["targets"] = json!([]);
    assert_eq!(export(&encode(emptied)), json!({"public": true}));
}

#[test]
fn bytes_that_are_not_utf8_are_kept() {
    let bytes = file_of([(MACOS, library("/a", &b"caf\xe9\x08"[..]))]).unwrap();
    assert_eq!(export(&bytes)[MACOS][0]["globals"][0]["name"], "caf\u{fffd}\u{8}");
    assert!(encode(document(&bytes)) == bytes);
}

#[test]
fn what_does_not_fit_is_refused() {
    let long = "p".repeat(65_536);
    let error = file_of([(MACOS, library(&long, "_s"))]).unwrap_err();
    assert!(error.to_string().contains("over 65535 bytes"), "{error}");
    assert!(file_of([(MACOS, library(&long[1..], "_s"))]).is_ok());

    let mut flagged = library("/a", "_s");
    flagged.globals[0].item.flags = Flags::from_bits_retain(8);
    let error = file_of([(MACOS, flagged)]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::OutOfRange);
    assert!(error.to_string().contains("globals[0]"), "{error}");
}

#[test]
fn tables_that_repeat_each_other_meet_the_allocation_limit() {
    let (mut builder, mut limits) = (Builder::default(), Limits::DEFAULT);
    (0..300).for_each(|index| builder.push(format!("cpu{index}-apple-ios"), library("/a", "_s")));
    limits.allocation = 1 << 20;
    assert_eq!(
        builder.encode_within(limits).unwrap_err().kind(),
        ErrorKind::Limit(Limit::Allocation)
    );
}

#[test]
fn a_path_leads_to_the_last_library_of_the_exact_architecture() {
    let (plain, haswell) = ("x86_64-apple-macos10.15", "x86_64h-apple-macos11");
    let symbol = |bytes: &[u8], target| {
        let library = Sdkdb::open(bytes).unwrap().lookup(target, "/a").unwrap()?.read().unwrap();
        Some(library.globals[0].item.name.to_string())
    };
    let libraries = [(plain, "_first"), (plain, "_last"), (haswell, "_haswell")]
        .map(|(target, symbol)| (target, library("/a", symbol)));
    let (both, one) =
        (file_of(libraries.clone()).unwrap(), file_of(libraries[..1].to_vec()).unwrap());
    assert_eq!(symbol(&both, plain).unwrap(), "_last");
    assert_eq!(symbol(&both, haswell).unwrap(), "_haswell");
    assert_eq!(symbol(&one, haswell).unwrap(), "_first");
    assert_eq!(symbol(&one, "arm64-apple-macos"), None);
}
