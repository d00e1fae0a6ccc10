//! What is known of stubs without running them.

#[cfg(feature = "std")]
pub(super) mod own;
#[cfg(feature = "std")]
#[rustfmt::skip]
mod assembled;

use super::{Kind, Version};

/// `MOV R0, R0`.
pub(super) const NO_OP: u32 = 0xe1a0_0000;
/// `BLNV`, which did nothing before ARMv5.
pub(super) const OLD_NO_OP: u32 = 0xfb00_0000;
/// From the end of an AIF header back to its second word.
pub(super) const AIF_JUMP: i32 = -124;

/// `ADD R8, R8, #0` and `SUB R8, R8, #0`.
const ADD: u32 = 0xe288_8000;
const SUB: u32 = 0xe248_8000;

/// What the stub of `version` leaves in the first word of an AIF image.
pub(super) fn no_op(version: Option<Version>) -> u32 {
    match version.map(|version| version.0) {
        Some(300 | 310 | 350 | 380 | 400 | 401 | 450 | 500 | 502) => OLD_NO_OP,
        Some(402) => 0,
        _ => NO_OP,
    }
}

/// How far from the start of its output `code` jumps when it is done.
pub(super) fn read_jump(code: &[u8]) -> i32 {
    let last_words = code.as_chunks().0.iter().rev().take(7).map(|word| u32::from_le_bytes(*word));
    last_words.fold(0, |jump, word| {
        let immediate = (word & 0xff).rotate_right(2 * (word >> 8 & 15));
        match word & !0xfff {
            ADD => jump.wrapping_add_unsigned(immediate),
            SUB => jump.wrapping_sub_unsigned(immediate),
            _ => jump,
        }
    })
}

/// The length of a file whose signature's line ends at `len`, once spaces are added.
pub(super) fn padded_len(kind: Kind, len: usize) -> usize {
    let remainder: usize = if kind == Kind::Data { 3 } else { 15 };
    len + remainder.wrapping_sub(len) % 16
}
