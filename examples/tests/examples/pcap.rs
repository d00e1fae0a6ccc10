use etherparse::{NetSlice, PacketBuilder, SlicedPacket, TransportSlice};
use simple_dns::rdata::{CNAME, RData};
use simple_dns::{CLASS, Name, Packet, Question, ResourceRecord, TYPE};

use crate::{edit, through_json};

fn answer(host: &str, is_compressed: bool) -> Vec<u8> {
    let [host, alias] = [host, "cdn.example.org"].map(Name::new_unchecked);
    let mut reply = Packet::new_reply(7);
    reply.questions.push(Question::new(host.clone(), TYPE::A.into(), CLASS::IN.into(), false));
    reply.answers.push(ResourceRecord::new(
        host,
        CLASS::IN,
        60,
        RData::CNAME(CNAME(alias.clone())),
    ));
    reply.answers.push(ResourceRecord::new(
        alias,
        CLASS::IN,
        60,
        RData::A(std::net::Ipv4Addr::LOCALHOST.into()),
    ));
    if is_compressed { reply.build_bytes_vec_compressed() } else { reply.build_bytes_vec() }
        .unwrap()
}

/// Answers about `host` over IPv4 and IPv6, and then packets that no renaming touches.
fn frames(host: &str) -> Vec<Vec<u8>> {
    let link = || PacketBuilder::ethernet2([2; 6], [4; 6]);
    let four = || link().ipv4([192, 0, 2, 1], [192, 0, 2, 2], 64);
    let mut frames = vec![Vec::new(); 5];
    four().udp(53, 999).write(&mut frames[0], &answer(host, true)).unwrap();
    link()
        .ipv6([1; 16], [2; 16], 64)
        .udp(53, 999)
        .write(&mut frames[1], &answer(host, true))
        .unwrap();
    four().udp(53, 999).write(&mut frames[2], &answer("other.example.org", false)).unwrap();
    four().udp(53, 999).write(&mut frames[3], b"no message").unwrap();
    four().tcp(80, 999, 1, 512).syn().write(&mut frames[4], b"www.example.org").unwrap();
    frames
}

fn capture(frames: &[Vec<u8>]) -> Vec<u8> {
    let words =
        |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let packet =
        |frame: &Vec<u8>| [words(&[1, 2, frame.len() as u32, frame.len() as u32]), frame.clone()];
    [words(&[0xa1b2_c3d4, 0x4_0002, 0, 0, 65535, 1])]
        .into_iter()
        .chain(frames.iter().flat_map(packet))
        .flatten()
        .collect()
}

#[test]
fn a_renamed_host_gives_the_packets_that_would_have_been_sent() {
    let original = capture(&frames("www.example.org"));
    through_json(&original);
    for new in ["a.example.org", "a-longer-name.example.net"] {
        assert_eq!(
            edit("pcap", "rename-host", &original, &["WWW.example.org.", new]),
            capture(&frames(new))
        );
    }
}

#[test]
fn a_checksum_that_is_absent_stays_so_and_a_wrong_one_is_mended() {
    for (stored, is_kept) in [([0, 0], true), ([0x12, 0x34], false)] {
        let mut frame = frames("www.example.org").remove(0);
        frame[40..42].copy_from_slice(&stored);
        let edited =
            edit("pcap", "rename-host", &capture(&[frame]), &["www.example.org", "new.net"]);
        let packet = SlicedPacket::from_ethernet(&edited[40..]).unwrap();
        let (Some(NetSlice::Ipv4(ip)), Some(TransportSlice::Udp(udp))) =
            (packet.net, packet.transport)
        else {
            panic!("this is no longer UDP");
        };
        let right = udp.to_header().calc_checksum_ipv4(&ip.header().to_header(), udp.payload());
        assert_eq!(udp.checksum(), if is_kept { 0 } else { right.unwrap() });
        assert_eq!(udp.payload(), answer("new.net", true));
    }
}
