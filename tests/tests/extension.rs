//! A record type added to dumpalloc's from outside takes one variant, and gets every tool.

use formats::inspect::inspect;
use formats::json::{self, Arena};
use formats::layout::Markdown;
use formats::{Decode, Describe, Encode, Generate, Json};
use formats_schemas::dumpalloc::records::TaggedRecord;
use formats_tests::sample;

#[derive(Debug, PartialEq, Decode, Encode, Describe, Generate, Json)]
#[format(little)]
enum Record<'a> {
    /// A note that the traced program left.
    #[format(marker = b"MEMO", len_prefix = u32)]
    Note {
        /// The thread that left it.
        thread: u32,
        /// What it says.
        #[format(len_prefix = u8)]
        text: &'a str,
    },
    #[format(json(flatten))]
    Known(TaggedRecord<'a>),
}

const TRACE: &[u8] = b"MEMO\x07\0\0\0\x09\0\0\0\x02hiDALC\x08\0\0\0\x10\0\0\0\0\0\0\0";

#[test]
fn it_is_in_the_dump() {
    let dump = inspect::<Vec<Record>>(TRACE).to_string();
    let row =
        |name| dump.lines().find(|row| row.contains(name)).unwrap_or_else(|| panic!("{dump}"));
    assert!(
        row("thread").ends_with('9') && dump.contains("Note") && dump.contains("\"hi\""),
        "{dump}"
    );
    assert!(row("address").contains("16"), "{dump}");
}

#[test]
fn it_is_in_the_json_beside_the_others() {
    let text = json::to_string(&Vec::<Record>::decode(TRACE).unwrap()).unwrap();
    assert_eq!(text, r#"[{"note":{"thread":9,"text":"hi"}},{"free":{"address":"0x10"}}]"#);
    let arena = Arena::new();
    let edited: Vec<Record> = json::from_str(&text.replace("hi", "bye"), &arena).unwrap();
    assert!(edited.encode().unwrap().starts_with(b"MEMO\x08\0\0\0\x09\0\0\0\x03byeDALC"));
}

#[test]
fn the_records_of_a_stored_document_still_open() {
    let bytes = sample("dumpalloc/doc-loose.dump");
    let document = formats_schemas::dumpalloc::json::decode(&bytes, Default::default()).unwrap();
    let text = serde_json::to_value(document).unwrap()["tagged"].to_string();
    let arena = Arena::new();
    assert_eq!(json::from_str::<Vec<Record>>(&text, &arena).unwrap().encode().unwrap(), bytes);
}

#[test]
fn it_is_in_the_layout() {
    let layout = Markdown::of::<Record>().to_string();
    for words in ["Note", "The thread that left it.", "DALC"] {
        assert!(layout.contains(words), "{layout}");
    }
}

#[test]
fn the_fuzzer_makes_it() {
    let mut notes = 0;
    formats::fuzz::seeded(|entropy| {
        formats::properties!(Record)(entropy);
        let arena = Arena::new();
        let (record, _) = formats::fuzz::generate::<Record>(&arena, entropy).unwrap();
        notes += u32::from(matches!(record, Record::Note { .. }));
    });
    assert!(notes > 50, "{notes}");
}
