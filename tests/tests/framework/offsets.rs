//! Offsets, followed and placed.

use formats::codec::Leb128;
use formats::{Decode, Encode, ErrorKind, assert_bytes};

#[test]
fn a_table_of_offsets_with_absent_entries() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Table<'a>(
        #[format(count_prefix = u8, each(pointer = u8, len_prefix = u8))] Vec<Option<&'a str>>,
    );

    assert_bytes(&Table(vec![Some("ab"), None, Some("")]), b"\x03\x04\0\x07\x02ab\0");
}

#[test]
fn a_record_with_an_origin_holds_its_own_targets() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(len_prefix = u8)]
    struct Record(#[format(origin)] Inner);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Inner(#[format(pointer = u8)] u8, u8);

    assert_bytes(&[Record(Inner(7, 1)), Record(Inner(8, 2))], &[3, 2, 1, 7, 3, 2, 2, 8]);
}

#[test]
fn names_count_from_a_string_table_whose_place_is_computed_too() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct File<'a> {
        #[format(wire(strings: u8), at = strings, section = 1)]
        table_start: (),
        #[format(pointer = u8)]
        data: [u8; 2],
        #[format(count_prefix = u8, context = strings)]
        symbols: Vec<Symbol<'a>>,
    }

    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(context(strings: u8))]
    struct Symbol<'a>(
        #[format(wire(offset: u8), at = strings + offset, terminator = 0, section = 1, shared)]
        &'a str,
    );

    let file = File {
        table_start: (),
        data: *b"..",
        symbols: vec![Symbol("a"), Symbol("bc"), Symbol("a")],
    };
    assert_bytes(&file, b"\x08\x06\x03\0\x02\0..a\0bc\0");
}

#[test]
fn an_offset_in_a_nested_header_is_covered_by_a_checksum() {
    #[derive(Clone, Debug, PartialEq, Decode, Encode)]
    struct Header {
        offset: u8,
        size: u8,
        #[format(checksum = |bytes| bytes.iter().sum())]
        sum: u8,
    }

    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(big)]
    struct File {
        header: Header,
        #[format(at = header.offset, len = header.size, align(4, fill = 0xee))]
        words: Vec<u16>,
    }

    let file = |offset, size, sum| File { header: Header { offset, size, sum }, words: vec![1] };
    assert_bytes(&file(4, 2, 6), &[4, 2, 6, 0xee, 0, 1]);
    assert_eq!(file(0, 0, 0).encode().unwrap(), [4, 2, 6, 0xee, 0, 1]);
}

#[test]
fn an_offset_that_grows_moves_its_own_target() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Far(#[format(pointer = Leb128)] u8, [u8; 127]);

    assert_bytes(&Far(9, [0; 127]), &[[0x81, 0x01].as_slice(), &[0; 127], &[9]].concat());
}

#[test]
fn a_fixed_offset_is_padded_up_to_and_a_signed_one_goes_back() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Fixed(u8, #[format(at = 3)] u8);

    #[derive(Debug, PartialEq, Decode)]
    struct Back(
        u8,
        #[format(wire(here: u8, position), wire(distance: i8), at = here + distance)] u8,
    );

    assert_bytes(&Fixed(1, 2), &[1, 0, 0, 2]);
    assert_eq!(Back::decode(&[7, 0xff]).unwrap(), Back(7, 7));
    assert_eq!(crate::fault(Back::decode(&[7, 0xfe])).0, ErrorKind::OutOfRange);
    assert_eq!(
        crate::fault(Back::decode(&[7, 5])),
        (ErrorKind::Incomplete { needed: 4 }, 2, "1".into())
    );
}

#[test]
fn records_in_a_row_each_follow_their_own_offsets() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Record(#[format(pointer = u8)] u8);

    let records: Result<Vec<_>, _> = Record::decode_each(&[1, 7, 2, 0, 8]).collect();
    assert_eq!(records.unwrap(), [Record(7), Record(8)]);
}
