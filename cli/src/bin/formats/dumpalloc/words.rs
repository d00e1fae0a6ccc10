//! Weights as people read them.

use formats_schemas::dumpalloc::{Cost, Location, Unit};
use indicatif::HumanBytes;

/// What the weights are.
pub fn caption(cost: Cost, unit: Unit) -> String {
    match cost {
        Cost::Peak => format!("{} at the peak", unit.name()),
        Cost::Calls => "calls".to_owned(),
        Cost::Temporary => "temporary allocations".to_owned(),
        _ => format!("{} {}", unit.name(), cost.name()),
    }
}

/// A total, exactly and then roughly: `13528 bytes leaked (13.21 KiB in 13 blocks)`.
pub fn headline(total: u64, blocks: Option<u64>, cost: Cost, unit: Unit) -> String {
    let exact = format!("{total} {}", caption(cost, unit));
    if unit == Unit::Bytes { format!("{exact} ({})", amount(total, blocks, unit)) } else { exact }
}

/// A weight with its unit: `4.00 KiB in 1 block`.
pub fn amount(weight: u64, blocks: Option<u64>, unit: Unit) -> String {
    match (unit, blocks) {
        (Unit::Bytes, Some(blocks)) => {
            format!("{} in {}", HumanBytes(weight), count(blocks, "block"))
        }
        (Unit::Bytes, None) => HumanBytes(weight).to_string(),
        (Unit::Blocks, _) => count(weight, "block"),
        _ => count(weight, "call"),
    }
}

pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub fn share(weight: u64, total: u64) -> String {
    format!("{:.1}%", weight as f64 * 100.0 / total as f64)
}

/// The function, and its file and line if they are known.
pub fn place(Location { function, file, line, .. }: &Location) -> String {
    match (file, line) {
        (Some(file), Some(line)) => format!("{function}  {file}:{line}"),
        (Some(file), None) => format!("{function}  {file}"),
        (None, _) => function.clone(),
    }
}
