use formats::Decode;

#[derive(Decode)]
#[format(endian = "big", litle)]
struct Header {
    #[format(cond = true)]
    first: Option<u8>,
    #[format(pad_after = 2, frobnicate)]
    second: u8,
}

fn main() {}
