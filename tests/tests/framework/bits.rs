//! Bit fields and variable-length integers against models that work one bit at a time.

use fastrand::Rng;
use formats::codec::{Base128, Leb128, Spelled, ZigZag};
use formats::{BitOrder, Decode, Encode, ErrorKind, Reader, Writer, assert_bytes};

use crate::fault;

/// Fields of these widths, as bytes.
fn model(fields: &[(u128, u32)], order: BitOrder) -> Vec<u8> {
    let mut bits = Vec::new();
    for &(value, width) in fields {
        let places: Vec<u32> = if order == BitOrder::MsbFirst {
            (0..width).rev().collect()
        } else {
            (0..width).collect()
        };
        bits.extend(places.iter().map(|place| (value >> place & 1) as u8));
    }
    let place = |index: usize| if order == BitOrder::MsbFirst { 7 - index } else { index };
    bits.chunks(8)
        .map(|byte| byte.iter().enumerate().map(|(index, bit)| bit << place(index)).sum())
        .collect()
}

#[derive(Debug, PartialEq, Decode, Encode)]
#[format(big, context(offset: u32, width: u32))]
struct Probe<T> {
    #[format(bits = offset)]
    before: u8,
    #[format(bits = width)]
    field: T,
    word: u16,
}

fn check<T: formats::Integer + PartialEq + std::fmt::Debug>(
    probe: &Probe<T>,
    context: (u32, u32),
    order: BitOrder,
    bytes: &[u8],
) {
    // With and without enough after it for the reader's wide loads.
    for input in [bytes, &[bytes, &[0xa5; 9]].concat()] {
        assert_eq!(
            &Reader::new(input).with_bit_order(order).read_with::<Probe<T>, _>(context).unwrap(),
            probe,
            "{context:?} {order:?}"
        );
    }
    let cut = Reader::new(&bytes[..bytes.len() - 1])
        .with_bit_order(order)
        .read_with::<Probe<T>, _>(context);
    assert_eq!(cut.unwrap_err().needed(), Some(1));
    let mut written = Vec::new();
    Writer::run(&mut written, |writer| {
        writer.set_bit_order(order);
        writer.write_with(probe, context)
    })
    .unwrap();
    assert_eq!(written, bytes, "{context:?} {order:?}");
}

#[test]
fn every_width_at_every_offset_matches_the_model() {
    let mut rng = Rng::with_seed(1);
    for (order, offset, width) in
        [BitOrder::MsbFirst, BitOrder::LsbFirst].into_iter().flat_map(|order| {
            (0..8).flat_map(move |offset| (1..=128).map(move |width| (order, offset, width)))
        })
    {
        for raw in [rng.u128(..), u128::MAX, 1 << (width - 1)] {
            let (before, field) =
                ((rng.u16(..) & ((1 << offset) - 1)) as u8, raw & u128::MAX >> (128 - width));
            let bytes =
                model(&[(before.into(), offset), (field, width), (0x12, 8), (0x34, 8)], order);
            let signed = (field as i128) << (128 - width) >> (128 - width);
            check(&Probe { before, field, word: 0x1234 }, (offset, width), order, &bytes);
            check(&Probe { before, field: signed, word: 0x1234 }, (offset, width), order, &bytes);
            if width <= 32 {
                check(
                    &Probe { before, field: signed as i32, word: 0x1234 },
                    (offset, width),
                    order,
                    &bytes,
                );
            }
        }
    }
}

#[test]
fn every_byte_width_matches_the_standard_library() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(context(len: usize))]
    struct Pair(#[format(big, bytes = len)] i128, #[format(little, bytes = len)] u128);

    let mut rng = Rng::with_seed(2);
    for len in (1..=16).cycle().take(160) {
        let pair = Pair(rng.i128(..) >> (128 - 8 * len), rng.u128(..) >> (128 - 8 * len));
        let bytes = [&pair.0.to_be_bytes()[16 - len..], &pair.1.to_le_bytes()[..len]].concat();
        assert_eq!(
            (Pair::decode_with(&bytes, len).unwrap(), pair.encode_with(len).unwrap()),
            (pair, bytes)
        );
    }
    assert_eq!(fault(Pair::decode_with(&[0; 40], 17)).0, ErrorKind::OutOfRange);
}

#[test]
fn every_vbr_width_at_every_offset_matches_the_model() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(lsb_first, context(offset: u32, width: u32))]
    struct Chunked(#[format(bits = offset)] u8, #[format(vbr = width)] u64);

    let mut rng = Rng::with_seed(3);
    for (offset, width, bits) in (0..8).flat_map(|offset| {
        (2..=32).flat_map(move |width| (0..64).map(move |bits| (offset, width, bits)))
    }) {
        let value = rng.u64(..) >> bits;
        let (mut fields, mut rest) = (vec![(0, offset)], u128::from(value));
        while fields.len() == 1 || rest > 0 {
            let chunk = rest % (1 << (width - 1));
            rest >>= width - 1;
            fields.push((chunk | u128::from(rest > 0) << (width - 1), width));
        }
        let bytes = model(&fields, BitOrder::LsbFirst);
        assert_eq!(Chunked(0, value).encode_with((offset, width)).unwrap(), bytes);
        assert_eq!(Chunked::decode_with(&bytes, (offset, width)).unwrap().1, value);
        assert_eq!(
            Chunked::decode_prefix_with(&[&bytes[..], &[0xff; 8]].concat(), (offset, width))
                .unwrap()
                .0
                .1,
            value
        );
    }
}

#[derive(Debug, PartialEq, Decode, Encode)]
#[format(bound(Decode, Leb128: for<'x> formats::codec::ReadField<'x, T>), bound(Encode, Leb128: formats::codec::WriteField<T>))]
struct Leb<T>(#[format(with = Leb128)] T);

#[test]
fn variable_length_integers_have_their_known_bytes() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Others(
        #[format(with = Base128)] u32,
        #[format(with = Base128)] i8,
        #[format(with = ZigZag(Leb128))] i64,
    );

    assert_bytes(&Leb(624_485_u32), &[0xe5, 0x8e, 0x26]);
    assert_bytes(&Leb(-123_456_i32), &[0xc0, 0xbb, 0x78]);
    assert_bytes(&Leb(64_i8), &[0xc0, 0x00]);
    assert_bytes(&Leb(u128::MAX), &[[0xff; 18].as_slice(), &[0x03]].concat());
    assert_bytes(&Leb(i128::MIN), &[[0x80; 18].as_slice(), &[0x7e]].concat());
    assert_bytes(
        &Leb(Spelled { value: 0_u8, groups: 30 }),
        &[[0x80; 29].as_slice(), &[0]].concat(),
    );
    assert_bytes(
        &Others(16_384, -65, i64::MIN),
        &[[0x81, 0x80, 0, 0xff, 0x3f].as_slice(), &[0xff; 9], &[1]].concat(),
    );
}

#[test]
fn variable_length_integers_that_overflow_are_refused() {
    assert_eq!(fault(Leb::<u8>::decode(&[0x80, 0x02])), (ErrorKind::OutOfRange, 0, "0".into()));
    assert_eq!(fault(Leb::<i8>::decode(&[0x80, 0x01])).0, ErrorKind::OutOfRange);
    assert_eq!(
        fault(Leb::<u128>::decode(&[[0xff; 18].as_slice(), &[0x04]].concat())).0,
        ErrorKind::OutOfRange
    );
    assert_eq!(
        fault(Leb::<i128>::decode(&[[0x80; 18].as_slice(), &[0x02]].concat())).0,
        ErrorKind::OutOfRange
    );
}
