//! What must hold of a random declaration, beyond the standard properties.
//!
//! The build script in `generator/` writes the declarations, and `tests/batch.rs` runs them.

mod edit;

use std::fmt::Debug;

use formats::fuzz::{Arena, Generate, Source, generate, seeded};
use formats::{Decode, Encode, Error, ErrorKind, Json, json};

pub use edit::{Edit, replace_item, resize};

/// The most that a formula with a mask can give.
const WIDEST_MASK: usize = 0x7f;

/// The checksum that declarations use. It depends on the order and the number of the bytes.
pub fn digest(bytes: &[u8]) -> u8 {
    bytes.iter().fold(1, |digest, byte| digest.wrapping_mul(31).wrapping_add(*byte))
}

/// Runs `property` on a third of the inputs of [`seeded`]. More declarations find more than more
/// inputs do.
pub fn sample(mut property: impl FnMut(&[u8])) {
    let mut turns = [true, false, false].into_iter().cycle();
    seeded(|entropy| {
        if turns.next() == Some(true) {
            property(entropy);
        }
    });
}

/// The grounds on which a declaration may refuse an edited value.
#[derive(Clone, Copy, Debug)]
pub struct Excuses {
    /// It has a marker, a terminator or padding that other bytes could be taken for.
    pub ambiguous: bool,
    /// The most bytes that its narrowest length or offset can span.
    pub reach: usize,
}

impl Excuses {
    /// Whether `error` is fair for a value made of parts that took `len` bytes before.
    fn cover(self, error: &Error, len: usize) -> bool {
        // Parts that have moved may need more alignment than they did.
        let may_outgrow = len + len / 2 > self.reach;
        match error.kind() {
            ErrorKind::Ambiguous => self.ambiguous,
            ErrorKind::OutOfRange => may_outgrow,
            // A formula with a mask has no solution for a number that outgrows the mask.
            ErrorKind::Mismatch => may_outgrow && self.reach <= WIDEST_MASK,
            _ => false,
        }
    }
}

/// Checks that a value which was read and then edited is written with its edits, and with all else
/// that the writer does not compute.
///
/// # Panics
/// If it is not, or is refused with no excuse.
pub fn check_edits<'a, T>(arena: &'a Arena, entropy: &[u8], excuses: Excuses)
where
    T: Generate<'a> + Edit + Debug,
{
    let source = &mut Source::new(arena, entropy);
    let Ok((mut value, mut bytes)) = generate::<T>(arena, entropy) else { return };
    for _ in 0..3 {
        let Ok((donor, donated)) = generate::<T>(arena, source.bytes(16)) else { return };
        value.edit(&donor, source);
        bytes = match value.encode() {
            Ok(written) => source.keep(written),
            Err(error) if excuses.cover(&error, bytes.len() + donated.len()) => return,
            Err(error) => panic!("{bytes:02x?} was edited to {value:?}, which is refused: {error}"),
        };
        let again = T::decode(bytes).unwrap_or_else(|error| {
            panic!("the edited {value:?} is written as {bytes:02x?}, which does not read: {error}")
        });
        assert_eq!(again.data(), value.data(), "the edited {value:?} reads back as {again:?}");
        value = again;
    }
}

/// Checks that `Twin`, which is `T` in other words, reads and writes as `T` does.
///
/// # Panics
/// If they differ on a valid input or a damaged one.
pub fn check_twin<'a, T, Twin>(arena: &'a Arena, entropy: &[u8])
where
    T: Generate<'a> + Debug,
    Twin: Decode<'a> + Encode + Debug,
{
    let source = &mut Source::new(arena, entropy);
    let Ok((_, whole)) = generate::<T>(arena, entropy) else { return };
    let mut damaged = whole.to_vec();
    source.mutate(&mut damaged);
    for bytes in [whole, source.keep(damaged)] {
        assert_eq!(outcome::<Twin>(bytes), outcome::<T>(bytes), "the twins differ on {bytes:02x?}");
    }
}

/// Checks that `T` and its `Twin` are written the same after a trip through JSON, whether they were
/// read from valid or from damaged input.
///
/// # Panics
/// If not.
pub fn check_json<'a, T, Twin>(arena: &'a Arena, entropy: &[u8])
where
    T: Generate<'a> + Json<'a> + Debug,
    Twin: Decode<'a> + Encode + Json<'a> + Debug,
{
    let source = &mut Source::new(arena, entropy);
    let Ok((_, whole)) = generate::<T>(arena, entropy) else { return };
    let mut damaged = whole.to_vec();
    source.mutate(&mut damaged);
    for bytes in [whole, source.keep(damaged)] {
        T::decode(bytes).iter().for_each(|value| json::assert_round_trip(value, arena, ()));
        Twin::decode(bytes).iter().for_each(|value| json::assert_round_trip(value, arena, ()));
    }
}

/// What `bytes` read as, and what that is written as.
fn outcome<'a, T: Decode<'a> + Encode + Debug>(bytes: &'a [u8]) -> String {
    let place = |error: Error| (error.kind(), error.offset());
    let read = T::decode(bytes).map_err(place);
    format!("{:02x?}", read.map(|value| (value.encode().map_err(place), value)))
}
