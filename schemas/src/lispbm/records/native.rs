//! A number as wide as the interpreter's word.

use formats::codec::{Bytes, ReadField, WriteField};
use formats::{Mode, Reader, Result, Sink, Writer};

use super::WordSize;

/// `bytes = size.bytes()`, as one branch on a word size that never changes within a file.
pub(super) struct Native(pub(super) WordSize);

impl<'a> ReadField<'a, u64> for Native {
    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<u64> {
        match self.0 {
            WordSize::Bits32 => reader.read::<u32>().map(u64::from),
            WordSize::Bits64 => reader.read(),
        }
    }
}

impl WriteField<u64> for Native {
    #[inline(always)]
    fn write(&mut self, value: &u64, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        Bytes(self.0.bytes() as u32).write(value, writer)
    }
}
