//! Declarations that the manual allows compile, and mean what it says.

use std::collections::BTreeMap;

use formats::codec::{Leb128, Utf16};
use formats::{Decode, Encode, Mode, Reader, Result, assert_bytes};

#[test]
fn a_type_that_reads_with_any_context_can_be_a_field() {
    #[derive(Debug, PartialEq)]
    struct Decimal(u8);

    impl<'a, C> Decode<'a, C> for Decimal {
        fn read(reader: &mut Reader<'a, impl Mode>, _: &mut C) -> Result<Self> {
            reader.read().map(|digits: u8| Self((digits >> 4) * 10 + (digits & 15)))
        }
    }

    #[derive(Debug, PartialEq, Decode)]
    struct Clock(Decimal);

    assert_eq!(Clock::decode(&[0x23]).unwrap(), Clock(Decimal(23)));
}

#[test]
fn a_type_that_is_only_read_needs_nothing_to_compute_its_wire_fields() {
    #[derive(Debug, PartialEq, Decode)]
    struct File(#[format(wire(names: u8), context = names)] Section);

    #[derive(Debug, PartialEq, Decode)]
    #[format(context(names: u8))]
    struct Section(#[format(wire(name: u8), at = names + name)] u8);

    assert_eq!(File::decode(b"\x02\x01ab").unwrap(), File(Section(b'b')));
}

#[test]
fn a_wire_flag_says_whether_a_field_differs_from_its_default() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Hops(#[format(wire(stated: bool), when = stated, default = 64)] u8);

    assert_bytes(&Hops(64), &[0]);
    assert_bytes(&Hops(3), &[1, 3]);
}

#[test]
fn a_message_can_capture_a_field() {
    #[derive(Debug, Decode, Encode)]
    struct Record {
        kind: u8,
        #[format(assert(size < 9, format!("too large for kind {kind}")))]
        size: u8,
    }

    assert!(Record::decode(&[4, 9]).unwrap_err().to_string().contains("too large for kind 4"));
}

#[test]
fn inferred_bounds_cover_conditions_and_maps() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Since<T>(u8, #[format(when = _0 > 1)] T);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Map<K: Ord, V>(#[format(count_prefix = u8)] BTreeMap<K, V>);

    assert_bytes(&Since(1, 0_u8), &[1]);
    assert_bytes(&Since(2, 7_u8), &[2, 7]);
    assert_bytes(&Map([(5_u8, true)].into()), &[1, 5, 1]);
}

#[test]
fn a_packed_struct() {
    #[derive(Clone, Copy, Debug, PartialEq, Decode, Encode)]
    #[repr(C, packed)]
    #[format(little)]
    struct Packed(u8, u32);

    assert_bytes(&Packed(1, 2), &[1, 2, 0, 0, 0]);
}

#[test]
fn a_codec_on_a_list_is_for_its_items_however_the_list_ends() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Lists(
        #[format(count_prefix = u8, with = Leb128)] Vec<u32>,
        #[format(len_prefix = Leb128, with = Leb128)] Vec<u32>,
    );

    assert_bytes(&Lists(vec![1, 128], vec![1, 128]), &[2, 1, 0x80, 1, 3, 1, 0x80, 1]);
}

#[test]
fn a_tuple_of_literals_is_one_tag() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(tag_type = (u8, u8))]
    enum Message {
        #[format(tag = (1, 2))]
        Data(u8),
        #[format(tag = (1, 3))]
        End,
    }

    assert_bytes(&Message::Data(9), &[1, 2, 9]);
    assert_bytes(&Message::End, &[1, 3]);
}

#[test]
fn until_sees_the_units_of_wide_text() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(big)]
    struct Line(#[format(text = Utf16, until = |unit| *unit == 10)] String);

    assert_bytes(&Line("\u{10a}\n".into()), &[1, 10, 0, 10]);
}
