//! Arguments that several formats take.

/// A hexadecimal number, with or without `0x` or RISC OS's `&`.
pub fn hexadecimal(text: &str) -> Result<u64, String> {
    let digits =
        ["0x", "0X", "&"].iter().find_map(|prefix| text.strip_prefix(prefix)).unwrap_or(text);
    u64::from_str_radix(&digits.replace('_', ""), 16)
        .map_err(|_| "write a hexadecimal number such as 0x7f00".to_owned())
}
