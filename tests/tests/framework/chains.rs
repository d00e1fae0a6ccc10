//! Records that each point to the next.

use formats::{Decode, Encode, ErrorKind, Generate, Json, assert_bytes};

use crate::fault;

#[derive(Debug, PartialEq, Decode, Encode, Generate, Json)]
#[format(big, magic = b"P")]
struct Pages(#[format(chain = u16, align = 2)] Vec<Page>);

#[derive(Clone, Debug, PartialEq, Decode, Encode, Generate, Json)]
#[format(after(next = u16))]
struct Page(#[format(pointer = u16)] u8);

#[test]
fn a_chain_is_a_list() {
    assert_bytes(&Pages(vec![]), b"P\0\0");
    assert_bytes(&Pages(vec![Page(7), Page(8)]), b"P\0\x04\0\0\x08\0\x0a\x07\0\0\x0e\0\0\x08");
    formats::fuzz::seeded(formats::properties!(Pages));
}

#[test]
fn it_may_be_longer_than_the_depth_limit() {
    let pages = Pages(vec![Page(1); 5000]);
    assert_eq!(Pages::decode(&pages.encode().unwrap()).unwrap(), pages);
}

#[test]
fn a_circle_is_an_error_at_once() {
    let (kind, _, path) = fault(Pages::decode(b"P\0\x03\0\0\0\x07\0\0\0\x03"));
    assert_eq!((kind, path.as_str()), (ErrorKind::Invalid, "0[3]"));
}

#[test]
fn the_first_record_may_come_at_once_and_offsets_may_count_from_each() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Changes<'a>(#[format(chain)] Vec<Change<'a>>);

    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(origin, next = u8)]
    struct Change<'a>(#[format(len_prefix = u8)] &'a str);

    assert_bytes(&Changes(vec![Change("a"), Change("bc"), Change("")]), b"\x03\x01a\x04\x02bc\0\0");
    assert_eq!(fault(Changes(vec![]).encode()).0, ErrorKind::Ambiguous);
}

#[test]
fn a_record_with_no_next_is_a_mistake() {
    #[derive(Debug, Decode, Encode)]
    struct Bytes(#[format(chain = u8)] Vec<u8>);

    assert_eq!(fault(Bytes::decode(&[1, 5])).0, ErrorKind::Declaration);
    assert_eq!(fault(Bytes(vec![5]).encode()).0, ErrorKind::Declaration);
}
