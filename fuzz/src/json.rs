//! JSON input: whatever a document's parser accepts is refused by its writer, or makes a sound file.

use formats::Limits;
use formats_schemas::{cif, dumpalloc, lispbm, squeeze};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{limits, samples};

/// Checks `data` as each kind of JSON.
pub fn property(data: &[u8]) {
    document(data, cif::json::Document::encode, |file| cif::check(file, Limits::NONE, drop));
    container(data);
    document(data, squeeze::json::Document::encode, |file| {
        squeeze::check(file, Limits::NONE, drop)
    });
    document(data, dumpalloc::json::Document::encode, |file| {
        dumpalloc::check(file, Limits::NONE, drop)
    });
    crate::lispbm::documents(data);
    crate::sdkdb::documents(data);
}

/// The documents of small files.
pub fn seeds() -> Vec<Vec<u8>> {
    let mut seeds = samples("cif", "swift-simple.json");
    seeds.extend(
        crate::cif::seeds()
            .iter()
            .filter_map(|file| text(cif::json::decode(file, Limits::DEFAULT))),
    );
    seeds.extend(
        crate::squeeze::seeds()
            .iter()
            .filter_map(|file| text(squeeze::json::decode(file, Limits::DEFAULT))),
    );
    seeds.extend(
        crate::dumpalloc::seeds()
            .iter()
            .filter_map(|file| text(dumpalloc::json::decode(file, Limits::DEFAULT))),
    );

    for file in crate::lispbm::seeds() {
        seeds.extend(text(lispbm::json::decode(&file, Limits::DEFAULT)));
        seeds.extend(text(lispbm::json::flat::decode(
            &file,
            lispbm::WordSize::Bits32,
            Limits::DEFAULT,
        )));
    }

    seeds.extend(crate::sdkdb::document_seeds());

    seeds
}

/// What a document becomes when it is printed and parsed.
pub(crate) fn through_text<T: DeserializeOwned>(document: impl Serialize) -> T {
    serde_json::from_slice(&serde_json::to_vec(&document).expect("a document prints"))
        .expect("a printed document parses")
}

fn text(document: formats::Result<impl Serialize>) -> Option<Vec<u8>> {
    serde_json::to_vec(&document.ok()?).ok().filter(|text| text.len() < 6000)
}

fn document<T: DeserializeOwned>(
    data: &[u8],
    encode: impl Fn(&T, Limits) -> formats::Result<Vec<u8>>,
    check: impl Fn(&[u8]) -> formats::Result<()>,
) {
    if let Some(file) =
        serde_json::from_slice(data).ok().and_then(|document| encode(&document, limits()).ok())
    {
        check(&file).expect("a written file is sound");
    }
}

fn container(data: &[u8]) {
    let text = String::from_utf8_lossy(data);
    for found in cif::search(&text, limits()).unwrap_or_default() {
        assert!(found.line <= text.lines().count(), "what is found is on a line");
    }
    if let Some(container) =
        str::from_utf8(data).ok().and_then(|text| cif::Container::parse(text).ok())
    {
        let again =
            cif::Container::parse(&container.to_json()).expect("a printed container parses");
        assert_eq!((again.backtrace, again.image_map), (container.backtrace, container.image_map));
    }
}
