//! Corners of well-known layouts.

use formats::fuzz::seeded;
use formats::{Decode, Encode, ErrorKind, Generate, assert_bytes, properties};

use crate::fault;

#[test]
fn a_palette_whose_size_is_an_exponent() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Palette(#[format(wire(depth: u8), count = 2 << depth)] Vec<u8>);

    assert_bytes(&Palette(vec![7; 2]), &[0, 7, 7]);
    assert_bytes(&Palette(vec![7; 4]), &[1, 7, 7, 7, 7]);
    assert_eq!(fault(Palette(vec![7; 3]).encode()).0, ErrorKind::Mismatch);
}

#[test]
fn options_padded_to_whole_words() {
    #[derive(Debug, PartialEq, Decode, Encode, Generate)]
    struct Setting(u8, #[format(len_prefix = u8)] Vec<u8>);

    #[derive(Debug, PartialEq, Decode, Encode, Generate)]
    struct Options(#[format(wire(words: u8), len = words * 4, padded)] Vec<Setting>);

    assert_bytes(&Options(vec![Setting(1, vec![0])]), &[1, 1, 1, 0, 0]);
    assert_bytes(&Options(vec![Setting(1, vec![]), Setting(2, vec![])]), &[1, 1, 0, 2, 0]);
    assert_eq!(fault(Options(vec![Setting(0, vec![])]).encode()).0, ErrorKind::Ambiguous);
    seeded(properties!(Options));
}

#[test]
fn stop_before_also_stops_at_the_end_of_a_region() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Codes(#[format(len = 2, padded, stop_before = |code| *code == 0)] Vec<u8>);

    assert_bytes(&Codes(vec![1]), &[1, 0]);
    assert_bytes(&Codes(vec![1, 2]), &[1, 2]);
}

#[test]
fn wide_digests_before_their_data() {
    fn repeated<const N: usize>(bytes: &[u8]) -> [u8; N] {
        std::array::from_fn(|index| bytes[0] + index as u8)
    }

    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(big, wire(array: [u8; 10], checksum(repeated, over = data)))]
    #[format(wire(number: u128, checksum(|bytes| u128::from_be_bytes(repeated(bytes)), over = data)))]
    struct Signed {
        data: u8,
    }

    assert_bytes(&Signed { data: 3 }, &(3..13).chain(3..19).chain([3]).collect::<Vec<u8>>());
}

#[test]
fn a_closure_may_reuse_the_name_of_a_later_field() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Levels {
        #[format(wire(lit: u8, value = level.iter().filter(|level| **level > 0).count() as u8), rest)]
        level: Vec<u8>,
    }

    assert_bytes(&Levels { level: vec![4, 0, 4] }, &[2, 4, 0, 4]);
}

#[test]
fn packets_of_a_fixed_size_are_generated() {
    #[derive(Debug, PartialEq, Decode, Encode, Generate)]
    struct Packet(u8, #[format(len_prefix = u8)] Vec<u8>, #[format(rest)] Vec<u8>);

    #[derive(Debug, PartialEq, Decode, Encode, Generate)]
    struct Stream(#[format(each(len = 188))] [Packet; 3]);

    seeded(properties!(Stream));
}
