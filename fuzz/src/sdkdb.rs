//! SDKDB: the records, the view against the documents, and both kinds of JSON input.

use formats::{Limits, Reader, properties};
use formats_schemas::sdkdb::bitstream::Operand;
use formats_schemas::sdkdb::json::{Document, decode};
use formats_schemas::sdkdb::records::{
    ApiRecord, Bucket, ClassInfo, ContainerRecord, ControlRecord, GlobalInfo, ItemRecord,
    PropertyInfo, TableHeader, TableRecord,
};
use formats_schemas::sdkdb::{self, Library, Options, Sdkdb, tapi};
use formats_tests::sdkdb::tree::{self, Style};

use crate::{json, limits, one_of, range_checker, samples, succeeds};

/// Checks `data` as a file, and as records.
pub fn property(data: &[u8]) {
    file(data);
    let records: [fn(&[u8]); 9] = [
        properties!(Operand),
        properties!(ControlRecord),
        properties!(ApiRecord),
        properties!(ItemRecord<GlobalInfo>),
        properties!(ItemRecord<PropertyInfo>),
        properties!(ContainerRecord<ClassInfo>),
        properties!(TableRecord),
        properties!(TableHeader),
        properties!(Bucket),
    ];
    one_of(&records, data);
}

/// Small real files, and the same under other abbreviations and under none.
pub fn seeds() -> Vec<Vec<u8>> {
    let mut files = samples("sdkdb", ".sdkdb");
    files.retain(|file| file.len() < 4000);
    files.push(import(EVERY_KIND.as_bytes(), Options::LOCATIONS | Options::UUIDS).expect("a file"));
    let restyled = |style| files.iter().map(move |file| tree::write(&tree::read(file), style));
    let others: Vec<_> =
        [Style::Unabbreviated, Style::Random(1)].into_iter().flat_map(restyled).collect();
    [files, others].concat()
}

const EVERY_KIND: &str = r#"{"x86_64-apple-macos11": [{
  "binaryInfo": {"type": "dylib", "installName": "/F/Versions/A/F", "currentVersion": "1.2",
    "compatibilityVersion": "1", "uuid": "U", "swiftABI": 7, "reexportedLibraries": ["/F/F", "/o"]},
  "globals": [{"name": "$ld$install_name$os10$/o", "linkage": "exported", "access": "public"}],
  "interfaces": [{"name": "C", "super": "C", "protocols": ["P"], "ivars": [{"name": "i"}],
    "properties": [{"name": "p", "getter": "p", "attr": ["readonly"], "file": "c.h", "line": 2}]}],
  "categories": [{"name": "K", "interface": "C", "classMethods": [{"name": "m", "introduced": "9"}]}],
  "protocols": [{"name": "P"}], "typedefs": [{"name": "T"}], "potentiallyDefinedSelectors": ["s"],
  "enums": [{"name": "E", "USR": "u", "constants": [{"name": "e"}]}]}], "projectWithError": ["x"]}"#;

fn file(data: &[u8]) {
    sdkdb::recognise(data);
    succeeds(&sdkdb::visit(data, limits(), drop), data);
    succeeds(
        &sdkdb::walk(&mut range_checker(data).watch(Reader::new(data).with_limits(limits()))),
        data,
    );
    let is_sound = succeeds(&sdkdb::check(data, limits(), drop), data);
    let Ok(file) = Sdkdb::with_limits(data, limits()) else { return assert!(!is_sound) };
    succeeds(&tapi::Export::new(&file).write(std::io::sink()), data);
    succeeds(&file.load("x86_64-apple-ios-macabi", "/F/F"), data);
    let Ok(decoded) = decode(data, limits()) else { return };
    // A path can be too long for a table that did not list it.
    let Ok(written) = json::through_text::<Document>(decoded).encode(Limits::NONE) else { return };
    sound(&written);
    let filled = |bytes| libraries(bytes).into_iter().filter(|library| !library.globals.is_empty());
    assert!(filled(data).map(|each| each.globals).eq(filled(&written).map(|each| each.globals)));
    assert!(rewritten(&written) == written);
}

fn libraries(bytes: &[u8]) -> Vec<Library<'_>> {
    let file = Sdkdb::with_limits(bytes, Limits::NONE).expect("a file");
    let unread = file.targets().flat_map(|target| target.libraries());
    unread.map(|library| library.read().expect("a library")).collect()
}

fn rewritten(bytes: &[u8]) -> Vec<u8> {
    let document: Document = json::through_text(decode(bytes, Limits::NONE).expect("a document"));
    document.encode(Limits::NONE).expect("the document is written")
}

fn sound(bytes: &[u8]) {
    sdkdb::check(bytes, Limits::NONE, |warning| panic!("{warning}"))
        .expect("a written file is sound");
}

fn import(json: &[u8], options: Options) -> Option<Vec<u8>> {
    tapi::import(str::from_utf8(json).ok()?, options).ok()?.encode_within(limits()).ok()
}

/// Checks `data` as a document and as TAPI's JSON.
pub(crate) fn documents(data: &[u8]) {
    let document = serde_json::from_slice::<Document>(data).ok();
    let encoded = document.and_then(|document| document.encode(limits()).ok());
    encoded.inspect(|file| sound(file));
    if let Some(file) = import(data, Options::from_bits_truncate(data.len() as u16)) {
        sound(&file);
        assert!(rewritten(&file) == file);
    }
}

pub(crate) fn document_seeds() -> Vec<Vec<u8>> {
    let file = import(EVERY_KIND.as_bytes(), Options::LOCATIONS).expect("a file");
    let document = serde_json::to_vec(&decode(&file, limits()).expect("a document"));
    vec![EVERY_KIND.into(), document.expect("a document prints")]
}
