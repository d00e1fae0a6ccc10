use formats::Decode;

#[derive(Decode)]
#[format(big, little)]
struct Header {
    #[format(bits = 3, bits = 4)]
    first: u8,
    #[format(count_prefix = u8, terminator = 0)]
    second: Vec<u8>,
    #[format(skip, bits = 1)]
    third: u8,
    #[format(padded, section = 1, default = 2)]
    fourth: u8,
}

fn main() {}
