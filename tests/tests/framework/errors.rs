//! What errors say.

use formats::{Datum, Decode, Encode, ErrorKind};

use crate::fault;

#[derive(Debug, Decode, Encode)]
#[format(little, tag_type = u8, len_prefix = u8)]
enum Record<'a> {
    #[format(tag = 1)]
    Name(u16, #[format(len_prefix = u8)] &'a str),
}

#[test]
fn short_input_differs_from_an_overrun_region() {
    assert_eq!(
        fault(Record::decode(&[1, 5, 0])),
        (ErrorKind::Incomplete { needed: 4 }, 2, "Name".into())
    );
    assert_eq!(
        fault(Record::decode(&[1, 4, 0, 0, 3, b'a', b'b', b'c'])),
        (ErrorKind::Overrun { needed: 2 }, 5, "Name.1".into())
    );
}

#[test]
fn bytes_left_over_are_an_error_inside_and_outside() {
    assert_eq!(fault(Record::decode(&[1, 4, 0, 0, 0, 9])), (ErrorKind::Trailing, 5, "Name".into()));
    assert_eq!(fault(Record::decode(&[1, 3, 0, 0, 0, 9])), (ErrorKind::Trailing, 5, "".into()));
}

#[test]
fn bad_text_and_unknown_tags_point_at_the_byte() {
    assert_eq!(
        fault(Record::decode(&[1, 5, 0, 0, 2, b'a', 0xff])),
        (ErrorKind::Text, 6, "Name.1".into())
    );
    let error = Record::decode(&[0x2a, 0]).unwrap_err();
    assert_eq!(
        (error.found(), error.to_string().as_str()),
        (Some(Datum::Unsigned(42)), "unknown tag at offset 0 (found 42 = 0x2a)")
    );
}

#[test]
fn a_missing_order_is_never_the_hosts() {
    #[derive(Debug, Decode, Encode)]
    struct Unordered(u8, u16, #[format(bits = 8)] u8);

    assert_eq!(fault(Unordered::decode(&[0; 4])), (ErrorKind::Declaration, 1, "1".into()));
    assert!(Unordered(0, 0, 0).encode().unwrap_err().to_string().contains("`big` or `little`"));
    let error = formats::Reader::new(&[0; 4])
        .with_byte_order(formats::ByteOrder::Big)
        .read::<Unordered>()
        .unwrap_err();
    assert!(error.to_string().contains("`msb_first` or `lsb_first`"));
}

#[test]
fn two_bit_orders_cannot_share_a_byte() {
    #[derive(Debug, Decode, Encode)]
    struct Mixed(#[format(msb_first, bits = 4)] u8, #[format(lsb_first, bits = 4)] u8);

    assert_eq!(fault(Mixed::decode(&[0])).0, ErrorKind::Declaration);
    assert_eq!(fault(Mixed(0, 0).encode()).0, ErrorKind::Declaration);
}

#[test]
fn formulas_do_not_overflow() {
    #[derive(Debug, Decode)]
    #[format(big)]
    struct Sized<'a>(u64, u8, #[format(len = (_0 - 8) * _0 * _0 / _1)] &'a [u8]);

    for input in [[0, 0, 0, 0, 0, 0, 0, 1, 1], [0, 0, 0, 0, 0, 0, 0, 9, 0], [0xff; 9]] {
        assert_eq!(fault(Sized::decode(&input)), (ErrorKind::OutOfRange, 9, "2".into()));
    }
    assert_eq!(
        Sized::decode(&[0, 0, 0, 0, 0, 0, 0, 9, 81, 7])
            .map(|sized| (sized.0, sized.1, sized.2))
            .unwrap(),
        (9, 81, &[7][..])
    );
}

#[test]
fn a_failed_write_leaves_the_output_as_it_was() {
    let (record, mut out) = (Record::Name(1, &"x".repeat(300)), vec![7]);
    assert_eq!(fault(record.encode_into(&mut out)), (ErrorKind::OutOfRange, 4, "Name.1".into()));
    assert!(record.encode_to_io(&mut out).is_err());
    assert_eq!(out, [7]);
    assert_eq!(fault(Record::Name(1, "ab").encode_to_slice(&mut [0; 6])).0, ErrorKind::BufferFull);
}

#[test]
fn an_error_is_one_word() {
    assert_eq!(size_of::<formats::Error>(), size_of::<usize>());
}

#[test]
#[cfg(target_pointer_width = "64")]
fn running_out_of_memory_is_not_a_full_buffer() {
    #[derive(formats::Encode)]
    struct Vast(#[format(pad = 1_u64 << 59)] u8);

    let said = Vast(0).encode().unwrap_err().to_string();
    assert!(said.contains("there is no memory for the output"), "{said}");
    let said = Vast(0).encode_to_slice(&mut [0; 4]).unwrap_err().to_string();
    assert!(said.contains("the buffer is full"), "{said}");
}
