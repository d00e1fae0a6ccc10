//! The header bytes of CIF images: four bit fields in each.

use std::hint::black_box;

use deku::{DekuContainerRead, DekuRead};
use fastrand::Rng;
use formats::Decode;
use formats_schemas::cif::records::ImageHeader;

use crate::race::{Outcome, Race};

mod modular {
    use modular_bitfield::prelude::*;

    #[bitfield]
    pub struct Header {
        pub text_size_extra: B3,
        pub address_extra: B3,
        pub reserved: bool,
        pub relative: bool,
    }
}

#[derive(DekuRead)]
struct DekuHeader {
    #[deku(bits = 1)]
    relative: bool,
    #[deku(bits = 1)]
    reserved: bool,
    #[deku(bits = 3)]
    address_extra: u8,
    #[deku(bits = 3)]
    text_size_extra: u8,
}

fn weigh(relative: bool, reserved: bool, address_extra: u8, text_size_extra: u8) -> u32 {
    u32::from(relative) * 3
        + u32::from(reserved) * 5
        + u32::from(address_extra) * 7
        + u32::from(text_size_extra)
}

pub fn decode() -> Outcome {
    let mut bytes = vec![0; 1 << 18];
    Rng::with_seed(1).fill(&mut bytes);
    let ours = |input: &mut &[u8]| {
        let header;
        (header, *input) = ImageHeader::decode_prefix(input).ok()?;
        Some(weigh(header.relative, header.reserved, header.address_extra, header.text_size_extra))
    };
    let modular = |input: &mut &[u8]| {
        let header = modular::Header::from_bytes([*input.split_off_first()?]);
        Some(weigh(
            header.relative(),
            header.reserved(),
            header.address_extra(),
            header.text_size_extra(),
        ))
    };
    let deku = |input: &mut &[u8]| {
        let header;
        ((*input, _), header) = DekuHeader::from_bytes((input, 0)).ok()?;
        Some(weigh(header.relative, header.reserved, header.address_extra, header.text_size_extra))
    };
    Race::new(bytes.len(), || sum(&bytes, ours))
        .against("modular-bitfield", || sum(&bytes, modular))
        .against("deku", || sum(&bytes, deku))
        .run()
}

/// Takes one header after another from the front of `bytes`.
fn sum(bytes: &[u8], weigh_next: impl Fn(&mut &[u8]) -> Option<u32>) -> u32 {
    let (mut rest, mut sum) = (black_box(bytes), 0);
    while !rest.is_empty() {
        sum += weigh_next(&mut rest).expect("any byte is a header");
    }
    sum
}
