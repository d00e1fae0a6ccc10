//! What a write over an original keeps, although the value does not hold it.

use formats::codec::Leb128;
use formats::{Decode, Encode, ErrorKind, Lazy, Limit, Limits, Reader};

/// `original`, read as a `T`, edited and written over itself.
fn edited<'a, T: Decode<'a> + Encode>(original: &'a [u8], edit: impl FnOnce(&mut T)) -> Vec<u8> {
    let mut value = T::decode(original).unwrap();
    edit(&mut value);
    value.encode_over(original).unwrap()
}

#[test]
fn the_reserved_bits_of_a_word() {
    #[derive(Decode, Encode)]
    #[format(little, msb_first, word = u16)]
    struct Top(#[format(bits = 4)] u8, #[format(pad_bits = 8, bits = 4)] u8);

    #[derive(Decode, Encode)]
    #[format(big, lsb_first, word = u32)]
    struct Bottom(#[format(bits = 3)] u8, #[format(wire(_: u32, bits = 21))] u8);

    assert_eq!(edited(b"\x5b\xc3", |word: &mut Top| word.0 = 1), b"\x5b\x13");
    assert_eq!(edited(b"\x01\x23\x45\x6f", |word: &mut Bottom| word.0 = 2), b"\x01\x23\x45\x6a");
}

#[test]
fn padding_that_is_read_backward() {
    #[derive(Decode, Encode)]
    struct File<'a>(#[format(backward)] Trailer, #[format(rest)] &'a str);

    #[derive(Decode, Encode)]
    struct Trailer(u8, #[format(pad = 2)] u8);

    assert_eq!(edited(b"abc\x01XY\x02", |file: &mut File| file.1 = "z"), b"z\x01XY\x02");

    #[derive(Decode, Encode)]
    #[format(backward, big)]
    struct Reversed(u8, #[format(pad = 2, wire(_: u16))] u8);

    assert_eq!(edited(b"\x01WXYZ\x02", |all: &mut Reversed| all.0 = 9), b"\x01WXYZ\x09");
}

#[test]
fn the_bits_of_a_wire_field_that_nothing_owns() {
    #[derive(Decode, Encode)]
    struct Flagged(#[format(wire(flags: u8), when = flags & 1 != 0)] Option<u8>, u8);

    #[derive(Decode, Encode)]
    struct Short<'a>(#[format(wire(both: u8), len = both >> 4)] &'a str);

    assert_eq!(edited(b"\xf1ak", |it: &mut Flagged| it.1 = b'K'), b"\xf1aK");
    assert_eq!(edited(b"\xf1ak", |it: &mut Flagged| it.0 = None), b"\xf0k");
    assert_eq!(edited(b"\x17a", |it: &mut Short| it.0 = "bc"), b"\x27bc");
}

#[test]
fn unread_bytes_when_the_last_target_goes() {
    #[derive(Decode, Encode)]
    struct Named<'a>(#[format(pointer = u8, len_prefix = u8)] Option<&'a str>, u8);

    #[derive(Decode, Encode)]
    struct Outer<'a>(#[format(len_prefix = u8, origin)] Named<'a>);

    assert_eq!(edited(b"\x02k\x01pMORE", |it: &mut Named| it.0 = None), b"\0k\0\0MORE");
    assert_eq!(edited(b"\x05\x02k\x01p!", |it: &mut Outer| it.0.0 = None), b"\x05\0k\0\0!");
}

#[test]
fn a_lazy_value_that_cannot_be_read_and_what_it_points_to() {
    #[derive(Decode, Encode)]
    struct Text<'a>(#[format(wire(n: u8), pointer = u8, len = n)] Lazy<'a, &'a str>, u8);

    #[derive(Decode, Encode)]
    struct Outer<'a>(u8, #[format(len_prefix = u8)] Lazy<'a, Inner<'a>>);

    #[derive(Clone, Decode, Encode)]
    struct Inner<'a>(#[format(pointer = u8, terminator = 0)] &'a str, bool);

    assert_eq!(edited(b"\x02\x03k\xff\xfe", |it: &mut Text| it.1 = b'K'), b"\x02\x03K\xff\xfe");
    assert_eq!(edited(b"k\x02\x04\x0ahi\0", |it: &mut Outer| it.0 = b'K'), b"K\x02\x04\x0ahi\0");
}

#[test]
fn a_target_that_is_cut_off_gets_no_bytes_of_another() {
    #[derive(Decode, Encode)]
    struct Wad<'a>(#[format(count_prefix = u8)] Vec<Lump<'a>>);

    #[derive(Decode, Encode)]
    struct Lump<'a>(#[format(wire(at: u8), wire(n: u8), at = at, len = n)] Lazy<'a, &'a str>);

    let original = b"\x02\x05\x02\x07\x04abcd";
    assert_eq!(
        edited(original, |wad: &mut Wad| wad.0[0].0 = "x".into()),
        b"\x02\x05\x01\x07\x04x\0cd"
    );
    let mut wad = Wad::decode(original).unwrap();
    wad.0[0].0 = "abc".into();
    let error = wad.encode_over(original).unwrap_err();
    assert_eq!((error.kind(), error.offset()), (ErrorKind::Ambiguous, 9));
}

#[test]
fn a_target_grows_into_the_free_room_of_its_page() {
    #[derive(Decode, Encode)]
    struct Page<'a>(#[format(len = 10, padded, origin)] Cells<'a>);

    #[derive(Decode, Encode)]
    struct Cells<'a>(
        #[format(count_prefix = u8, each(pointer = u8, len_prefix = u8))] Vec<&'a str>,
    );

    let original = b"\x01\x08\0?\0\0\0\0\x01a";
    assert_eq!(edited(original, |page: &mut Page| page.0.0[0] = "abc"), b"\x01\x04\0?\x03abc\0\0");
}

#[test]
fn all_targets_move_if_their_old_places_allow_no_layout() {
    #[derive(Decode, Encode)]
    struct Chain(#[format(chain)] Vec<Record>);

    #[derive(Decode, Encode)]
    #[format(origin, next = u8)]
    struct Record(u8);

    let longer = edited(b"\x02a\x02b\0c", |chain: &mut Chain| chain.0.insert(1, Record(b'n')));
    assert_eq!(longer, b"\x02a\x02n\x02b\0c");

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Blobs(
        #[format(count_prefix = u8, each(pointer = Leb128, len_prefix = u8))] Vec<Vec<u8>>,
    );

    let original = Blobs(vec![vec![1; 114]]).encode().unwrap();
    for last in [vec![1; 114], vec![3; 3]] {
        let blobs = Blobs(vec![vec![2; 110], last]);
        assert_eq!(Blobs::decode(&blobs.encode_over(&original).unwrap()).unwrap(), blobs);
    }
}

#[test]
fn targets_that_are_met_again_and_again_count_as_memory() {
    #[derive(Clone, Decode, Encode)]
    struct Fork<'a>(#[format(pointer = u8)] Branch<'a>, #[format(pointer = u8)] Branch<'a>);
    type Branch<'a> = Option<Lazy<'a, Box<Fork<'a>>>>;

    let original: Vec<u8> = (1..=11).flat_map(|level| [2 * level; 2]).chain([0; 2]).collect();
    let mut limits = Limits::default();
    limits.allocation = 1 << 20;
    let reader = Reader::new(&original).with_limits(limits);
    let error = Fork::decode(&original).unwrap().encode_over_with(reader, ()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit(Limit::Allocation));
}
