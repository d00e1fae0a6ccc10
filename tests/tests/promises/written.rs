//! The writer's expressions see what the reader's will, and it changes only the bits that it must.

use formats::{Decode, Encode, ErrorKind, assert_bytes};

use crate::refusal;

#[test]
fn a_flag_and_a_length_share_a_field() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(wire(head: u8))]
    struct Frame(#[format(when = head & 1 != 0)] Option<u8>, #[format(len = head >> 1)] Vec<u8>);

    assert_bytes(&Frame(Some(9), vec![7]), &[3, 9, 7]);
    assert_bytes(&Frame(None, vec![7]), &[2, 7]);
}

#[test]
fn the_bits_that_a_formula_shifts_out_survive_an_edit() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(big)]
    struct Tcp {
        offset_flags: u16,
        #[format(len = (offset_flags >> 12) * 4 - 20)]
        options: Vec<u8>,
    }

    let mut tcp = Tcp::decode(&[0x50, 0x12]).unwrap();
    tcp.options = vec![1; 4];
    assert_eq!(tcp.encode().unwrap(), [0x60, 0x12, 1, 1, 1, 1]);
}

#[test]
fn an_absent_field_leaves_its_length_to_another() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Either {
        kind: u8,
        #[format(wire(size: u8), when = kind == 1, len = size)]
        text: Option<String>,
        #[format(when = kind == 2, len = size)]
        data: Option<Vec<u8>>,
    }

    assert_bytes(&Either { kind: 1, text: Some("ab".into()), data: None }, b"\x01\x02ab");
    assert_bytes(&Either { kind: 2, text: None, data: Some(vec![7]) }, &[2, 1, 7]);
}

#[test]
fn a_formula_that_rounds_up_can_give_zero() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Bitmap(#[format(wire(bits: u8), len = (bits + 7) / 8)] Vec<u8>);

    assert_bytes(&Bitmap(vec![]), &[0]);
}

#[test]
fn an_empty_table_may_have_entries_of_no_size() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Table(u8, #[format(wire(entries: u8), len = entries * _0)] Vec<u8>);

    assert_bytes(&Table(2, vec![7, 8]), &[2, 1, 7, 8]);
    assert_bytes(&Table(0, vec![]), &[0, 0]);
}

#[test]
fn a_short_value_is_padded_to_the_least_length_that_its_formula_gives() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Name(#[format(wire(words: u8), len = words * 4 + 8, padded)] String);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Id(#[format(wire(extra: u8), len = extra + 4, padded = 0xff)] u8);

    assert_bytes(&Name("abcdefghij".into()), b"\x01abcdefghij\0\0");
    assert_bytes(&Name(String::new()), &[0; 9]);
    assert_bytes(&Id(7), &[0, 7, 0xff, 0xff, 0xff]);
}

#[test]
fn a_stored_length_keeps_its_padding() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Slot(u8, #[format(len = _0, padded)] u8);

    assert_bytes(&Slot(4, 7), &[4, 7, 0, 0, 0]);
}

#[test]
fn an_absent_field_may_default_to_nan() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(little)]
    struct Altitude(u8, #[format(when = _0 > 1, default = f32::NAN)] f32);

    assert_bytes(&Altitude(2, 1.0), &[2, 0, 0, 0x80, 0x3f]);
    assert_eq!(Altitude::decode(&[1]).unwrap().encode().unwrap(), [1]);
}

#[test]
fn a_count_that_a_header_computes_is_only_checked_outside_it() {
    #[derive(Clone, Debug, PartialEq, Decode, Encode)]
    struct Keys {
        count: u8,
        #[format(count = count)]
        keys: Vec<u8>,
    }

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Table(Keys, #[format(count = _0.count)] Vec<u8>, #[format(rest)] Vec<u8>);

    let table = |values| Table(Keys { count: 1, keys: vec![5] }, values, vec![]);
    assert_bytes(&table(vec![7]), &[1, 5, 7]);
    assert_eq!(refusal(table(vec![7, 8]).encode()), ErrorKind::Mismatch);
}

#[test]
fn a_skipped_field_is_seen_as_its_expression() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Grid {
        width: u8,
        height: u8,
        #[format(skip = u16::from(width) * u16::from(height))]
        area: u16,
        #[format(count = area)]
        cells: Vec<u8>,
    }

    let stale = |cells| Grid { width: 2, height: 2, area: 1, cells };
    assert_eq!(stale(vec![9; 4]).encode().unwrap(), [2, 2, 9, 9, 9, 9]);
    assert_eq!(refusal(stale(vec![9]).encode()), ErrorKind::Mismatch);
}

#[test]
fn until_sees_an_item_as_it_is_written() {
    #[derive(Clone, Debug, PartialEq, Decode, Encode)]
    struct Chunk {
        size: u8,
        #[format(len = size)]
        data: Vec<u8>,
    }

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Chunks(#[format(until = |chunk| chunk.size == 0)] Vec<Chunk>);

    let mut chunks = Chunks::decode(b"\x01a\x01b\0").unwrap();
    chunks.0[0].data.clear();
    assert_eq!(refusal(chunks.encode()), ErrorKind::Ambiguous);
}

#[test]
fn a_region_that_is_sized_by_a_peek_into_it_is_read_but_not_written() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Page {
        kind: u8,
        size: u8,
    }

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct File(#[format(wire(size: u8, peek, at = 1), len = size, padded)] Page);

    let file = File::decode(&[7, 4, 0, 0]).unwrap();
    assert_eq!(file, File(Page { kind: 7, size: 4 }));
    assert_eq!(refusal(file.encode()), ErrorKind::Ambiguous);
}

#[test]
fn a_condition_sees_the_bytes_that_a_peek_will_find() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Frame {
        #[format(peek)]
        next: u8,
        #[format(when = next >= 0x80)]
        extension: Option<u8>,
        #[format(rest)]
        body: Vec<u8>,
    }

    assert_bytes(&Frame { next: 0x90, extension: Some(0x90), body: vec![1] }, &[0x90, 1]);
    let misleading = Frame { next: 0, extension: None, body: vec![0x90, 1] };
    assert_eq!(refusal(misleading.encode()), ErrorKind::Mismatch);
}

#[test]
fn a_peek_needs_bytes_to_look_at() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Last(u8, #[format(peek)] u8);

    assert_eq!(refusal(Last(1, 2).encode()), ErrorKind::Ambiguous);
}
