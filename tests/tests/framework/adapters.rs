//! Types of the peers inside ours, and ours inside theirs.

use std::io::Cursor;

use binrw::{BinRead, BinWrite, io::NoSeek};
use deku::{DekuContainerRead, DekuContainerWrite, DekuError, DekuRead, DekuWrite};
use formats::adapters::{Binrw, Bitfield, Deku, Ours, Specified};
use formats::{Decode, Encode, ErrorKind, assert_bytes};

use crate::fault;

#[derive(Clone, Debug, PartialEq, Decode, Encode)]
struct Words(#[format(terminator = 0)] Vec<u16>);

fn words(count: u16) -> (Ours<Words>, Vec<u8>) {
    (
        Ours(Words((1..=count).collect())),
        (1..=count).chain([0]).flat_map(u16::to_be_bytes).collect(),
    )
}

#[derive(Debug, PartialEq, BinRead, BinWrite, DekuRead, DekuWrite)]
#[brw(big)]
#[deku(endian = "big")]
struct Host {
    words: Ours<Words>,
    last: u8,
}

#[test]
fn ours_in_theirs_inherits_the_order_and_takes_only_its_own_bytes() {
    for count in [0, 3, 20_000] {
        let (words, mut bytes) = words(count);
        bytes.push(9);
        let (host, input, mut written) = (
            Host { words, last: 9 },
            [bytes.as_slice(), &[7; 50]].concat(),
            Cursor::new(Vec::new()),
        );
        assert_eq!(<Host as BinRead>::read(&mut Cursor::new(&input)).unwrap(), host);
        BinWrite::write(&host, &mut written).unwrap();
        assert_eq!((written.into_inner(), host.to_bytes().unwrap()), (bytes.clone(), bytes));
        assert_eq!(Host::from_bytes((&input, 0)).unwrap(), ((&[7; 50][..], 0), host));
    }
}

#[test]
fn ours_in_theirs_works_without_seeking_and_off_a_boundary() {
    #[derive(Debug, PartialEq, DekuRead, DekuWrite)]
    #[deku(endian = "big")]
    struct Shifted(#[deku(bits = 4)] u8, Ours<Words>, #[deku(bits = 4)] u8);

    assert_eq!(
        <Host as BinRead>::read(&mut NoSeek::new(&[0, 1, 0, 0, 9][..])).unwrap().words,
        words(1).0
    );
    let (shifted, bytes) = (Shifted(0xa, words(1).0, 0xb), [0xa0, 0, 0x10, 0, 0x0b]);
    assert_eq!(
        (Shifted::try_from(&bytes[..]).unwrap(), shifted.to_bytes().unwrap()),
        (shifted, bytes.to_vec())
    );
}

#[test]
fn our_errors_become_theirs() {
    assert!(<Host as BinRead>::read(&mut Cursor::new([0, 1, 0])).unwrap_err().is_eof());
    assert!(matches!(Host::from_bytes((&[0, 1, 0], 0)), Err(DekuError::Incomplete(_))));
    let error = <Ours<bool>>::read_le(&mut Cursor::new([2])).unwrap_err();
    assert_eq!(error.custom_err::<formats::Error>().unwrap().kind(), ErrorKind::OutOfRange);
}

#[test]
fn binrw_in_ours_sees_true_positions() {
    #[derive(Debug, PartialEq, BinRead, BinWrite)]
    struct Aligned(#[brw(magic = 7_u8)] u8, #[brw(align_before = 4, pad_after = 1)] u16);

    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(little)]
    struct Outer(u8, #[format(with = Binrw)] Aligned);

    assert_bytes(&Outer(1, Aligned(2, 3)), &[1, 7, 2, 0, 3, 0, 0]);
    assert_eq!(
        fault(Outer::decode(&[1, 7, 2, 0, 3, 0])),
        (ErrorKind::Incomplete { needed: 1 }, 1, "1".into())
    );
    assert_eq!(fault(Outer::decode(&[1, 7, 2, 0, 3])).0, ErrorKind::Incomplete { needed: 1 });
    assert_eq!(fault(Outer::decode(&[1, 8, 2, 0, 3, 0, 0])).0, ErrorKind::Invalid);
}

#[test]
fn deku_in_ours_takes_bits_and_regions() {
    #[derive(Debug, PartialEq, DekuRead, DekuWrite)]
    #[deku(endian = "big")]
    struct Wide(#[deku(bits = 11)] u16);

    #[derive(Debug, PartialEq, DekuRead, DekuWrite)]
    struct All(#[deku(read_all)] Vec<u8>);

    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(msb_first)]
    struct Outer(
        #[format(bits = 2)] u8,
        #[format(count = 2, with = Deku)] Vec<Wide>,
        #[format(len_prefix = u8, with = Deku)] All,
        u8,
    );

    assert_bytes(
        &Outer(3, vec![Wide(1), Wide(0x7ff)], All(vec![5, 6]), 9),
        &[0xc0, 0x0f, 0xff, 2, 5, 6, 9],
    );
    assert_eq!(fault(Outer::decode(&[0xc0, 0x0f])).2, "1[1]");
}

#[test]
fn modular_bitfield_in_ours_in_either_order() {
    use modular_bitfield::prelude::*;

    #[bitfield]
    #[derive(Clone, Debug, PartialEq, Specifier)]
    struct Word {
        low: B4,
        high: B12,
    }

    #[derive(Clone, Debug, PartialEq, Specifier)]
    #[bits = 8]
    enum Sparse {
        Only = 3,
    }

    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(msb_first)]
    struct Outer(
        #[format(with = Bitfield::<2>)] Word,
        #[format(with = Specified)] Word,
        #[format(with = Specified)] Sparse,
    );

    let word = Word::new().with_low(1).with_high(0x432);
    assert_eq!((word.low(), word.high()), (1, 0x432));
    assert_bytes(&Outer(word.clone(), word, Sparse::Only), &[0x21, 0x43, 0x43, 0x21, 3]);
    assert_eq!(fault(Outer::decode(&[0, 0, 0, 0, 4])), (ErrorKind::Invalid, 4, "2".into()));
}
