//! BCD, digits, Exp-Golomb and swapped words.

use formats::codec::{Bcd, Bits, Bytes, Decimal, ExpGolomb, Hexadecimal, Octal, SwappedWords};
use formats::inspect::inspect;
use formats::{Decode, Describe, Encode, ErrorKind, Generate, Json, assert_bytes};

/// Declares `One`, a number in this codec.
macro_rules! one {
    ($type:ty, $codec:expr $(, $order:ident)*) => {
        #[derive(Debug, PartialEq, Decode, Encode)]
        #[format($($order),*)]
        struct One(#[format(with = $codec)] $type);
    };
}

/// Checks a codec as a tag, a field, a list's items, a stored length and each kind of prefix.
macro_rules! everywhere {
    ($($test:ident: $codec:expr => [$seven:expr, $one:expr];)*) => {$(
        #[test]
        fn $test() {
            #[derive(Debug, PartialEq, Decode, Encode, Describe, Generate, Json)]
            #[format(big, msb_first, tag_type = u16, with = $codec)]
            enum Record {
                #[format(tag = 7)]
                Short(#[format(count_prefix = $codec, with = $codec)] Vec<u16>),
                #[format(tag = 8)]
                Sized {
                    #[format(with = $codec)]
                    size: u32,
                    #[format(align = 1, len = size, each(terminator = 0))]
                    names: Vec<String>,
                },
                #[format(other)]
                Other(u16, #[format(with = $codec)] i64),
            }

            let bits = [$seven, $one, $seven].concat();
            let bytes: Vec<u8> = bits.as_bytes().chunks(8).map(|bits| {
                u8::from_str_radix(&format!("{:0<8}", str::from_utf8(bits).unwrap()), 2).unwrap()
            }).collect();
            assert_bytes(&Record::Short(vec![7]), &bytes);
            assert!(inspect::<Record>(&bytes).to_string().lines().last().unwrap().ends_with(" 7"));
            formats::fuzz::seeded(formats::properties!(Record));
        }
    )*};
}

fn bits(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:08b}")).collect()
}

everywhere! {
    bcd_goes_everywhere: Bcd(Bits(12)) => ["000000000111", "000000000001"];
    decimal_goes_everywhere: Decimal(3).left_aligned() => [bits(b"7  "), bits(b"1  ")];
    octal_goes_everywhere: Octal(4).ended_by(b"\0") => [bits(b"007\0"), bits(b"001\0")];
    hexadecimal_goes_everywhere: Hexadecimal(2) => [bits(b"07"), bits(b"01")];
    exp_golomb_goes_everywhere: ExpGolomb => ["0001000", "010"];
    swapped_words_go_everywhere: SwappedWords(4) => [bits(&[0, 7, 0, 0]), bits(&[0, 1, 0, 0])];
}

#[test]
fn lengths_and_offsets_are_filled_in_with_their_codec() {
    #[derive(Debug, PartialEq, Decode, Encode, Generate)]
    #[format(big, msb_first, len_prefix = Decimal(4))]
    struct Record {
        #[format(len_prefix = Bcd(Bytes(2)), each(terminator = 0))]
        a: Vec<String>,
        #[format(len_prefix = SwappedWords(4), each(terminator = 0))]
        b: Vec<String>,
    }

    #[derive(Debug, PartialEq, Decode, Encode, Generate)]
    #[format(big, wire(offset: u32, with = Octal(4)))]
    struct Targets(#[format(at = offset)] u8, #[format(pointer = Bcd(Bytes(4)))] u8, [u8; 2]);

    assert_bytes(
        &Record { a: vec!["elevenchars".into()], b: vec![String::new()] },
        b"0019\0\x12elevenchars\0\0\x01\0\0\0",
    );
    assert_bytes(&Targets(7, 8, [0; 2]), b"0012\0\0\0\x11\0\0\x07\x08");
    formats::fuzz::seeded(formats::properties!(Record));
    formats::fuzz::seeded(formats::properties!(Targets));
}

#[test]
fn bcd_has_the_digits_of_decimal_text() {
    one!(u128, Bcd(Bytes(16)), big);
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let digits = rng.u32(1..=32);
        let number = rng.u128(..10_u128.pow(digits));
        assert_bytes(
            &One(number),
            &u128::from_str_radix(&number.to_string(), 16).unwrap().to_be_bytes(),
        );
    }
    for (place, digit) in (0..32).flat_map(|place| (10..16).map(move |digit| (place, digit))) {
        assert_eq!(
            One::decode(&u128::to_be_bytes(digit << (4 * place))).unwrap_err().kind(),
            ErrorKind::Invalid
        );
    }
    assert_eq!(One(10_u128.pow(32)).encode().unwrap_err().kind(), ErrorKind::OutOfRange);
}

#[test]
fn bcd_refuses_what_does_not_fit() {
    one!(i8, Bcd(Bytes(2)), little);
    assert_bytes(&One(127), &[0x27, 0x01]);
    assert_eq!(One::decode(&[0x28, 0x01]).unwrap_err().kind(), ErrorKind::OutOfRange);
    assert_eq!(One(-1).encode().unwrap_err().kind(), ErrorKind::OutOfRange);
    {
        one!(u8, Bcd(Bits(7)), msb_first);
        assert!(One(79).encode().is_ok());
        assert!(One(80).encode().unwrap_err().to_string().contains("79"));
    }
}

#[test]
fn digits_are_strict_unless_they_have_padding() {
    {
        one!(i16, Decimal(5));
        for wrong in [b" 0001", b"+0001", b"-0001", b"0001\0", b"0000a"] {
            assert_eq!(One::decode(wrong).unwrap_err().kind(), ErrorKind::Invalid);
        }
        assert_eq!(One::decode(b"32768").unwrap_err().kind(), ErrorKind::OutOfRange);
        assert_eq!(One(-1).encode().unwrap_err().kind(), ErrorKind::OutOfRange);
    }
    {
        one!(u16, Octal(4).ended_by(b"\0 "), backward);
        assert_bytes(&One(0o17), b"17\0 ");
        assert_bytes(&One(0o777), b"777\0");
        assert_bytes(&One(0o7777), b"7777");
        assert_eq!([b" 17\0", b"\0\0\0\0"].map(|text| One::decode(text).unwrap().0), [0o17, 0]);
        assert!(
            One::decode(b"1 7 ").is_err()
                && One::decode(b"0008").is_err()
                && One(0o10000).encode().is_err()
        );
    }
    one!(u128, Decimal(40).right_aligned());
    assert_bytes(&One(u128::MAX), format!(" {}", u128::MAX).as_bytes());
    assert!(One::decode(&[b'9'; 40]).is_err());
}

#[test]
fn a_tar_header_is_that_of_the_tar_crate() {
    /// The checksum's own place counts as spaces.
    fn sum(bytes: &[u8]) -> u32 {
        bytes.iter().map(|byte| u32::from(*byte)).sum::<u32>() + 8 * u32::from(b' ')
    }

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Header<'a> {
        #[format(len = 100, padded)]
        name: &'a str,
        #[format(with = Octal(8).ended_by(b"\0"))]
        mode_and_owners: [u32; 3],
        #[format(with = Octal(12).ended_by(b"\0"))]
        size_and_time: [u64; 2],
        #[format(wire(check: u32, with = Octal(8).ended_by(b"\0"), checksum(sum, over = ..)))]
        rest: &'a [u8; 356],
    }

    let mut theirs = tar::Header::new_ustar();
    theirs.set_path("notes.txt").unwrap();
    theirs.set_mode(0o644);
    theirs.set_uid(1000);
    theirs.set_gid(0);
    theirs.set_size(1234);
    theirs.set_cksum();
    let rest = theirs.as_bytes().last_chunk().unwrap();
    let ours = Header {
        name: "notes.txt",
        mode_and_owners: [0o644, 1000, 0],
        size_and_time: [1234, 0],
        rest,
    };
    assert_bytes(&ours, theirs.as_bytes());
}

#[test]
fn exp_golomb_holds_64_bits_in_either_order() {
    macro_rules! check {
        ($order:ident) => {{
            #[derive(Debug, PartialEq, Decode, Encode)]
            #[format($order)]
            struct Pair(#[format(with = ExpGolomb)] u64, #[format(with = ExpGolomb)] i64);

            for number in (0..64).flat_map(|bit| [1_u64 << bit, (1 << bit) - 1, u64::MAX << bit]) {
                let pair = Pair(number, number as i64);
                assert_eq!(Pair::decode(&pair.encode().unwrap()).unwrap(), pair);
            }
            assert_eq!(Pair::decode(&[0; 99]).unwrap_err().kind(), ErrorKind::OutOfRange);
            assert!(Pair::decode(&[0; 2]).unwrap_err().needed().is_some());
        }};
    }
    check!(msb_first);
    check!(lsb_first);
    one!([i8; 5], ExpGolomb, msb_first);
    assert_bytes(&One([0, 1, -1, 2, -2]), &[0b1010_0110, 0b0100_0010, 0b1000_0000]);
}

#[test]
fn swapped_words_keep_the_order_within_each() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(little)]
    struct Pdp(
        #[format(with = SwappedWords(4))] u32,
        #[format(with = SwappedWords(6))] i64,
        #[format(with = SwappedWords(8))] f64,
    );

    assert_bytes(
        &Pdp(0x0a0b_0c0d, -2, 1.0),
        b"\x0b\x0a\x0d\x0c\xff\xff\xff\xff\xfe\xff\xf0\x3f\0\0\0\0\0\0",
    );
    assert_eq!(Pdp(0, 1 << 47, 0.0).encode().unwrap_err().kind(), ErrorKind::OutOfRange);
    {
        one!(Vec<f32>, SwappedWords(4), big);
        assert_bytes(&One(vec![1.0, -2.0]), b"\0\0\x3f\x80\0\0\xc0\0");
    }
    one!(f32, SwappedWords(8), big);
    assert_eq!(One::decode(&[0; 8]).unwrap_err().kind(), ErrorKind::Declaration);
}
