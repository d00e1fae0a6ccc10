//! Packet captures, down to TCP and UDP: layers that are read on demand, with checksums across them.

use std::net::{Ipv4Addr, Ipv6Addr};

use formats::{ByteOrder, Decode, Describe, Encode, ErrorKind, Json, Lazy, Seq};

use crate::dns::{Message, Name};

#[derive(Debug, Decode, Encode, Describe, Json)]
#[format(byte_order = if matches!(magic, Magic::Big(_)) { ByteOrder::Big } else { ByteOrder::Little })]
pub struct Capture<'a> {
    pub magic: Magic,
    pub version: [u16; 2],
    pub reserved: [u32; 2],
    pub snap_length: u32,
    pub link: u32,
    #[format(rest, context = link & 0xffff)]
    pub packets: Seq<'a, Packet<'a>, u32>,
}

/// It tells the byte order, and whether times are in microseconds or nanoseconds.
#[derive(Clone, Copy, Debug, Decode, Encode, Describe, Json)]
#[format(tag_type = [u8; 4])]
pub enum Magic {
    #[format(tag = b"\xa1\xb2\xc3\xd4" | b"\xa1\xb2\x3c\x4d")]
    Big([u8; 4]),
    #[format(tag = b"\xd4\xc3\xb2\xa1" | b"\x4d\x3c\xb2\xa1")]
    Little([u8; 4]),
}

#[derive(Clone, Debug, Decode, Encode, Describe, Json)]
#[format(context(link: u32))]
pub struct Packet<'a> {
    pub time: [u32; 2],
    /// How many of its bytes were not captured. The file has the sum.
    #[format(wire(len: u32), via(u32, read = |all| all.wrapping_sub(len), write = |lost| lost.wrapping_add(len)))]
    pub lost: u32,
    #[format(big, msb_first, len = len, context = link)]
    pub frame: Lazy<'a, Frame<'a>, u32>,
}

/// What follows the packet in a frame is padding.
#[derive(Clone, Debug, Decode, Encode, Describe, Json)]
#[format(context(link: u32))]
pub enum Frame<'a> {
    #[format(when = link == 1)]
    Ethernet([[u8; 6]; 2], Network<'a>, #[format(rest)] &'a [u8]),
    #[format(when = link == 113)]
    LinuxCooked([u8; 14], Network<'a>, #[format(rest)] &'a [u8]),
    #[format(when = matches!(link, 101 | 228 | 229))]
    Raw(Ip<'a>),
    Other(#[format(rest)] &'a [u8]),
}

#[derive(Clone, Debug, Decode, Encode, Describe, Json)]
#[format(tag_type = u16)]
pub enum Network<'a> {
    #[format(tag = 0x0800 | 0x86dd)]
    Ip(u16, Ip<'a>),
    #[format(tag = 0x8100 | 0x88a8)]
    Vlan(u16, u16, Box<Network<'a>>),
    #[format(other)]
    Other(u16),
}

#[derive(Clone, Debug, Decode, Encode, Describe, Json)]
#[format(tag_type = u8, bits = 4)]
pub enum Ip<'a> {
    #[format(tag = 4, wire(words: u8, bits = 4))]
    V4 {
        service: u8,
        #[format(wire(total: u16))]
        id: u16,
        fragment: u16,
        #[format(after(wire(protocol: u8)))]
        time_to_live: u8,
        #[format(wire(sum: u16, checksum(|header| !add(0, header), over = words..=options)))]
        hosts: [Ipv4Addr; 2],
        #[format(len = words * 4 - 20)]
        options: &'a [u8],
        #[format(len = total - words * 4, tag = protocol)]
        #[format(context = (add(0, &hosts.map(|host| host.octets()).concat()), fragment << 2 == 0))]
        transport: Transport<'a>,
    },
    #[format(tag = 6)]
    V6 {
        #[format(bits = 28, after(wire(len: u16), wire(protocol: u8)))]
        class_and_flow: u32,
        hop_limit: u8,
        hosts: [Ipv6Addr; 2],
        #[format(len = len, tag = protocol)]
        #[format(context = (add(0, &hosts.map(|host| host.octets()).concat()), true))]
        transport: Transport<'a>,
    },
}

/// `start` plus the words in `bytes`, in ones' complement.
fn add(start: u16, bytes: &[u8]) -> u16 {
    let words =
        bytes.chunks(2).map(|pair| u16::from_be_bytes([pair[0], *pair.get(1).unwrap_or(&0)]));
    words.fold(start, |sum, word| {
        sum.wrapping_add(word) + u16::from(sum.checked_add(word).is_none())
    })
}

/// The checksum of a `segment` also covers the `hosts`, its `protocol` and its length.
fn checksum(hosts: u16, protocol: u8, segment: &[u8]) -> u16 {
    !add(add(add(hosts, &[0, protocol]), &(segment.len() as u32).to_be_bytes()), segment)
}

#[derive(Clone, Debug, Decode, Encode, Describe, Json)]
#[format(tag_type = u8, context(hosts: u16, is_whole: bool))]
pub enum Transport<'a> {
    #[format(tag = 6, when = is_whole)]
    Tcp {
        ports: [u16; 2],
        sequence_and_acknowledgement: [u32; 2],
        #[format(wire(words: u8, bits = 4), bits = 12)]
        flags: u16,
        #[format(after(wire(sum: u16, checksum(|all| checksum(hosts, 6, all), over = ..))))]
        window: u16,
        urgent: u16,
        #[format(len = words * 4 - 20)]
        options: &'a [u8],
        #[format(rest)]
        data: &'a [u8],
    },
    #[format(tag = 17, when = is_whole)]
    Udp {
        ports: [u16; 2],
        /// Zero means that there is none, so that sum is sent as all ones.
        #[format(wire(len: u16), none = 0)]
        #[format(checksum(|all| match checksum(hosts, 17, all) { 0 => !0, sum => sum }, over = ..))]
        sum: Option<u16>,
        #[format(len = len - 8, context = ports.iter().any(|port| [53, 5353, 5355].contains(port)))]
        data: Datagram<'a>,
    },
    #[format(other)]
    Other(u8, #[format(rest)] &'a [u8]),
}

#[derive(Clone, Debug, Decode, Encode, Describe, Json)]
#[format(context(is_dns: bool))]
pub enum Datagram<'a> {
    #[format(when = is_dns)]
    Dns(Message<'a>),
    Other(#[format(rest)] &'a [u8]),
}

impl<'a> Frame<'a> {
    pub fn dns(&mut self) -> Option<&mut Message<'a>> {
        let (Ip::V4 { transport, .. } | Ip::V6 { transport, .. }) = match self {
            Self::Ethernet(_, network, _) | Self::LinuxCooked(_, network, _) => network.ip()?,
            Self::Raw(ip) => ip,
            Self::Other(_) => return None,
        };
        let Transport::Udp { data: Datagram::Dns(message), .. } = transport else { return None };
        Some(message)
    }
}

impl<'a> Network<'a> {
    fn ip(&mut self) -> Option<&mut Ip<'a>> {
        match self {
            Self::Ip(_, ip) => Some(ip),
            Self::Vlan(.., inner) => inner.ip(),
            Self::Other(_) => None,
        }
    }
}

impl<'a> Capture<'a> {
    /// Renames a host in the DNS messages over UDP, and returns how many name it.
    pub fn rename_host(&mut self, old: &Name<'_>, new: &Name<'a>) -> usize {
        let (mut packets, mut count): (Vec<_>, _) = (self.packets.iter().collect(), 0);
        for packet in &mut packets {
            // A sender's own captures have wrong checksums, which its network card fills in later.
            let Ok((mut frame, faults)) = packet.frame.get_lenient() else { continue };
            let is_whole = faults.iter().all(|fault| fault.kind() == ErrorKind::Checksum);
            if is_whole && frame.dns().is_some_and(|message| message.rename(old, new)) {
                (packet.frame, count) = (frame.into(), count + 1);
            }
        }
        self.packets = packets.into();
        count
    }
}
