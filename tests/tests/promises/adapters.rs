//! Types from other libraries keep the promises too.

use deku::{DekuContainerRead, DekuContainerWrite, DekuRead, DekuWrite};
use formats::adapters::{Binrw, Deku, Ours};
use formats::stream::Feed;
use formats::{Decode, Encode, ErrorKind, assert_bytes};

use crate::refusal;

#[test]
fn a_binrw_type_with_its_own_order_needs_none_around_it() {
    #[derive(Debug, PartialEq, binrw::BinRead, binrw::BinWrite)]
    #[brw(big)]
    struct Port(u16);

    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Address(#[format(with = Binrw)] Port);

    assert_bytes(&Address(Port(80)), &[0, 80]);
}

#[test]
fn a_deku_type_that_reads_all_waits_for_the_end_of_a_feed() {
    #[derive(Debug, PartialEq, DekuRead, DekuWrite)]
    struct All(#[deku(read_all)] Vec<u8>);

    #[derive(Debug, PartialEq, Decode)]
    struct Whole(#[format(with = Deku)] All);

    let mut feed = Feed::new();
    feed.push(b"ha").unwrap();
    assert_eq!(feed.batch().read::<Whole>().unwrap(), None);
    feed.push(b"lf").unwrap();
    feed.close();
    assert_eq!(feed.batch().read().unwrap(), Some(Whole(All(b"half".into()))));
}

#[test]
fn deku_bits_cannot_share_a_byte_that_fills_from_the_bottom() {
    #[derive(Debug, PartialEq, DekuRead, DekuWrite)]
    struct Level(#[deku(bits = 3)] u8);

    #[derive(Debug, PartialEq, Decode, Encode)]
    #[format(lsb_first)]
    struct Packed(#[format(bits = 5)] u8, #[format(with = Deku)] Level);

    assert_eq!(refusal(Packed(1, Level(2)).encode()), ErrorKind::Declaration);
}

#[test]
fn looking_ahead_inside_a_byte_of_a_deku_type_is_refused() {
    #[derive(Debug, PartialEq, Decode, Encode)]
    struct Marked(u8, #[format(marker = b'#')] Option<u8>);

    #[derive(Debug, PartialEq, DekuRead, DekuWrite)]
    struct Host(#[deku(bits = 4)] u8, Ours<Marked>, u8, #[deku(bits = 4)] u8);

    let host = Host(1, Ours(Marked(0x23, None)), 0x45, 6);
    assert_eq!(host.to_bytes().unwrap(), [0x12, 0x34, 0x56]);
    let error = Host::from_bytes((&[0x12, 0x34, 0x56], 0)).unwrap_err();
    assert!(error.to_string().contains("must start at a byte boundary"), "{error}");
}
