//! bytes, and serde.

use bytes::{Bytes, BytesMut};
use formats::codec::{Leb128, Spelled};
use formats::integrations::{PutEncoded, sharing};
use formats::{
    ByteOrder, Decode, Describe, Encode, ErrorKind, Generate, Json, Limit, Limits, Reader, Seq,
};

#[derive(Debug, PartialEq, Decode, Encode, Describe, Generate, Json)]
#[format(big)]
struct Packet {
    size: u16,
    #[format(count_prefix = u8, each(terminator = 0))]
    names: Vec<Bytes>,
    #[format(pointer = u8, len = size)]
    payload: Bytes,
    #[format(count_prefix = u8)]
    ports: Vec<u16>,
}

const PACKET: &[u8] = b"\0\x02\x01a\0\x09\x01\0\x50hi";

#[test]
fn fields_share_the_buffer_that_they_lie_in_and_no_other() {
    let (input, other) = (Bytes::copy_from_slice(PACKET), PACKET.to_vec());
    let (copied, packet) = sharing(&input, |bytes| {
        let inner = sharing(&Bytes::copy_from_slice(PACKET), |_| Packet::decode(&other));
        (inner.unwrap(), Packet::decode(bytes).unwrap())
    });
    assert_eq!(
        (packet.names[0].as_ptr(), packet.payload.as_ptr()),
        (input[3..].as_ptr(), input[9..].as_ptr())
    );
    assert!(copied == packet && !other.as_ptr_range().contains(&copied.payload.as_ptr()));
    drop(packet);
    assert!(input.is_unique());
    formats::fuzz::seeded(formats::properties!(Packet));
}

#[test]
fn only_a_copy_counts_as_allocated() {
    let (input, mut limits) = (Bytes::from_static(b"abc"), Limits::default());
    limits.allocation = 2;
    let read = |bytes| Reader::new(bytes).with_limits(limits).read::<Bytes>();
    assert_eq!(sharing(&input, read).unwrap(), input);
    assert_eq!(read(&input).unwrap_err().kind(), ErrorKind::Limit(Limit::Allocation));
}

#[test]
fn a_buffer_takes_a_value_whole_or_not_at_all() {
    #[derive(Encode)]
    struct Padding(u64, #[format(pad = _0)] ());

    let (mut out, mut packet) = (BytesMut::from(&b"!"[..]), Packet::decode(PACKET).unwrap());
    out.put_encoded(&packet).unwrap();
    packet.names.push(Bytes::from_static(b"\0"));
    assert!(out.put_encoded(&packet).is_err());
    let padded = formats::Writer::run(&mut out, |writer| {
        writer.set_byte_order(ByteOrder::Big);
        writer.write(&Padding(1 << 59, ()))
    });
    assert!(padded.is_err());
    assert_eq!(out, [b"!", PACKET].concat());
}

#[test]
fn one_struct_derives_both() {
    #[derive(Debug, PartialEq, Decode, Encode, serde::Serialize, serde::Deserialize)]
    struct Table<'a> {
        #[format(skip = ByteOrder::Big)]
        order: ByteOrder,
        #[format(with = Leb128)]
        id: Spelled<u32>,
        #[format(rest, byte_order = order)]
        rows: Seq<'a, (u8, u16)>,
    }

    let (bytes, text) =
        (b"\x81\0\x01\0\x02", r#"{"order":"Big","id":{"value":1,"groups":2},"rows":[[1,2]]}"#);
    assert_eq!(serde_json::to_string(&Table::decode(bytes).unwrap()).unwrap(), text);
    assert_eq!(serde_json::from_str::<Table>(text).unwrap().encode().unwrap(), bytes);
}

#[test]
fn serde_follows_lazy_offsets_within_the_limits() {
    #[derive(Decode, Encode, serde::Serialize, serde::Deserialize)]
    struct Node<'a>(
        #[format(pointer = u8)] Option<formats::Lazy<'a, Node<'a>>>,
        #[format(pointer = u8)] Option<formats::Lazy<'a, Node<'a>>>,
    );

    let mut limits = Limits::default();
    limits.expansion = 1;
    let show = |bytes: &[u8]| {
        let node: Node = Reader::new(bytes).with_limits(limits).read().unwrap();
        serde_json::to_string(&node).map_err(|error| error.to_string())
    };
    let doubling: Vec<u8> = (1..60).flat_map(|level| [2 * level; 2]).chain([0, 0]).collect();
    assert!(show(&doubling).unwrap_err().contains("expansion limit"));
    assert!(show(&[2, 0, 2, 0]).unwrap_err().contains("depth limit"));
    let text = show(&[2, 0, 0, 0]).unwrap();
    assert_eq!(text, "[[null,null],null]");
    assert_eq!(serde_json::from_str::<Node>(&text).unwrap().encode().unwrap(), [2, 0, 0, 0]);
}
