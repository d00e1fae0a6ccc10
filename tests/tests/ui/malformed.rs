use formats::Decode;

#[derive(Decode)]
#[format(big = true, context = 3)]
struct Header {
    #[format(bits)]
    first: u8,
    #[format(pad(2, with = 0), bytes = 1 1)]
    second: u8,
    #[format(wire(count))]
    third: u8,
    #[format(magic = 0xcafe)]
    fourth: u8,
    #[format(len_prefix = 2)]
    fifth: String,
}

fn main() {}
