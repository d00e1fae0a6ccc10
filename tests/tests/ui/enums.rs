use formats::{Decode, Encode};

#[derive(Decode)]
enum Untagged {
    One,
}

#[derive(Decode)]
#[format(tag_type = u8, bits = 2, msb_first)]
enum Tags {
    #[format(tag = 1)]
    One,
    #[format(tag = 0x01)]
    Again,
    Forgotten,
    #[format(tag = 4)]
    TooWide,
    #[format(tag = 2..=3)]
    Range(u16),
}

#[derive(Decode)]
#[format(tag_type = [u8; 4])]
enum Chunk {
    #[format(tag = b"fmt")]
    Format,
    #[format(tag = _)]
    Unknown,
}

#[derive(Encode)]
#[format(tag_type = u8)]
enum Lossy {
    #[format(other)]
    Unknown,
}

fn main() {}
