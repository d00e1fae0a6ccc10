//! Lists whose items all have one size, which are written by a way of their own.

use formats::{Decode, Encode, ErrorKind, Generate, Writer, assert_bytes};

#[derive(Clone, Debug, PartialEq, Decode, Encode, Generate)]
#[repr(u8)]
enum Side {
    Buy = b'B',
    Sell = b'S',
}

fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, byte| sum.wrapping_add(*byte))
}

#[derive(Clone, Debug, PartialEq, Decode, Encode, Generate)]
#[format(wire(all: u8, checksum(sum, over = ..)))]
struct Order<'a> {
    side: Side,
    #[format(len = 2)]
    symbol: &'a str,
    #[format(bytes = 2)]
    quantity: u32,
}

#[derive(Debug, PartialEq, Decode, Encode, Generate)]
#[format(big)]
struct Book<'a>(#[format(count_prefix = u8)] Vec<Order<'a>>);

fn book(symbol: &str, quantity: u32) -> Book<'_> {
    let first = Order { side: Side::Buy, symbol: "\0\0", quantity: 1 };
    Book(vec![first, Order { side: Side::Sell, symbol, quantity }])
}

#[test]
fn each_item_has_its_own_bytes() {
    assert_bytes(&book("\x01\x02", 0x0304), b"\x02CB\0\0\0\x01]S\x01\x02\x03\x04");
    formats::fuzz::seeded(formats::properties!(Book));
}

#[test]
fn a_fault_keeps_its_kind_its_path_and_its_offset() {
    let error = book("ab", 1 << 16).encode().unwrap_err();
    assert_eq!((error.kind(), error.offset()), (ErrorKind::OutOfRange, 11));
    assert!(error.path().to_string().ends_with("[1].quantity"), "{error}");
    assert_eq!(book("much too long", 0).encode().unwrap_err().kind(), ErrorKind::Mismatch);
}

#[test]
fn an_item_that_is_written_as_stated_may_have_another_size() {
    let mut wrong = Vec::new();
    Writer::run(&mut wrong, |writer| writer.as_stated(|writer| writer.write(&book("abc", 0))))
        .unwrap();
    assert_eq!(&wrong[8..], b"Sabc\0\0");
}

#[test]
fn the_properties_allow_for_an_item_that_only_its_padding_told_from_the_fill() {
    #[derive(Debug, PartialEq, Decode, Encode, Generate)]
    struct Spaced(u8, #[format(pad = 1)] u8);

    #[derive(Debug, PartialEq, Decode, Encode, Generate)]
    struct Page(#[format(len = 6, padded)] Vec<Spaced>);

    let page = Page::decode(b"\0?\0\0\0\0").unwrap();
    assert_eq!(page.encode().unwrap_err().kind(), ErrorKind::Ambiguous);
    formats::fuzz::seeded(formats::properties!(Page));
}
