//! Whether code ends with a call, as the code before a return address does.
//!
//! A trace has no build IDs, so this is the only sign that a binary is of another build.

use object::Architecture;

/// Whether the last instruction in `code` may be a call. So it may for an unknown processor.
pub(super) fn ends_with_call(code: &[u8], processor: Architecture, is_little_endian: bool) -> bool {
    let word = |back: usize| {
        let bytes = *code.get(code.len().checked_sub(back)?..)?.first_chunk()?;
        Some(if is_little_endian { u32::from_le_bytes(bytes) } else { u32::from_be_bytes(bytes) })
    };
    let has = |back, patterns: &[Pattern]| {
        word(back).is_some_and(|word| patterns.iter().any(|(mask, bits)| word & mask == *bits))
    };
    match processor {
        Architecture::I386 | Architecture::X86_64 | Architecture::X86_64_X32 => x86(code),
        Architecture::Aarch64 if is_little_endian => has(4, AARCH64),
        Architecture::Arm if is_little_endian => has(4, ARM) || has(4, THUMB) || has(8, ARM_LINK),
        Architecture::Mips | Architecture::Mips64 => has(8, MIPS) || has(4, MIPS_COMPACT),
        _ => true,
    }
}

/// A mask, and the bits under it.
type Pattern = (u32, u32);

/// `bl`, and `blr` with or without authentication.
const AARCH64: &[Pattern] = &[(0xfc00_0000, 0x9400_0000), (0xfeff_f000, 0xd63f_0000)];
/// `bl`, and `blx` to a label or a register.
const ARM: &[Pattern] =
    &[(0x0f00_0000, 0x0b00_0000), (0xfe00_0000, 0xfa00_0000), (0x0fff_fff0, 0x012f_ff30)];
/// `mov lr, pc`, which made a call of a jump before there was `blx`.
const ARM_LINK: &[Pattern] = &[(0x0fff_ffff, 0x01a0_e00f)];
/// The same calls as two halfwords, of which the later is the upper.
const THUMB: &[Pattern] = &[(0xc000_f800, 0xc000_f000), (0xff87_0000, 0x4780_0000)];
/// `jal`, `jalr` and the branches that link, which a delay slot follows.
const MIPS: &[Pattern] =
    &[(0xfc00_0000, 0x0c00_0000), (0xfc00_003f, 0x0000_0009), (0xfc1c_0000, 0x0410_0000)];
/// `balc` and `jialc`, which have no delay slot.
const MIPS_COMPACT: &[Pattern] = &[(0xfc00_0000, 0xe800_0000), (0xffe0_0000, 0xf800_0000)];

fn x86(code: &[u8]) -> bool {
    let last = |len: usize| code.len().checked_sub(len).map(|start| &code[start..]);
    let is_indirect = |len| matches!(last(len), Some([0xff, operand, ..]) if operand >> 3 & 7 == 2);
    matches!(last(5), Some([0xe8, ..])) || [2, 3, 4, 6, 7].into_iter().any(is_indirect)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn calls_are_told_from_jumps() {
        use Architecture::{Aarch64, Arm, Mips, X86_64};
        let calls_and_jumps: [(_, &[u8], &[u8]); 8] = [
            (X86_64, b"\xe8\x10\0\0\0", b"\xe9\x10\0\0\0"),
            (X86_64, b"\xff\x50\x08", b"\xff\x60\x08"),
            (Aarch64, b"\x04\0\0\x94", b"\x04\0\0\x14"),
            (Aarch64, b"\x20\0\x3f\xd6", b"\x20\0\x1f\xd6"),
            (Arm, b"\x04\0\0\xeb", b"\x04\0\0\xea"),
            (Arm, b"\0\xf0\x04\xf8", b"\0\xf0\x04\xb8"),
            (Arm, b"\0\xbf\x98\x47", b"\0\xbf\x18\x47"),
            (Mips, b"\x09\xf8\x20\x03\0\0\0\0", b"\x08\0\x20\x03\0\0\0\0"),
        ];
        for (processor, call, jump) in calls_and_jumps {
            assert!(ends_with_call(call, processor, true), "{call:x?}");
            assert!(!ends_with_call(jump, processor, true), "{jump:x?}");
        }
    }
}
