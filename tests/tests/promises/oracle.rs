//! The standard properties notice a layout that loses data.

use formats::fuzz::seeded;
use formats::{Decode, Encode, Generate, properties};

use crate::sum;

#[derive(Debug, PartialEq, Decode, Encode, Generate)]
struct Lossy(#[format(skip, generate = |source| source.between(1..=255))] u8, u8);

#[test]
#[should_panic = "which reads back as"]
fn a_lost_field_is_found() {
    seeded(properties!(Lossy));
}

#[test]
#[should_panic = "which reads back as"]
fn a_lost_field_is_found_beside_one_that_is_recomputed() {
    #[derive(Debug, PartialEq, Decode, Encode, Generate)]
    struct Summed(Lossy, #[format(checksum(sum))] u8);

    seeded(properties!(Summed));
}
