use formats::Json;

#[derive(Json)]
struct Misspelt {
    #[format(json(hexadecimal))]
    address: u32,
    #[format(json(name = "address"))]
    other: u32,
    #[format(json(via))]
    plain: u8,
}

#[derive(Json)]
struct Unnamed(#[format(json(optional))] u8);

#[derive(Json)]
enum Variants {
    IpV4,
    #[format(json(name = "ip_v4"))]
    Other,
    #[format(json(flatten))]
    Two(u8, u8),
}

fn main() {}
