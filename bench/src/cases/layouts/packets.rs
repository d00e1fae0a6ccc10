//! Short headers: a UDP datagram, and an RTP packet with its bit fields.

use std::hint::black_box;

use formats::{Decode, Encode};
use zerocopy::FromBytes;
use zerocopy::big_endian::U16;

use super::{at, encoded, noise, read_each, reading, take, writing};
use crate::race::{Outcome, Race};

#[derive(PartialEq, Decode, Encode)]
#[format(big)]
struct Datagram<'a> {
    from: u16,
    to: u16,
    #[format(wire(len: u16))]
    checksum: u16,
    #[format(len = len - 8)]
    payload: &'a [u8],
}

impl<'a> Datagram<'a> {
    #[inline(always)]
    fn of([from, to, len, checksum]: [u16; 4], payload: &'a [u8]) -> Option<Self> {
        (usize::from(len) == payload.len() + 8).then_some(Self { from, to, checksum, payload })
    }
}

pub fn udp_decode() -> Outcome {
    let noise = noise(400_000);
    let datagram = |bytes| Datagram { from: 5004, to: 5006, checksum: 1, payload: bytes };
    let inputs = encoded(&noise.chunks(40).map(datagram).collect::<Vec<_>>());
    #[inline(always)]
    fn hand(mut input: &[u8]) -> Option<Datagram<'_>> {
        let head: &[u8; 8] = take(&mut input)?;
        Datagram::of([0, 2, 4, 6].map(|start| u16::from_be_bytes(at(head, start))), input)
    }
    #[inline(always)]
    fn zerocopy(input: &[u8]) -> Option<Datagram<'_>> {
        let (head, payload) = <[U16; 4]>::ref_from_prefix(input).ok()?;
        Datagram::of(head.map(U16::get), payload)
    }
    #[inline(always)]
    fn etherparse(input: &[u8]) -> Option<Datagram<'_>> {
        let head = etherparse::UdpHeaderSlice::from_slice(input).ok()?;
        Datagram::of(
            [head.source_port(), head.destination_port(), head.length(), head.checksum()],
            &input[8..],
        )
    }
    reading(&inputs, hand)
        .against("zerocopy", || read_each(&inputs, zerocopy))
        .against("etherparse", || read_each(&inputs, etherparse))
        .run()
}

#[derive(PartialEq, Decode, Encode)]
#[format(big, msb_first, wire(version: u8, bits = 2, value = 2))]
struct Rtp<'a> {
    #[format(bits = 1)]
    padded: bool,
    #[format(bits = 1)]
    extended: bool,
    #[format(wire(count: u8, bits = 4), bits = 1)]
    marked: bool,
    #[format(bits = 7)]
    kind: u8,
    sequence: u16,
    time: u32,
    source: u32,
    #[format(len = count * 4)]
    contributors: &'a [u8],
    #[format(rest)]
    payload: &'a [u8],
}

#[inline(always)]
fn read(mut input: &[u8]) -> Option<Rtp<'_>> {
    let head: &[u8; 12] = take(&mut input).filter(|head: &&[u8; 12]| head[0] >> 6 == 2)?;
    Some(Rtp {
        padded: head[0] & 0x20 != 0,
        extended: head[0] & 0x10 != 0,
        marked: head[1] & 0x80 != 0,
        kind: head[1] & 0x7f,
        sequence: u16::from_be_bytes(at(head, 2)),
        time: u32::from_be_bytes(at(head, 4)),
        source: u32::from_be_bytes(at(head, 8)),
        contributors: input.split_off(..usize::from(head[0] & 15) * 4)?,
        payload: input,
    })
}

#[inline(always)]
fn write(packet: &Rtp, out: &mut Vec<u8>) -> Option<()> {
    let len = packet.contributors.len();
    if len & !0x3c != 0 || packet.kind > 0x7f {
        return None;
    }
    let mut head = [0; 12];
    head[0] =
        0x80 | u8::from(packet.padded) << 5 | u8::from(packet.extended) << 4 | (len / 4) as u8;
    head[1] = u8::from(packet.marked) << 7 | packet.kind;
    head[2..4].copy_from_slice(&packet.sequence.to_be_bytes());
    head[4..8].copy_from_slice(&packet.time.to_be_bytes());
    head[8..].copy_from_slice(&packet.source.to_be_bytes());
    out.extend_from_slice(&head);
    if len > 0 {
        out.extend_from_slice(packet.contributors);
    }
    out.extend_from_slice(packet.payload);
    Some(())
}

/// Packets of this version, with no contributor or one.
fn packets(version: u8) -> Vec<Vec<u8>> {
    let packet = |bytes: &[u8]| [&[version << 6 | bytes[0] & 0x31], &bytes[1..]].concat();
    noise(480_000).chunks(48).map(packet).collect()
}

pub fn rtp_decode() -> Outcome {
    reading(&packets(2), read).run()
}

pub fn rtp_encode() -> Outcome {
    writing(&read_each(&packets(2), read), write)
}

/// `encode()`, which makes a `Vec` for each.
pub fn rtp_encode_new() -> Outcome {
    let inputs = packets(2);
    let packets = read_each(&inputs, read);
    let hand = |packet: &Rtp| {
        let mut out = Vec::with_capacity(12 + packet.contributors.len() + packet.payload.len());
        write(packet, &mut out).map(|()| out)
    };
    let len = |bytes: Option<Vec<u8>>| black_box(bytes).expect("a valid packet").len();
    Race::new(48 * packets.len(), || {
        packets.iter().map(|packet| len(packet.encode().ok())).sum::<usize>()
    })
    .against("hand", || packets.iter().map(|packet| len(hand(packet))).sum())
    .run()
}

/// Every packet is refused. Ours says where and why, so the baseline is not its equal.
pub fn rtp_refuse() -> Outcome {
    let inputs = packets(1);
    Race::new(48 * inputs.len(), || {
        inputs.iter().filter(|input| black_box(Rtp::decode(input)).is_err()).count()
    })
    .against("no-details", || {
        inputs.iter().filter(|input| black_box(read(input)).is_none()).count()
    })
    .run()
}
