//! The writer writes each value once, places any number of targets, and fills in true numbers.

use std::cell::Cell;

use formats::ByteOrder::{Big, Little};
use formats::codec::{Leb128, ReadField, WriteField};
use formats::{Decode, Encode, ErrorKind, Generate, Mode, Reader, Result, Sink, Writer};
use formats::{assert_bytes, fuzz::seeded, properties};

use crate::{refusal, sum};

#[test]
fn any_number_of_targets_whose_size_depends_on_their_place() {
    #[derive(Clone, Debug, PartialEq, Decode, Encode)]
    struct Name(#[format(pointer = u16, terminator = 0, after(align = 4))] String);

    #[derive(Clone, Debug, PartialEq, Decode, Encode)]
    struct Record(u8, #[format(align = 4)] u32, u8);

    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(little)]
    struct Names(#[format(count_prefix = u8)] Vec<Name>);

    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(little)]
    struct Records(#[format(count_prefix = u8, each(pointer = u16))] Vec<Record>);

    let names = |count| Names(vec![Name("ab".into()); count]);
    let records = |count| Records(vec![Record(1, 2, 3); count]);
    assert_bytes(&names(2), b"\x02\x05\0\x08\0ab\0ab\0\0");
    assert_bytes(&records(1), &[1, 3, 0, 1, 2, 0, 0, 0, 3]);
    for count in 1..=100 {
        assert_eq!(Names::decode(&names(count).encode().unwrap()).unwrap(), names(count));
        assert_eq!(Records::decode(&records(count).encode().unwrap()).unwrap(), records(count));
    }
}

#[test]
fn checksums_nest_to_any_depth() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(wire(check: u8, checksum(sum, over = ..)))]
    struct Node(u8, #[format(marker = 0xff_u8)] Option<Box<Node>>);

    let (mut node, mut bytes) = (Node(1, None), vec![1, 1]);
    for level in 1..40 {
        node = Node(level, Some(Box::new(node)));
        bytes.splice(..0, [0, level, 0xff]);
        bytes[0] = sum(&bytes);
    }
    assert_bytes(&node, &bytes);
}

#[test]
fn shared_targets_nest_to_any_depth() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(little)]
    struct Link(u8, #[format(pointer = u16, shared)] Option<Box<Link>>);

    let chain = (1..40).fold(Link(1, None), |next, _| Link(1, Some(Box::new(next))));
    let bytes: Vec<_> = (1..40).flat_map(|link| [1, link * 3, 0]).chain([1, 0, 0]).collect();
    assert_bytes(&chain, &bytes);
}

#[test]
fn a_length_is_measured_in_the_order_of_its_variant() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(tag_type = u8)]
    enum Message {
        #[format(tag = 1, big)]
        Words(#[format(wire(last: u8), len = last + 1)] Vec<u16>),
    }

    assert_bytes(&Message::Words(vec![7]), &[1, 1, 0, 7]);
}

#[test]
fn an_assertion_sees_only_the_true_length() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Lists(#[format(wire(n: u8), len = n)] Vec<i8>, #[format(len_prefix = Leb128)] Vec<i8>);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Frame(#[format(wire(size: u8, assert = size == 203), len = size)] Lists);

    let bytes = [&[203, 0, 0xc8, 1][..], &[1; 200]].concat();
    assert_bytes(&Frame(Lists(vec![], vec![1; 200])), &bytes);
}

#[test]
fn a_conversion_changes_its_context_once_for_each_item() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(context(last: &Cell<u8>))]
    struct Step(
        #[format(via(
            u8,
            read = |rise| { last.set(last.get().wrapping_add(rise)); last.get() },
            write = |level| level.wrapping_sub(last.replace(*level)),
        ))]
        u8,
    );

    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(context(last: &Cell<u8>))]
    struct Ramp(#[format(wire(size: u8), len = size, context = last)] Vec<Step>);

    let (ramp, mut bytes) = (Ramp(vec![Step(10), Step(30)]), Vec::new());
    Writer::run(&mut bytes, |writer| writer.write_with(&ramp, &Cell::new(0))).unwrap();
    assert_eq!(bytes, [2, 10, 20]);
    assert_eq!(Ramp::decode_with(&bytes, &Cell::new(0)).unwrap(), ramp);
}

#[test]
fn a_codec_with_state_runs_once_for_each_item() {
    /// Masks each byte with the number of times that it has been called.
    struct Rolling(u8);

    impl<'a> ReadField<'a, u8> for Rolling {
        fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<u8> {
            self.0 += 1;
            Ok(reader.read::<u8>()? ^ self.0)
        }
    }

    impl WriteField<u8> for Rolling {
        fn write(&mut self, byte: &u8, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
            self.0 += 1;
            writer.write(&(byte ^ self.0))
        }
    }

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Masked(
        #[format(len_prefix = u8, each(with = Rolling(0)))] Vec<u8>,
        #[format(len_prefix = Leb128, each(with = Rolling(0)))] Vec<u8>,
    );

    assert_bytes(&Masked(vec![0x50, 0x60], vec![0x50, 0x60]), &[2, 0x51, 0x62, 2, 0x51, 0x62]);
}

#[test]
fn a_slice_of_just_the_stated_length_takes_an_aligned_target() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Record(u8, #[format(align = 8)] u8);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct File([u8; 6], #[format(pointer = u8)] Record);

    let (file, mut out) = (File([0; 6], Record(1, 2)), [0xff; 9]);
    assert_eq!(file.encoded_len().unwrap(), out.len());
    file.encode_to_slice(&mut out).unwrap();
    assert_eq!(out, [0, 0, 0, 0, 0, 0, 7, 1, 2]);
}

#[test]
fn a_value_waits_for_the_position_that_it_mentions() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(little, magic = b"RIFF")]
    #[format(wire(size: u32, value = end - 8), after(wire(end: u32, position)))]
    struct Riff([u8; 4]);

    assert_bytes(&Riff(*b"WAVE"), b"RIFF\x04\0\0\0WAVE");
}

#[test]
fn a_position_too_large_for_its_type_is_refused() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(origin, wire(total: u8, value = end), after(wire(end: u8, position)))]
    struct Framed(#[format(terminator = 0)] String, u8);

    assert_eq!(Framed("x".repeat(252), 7).encode().unwrap()[0], 255);
    assert_eq!(refusal(Framed("x".repeat(253), 7).encode()), ErrorKind::OutOfRange);
}

#[test]
fn a_prefix_keeps_the_outer_order_when_its_content_announces_another() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(len_prefix = u16, byte_order = if _0 == b'I' { Little } else { Big })]
    struct Exif(u8, u16);

    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(big)]
    struct Jpeg(Exif);

    assert_bytes(&Jpeg(Exif(b'I', 1)), b"\0\x03I\x01\0");
}

#[test]
fn a_fixed_offset_too_far_to_reach_is_refused() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(little)]
    struct Byte(u64, #[format(at = u64::from(_0))] u8);

    #[derive(Debug, PartialEq, Decode, Encode, Generate)]
    #[format(little)]
    struct List(u64, #[format(at = u64::from(_0), count_prefix = u8)] Vec<u16>);

    for offset in [1 << 61, u64::MAX] {
        assert!(Byte(offset, 1).encode().is_err());
        assert!(List(offset, vec![1]).encode().is_err());
    }
    seeded(properties!(List));
}

#[test]
fn targets_go_before_the_padding_of_their_region() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Pointer(#[format(pointer = u8)] u8);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Sector(#[format(len = 4, padded, origin)] Pointer);

    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(origin)]
    struct Page(#[format(count_prefix = u8, each(pointer = u8))] Vec<[u8; 2]>);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Fixed(#[format(len = 8, padded)] Page);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Stated(u8, #[format(len = _0, padded)] Page);

    assert_bytes(&Sector(Pointer(7)), &[1, 7, 0, 0]);
    let fixed = Fixed::decode(&[1, 6, 0, 0, 0, 0, 7, 8]).unwrap();
    assert_bytes(&fixed, &[1, 2, 7, 8, 0, 0, 0, 0]);
    let stated = Stated::decode(&[8, 1, 6, 0, 0, 0, 0, 7, 8]).unwrap();
    assert_bytes(&stated, &[8, 1, 2, 7, 8, 0, 0, 0, 0]);
}
