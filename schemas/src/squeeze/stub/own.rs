//! The stub that the packer writes. Its source is `stub.s`.

use alloc::vec::Vec;

use formats::{Error, Result};

use super::{ADD, SUB, assembled};
use crate::squeeze::{TableCoding, Version};

/// `MOV PC, R8`, which xpand looks for.
const LEAVE: u32 = 0xe1a0_f008;

/// A stub with what a container needs to know of it.
#[derive(Clone, Debug)]
pub(crate) struct Loader {
    pub(crate) code: Vec<u8>,
    /// The bytes at its start that only an AIF image runs.
    pub(crate) preamble_len: usize,
    pub(crate) version: Version,
    /// What follows the version in the signature.
    pub(crate) remark: Vec<u8>,
}

impl Loader {
    /// Our stub for tables in `coding`, which ends `jump` bytes from the start of its output.
    pub(crate) fn new(coding: TableCoding, jump: i32) -> Result<Self> {
        // Readers take the coding from the version. No release of Acorn's tool is near 9.00.
        let (body, version) = match coding {
            TableCoding::Current => (assembled::CURRENT, Version(900)),
            TableCoding::Original => (assembled::ORIGINAL, Version(14)),
            TableCoding::Wide => {
                return Err(Error::invalid("only the stub of version 0.20 reads this coding", 0));
            }
        };
        let operation = if jump < 0 { SUB } else { ADD };
        let bytes = jump.unsigned_abs().to_le_bytes().into_iter().zip([0, 0xc00, 0x800, 0x400]);
        let additions = bytes
            .filter(|(byte, _)| *byte != 0)
            .map(|(byte, rotation)| operation | rotation | u32::from(byte));
        let words = body.iter().copied().chain(additions).chain([LEAVE]);
        let code = words.flat_map(u32::to_le_bytes).collect();
        Ok(Self { code, preamble_len: 12, version, remark: Vec::new() })
    }
}
