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
    let headers = || black_box(&bytes).iter().map(|byte| [*byte]);
    let ours = |byte: [u8; 1]| {
        let header = ImageHeader::decode(&byte).expect("any byte is a header");
        weigh(header.relative, header.reserved, header.address_extra, header.text_size_extra)
    };
    let modular = |byte| {
        let header = modular::Header::from_bytes(byte);
        weigh(
            header.relative(),
            header.reserved(),
            header.address_extra(),
            header.text_size_extra(),
        )
    };
    let deku = |byte: [u8; 1]| {
        let (_, header) = DekuHeader::from_bytes((&byte, 0)).expect("any byte is a header");
        weigh(header.relative, header.reserved, header.address_extra, header.text_size_extra)
    };
    Race::new(bytes.len(), || headers().map(ours).sum::<u32>())
        .against("modular-bitfield", || headers().map(modular).sum())
        .against("deku", || headers().map(deku).sum())
        .run()
}
