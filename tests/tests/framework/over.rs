//! Writing a value over its original.

use formats::codec::Leb128;
use formats::{Decode, Encode, ErrorKind};

use crate::fault;

#[derive(Clone, Debug, PartialEq, Decode, Encode)]
struct Archive<'a> {
    #[format(count_prefix = u8)]
    files: Vec<File<'a>>,
}

#[derive(Clone, Debug, PartialEq, Decode, Encode)]
struct File<'a> {
    #[format(pad = 1, wire(offset: u8), wire(size: u8), at = offset, len = size)]
    data: &'a str,
}

/// The files lie out of order, with gaps, and the last is the end of the first.
const ARCHIVE: &[u8] = b"\x03a\x10\x03b\x0c\x02c\x11\x02??de!!fgh.";

fn edited(edit: impl FnOnce(&mut Vec<File<'_>>)) -> Vec<u8> {
    let mut archive = Archive::decode(ARCHIVE).unwrap();
    edit(&mut archive.files);
    let bytes = archive.encode_over(ARCHIVE).unwrap();
    assert_eq!(Archive::decode(&bytes).unwrap(), archive);
    bytes
}

#[test]
fn only_what_has_outgrown_its_place_moves() {
    assert_eq!(edited(|_| ()), ARCHIVE);
    assert_eq!(edited(|files| files[1].data = "D"), b"\x03a\x10\x03b\x0c\x01c\x11\x02??D\0!!fgh.");
    assert_eq!(
        edited(|files| files[1].data = "DEF"),
        b"\x03a\x10\x03b\x14\x03c\x11\x02??\0\0!!fgh.DEF"
    );
}

#[test]
fn a_target_leaves_bytes_that_it_shares() {
    assert_eq!(
        edited(|files| files[2].data = "GH"),
        b"\x03a\x10\x03b\x0c\x02c\x14\x02??de!!fgh.GH"
    );
    assert_eq!(edited(|files| files[0].data = "Fgh"), b"\x03a\x10\x03b\x0c\x02c\x11\x02??de!!Fgh.");
}

#[test]
fn items_keep_what_is_theirs_when_others_come_and_go() {
    assert_eq!(edited(|files| files.truncate(2)), b"\x02a\x10\x03b\x0c\x02\0\0\0??de!!fgh.");
    assert_eq!(edited(|files| drop(files.drain(..1))), b"\x02b\x0c\x02c\x11\x02\0\0\0??de!!\0gh.");
    assert_eq!(edited(|files| files.swap(0, 1)), b"\x03b\x0c\x02a\x10\x03c\x11\x02??de!!fgh.");
}

#[test]
fn a_table_that_grows_moves_targets_but_not_unread_bytes() {
    let mut archive = Archive::decode(ARCHIVE).unwrap();
    archive.files.push(File { data: "x" });
    assert_eq!(fault(archive.encode_over(ARCHIVE)), (ErrorKind::Ambiguous, 10, String::new()));

    let original = b"\x02\0\x07\x03\0\x0a\x01abcd";
    let mut archive = Archive::decode(original).unwrap();
    archive.files.insert(0, File { data: "x" });
    assert_eq!(archive.encode_over(original).unwrap(), b"\x03\0\x0b\x01\0\x0c\x03\0\x0a\x01dxabc");
}

#[derive(Debug, PartialEq, Decode, Encode)]
#[format(msb_first)]
struct Log(#[format(rest)] Vec<Line>);

#[derive(Debug, PartialEq, Decode, Encode)]
#[format(after(wire(sum: u8, checksum(|bytes| bytes.iter().fold(0, |sum, byte| sum ^ byte), over = level..=rest))))]
struct Line {
    #[format(pad_bits = 4, bits = 4)]
    level: u8,
    #[format(wire(_reserved: u8), with = Leb128)]
    time: u32,
    #[format(len_prefix = Leb128, padded)]
    rest: (u8,),
}

#[test]
fn spelling_and_reserved_bits_are_kept_beside_an_edit() {
    let line = |level: u8, time: &[u8], rest: &[u8]| {
        let fields = [&[level, 0x77], time, rest].concat();
        [fields.clone(), vec![fields.iter().fold(0, |sum, byte| sum ^ byte)]].concat()
    };
    let first = line(0xa1, b"\x81\0", b"\x82\0\x05?");
    let original = [first.clone(), line(0xb2, b"\x82\x80\0", b"\x01\x06")].concat();
    let mut log = Log::decode(&original).unwrap();
    assert_ne!(log.encode().unwrap(), original);
    assert_eq!(log.encode_over(&original).unwrap(), original);

    (log.0[0].level, log.0[1].time) = (3, 4);
    let expected = [line(0xa3, b"\x81\0", b"\x82\0\x05?"), line(0xb2, b"\x04", b"\x01\x06")];
    assert_eq!(log.encode_over(&original).unwrap(), expected.concat());
}

#[test]
fn a_region_with_its_own_origin_keeps_its_own_gaps() {
    #[derive(Decode, Encode)]
    struct Outer<'a>(
        #[format(len_prefix = u8)] &'a str,
        #[format(len_prefix = u8, origin)] Archive<'a>,
        u8,
    );

    let original = b"\x01t\x07\x01a\x05\x01?x!\x09";
    let mut outer = Outer::decode(original).unwrap();
    (outer.0, outer.1.files[0].data) = ("title", "xy");
    assert_eq!(outer.encode_over(original).unwrap(), b"\x05title\x09\x01a\x07\x02?\0!xy\x09");
}

#[test]
fn a_row_whose_lengths_are_differences_moves_as_one() {
    #[derive(Decode, Encode)]
    #[format(wire(n: u8), wire(starts: Vec<u8>, count = n + 1))]
    struct Glyphs<'a>(
        #[format(count = n, each(at = starts[index], len = starts[index + 1] - starts[index]))]
        Vec<&'a str>,
    );

    let original = b"\x02\x05\x06\x08?abc";
    let mut glyphs = Glyphs::decode(original).unwrap();
    glyphs.0[0] = "xy";
    assert_eq!(glyphs.encode_over(original).unwrap(), b"\x02\x05\x07\x09?xybc");
    glyphs.0[0] = "";
    assert_eq!(glyphs.encode_over(original).unwrap(), b"\x02\x05\x05\x07?bc");
}
