//! How a record's operands are stored.

use alloc::vec::Vec;

use formats::codec::Vbr;
use formats::{Decode, Describe, Encode};

use super::{Encoding, Operand};

/// How the code and the operands of a record are stored.
///
/// ```
/// use formats::Encode;
/// use formats_schemas::sdkdb::bitstream::{Abbreviation, Encoding, Operand};
///
/// let operands = vec![Operand::Literal(1), Operand::Encoded(Encoding::Vbr(1))];
/// assert!(Abbreviation { operands }.encode().is_err()); // its chunks would hold nothing
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[format(lsb_first)]
pub struct Abbreviation {
    /// The code, then the operands.
    #[format(count_prefix = Vbr(5))]
    #[format(assert(has_usable_widths(operands), "an operand has an impossible width"))]
    #[format(assert(is_well_formed(operands), "the code, an array or a blob is out of place"))]
    pub operands: Vec<Operand>,
}

/// What follows the single operands of a record.
#[derive(Clone, Copy)]
pub(super) enum Tail {
    Nothing,
    Array(Operand),
    Blob,
}

impl Abbreviation {
    pub(super) fn parts(&self) -> (&[Operand], Tail) {
        parts(&self.operands)
    }
}

fn parts(operands: &[Operand]) -> (&[Operand], Tail) {
    match operands {
        [singles @ .., Operand::Encoded(Encoding::Array), each] => (singles, Tail::Array(*each)),
        [singles @ .., Operand::Encoded(Encoding::Blob)] => (singles, Tail::Blob),
        singles => (singles, Tail::Nothing),
    }
}

fn has_usable_widths(operands: &[Operand]) -> bool {
    use Encoding::{Fixed, Vbr};
    !operands.iter().any(|operand| matches!(operand, Operand::Encoded(Fixed(65..) | Vbr(1 | 33..))))
}

fn is_well_formed(operands: &[Operand]) -> bool {
    let is_single =
        |operand: &Operand| !matches!(operand, Operand::Encoded(Encoding::Array | Encoding::Blob));
    match parts(operands) {
        ([], _) => false,
        (_, Tail::Array(each)) if !is_single(&each) => false,
        (singles, _) => singles.iter().all(is_single),
    }
}
