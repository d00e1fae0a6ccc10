//! Fields that a type and the one around it both have a say in.

use std::rc::Rc;

use formats::codec::Leb128;
use formats::{Decode, Encode, ErrorKind, assert_bytes};

use crate::fault;

#[derive(Clone, Debug, PartialEq, Decode, Encode)]
struct Counted {
    size: u8,
    #[format(len = size)]
    bytes: Vec<u8>,
}

fn stale() -> Counted {
    Counted { size: 0, bytes: vec![5] }
}

#[test]
fn a_header_and_its_owner_compute_parts_of_one_word() {
    #[derive(Clone, Decode, Encode)]
    struct Head {
        word: u8,
        #[format(when = word & 128 != 0)]
        extra: Option<u8>,
    }

    #[derive(Decode, Encode)]
    struct File(Head, #[format(at = _0.word & 127)] u8);

    assert_eq!(File(Head { word: 0, extra: Some(5) }, 6).encode().unwrap(), [0x82, 5, 6]);
    assert_eq!(File(Head { word: 0x82, extra: None }, 6).encode().unwrap(), [1, 6]);
}

#[test]
fn an_offset_that_both_would_compute_is_refused() {
    #[derive(Clone, Decode, Encode)]
    struct Head {
        offset: u8,
        #[format(at = offset)]
        inner: u8,
    }

    #[derive(Decode, Encode)]
    struct File(Head, #[format(at = _0.offset)] u8);

    assert_eq!(fault(File(Head { offset: 0, inner: 1 }, 2).encode()).0, ErrorKind::Mismatch);
}

#[test]
fn a_member_that_its_header_skips_cannot_be_made_to_fit() {
    #[derive(Clone, Decode, Encode)]
    struct Head {
        word: u8,
        #[format(skip = word & 15)]
        size: u8,
    }

    #[derive(Decode, Encode)]
    struct File(Head, #[format(len = _0.size)] Vec<u8>);

    assert_eq!(File(Head { word: 1, size: 1 }, vec![7]).encode().unwrap(), [1, 7]);
    assert_eq!(fault(File(Head { word: 1, size: 1 }, vec![7, 8]).encode()).0, ErrorKind::Mismatch);
}

#[test]
fn a_function_sees_corrections_through_a_pointer_and_a_parameter() {
    trait HasSize {
        fn size(&self) -> u8;
    }

    impl HasSize for Counted {
        fn size(&self) -> u8 {
            self.size
        }
    }

    #[derive(Encode)]
    struct Generic<H: HasSize + Clone>(H, #[format(count = _0.size())] Vec<u8>);

    #[derive(Encode)]
    struct Shared(Rc<Counted>, #[format(count = _0.size)] Vec<u8>);

    assert_eq!(Generic(stale(), vec![6]).encode().unwrap(), [1, 5, 6]);
    assert_eq!(Shared(Rc::new(stale()), vec![6]).encode().unwrap(), [1, 5, 6]);
}

#[derive(Debug, PartialEq, Decode, Encode)]
#[repr(u16)]
enum Kind {
    Plain = 1,
    Wide(u8) = 2,
}

#[test]
fn a_tag_that_stands_elsewhere_is_solved_for_and_needs_no_order() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Record(#[format(big)] u16, #[format(tag = _0 & 15)] Kind);

    assert_bytes(&Record(0x31, Kind::Plain), &[0, 0x31]);
    assert_eq!(Record(0x31, Kind::Wide(9)).encode().unwrap(), [0, 0x32, 9]);
}

#[test]
fn a_guessed_length_starts_where_its_formula_makes_sense() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(context(size: u8))]
    struct Text(#[format(terminator = 0, assert = size > 0)] String);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Atom(#[format(wire(size: u8), len = size - 1, context = size - 1)] Text);

    assert_bytes(&Atom(Text("a".into())), b"\x03a\0");
}

#[test]
fn stored_offsets_of_variable_width_have_no_say_in_the_bytes() {
    #[derive(Encode)]
    struct Pack {
        #[format(with = Leb128)]
        offsets: [u16; 2],
        #[format(each(at = offsets[index], len_prefix = u8))]
        parts: [Vec<u8>; 2],
    }

    for stale in [0, 200] {
        let bytes = Pack { offsets: [stale; 2], parts: [vec![1; 124], vec![1]] }.encode().unwrap();
        assert_eq!(bytes[..3], [2, 127, 124]);
    }
}

#[test]
fn a_length_that_follows_from_a_checksum_is_measured() {
    #[derive(Encode)]
    struct Record(u8, #[format(checksum = |bytes| bytes[0])] u8, #[format(count = _1)] Vec<u8>);

    assert_eq!(Record(1, 7, vec![3]).encoded_len().unwrap(), 3);
}

#[test]
fn a_marker_cannot_see_what_was_taken_from_the_end() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Record(#[format(backward)] u8, #[format(marker = 2_u8)] Option<u8>);

    assert_bytes(&Record(2, None), &[2]);
}

#[test]
fn padding_may_start_inside_a_byte_or_be_too_short_for_an_item() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(msb_first)]
    struct Six(#[format(bits = 6)] u8);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Bits(#[format(len = 3, padded = 1)] Vec<Six>);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Triples(#[format(len = 4, padded, rest)] Vec<[u8; 3]>);

    assert_bytes(&Bits(vec![Six(63), Six(16)]), &[0xfd, 1, 1]);
    assert_bytes(&Triples(vec![[1, 2, 0]]), &[1, 2, 0, 0]);
}

#[test]
fn a_backward_region_that_aligns_fits_a_slice_of_its_length() {
    #[derive(Encode)]
    struct Aligned(u8, #[format(align = 4)] u8);

    #[derive(Encode)]
    struct Record(u8, #[format(len = 4, backward)] Aligned);

    let mut slice = [9; 5];
    assert_eq!(Record(1, Aligned(2, 3)).encode_to_slice(&mut slice).unwrap(), 5);
    assert_eq!(slice, [1, 2, 0, 0, 3]);
}
