//! The same layouts in each peer, on valid input from our generator and on damaged copies of it.

use std::io::Cursor;

use binrw::{BinRead, BinWrite};
use deku::{DekuContainerRead, DekuContainerWrite, DekuRead, DekuWrite};
use formats::fuzz::{Arena, Source, generate, seeded};
use formats::{Decode, Encode, Generate};

/// Checks that `peer`, which reads a value and writes it again, agrees on which inputs are valid,
/// on their values and lengths, and on the bytes written.
fn agree<T>(peer: impl Fn(&[u8]) -> Option<(T, usize, Vec<u8>)>)
where
    T: for<'a> Generate<'a> + PartialEq + std::fmt::Debug,
{
    seeded(|entropy| {
        let arena = Arena::new();
        let (_, valid) = generate::<T>(&arena, entropy).unwrap();
        let mut damaged = valid.to_vec();
        Source::new(&arena, entropy).mutate(&mut damaged);
        for input in [valid, &damaged] {
            let ours = T::decode_prefix(input).ok().map(|(value, rest)| {
                let written = value.encode().unwrap();
                (value, input.len() - rest.len(), written)
            });
            assert_eq!(ours, peer(input), "{input:02x?}");
        }
    });
}

#[derive(Debug, PartialEq, Decode, Encode, Generate, BinRead, BinWrite, DekuRead, DekuWrite)]
#[format(big, magic = b"PK")]
#[brw(big, magic = b"PK")]
#[deku(endian = "big", magic = b"PK")]
struct Packet {
    flags: u8,
    count: u8,
    #[format(little)]
    #[brw(little)]
    #[deku(endian = "little")]
    stamp: i64,
    #[format(when = flags & 1 != 0)]
    #[br(if(flags & 1 != 0))]
    #[deku(cond = "flags & 1 != 0")]
    id: Option<u128>,
    #[format(pad = 2)]
    #[brw(pad_before = 2)]
    #[deku(pad_bytes_before = "2")]
    corner: [i16; 2],
    #[format(count = count)]
    #[br(count = count)]
    #[deku(count = "count")]
    items: Vec<Item>,
    #[format(until = |byte| *byte < 0x80)]
    #[br(parse_with = binrw::helpers::until(|byte: &u8| *byte < 0x80))]
    #[deku(until = "|byte: &u8| *byte < 0x80")]
    tail: Vec<u8>,
}

#[derive(Debug, PartialEq, Decode, Encode, Generate, BinRead, BinWrite, DekuRead, DekuWrite)]
#[format(tag_type = u8)]
#[deku(id_type = "u8", ctx = "endian: deku::ctx::Endian", endian = "endian")]
enum Item {
    #[format(tag = 1)]
    #[brw(magic = 1_u8)]
    #[deku(id = 1)]
    Empty,
    #[format(tag = 2)]
    #[brw(magic = 2_u8)]
    #[deku(id = 2)]
    Pair(u16, i32),
}

#[test]
fn binrw_agrees() {
    agree(|input| {
        let (mut stream, mut written) = (Cursor::new(input), Cursor::new(Vec::new()));
        let packet = <Packet as BinRead>::read(&mut stream).ok()?;
        BinWrite::write(&packet, &mut written).unwrap();
        Some((packet, stream.position() as usize, written.into_inner()))
    });
}

fn by_deku<T: for<'a> DekuContainerRead<'a> + DekuContainerWrite>(
    input: &[u8],
) -> Option<(T, usize, Vec<u8>)> {
    let ((rest, bits), value) = T::from_bytes((input, 0)).ok()?;
    let written = value.to_bytes().unwrap();
    Some((value, input.len() - rest.len() + usize::from(bits > 0), written))
}

#[test]
fn deku_agrees() {
    #[derive(Debug, PartialEq, Decode, Encode, Generate, DekuRead, DekuWrite)]
    #[format(big, msb_first)]
    #[deku(endian = "big")]
    struct Packed {
        #[format(bits = 3)]
        #[deku(bits = 3)]
        small: u8,
        #[format(bits = 13)]
        #[deku(bits = 13)]
        signed: i16,
        #[format(bits = 1)]
        #[deku(bits = 1)]
        flag: bool,
        off_boundary: u32,
        #[format(bits = 41, pad_bits = 2)]
        #[deku(bits = 41, pad_bits_before = "2")]
        wide: u64,
        #[format(bytes = 3)]
        #[deku(bytes = 3)]
        odd: u32,
    }

    agree(by_deku::<Packet>);
    agree(by_deku::<Packed>);
}

#[test]
fn modular_bitfield_agrees() {
    use modular_bitfield::prelude::*;

    #[derive(Debug, PartialEq, Decode, Encode, Generate)]
    #[format(lsb_first, bytes = 14)]
    struct Ours(
        #[format(bits = 1)] bool,
        #[format(bits = 24)] u32,
        #[format(bits = 10)] u16,
        #[format(bits = 77)] u128,
    );

    #[bitfield]
    struct Theirs(bool, B24, B10, B77);

    agree(|input| {
        let read = Theirs::from_bytes(*input.first_chunk()?);
        let written = Theirs::new()
            .with_0(read.get_0())
            .with_1(read.get_1())
            .with_2(read.get_2())
            .with_3(read.get_3());
        Some((
            Ours(read.get_0(), read.get_1(), read.get_2(), read.get_3()),
            14,
            written.into_bytes().to_vec(),
        ))
    });
}
