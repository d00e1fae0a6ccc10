//! The reader and the writer agree on where a value ends, or the writer refuses it.

use std::ffi::CStr;

use formats::codec::Latin1;
use formats::{Decode, Encode, ErrorKind, Seq, assert_bytes};

use crate::refusal;

/// One byte from the front of its region and one from the end.
#[derive(Clone, Debug, PartialEq, Decode, Encode)]
struct Slot(u8, #[format(backward)] u8);

#[test]
fn alignment_in_a_backward_region_counts_from_its_true_place() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Trailer(u8, #[format(align = 4)] u8);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct File(#[format(backward, len_prefix = u8)] Trailer, #[format(rest)] Vec<u8>);

    assert_bytes(&File(Trailer(1, 2), vec![9]), &[9, 1, 0, 0, 2, 4]);
}

#[test]
fn backward_text_and_bytes_are_written_in_the_order_that_they_are_read() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Name(#[format(backward, count_prefix = u8, text = Latin1)] String);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Shout<'a>(#[format(backward, until = |byte| *byte == b'!')] &'a [u8]);

    assert_bytes(&Name("abc".into()), b"abc\x03");
    assert_eq!(refusal(Shout(b"ab!").encode()), ErrorKind::Ambiguous);
    assert_bytes(&Shout(b"!ab"), b"!ab");
}

#[test]
fn items_of_no_width_cannot_be_counted_by_their_bits() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(msb_first)]
    struct Packed(u8, #[format(bit_len = 0, bits = _0)] Vec<u8>);

    assert_eq!(refusal(Packed(0, vec![0, 0]).encode()), ErrorKind::Ambiguous);
}

#[test]
fn a_padded_list_of_items_with_backward_fields() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Page(#[format(len = 8, padded)] Vec<Slot>);

    assert_bytes(&Page(vec![Slot(1, 2)]), &[1, 0, 0, 0, 0, 0, 0, 2]);
}

#[test]
fn a_padded_list_cannot_be_followed_by_its_targets() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Pointer(#[format(pointer = u8)] u8);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Page(#[format(len_prefix = u8, padded, origin)] Vec<Pointer>);

    assert_eq!(refusal(Page(vec![Pointer(1)]).encode()), ErrorKind::Ambiguous);
}

#[test]
fn the_rest_includes_what_is_left_of_the_current_byte() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(msb_first)]
    struct Flags(#[format(bits = 4)] u8, #[format(rest, bits = 1)] Vec<bool>);

    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(msb_first)]
    struct Digits(#[format(bits = 4)] u8, #[format(rest, bits = 4)] Vec<u8>);

    assert_bytes(&Flags(1, vec![true; 4]), &[0x1f]);
    assert_bytes(&Digits(1, vec![2]), &[0x12]);
    assert_bytes(&Digits(1, vec![2, 3, 4]), &[0x12, 0x34]);
}

#[test]
fn a_last_item_narrower_than_the_one_before_cannot_share_its_byte() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(lsb_first)]
    struct Numbers(#[format(rest, vbr = 4)] Vec<u16>);

    assert_bytes(&Numbers(vec![1, 100]), &[0xc1, 0x1c]);
    assert_eq!(refusal(Numbers(vec![100, 1]).encode()), ErrorKind::Ambiguous);
}

#[test]
fn a_seq_of_items_with_backward_fields_indexes_as_it_iterates() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Page<'a>(#[format(count_prefix = u8)] Seq<'a, Slot>);

    let Page(slots) = Page::decode(&[2, 1, 2, 20, 10]).unwrap();
    assert_eq!(slots.iter().collect::<Vec<_>>(), [Slot(1, 10), Slot(2, 20)]);
    assert_eq!(slots.get(1), Some(Slot(2, 20)));
}

#[test]
fn the_last_item_of_a_seq_stops_at_the_end_of_its_region() {
    #[derive(Clone, Debug, PartialEq, Decode, Encode)]
    struct Event(u8, #[format(stop_before = |byte| *byte >= 0x80)] Vec<u8>);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Track<'a>(#[format(len_prefix = u8)] Seq<'a, Event>);

    let bytes = [4, 0x90, 1, 0x91, 2];
    let track = Track::decode(&bytes).unwrap();
    assert_eq!(track.0.len(), 2);
    assert_eq!(track.0.iter().collect::<Vec<_>>(), [Event(0x90, vec![1]), Event(0x91, vec![2])]);
    assert_eq!(track.encode().unwrap(), bytes);
}

#[test]
fn a_target_that_reaches_the_end_is_placed_last() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Rest(#[format(pointer = u8, rest)] Vec<u8>, #[format(pointer = u8)] u8);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Footer(#[format(backward)] u8);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Footed(#[format(pointer = u8)] Footer, #[format(pointer = u8)] u8);

    assert_bytes(&Rest(vec![7], 8), &[3, 2, 8, 7]);
    assert_bytes(&Footed(Footer(7), 8), &[3, 2, 8, 7]);
}

#[test]
fn the_next_target_cannot_pass_for_an_absent_marker() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Entry(u8, #[format(marker = b'#')] Option<u8>);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Pair(#[format(pointer = u8)] Entry, #[format(pointer = u8)] [u8; 2]);

    assert_bytes(&Pair(Entry(1, None), *b"ab"), b"\x02\x03\x01ab");
    assert_eq!(refusal(Pair(Entry(1, None), *b"#b").encode()), ErrorKind::Ambiguous);
}

#[test]
fn an_item_may_be_the_start_of_the_terminator() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Line(#[format(terminator = b"\r\n")] Vec<i8>);

    assert_bytes(&Line(vec![13, 97]), b"\ra\r\n");
}

#[test]
fn the_writer_refuses_a_declaration_that_the_reader_does() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(msb_first)]
    struct BorrowedInsideByte<'a>(#[format(bits = 4)] u8, #[format(len_prefix = u8)] &'a [u8]);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct BackwardCString<'a>(#[format(backward)] &'a CStr);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct BackwardSeq<'a>(#[format(backward, count_prefix = u8)] Seq<'a, u8>);

    assert_eq!(refusal(BorrowedInsideByte(1, b"a").encode()), ErrorKind::Declaration);
    assert_eq!(refusal(BackwardCString(c"a").encode()), ErrorKind::Declaration);
    assert_eq!(refusal(BackwardSeq(vec![1].into()).encode()), ErrorKind::Declaration);
}

#[test]
fn padding_can_start_inside_a_byte() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Spaced(#[format(bits = 4, msb_first)] u8, #[format(pad = 1)] u8);

    assert_bytes(&Spaced(1, 2), &[0x10, 0, 0x20]);
}
