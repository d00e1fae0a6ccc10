use formats::Decode;

#[derive(Decode)]
struct Header<'a> {
    name: &'a str,
    extra: Option<u8>,
    size: usize,
    #[format(count_prefix = u8)]
    lines: Vec<String>,
    #[format(marker = b"X")]
    marked: u8,
}

fn main() {}
