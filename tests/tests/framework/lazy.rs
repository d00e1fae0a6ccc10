//! Targets and regions that are read on demand.

use formats::inspect::inspect;
use formats::{Decode, Encode, ErrorKind, Generate, Json, Lazy, Limit, Seq, assert_bytes, json};

use crate::fault;

#[derive(Clone, Debug, PartialEq, Decode, Encode, Generate, Json)]
#[format(big)]
struct Directory<'a> {
    #[format(count_prefix = u8)]
    entries: Seq<'a, Entry<'a>>,
}

#[derive(Clone, Debug, PartialEq, Decode, Encode, Generate, Json)]
struct Entry<'a> {
    #[format(wire(kind: u8), wire(offset: u16), wire(size: u8))]
    #[format(at = offset, len = size, tag = kind)]
    table: Lazy<'a, Table<'a>>,
}

#[derive(Clone, Debug, PartialEq, Decode, Encode, Generate, Json)]
#[repr(u8)]
enum Table<'a> {
    Number(u16) = 1,
    Name(#[format(rest)] &'a str) = 2,
}

const DIRECTORY: &[u8] = b"\x02\x01\0\x09\x02\x02\0\x0b\x02\x01\0hi";

#[test]
fn a_damaged_target_spares_the_others() {
    let mut bytes = DIRECTORY.to_vec();
    bytes[3] = 99;
    let tables: Vec<_> = Directory::decode(&bytes).unwrap().entries.iter().collect();
    assert_eq!(fault(tables[0].table.get()).0, ErrorKind::Incomplete { needed: 86 });
    assert_eq!(tables[1].table.get().unwrap(), Table::Name("hi"));

    let dump = inspect::<Directory>(&bytes);
    assert_eq!(dump.faults()[0].path(), "entries[0].table");
    assert!(dump.get("entries[1].table.Name.0").is_some());
}

#[test]
fn it_is_written_back_edited_or_not() {
    let mut directory = Directory::decode(DIRECTORY).unwrap();
    assert_eq!(directory.encode().unwrap(), DIRECTORY);

    let mut entries: Vec<_> = directory.entries.iter().collect();
    *entries[0].table.get_mut().unwrap() = Table::Name("abc");
    directory.entries = entries.into();
    assert_bytes(&directory, b"\x02\x02\0\x09\x03\x02\0\x0c\x02abchi");
}

#[test]
fn a_target_that_cannot_be_read_keeps_its_bytes_or_its_offset() {
    let bytes = b"\x02\x07\0\x09\x02\x02\0\x0b\x02\x01\0hi";
    assert_eq!(Directory::decode(bytes).unwrap().encode().unwrap(), bytes);

    let bytes = b"\x02\x01\0\x63\x02\x02\0\x0b\x02\x01\0hi";
    let mut directory = Directory::decode(bytes).unwrap();
    assert_eq!(fault(directory.encode()).2, "entries[0].table");
    let mut entries: Vec<_> = directory.entries.iter().collect();
    entries[1].table = Table::Name("HI").into();
    directory.entries = entries.into();
    assert_eq!(directory.encode_over(bytes).unwrap(), b"\x02\x01\0\x63\x02\x02\0\x0b\x02\x01\0HI");
}

#[derive(Clone, Debug, PartialEq, Decode, Encode, Generate, Json)]
#[format(little)]
struct Kinds<'a> {
    #[format(wire(offset: u8), wire(n: u8), at = offset, count = n)]
    counted: Lazy<'a, Vec<u16>>,
    #[format(pointer = u8, terminator = 0)]
    text: Option<Lazy<'a, &'a str>>,
    #[format(len_prefix = u8, origin)]
    region: Lazy<'a, Inner>,
    in_place: Lazy<'a, u8>,
    #[format(pointer = u8, count_prefix = u8)]
    prefixed: Lazy<'a, Seq<'a, u8>>,
}

#[derive(Clone, Debug, PartialEq, Decode, Encode, Generate, Json)]
struct Inner(#[format(pointer = u8)] u8);

const KINDS: &[u8] = b"\x08\x02\x0c\x02\x01\x07\x09\x0f\x01\0\x02\0ab\0\x01\x05";

#[test]
fn attributes_describe_what_it_holds() {
    let kinds = Kinds {
        counted: vec![1, 2].into(),
        text: Some("ab".into()),
        region: Inner(7).into(),
        in_place: 9.into(),
        prefixed: Seq::from(&[5][..]).into(),
    };
    assert_bytes(&kinds, KINDS);
    assert_eq!(Kinds::decode(KINDS).unwrap().encode().unwrap(), KINDS);
    formats::fuzz::seeded(formats::properties!(Kinds));
    formats::fuzz::seeded(formats::properties!(Directory));
}

#[test]
fn json_holds_the_value_or_else_its_bytes() {
    let (mut bytes, arena) = (KINDS.to_vec(), json::Arena::new());
    bytes[4] = 99;
    let text = json::to_string(&Kinds::decode(&bytes).unwrap()).unwrap();
    assert!(
        text.contains(r#""counted":[1,2],"text":"ab","region":{"(unreadable)":"6307"}"#),
        "{text}"
    );
    assert_eq!(json::from_str::<Kinds>(&text, &arena).unwrap().encode().unwrap(), bytes);
}

#[derive(Clone, Debug, Decode, Encode, Json)]
struct Node<'a> {
    #[format(pointer = u8)]
    left: Option<Lazy<'a, Node<'a>>>,
    #[format(pointer = u8)]
    right: Option<Lazy<'a, Node<'a>>>,
}

#[test]
fn cycles_and_shared_branches_end_at_a_limit() {
    let cycle = [1, 1, 1];
    let node = Node::decode(&cycle).unwrap();
    assert_eq!(fault(node.encode()).0, ErrorKind::Limit(Limit::Depth));
    assert!(json::to_string(&node).is_err());
    assert_eq!(inspect::<Node>(&cycle).error().unwrap().kind(), ErrorKind::Limit(Limit::Depth));

    let doubling: Vec<u8> = (1..60).flat_map(|level| [2 * level; 2]).chain([0, 0]).collect();
    let mut limits = formats::Limits::default();
    limits.expansion = 1;
    let node: Node = formats::Reader::new(&doubling).with_limits(limits).read().unwrap();
    assert_eq!(fault(node.encode()).0, ErrorKind::Limit(Limit::Expansion));
}

#[test]
fn a_table_of_offsets_opens_without_a_look_at_each() {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    static READ: AtomicUsize = AtomicUsize::new(0);

    #[derive(Decode)]
    struct Index<'a>(#[format(count_prefix = u8)] Seq<'a, Slot<'a>>);

    #[derive(Clone, Decode)]
    struct Slot<'a>(
        #[format(when = READ.fetch_add(1, Relaxed) < 99, wire(offset: u8), at = offset)]
        Option<Lazy<'a, u8>>,
    );

    let Index(slots) = Index::decode(&[4, 5, 5, 6, 99, 7, 8]).unwrap();
    assert_eq!(slots.get(2).unwrap().0.unwrap().get().unwrap(), 8);
    assert_eq!(READ.load(Relaxed), 2);
    assert_eq!(fault(Index::decode(&[4, 5]).map(drop)).2, "0[1].offset");
}
