use formats::Decode;

#[derive(Decode)]
#[format(tag_type = u8, rest)]
struct Header {
    #[format(other)]
    first: u8,
    #[format(rest, each(value = 1))]
    second: Vec<u8>,
}

#[derive(Decode)]
union Either {
    byte: u8,
}

fn main() {}
