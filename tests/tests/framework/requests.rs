//! Thirty things that users of other crates have asked for, each with no hand-written codec.

use std::borrow::Cow;

use formats::codec::Utf16;
use formats::stream::Feed;
use formats::{Datum, Decode, Encode, ErrorKind, IntoOwned, Seq, Writer, assert_bytes};

use crate::fault;

/// Gives each type the derives that every test needs.
macro_rules! layouts {
    ($($item:item)*) => {$(#[derive(Clone, Debug, PartialEq, Decode, Encode)] $item)*};
}

#[test]
fn pointers_are_written_and_their_targets_placed_by_section() {
    layouts! {
        struct File<'a>(#[format(pointer = u8, terminator = 0, section = 1)] &'a str, #[format(pointer = u8)] [u8; 2]);
    }
    assert_bytes(&File("x", [8, 9]), b"\x04\x02\x08\x09x\0");
}

#[test]
fn the_encoded_length_is_derived() {
    layouts! {
        #[format(big)]
        struct Names(#[format(count_prefix = u16, each(len_prefix = u8, after(align = 4)))] Vec<String>);
    }
    assert_eq!(Names(vec!["a".into(), "bcde".into()]).encoded_len().unwrap(), 12);
}

#[test]
fn a_size_in_a_nested_header_follows_the_payload() {
    layouts! {
        struct Head { kind: u8, size: u8 }
        #[format(big)]
        struct Packet { head: Head, #[format(len = head.size - 2)] payload: Vec<u16> }
    }
    let mut packet = Packet::decode(&[1, 4, 0, 5]).unwrap();
    packet.payload.push(6);
    assert_eq!(packet.encode().unwrap(), [1, 6, 0, 5, 0, 6]);
}

#[test]
fn a_count_need_not_be_stored_and_can_be_wrong_on_purpose() {
    layouts! {
        struct Hidden { #[format(wire(n: u8))] flags: u8, #[format(count = n)] items: Vec<u8> }
        struct Stored { n: u8, #[format(count = n)] items: Vec<u8> }
    }
    assert_bytes(&[Hidden { flags: 9, items: vec![7, 8] }], &[2, 9, 7, 8]);
    let mut wrong = Vec::new();
    Writer::run(&mut wrong, |writer| {
        writer.as_stated(|writer| writer.write(&Stored { n: 5, items: vec![7] }))
    })
    .unwrap();
    assert_eq!(wrong, [5, 7]);
}

#[test]
fn slices_and_typed_lists_borrow() {
    layouts! {
        #[format(little)]
        struct View<'a> { #[format(len_prefix = u8)] name: &'a [u8], #[format(rest)] words: Seq<'a, u16> }
    }
    let input = [1, 7, 1, 0, 2, 0];
    let view = View::decode(&input).unwrap();
    assert!(std::ptr::eq(view.name, &input[1..2]) && view.words.iter().eq([1, 2]));
}

#[test]
fn a_cow_borrows_and_can_be_edited_and_owned() {
    layouts! {
        #[derive(IntoOwned)]
        struct Label<'a>(#[format(len_prefix = u8)] Cow<'a, str>);
    }
    let input = b"\x02hi".to_vec();
    let label = Label::decode(&input).unwrap();
    assert!(matches!(label.0, Cow::Borrowed("hi")));
    let mut label = label.into_owned();
    drop(input);
    label.0.to_mut().push('!');
    assert_eq!(label.encode().unwrap(), b"\x03hi!");
}

#[test]
fn one_call_gives_the_header_the_body_and_the_remainder() {
    layouts! {
        struct Head { len: u8 }
        struct Frame<'a> { head: Head, #[format(len = head.len)] body: &'a [u8] }
    }
    assert_eq!(
        Frame::decode_prefix(&[1, 2, 3]).unwrap(),
        (Frame { head: Head { len: 1 }, body: &[2] }, &[3][..])
    );
}

#[test]
fn a_validator_has_the_callers_own_error_in_both_directions() {
    #[derive(Debug, PartialEq)]
    struct Reversed(u8);

    impl std::fmt::Display for Reversed {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            write!(f, "reversed by {}", self.0)
        }
    }

    impl std::error::Error for Reversed {}

    layouts! {
        #[format(assert(start <= end, Reversed(start - end)))]
        struct Span { start: u8, end: u8 }
    }
    assert_eq!(Span::decode(&[5, 2]).unwrap_err().cause(), Some(&Reversed(3)));
    assert_eq!(
        Span { start: 9, end: 8 }.encode().unwrap_err().to_string(),
        "reversed by 1 at offset 0"
    );
}

#[test]
fn one_attribute_orders_plain_integers_and_enums() {
    layouts! {
        #[repr(u16)]
        enum Kind { Data = 0x0102 }
        #[format(big)]
        struct Head(Kind, u32);
    }
    assert_bytes(&Head(Kind::Data, 3), &[1, 2, 0, 0, 0, 3]);
}

#[test]
fn children_inherit_the_byte_order_without_saying_so() {
    layouts! {
        struct Child(u16);
        struct Parent(#[format(big)] [Child; 1], #[format(little)] Child);
    }
    assert_bytes(&Parent([Child(1)], Child(1)), &[0, 1, 1, 0]);
}

#[test]
fn bit_and_byte_fields_mix() {
    layouts! {
        #[format(big, msb_first)]
        struct Mixed(u8, #[format(bits = 4)] u8, u16, #[format(bits = 4)] u8, #[format(rest)] String);
    }
    assert_bytes(&Mixed(1, 0xa, 0xbcde, 0xf, "z".into()), b"\x01\xab\xcd\xefz");
}

#[test]
fn bit_order_and_byte_order_are_separate() {
    layouts! {
        #[format(little, msb_first)]
        struct Both(#[format(bits = 4)] u8, #[format(bits = 12)] u16, u16);
    }
    assert_bytes(&Both(1, 0x234, 0x5678), &[0x12, 0x34, 0x78, 0x56]);
}

#[test]
fn a_wide_field_after_one_bit_is_right_lsb_first() {
    layouts! {
        #[format(little, lsb_first)]
        struct Odd(#[format(bits = 1)] u8, #[format(bits = 24)] u32);
    }
    assert_bytes(&Odd(1, 255), &[0xff, 0x01, 0, 0]);
}

#[test]
fn a_large_byte_vector_is_one_operation() {
    layouts! {
        #[format(big)]
        struct Blob(#[format(count_prefix = u32)] Vec<u8>);
    }
    let bytes = Blob(vec![7; 1 << 20]).encode().unwrap();
    // A dump watches the real reader, which would report each item if it read them one by one.
    assert_eq!(formats::inspect::inspect::<Blob>(&bytes).fields().count(), 2);
}

#[test]
fn reserved_bits_are_checked_and_supplied() {
    layouts! {
        #[format(msb_first)]
        struct Register(#[format(wire(reserved: u8, bits = 3, value = 0b110), bits = 5)] u8);
    }
    assert_bytes(&Register(1), &[0b1100_0001]);
    assert_eq!(fault(Register::decode(&[1])), (ErrorKind::Magic, 0, "reserved".into()));
}

#[test]
fn a_bit_total_is_checked_while_compiling() {
    // The message for a wrong total is among the compile-fail cases.
    layouts! {
        #[format(tag_type = u8, bits = 3)]
        enum Mode { Only }
        #[format(msb_first, bits = 16)]
        struct Word(Mode, #[format(bits = 13)] u16);
    }
    assert_eq!(Word::SIZE.bytes(), Some(2));
    assert_bytes(&Word(Mode::Only, 1), &[0, 1]);
}

#[test]
fn unknown_records_are_kept_and_damaged_ones_are_errors() {
    layouts! {
        #[format(big, tag_type = u8, len_prefix = u8)]
        enum Record<'a> { #[format(tag = 1)] Port(u16), #[format(other)] Unknown(u8, #[format(rest)] &'a [u8]) }
    }
    assert_bytes(&Record::Unknown(9, &[1, 2]), &[9, 2, 1, 2]);
    assert_eq!(fault(Record::decode(&[1, 1, 0])).0, ErrorKind::Overrun { needed: 1 });
}

#[test]
fn fields_may_lie_between_a_tag_and_its_payload() {
    layouts! {
        #[format(tag_type = u8)]
        enum Payload { #[format(tag = 4)] Byte(u8), #[format(tag = 5)] Nothing }
        struct Message { #[format(wire(kind: u8))] sequence: u8, #[format(tag = kind)] payload: Payload }
    }
    assert_bytes(
        &[
            Message { sequence: 1, payload: Payload::Byte(2) },
            Message { sequence: 3, payload: Payload::Nothing },
        ],
        &[4, 1, 2, 5, 3],
    );
}

#[test]
fn discriminants_are_tags_on_data_variants_too() {
    layouts! {
        #[repr(u8)]
        enum Command { Set(u8) = 0x10, Get, Reset { hard: bool } = 1 << 7, Next }
    }
    assert_bytes(
        &[Command::Set(1), Command::Get, Command::Reset { hard: true }, Command::Next],
        &[0x10, 1, 0x11, 0x80, 1, 0x81],
    );
}

#[test]
fn an_enum_reads_its_tag_once() {
    layouts! {
        #[format(tag_type = u8)]
        enum Many { A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R, S, T, U, V, W, X, Y, Z(u8) }
    }
    let inspection = formats::inspect::inspect::<Many>(&[25, 7]);
    assert_eq!(inspection.fields().map(|field| field.bits).collect::<Vec<_>>(), [0..8, 8..16]);
}

#[test]
fn a_checksum_covers_the_final_bytes_even_with_offsets_among_them() {
    const CRC: crc::Crc<u8> = crc::Crc::<u8>::new(&crc::CRC_8_SMBUS);
    layouts! {
        #[format(after(wire(crc: u8, checksum = |bytes| CRC.checksum(bytes))))]
        struct Guarded(#[format(pointer = u8)] u8, #[format(len_prefix = u8)] (u8, u8));
    }
    assert_bytes(&Guarded(9, (1, 2)), &[5, 2, 1, 2, CRC.checksum(&[5, 2, 1, 2]), 9]);
}

#[test]
fn prefixed_and_fixed_width_strings_take_one_attribute() {
    layouts! {
        #[format(little)]
        struct Strings<'a>(#[format(len_prefix = u16)] &'a str, #[format(len = 3, padded)] String, #[format(len = 6, padded, text = Utf16)] String);
    }
    assert_bytes(&Strings("a", "bc".into(), "d".into()), b"\x01\0abc\0d\0\0\0\0\0");
}

#[test]
fn a_list_ends_at_a_marker_shorter_than_an_item() {
    layouts! {
        #[format(big)]
        struct Entries(#[format(terminator = 0xff_u8)] Vec<u32>);
    }
    assert_bytes(&Entries(vec![0xff]), &[0, 0, 0, 0xff, 0xff]);
}

#[test]
fn alignment_has_any_size_an_origin_and_a_fill() {
    layouts! {
        #[format(origin)]
        struct Section(u8, #[format(align(3, fill = 0x90))] u8);
    }
    assert_bytes(&(7_u8, Section(1, 2)), &[7, 1, 0x90, 0x90, 2]);
}

#[test]
fn a_flag_follows_its_option() {
    layouts! {
        struct Reply { has_code: bool, #[format(when = has_code)] code: Option<u8> }
    }
    assert_eq!(Reply { has_code: false, code: Some(4) }.encode().unwrap(), [1, 4]);
    assert_eq!(Reply { has_code: true, code: None }.encode().unwrap(), [0]);
}

#[test]
fn an_error_has_an_offset_a_path_and_a_kind() {
    layouts! {
        struct Entry(#[format(magic = b"OK")] u8);
        struct Table { entries: [Entry; 2] }
    }
    let error = Table::decode(b"OK1NO2").unwrap_err();
    assert_eq!(
        (error.expected(), error.found()),
        (Some(Datum::from(b"OK")), Some(Datum::from(b"NO")))
    );
    assert_eq!(fault(Table::decode(b"OK1NO2")), (ErrorKind::Magic, 3, "entries[1].0".into()));
}

#[test]
fn a_huge_count_is_not_reserved() {
    layouts! {
        #[format(big)]
        struct List(#[format(count_prefix = u64)] Vec<u64>);
    }
    assert_eq!(
        fault(List::decode(&[0x0f; 17])),
        (ErrorKind::Incomplete { needed: 7 }, 16, "0[1]".into())
    );
}

#[test]
fn expressions_are_rust_and_mean_the_same_both_ways() {
    layouts! {
        struct Entry {
            version: u8,
            #[format(len_prefix = u8)]
            name: String,
            #[format(when = matches!(version, 2..=4) && name.starts_with('x'))]
            extra: Option<u8>,
        }
    }
    assert_bytes(&Entry { version: 3, name: "x".into(), extra: Some(1) }, b"\x03\x01x\x01");
}

#[test]
fn bounds_are_inferred_and_items_share_mutable_state() {
    layouts! {
        #[format(context(turn: &mut u8))]
        struct Item<T>(#[format(value = { *turn += 1; *turn })] u8, T);
        struct List<T>(#[format(rest, context = &mut 0)] Vec<Item<T>>);
    }
    assert_bytes(&List(vec![Item(1, true), Item(2, false)]), &[1, 1, 2, 0]);
    assert_eq!(fault(List::<bool>::decode(&[1, 0, 1, 0])).2, "0[1].0");
}

#[test]
fn an_async_loop_feeds_the_parser() {
    layouts! {
        #[format(tag_type = u8)]
        enum Event<'a> { #[format(tag = 1)] Say(#[format(len_prefix = u8)] &'a str) }
    }
    assert_eq!(Event::decode_prefix(&[1, 5, b'a']).unwrap_err().needed(), Some(4));
    let task = async {
        let (mut feed, mut said) = (Feed::new(), String::new());
        for piece in b"\x01\x02hi\x01\x01!".chunks(3) {
            feed.push(std::future::ready(piece).await)?;
            let mut batch = feed.batch();
            while let Some(Event::Say(text)) = batch.read()? {
                said += std::future::ready(text).await;
            }
        }
        Ok::<_, formats::Error>(said)
    };
    fn sendable<T: Send>(task: T) -> T {
        task
    }
    let polled = std::pin::pin!(sendable(task))
        .poll(&mut std::task::Context::from_waker(std::task::Waker::noop()));
    assert!(matches!(polled, std::task::Poll::Ready(Ok(said)) if said == "hi!"));
}
