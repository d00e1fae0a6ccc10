//! A checksum covers all that it names, wherever that lies.

use formats::codec::Leb128;
use formats::{Decode, Encode, ErrorKind, assert_bytes};

use crate::{refusal, sum};

#[test]
fn an_absent_checksum_is_not_checked() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Defaulted(bool, u8, #[format(when = _0, checksum(sum))] u8);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Optional(
        bool,
        u8,
        #[format(when = _0, checksum = |bytes| _0.then(|| sum(bytes)))] Option<u8>,
    );

    assert_bytes(&Defaulted(false, 7, 0), &[0, 7]);
    assert_bytes(&Defaulted(true, 7, 8), &[1, 7, 8]);
    assert_bytes(&Optional(false, 7, None), &[0, 7]);
    assert_bytes(&Optional(true, 7, Some(8)), &[1, 7, 8]);
}

#[test]
fn a_checksum_inside_a_byte_of_its_range_counts_as_zeros() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(msb_first)]
    #[format(wire(ones: u8, bits = 4, checksum(|bytes| bytes[0].count_ones() as u8, over = ..)))]
    struct Nibble(#[format(bits = 4)] u8);

    assert_bytes(&Nibble(0b0111), &[0x37]);
}

#[test]
fn a_checksum_covers_the_bits_in_the_last_byte_of_its_range() {
    fn wide_sum(bytes: &[u8]) -> u16 {
        bytes.iter().copied().map(u16::from).sum()
    }

    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(msb_first, after(wire(check: u16, bits = 15, checksum = wide_sum)))]
    struct Can {
        #[format(bits = 12)]
        id: u16,
        #[format(bits = 3)]
        flags: u8,
        #[format(wire(size: u8, bits = 4), count = size, bits = 8)]
        data: Vec<u8>,
    }

    // The range is 00 10 3f and the three bits 111, which add up to 0x56.
    assert_bytes(&Can { id: 1, flags: 0, data: vec![0xff] }, &[0, 0x10, 0x3f, 0xe0, 0x15, 0x80]);
    assert_eq!(refusal(Can::decode(&[0, 0x10, 0x3f, 0xc0, 0x15, 0x80])), ErrorKind::Checksum);
}

#[test]
fn a_checksum_covers_a_field_of_less_than_a_byte() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(msb_first, after(wire(check: u8, bits = 4, checksum(sum, over = _0))))]
    struct Nibble(#[format(bits = 4)] u8);

    assert_bytes(&Nibble(1), &[0x11]);
    assert_eq!(refusal(Nibble::decode(&[0x31])), ErrorKind::Checksum);
}

#[test]
fn a_checksum_covers_a_backward_field() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(after(wire(check: u8, checksum(sum, over = _0))))]
    struct Trailer(#[format(backward)] u8);

    assert_bytes(&Trailer(1), &[1, 1]);
    assert_eq!(refusal(Trailer::decode(&[1, 3])), ErrorKind::Checksum);
}

#[test]
fn a_checksum_covers_a_target() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(wire(check: u8, checksum(sum, over = _0)), wire(offset: u8), wire(size: u8))]
    struct Table<'a>(#[format(at = offset, len = size)] &'a [u8]);

    assert_bytes(&Table(&[5, 6]), &[11, 3, 2, 5, 6]);
    assert_eq!(refusal(Table::decode(&[11, 3, 2, 5, 7])), ErrorKind::Checksum);
}

#[test]
fn a_value_sees_the_checksum_that_is_written() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Guarded(u8, #[format(checksum(sum))] u8, #[format(value = !_1)] u8);

    assert_bytes(&Guarded(7, 7, 0xf8), &[7, 7, 0xf8]);
    assert_eq!(Guarded(7, 0, 0).encode().unwrap(), [7, 7, 0xf8]);
}

#[test]
fn a_checksum_of_variable_width_is_measured_exactly() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(after(wire(check: u8, with = Leb128, checksum(sum))))]
    struct Summed(u8);

    assert_bytes(&Summed(200), &[200, 0xc8, 1]);
    assert_eq!(Summed(200).encoded_len().unwrap(), 3);
}
