//! Bit fields in a word that has a byte order.

use formats::inspect::{Value, inspect};
use formats::{ByteOrder, Decode, Encode, ErrorKind, Generate, Reader, assert_bytes, codec::Bytes};

use crate::fault;

#[derive(Debug, PartialEq, Decode, Encode, Generate)]
#[format(msb_first, word = u16)]
struct Status {
    #[format(bits = 1)]
    busy: bool,
    #[format(bits = 11)]
    count: u16,
    mode: Mode,
}

#[derive(Debug, PartialEq, Decode, Encode, Generate)]
struct Mode(#[format(bits = 1)] u8, #[format(bits = 3)] u8);

#[derive(Debug, PartialEq, Decode, Encode, Generate)]
#[format(little)]
struct Little(Status);

const STATUS: Status = Status { busy: true, count: 0x123, mode: Mode(0, 5) };

#[test]
fn fields_are_listed_from_the_top_in_either_byte_order() {
    assert_bytes(&Little(STATUS), &0x9235_u16.to_le_bytes());
    let big = Reader::new(&[0x92, 0x35]).with_byte_order(ByteOrder::Big).read::<Status>();
    assert_eq!(big.unwrap(), STATUS);
    assert_eq!(fault(Little::decode(&[0])).0, ErrorKind::Incomplete { needed: 1 });
    formats::fuzz::seeded(formats::properties!(Little));
}

#[test]
fn a_dump_shows_the_bits_where_they_are() {
    let dump = inspect::<Little>(&[0x35, 0x92]);
    let (busy, count) = (dump.get("0.busy").unwrap(), dump.get("0.count").unwrap());
    assert_eq!((busy.bits, busy.bytes), (15..16, &[0x92][..]));
    assert_eq!((count.bits, count.value), (4..15, Value::Unsigned(0x123)));
}

#[test]
fn an_enum_and_the_bottom_of_a_big_endian_word() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(big, lsb_first, word = Bytes(3), tag_type = u8, bits = 4)]
    enum Op {
        #[format(tag = 1)]
        Load(u16, #[format(bits = 4)] u8),
        #[format(tag = 2)]
        Short,
    }

    assert_bytes(&Op::Load(0xabcd, 7), &[0x7a, 0xbc, 0xd1]);
    assert_eq!(fault(Op::Short.encode()).0, ErrorKind::Declaration);
}

#[test]
fn a_terminator_can_end_a_struct() {
    #[derive(Debug, PartialEq, Decode, Encode, Generate)]
    struct Pair(u8, #[format(rest)] Vec<u8>);

    #[derive(Debug, PartialEq, Decode, Encode, Generate)]
    struct Line(#[format(terminator = b"\r\n")] Pair, u8);

    assert_bytes(&Line(Pair(1, vec![2]), 9), b"\x01\x02\r\n\x09");
    assert_eq!(fault(Line(Pair(b'\r', vec![b'\n']), 9).encode()).0, ErrorKind::Ambiguous);
    formats::fuzz::seeded(formats::properties!(Line));
}
