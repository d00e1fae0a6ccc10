//! The flags that set the limits.

use clap::Args;
use formats::Limits;

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitArguments {
    /// The deepest nesting to read
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::DEFAULT.depth)]
    max_depth: u32,
    /// The most memory to hold for one input, such as 512K, 64M or 2G
    #[arg(long, global = true, value_name = "SIZE", value_parser = size, default_value = "256M")]
    max_allocation: u64,
    /// How many times its own size an input may stand for
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::DEFAULT.expansion)]
    max_expansion: u32,
}

impl From<LimitArguments> for Limits {
    fn from(arguments: LimitArguments) -> Self {
        let mut limits = Self::DEFAULT;
        limits.depth = arguments.max_depth;
        limits.allocation = arguments.max_allocation;
        limits.expansion = arguments.max_expansion;
        limits
    }
}

/// A number of bytes, with an optional binary unit.
fn size(text: &str) -> Result<u64, String> {
    let (digits, unit) = text
        .split_at(text.find(|character: char| !character.is_ascii_digit()).unwrap_or(text.len()));
    let unit = unit.trim().to_ascii_uppercase();
    let power = ["", "K", "M", "G", "T"]
        .iter()
        .position(|name| *name == unit.trim_end_matches('B').trim_end_matches('I'));
    let bytes = digits
        .parse::<u64>()
        .ok()
        .zip(power)
        .and_then(|(number, power)| number.checked_mul(1 << (10 * power)));
    bytes.ok_or_else(|| "write a size such as 4096, 512K, 64M or 2G".to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_units() {
        assert_eq!(size("256M"), Ok(Limits::DEFAULT.allocation));
        assert_eq!([size("10"), size("2k"), size("1 GiB")], [Ok(10), Ok(2048), Ok(1 << 30)]);
        assert!(size("M").is_err() && size("1X").is_err() && size("99999999T").is_err());
    }
}
