//! Earlier fields that the writer computes from each item of a list.

use formats::fuzz::seeded;
use formats::{Decode, Encode, ErrorKind, Generate, assert_bytes, properties};

use crate::fault;

#[test]
fn separate_tables_of_offsets_and_sizes() {
    #[derive(Debug, PartialEq, Decode, Encode, Generate)]
    #[format(little, wire(n: u8), wire(offsets: Vec<u16>, count = n), wire(sizes: Vec<u8>, count = n))]
    struct Pack<'a>(
        #[format(count = n, each(at = offsets[index], len = sizes[index]))] Vec<Option<&'a [u8]>>,
    );

    let pack = Pack(vec![Some(b"a"), None, Some(b"bc")]);
    assert_bytes(&pack, b"\x03\x0a\0\0\0\x0b\0\x01\0\x02abc");
    assert_bytes(&Pack(vec![]), b"\0");
    seeded(properties!(Pack));
}

#[test]
fn a_stored_directory_follows_its_items() {
    #[derive(Clone, Debug, PartialEq, Decode, Encode)]
    struct Entry {
        id: u8,
        offset: u8,
        size: u8,
    }

    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(big)]
    struct Pack {
        #[format(count_prefix = u8)]
        entries: Vec<Entry>,
        #[format(count = entries.len(), each(at = entries[index].offset, len = entries[index].size))]
        parts: Vec<Vec<u16>>,
    }

    let mut pack = Pack::decode(&[2, 5, 7, 2, 6, 9, 2, 0, 1, 0, 2]).unwrap();
    pack.parts[0].push(3);
    assert_eq!(pack.encode().unwrap(), [2, 5, 7, 4, 6, 11, 2, 0, 1, 0, 3, 0, 2]);
    pack.parts.push(vec![]);
    assert_eq!(fault(pack.encode()).2, "parts");
}

#[test]
fn a_list_longer_than_its_table_is_an_error() {
    #[derive(Debug, Decode, Encode)]
    struct Parts<'a> {
        sizes: [u8; 1],
        #[format(count_prefix = u8, each(len = sizes[index]))]
        parts: Vec<&'a [u8]>,
    }

    assert_eq!(fault(Parts::decode(b"\x01\x02ab")), (ErrorKind::OutOfRange, 3, "parts[1]".into()));
    assert_eq!(fault(Parts { sizes: [1], parts: vec![b"a", b"b"] }.encode()).2, "parts[1]");

    #[derive(Debug, Decode)]
    struct Sparse {
        _offsets: [u8; 1],
        #[format(count_prefix = u8, each(at = _offsets[index]))]
        _parts: Vec<Option<u8>>,
    }

    assert_eq!(fault(Sparse::decode(&[0, 2])), (ErrorKind::OutOfRange, 2, "_parts[1]".into()));
}

#[test]
fn rows_agree_on_one_width() {
    #[derive(Debug, PartialEq, Decode, Encode, Generate)]
    #[format(wire(width: u8), wire(height: u8))]
    struct Picture(#[format(count = height, each(count = width))] Vec<Vec<u8>>);

    assert_bytes(&Picture(vec![vec![1, 2, 3], vec![4, 5, 6]]), &[3, 2, 1, 2, 3, 4, 5, 6]);
    assert_eq!(fault(Picture(vec![vec![1], vec![]]).encode()).0, ErrorKind::Mismatch);
    seeded(properties!(Picture));
}
