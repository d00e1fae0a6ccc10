use formats::{Decode, Encode};

#[derive(Decode)]
struct Later {
    #[format(count = len)]
    items: Vec<u8>,
    len: u8,
    #[format(count = self.len)]
    more: Vec<u8>,
}

#[derive(Encode)]
struct Unused {
    #[format(wire(size: u8))]
    data: u8,
}

#[derive(Decode)]
struct Summed {
    #[format(checksum(sum, over = nothing..=data))]
    check: u8,
    data: u8,
}

fn main() {}
