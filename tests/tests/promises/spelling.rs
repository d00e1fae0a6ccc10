//! A declaration means what its names stand for, and its expressions what they do in Rust.

use std::collections::VecDeque;
use std::marker::PhantomData;

use formats::codec::Utf16 as Wide;
use formats::{Decode, Encode, ErrorKind, assert_bytes};

use crate::refusal;

#[test]
fn an_alias_of_text_drops_its_padding() {
    type Name<'a> = &'a str;

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Member<'a>(#[format(len = 4, padded)] Name<'a>);

    assert_bytes(&Member("ab"), b"ab\0\0");
}

#[test]
fn an_alias_of_an_option_is_absent_by_its_flag_or_its_offset() {
    type Maybe = Option<u8>;

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Flagged(bool, #[format(when = _0)] Maybe);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Pointed(u8, #[format(pointer = u8)] Maybe);

    assert_bytes(&Flagged(true, Some(5)), &[1, 5]);
    assert_eq!(refusal(Flagged::decode(&[1])), ErrorKind::Incomplete { needed: 1 });
    assert_bytes(&Pointed(7, None), &[7, 0]);
    assert_bytes(&Pointed(7, Some(5)), &[7, 2, 5]);
}

#[test]
fn a_prefix_can_be_an_alias_or_a_type_parameter() {
    type Len = u16;

    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(big)]
    struct Aliased(#[format(len_prefix = Len)] Vec<u8>);

    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(big)]
    struct Counted<L, T>(#[format(count_prefix = L)] Vec<T>, PhantomData<L>);

    assert_bytes(&Aliased(vec![7]), &[0, 1, 7]);
    assert_bytes(&Counted::<u32, u8>(vec![7], PhantomData), &[0, 0, 0, 1, 7]);
}

#[test]
fn a_bare_terminator_is_as_wide_as_the_items() {
    /// Checks the bytes of a one-off struct whose field has these attributes, type and value.
    macro_rules! assert_field {
        ($attributes:tt, $type:ty, $value:expr, $bytes:expr) => {{
            #[derive(Debug, PartialEq, Decode, Encode)]
            #[format(little)]
            struct List(#[format $attributes] $type);

            assert_bytes(&List($value), $bytes);
        }};
    }

    type Unit = u32;

    assert_field!((terminator = 0), Vec<Unit>, vec![0x100], &[0, 1, 0, 0, 0, 0, 0, 0]);
    assert_field!((terminator = 0), Vec<std::ffi::c_ushort>, vec![0x61], &[0x61, 0, 0, 0]);
    assert_field!((terminator = 0), Vec<char>, vec!['a'], &[0x61, 0, 0, 0, 0, 0, 0, 0]);
    assert_field!((terminator = 0, bytes = 3), Vec<u32>, vec![0x10101], &[1, 1, 1, 0, 0, 0]);
    assert_field!((terminator = -1), Vec<i16>, vec![1], &[1, 0, 0xff, 0xff]);
    assert_field!((terminator = 0, text = Wide), String, "a".into(), b"a\0\0\0");
}

#[test]
fn a_cast_narrows() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(big)]
    struct Low(u16, #[format(len = _0 as u8)] Vec<u8>);

    assert_bytes(&Low(0x8001, vec![7]), &[0x80, 1, 7]);
}

#[test]
fn a_cast_changes_the_sign() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Jump {
        lead: [u8; 2],
        #[format(wire(here: u64, position))]
        distance: u8,
        #[format(at = here + distance as i8)]
        target: u8,
    }

    #[derive(Debug, PartialEq, Decode)]
    struct FromTwo(u8, u8, #[format(at = 2 + (_1 as i8))] u8);

    let bytes = [&[0xaa, 0xbb, 0xfe][..], &[0x11; 300]].concat();
    assert_eq!(Jump::decode(&bytes).unwrap().target, 0xaa);
    assert_eq!(FromTwo::decode(&[9, 0xfe]).unwrap(), FromTwo(9, 0xfe, 9));
}

#[test]
fn a_shift_of_a_negative_number_rounds_down() {
    #[derive(Debug, PartialEq, Decode)]
    struct Halved(i8, #[format(len = 2 + (_0 >> 1))] Vec<u8>);

    assert_eq!(Halved::decode(&[0xff, 7]).unwrap(), Halved(-1, vec![7]));
}

#[test]
fn a_formula_is_exact_on_all_128_bits() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(big)]
    struct Instruction(u128, #[format(count = _0 & 3)] Vec<u8>);

    for word in [1 << 126 | 2, 1 << 127 | 2] {
        let bytes = [&u128::to_be_bytes(word)[..], &[7, 8]].concat();
        assert_bytes(&Instruction(word, vec![7, 8]), &bytes);
    }
}

#[test]
fn the_argument_of_a_macro_keeps_its_grouping() {
    macro_rules! declare {
        ($mask:expr, $factor:expr) => {
            #[derive(Debug, PartialEq, Decode, Encode)]
            struct Flagged(u8, #[format(when = _0 & $mask != 0)] Option<u8>, u8);

            #[derive(Debug, PartialEq, Decode, Encode)]
            struct Scaled(#[format(after(wire(scaled: u8, value = _0 * $factor)))] u8);
        };
    }

    declare!(1 | 2, 1 + 1);
    assert_bytes(&Flagged(0, None, 9), &[0, 9]);
    assert_bytes(&Scaled(3), &[3, 6]);
}

#[test]
fn a_named_factor_is_not_taken_for_the_offset() {
    const UNIT: usize = 2;

    #[derive(Debug, PartialEq, Decode)]
    struct Scaled(u8, #[format(at = _0 * 2)] Option<u8>, #[format(at = _0 * UNIT)] Option<u8>);

    assert_eq!(Scaled::decode(&[0]).unwrap(), Scaled(0, None, None));
    assert_eq!(Scaled::decode(&[1, 0, 7]).unwrap(), Scaled(1, Some(7), Some(7)));
}

#[test]
fn relations_are_computed_whatever_holds_the_items() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Boxed([u8; 2], #[format(count = 2, each(len = _0[index]))] Box<[String]>);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Queue(u8, #[format(count = _0, via = Vec<u8>)] VecDeque<u8>);

    assert_eq!(Boxed([0, 0], ["a".into(), "bc".into()].into()).encode().unwrap(), b"\x01\x02abc");
    assert_eq!(Queue(0, [7, 8].into()).encode().unwrap(), [2, 7, 8]);
}
