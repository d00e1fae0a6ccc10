//! Offsets whose targets the writer does not place, and checksums that reach targets.

use formats::codec::Repeat;
use formats::{Decode, Encode, ErrorKind, Generate, Json, assert_bytes, json};

use crate::fault;

#[derive(Debug, PartialEq, Decode, Encode, Generate, Json)]
struct Movie<'a> {
    #[format(len_prefix = u8)]
    title: &'a str,
    #[format(count_prefix = u8, reference)]
    chunks: Vec<u8>,
    #[format(anchor)]
    start: u64,
    #[format(rest)]
    media: &'a [u8],
}

#[test]
fn a_reference_follows_its_anchor() {
    let (bytes, arena) = (b"\x01a\x02\x05\x07wxyz", json::Arena::new());
    let movie = Movie { title: "abc", ..Movie::decode(bytes).unwrap() };
    let longer = b"\x03abc\x02\x07\x09wxyz";
    assert_eq!(movie.encode().unwrap(), longer);
    assert_eq!(movie.encode_over(bytes).unwrap(), longer);
    let text = json::to_string(&movie).unwrap();
    assert_eq!(json::from_str::<Movie>(&text, &arena).unwrap().encode().unwrap(), longer);

    let made = Movie { title: "a", chunks: vec![0, 2], start: 0, media: b"wxyz" };
    assert_eq!(made.encode().unwrap(), bytes);
    let far = Movie { title: &"a".repeat(254), ..made };
    assert_eq!(fault(far.encode()), (ErrorKind::OutOfRange, 256, "chunks[0]".into()));
    formats::fuzz::seeded(formats::properties!(Movie));
}

#[test]
fn each_origin_has_its_own_anchors() {
    #[derive(Decode, Encode)]
    struct Reel<'a>(#[format(rest, each(len_prefix = u8, origin))] Vec<Movie<'a>>);

    let mut reel = Reel::decode(b"\x04\0\x01\x03x\x04\0\x01\x03y").unwrap();
    reel.0[0].title = "t";
    assert_eq!(reel.encode().unwrap(), b"\x05\x01t\x01\x04x\x04\0\x01\x03y");
}

#[derive(Clone, Debug, PartialEq, Decode, Encode, Generate)]
struct Name<'a> {
    #[format(wire(len: u8), len = len, assert = label.len() < 64)]
    label: &'a [u8],
    #[format(when = len != 0, with = Repeat(0xc000_u16))]
    parent: Option<Box<Name<'a>>>,
}

#[derive(Debug, PartialEq, Decode, Encode, Generate)]
#[format(big)]
struct Names<'a>(#[format(rest, with = Repeat(0xc000_u16))] Vec<Name<'a>>);

fn name(dotted: &str) -> Name<'_> {
    let root = Name { label: b"", parent: None };
    let labels = dotted.rsplit_terminator('.').map(str::as_bytes);
    labels.fold(root, |parent, label| Name { label, parent: Some(Box::new(parent)) })
}

#[test]
fn a_repeated_value_points_to_the_first() {
    let names = Names(["a.b.org", "c.b.org", "a.b.org", "c.b.org", "", "", "org"].map(name).into());
    let bytes = b"\x01a\x01b\x03org\0\x01c\xc0\x02\xc0\0\xc0\x09\0\0\xc0\x04";
    assert_bytes(&names, bytes);
    assert_eq!(names.encode_to_slice(&mut [0; 21]).unwrap(), names.encoded_len().unwrap());
    formats::fuzz::seeded(formats::properties!(Names));

    assert_eq!(fault(Names::decode(b"\xc0\0")).0, ErrorKind::Invalid);
    assert!(matches!(fault(Names::decode(b"\x01a\xc0\0")).0, ErrorKind::Limit(_)));
}

#[test]
fn a_pinned_target_stays() {
    #[derive(Debug, PartialEq, Decode, Encode, Json)]
    struct Part {
        is_loaded: bool,
        offset: u8,
        #[format(at = offset, pinned = is_loaded)]
        data: u8,
    }

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Fixed(u8, #[format(at = _0, pinned)] u8);

    let parts =
        [false, true].map(|is_loaded| Part { is_loaded, offset: 6, data: 1 + u8::from(is_loaded) });
    assert_eq!(parts.encode().unwrap(), [0, 7, 1, 6, 0, 0, 2, 1]);
    assert!(json::to_string(&parts[1]).unwrap().contains(r#""offset":6"#));
    assert_bytes(&Fixed(3, 9), &[3, 0, 0, 9]);
    assert_eq!(fault(Fixed(0, 9).encode()).0, ErrorKind::Ambiguous);
}

fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, byte| sum.wrapping_add(*byte))
}

#[derive(Debug, PartialEq, Decode, Encode, Generate)]
struct Rom {
    #[format(pointer = u8)]
    head: Head,
    #[format(pointer = u8)]
    last: u8,
}

#[derive(Debug, PartialEq, Decode, Encode, Generate)]
struct Head(#[format(wire(all: u8, checksum(sum, over = origin)))] u8);

#[test]
fn a_checksum_over_the_origin_covers_targets_and_gaps() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Roms(#[format(rest, each(len_prefix = u8, origin))] Vec<Rom>);

    let rom = |last| Rom { head: Head(10), last };
    assert_bytes(&rom(20), &[2, 4, 36, 10, 20]);
    assert_eq!(rom(20).encoded_len().unwrap(), 5);
    assert_eq!(fault(Rom::decode(&[2, 4, 36, 10, 20, 1])).0, ErrorKind::Checksum);
    assert_bytes(&Roms(vec![rom(20), rom(21)]), &[5, 2, 4, 36, 10, 20, 5, 2, 4, 37, 10, 21]);
    assert_eq!(rom(21).encode_over(&[2, 4, 37, 10, 20, 1]).unwrap(), [2, 4, 38, 10, 21, 1]);
    formats::fuzz::seeded(formats::properties!(Rom));
}

#[test]
fn a_checksum_may_be_absent() {
    #[derive(Debug, PartialEq, Decode, Encode, Generate, Json)]
    struct Datagram {
        #[format(checksum(|bytes| sum(bytes).max(1), over = ..), none = 0)]
        checksum: Option<u8>,
        #[format(none = 0xff)]
        port: Option<u8>,
    }

    assert_bytes(&Datagram { checksum: None, port: None }, &[0, 0xff]);
    assert_bytes(&Datagram { checksum: Some(7), port: Some(7) }, &[7, 7]);
    assert_eq!(Datagram { checksum: Some(0), port: Some(5) }.encode().unwrap(), [5, 5]);
    assert_eq!(fault(Datagram::decode(&[6, 7])).0, ErrorKind::Checksum);
    assert_eq!(fault(Datagram { checksum: None, port: Some(0xff) }.encode()).2, "port");
    formats::fuzz::seeded(formats::properties!(Datagram));
}

#[test]
fn a_small_value_lies_in_the_place_of_its_pointer() {
    #[derive(Debug, PartialEq, Decode, Encode, Generate)]
    #[format(big, wire(n: u8))]
    struct Value(#[format(pointer = u16, inline = n <= 2, count = n)] Vec<u8>);

    assert_bytes(&Value(vec![7]), &[1, 7, 0]);
    assert_bytes(&Value(vec![7, 8, 9]), &[3, 0, 3, 7, 8, 9]);
    formats::fuzz::seeded(formats::properties!(Value));
}
