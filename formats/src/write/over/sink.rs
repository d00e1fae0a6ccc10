//! The sink of a writer that has a guide.

use crate::write::sink::{Guidance, Sealed};
use crate::write::stack::Full;
use crate::{Error, Sink};

/// Any sink. Only its type differs, so that other writers carry no trace of a guide.
pub(crate) struct Guided<'s, S>(pub(in crate::write) &'s mut S);

impl<S: Sink> Sink for Guided<'_, S> {}

pub struct WithGuide;

impl Guidance for WithGuide {
    const IS_GUIDED: bool = true;
}

impl<S: Sink> Sealed for Guided<'_, S> {
    type Guidance = WithGuide;

    fn filled(&self) -> usize {
        self.0.filled()
    }

    fn append(&mut self, bytes: &[u8]) -> Result<(), Full> {
        self.0.append(bytes)
    }

    fn repeat(&mut self, byte: u8, count: usize) -> Result<(), Full> {
        self.0.repeat(byte, count)
    }

    fn cut(&mut self, len: usize) {
        self.0.cut(len);
    }

    fn contents(&mut self) -> Option<&mut [u8]> {
        self.0.contents()
    }

    fn append_chunks<const N: usize>(
        &mut self,
        chunks: impl ExactSizeIterator<Item = [u8; N]>,
    ) -> Result<(), Full> {
        self.0.append_chunks(chunks)
    }

    fn full(offset: u64) -> Error {
        S::full(offset)
    }
}
