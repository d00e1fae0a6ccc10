use formats::Decode;

#[derive(Decode)]
struct Fields {
    #[format(bits = 9)]
    wide: u8,
    #[format(bytes = 0)]
    empty: u32,
    #[format(vbr = 1)]
    endless: u32,
    #[format(count = 2)]
    number: u32,
}

#[derive(Decode)]
#[format(msb_first, bits = 16)]
struct Short(#[format(bits = 5)] u8, u8);

#[derive(Decode)]
#[format(msb_first, bytes = 1)]
struct Long(#[format(bits = 5)] u8, u8);

fn main() {}
