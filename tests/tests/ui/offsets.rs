use formats::{Decode, Encode};

#[derive(Decode, Encode)]
struct PinnedPointer(#[format(pointer = u8, pinned)] u8);

#[derive(Decode, Encode)]
struct PinnedToNothing(bool, #[format(wire(offset: u8), at = offset, pinned = _0)] u8);

#[derive(Decode, Encode)]
struct InlineAt(u8, #[format(at = _0, inline = true)] u8);

#[derive(Decode, Encode)]
struct InlineOption(#[format(pointer = u8, inline = true)] Option<u8>);

#[derive(Decode, Encode)]
#[format(little, msb_first, word = u16)]
struct ShortWord(#[format(bits = 12)] u16);

#[derive(Decode)]
struct Rom(#[format(at = 2, checksum(|bytes| bytes[0], over = origin))] u8);

fn main() {}
