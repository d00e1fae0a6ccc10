//! Checksums over bytes that have been read or written.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use core::ops::Range;

use crate::stack::Stack;
use crate::{Integer, Mode, Reader, Result, Sink, Writer, misuse};

/// The bytes that a checksum covers, by offset, and its own bytes if they are among them.
pub struct Coverage {
    pub bytes: Range<u64>,
    pub own: Range<u64>,
}

impl Coverage {
    /// Runs `sum` over `bytes`, which start where the coverage does, with its own bytes as zeros.
    fn sum<T>(&self, bytes: Option<&[u8]>, sum: impl FnOnce(&[u8]) -> T) -> Result<T> {
        let start = self.bytes.start;
        let len = self.bytes.end.checked_sub(start);
        let Some(bytes) = len.and_then(|len| bytes?.get(..len as usize)) else {
            return Err(misuse::not_backward(start));
        };
        if self.own.is_empty() {
            return Ok(sum(bytes));
        }
        let mut copy = Stack::<u8, 256>::new(0);
        let zeroed = (start..)
            .zip(bytes)
            .map(|(offset, byte)| if self.own.contains(&offset) { 0 } else { *byte });
        match copy.extend(zeroed) {
            Ok(()) => Ok(sum(copy.items())),
            Err(_) => Err(misuse::error(
                "a checksum inside this many bytes needs the `alloc` feature",
                start,
            )),
        }
    }

    #[inline]
    pub fn read<T>(
        &self,
        reader: &Reader<'_, impl Mode>,
        sum: impl FnOnce(&[u8]) -> T,
    ) -> Result<T> {
        let base = reader.offset() - reader.index() as u64;
        self.sum(reader.input().get((self.bytes.start - base) as usize..), sum)
    }

    /// The checksum of what was written, or `None` where only the length is wanted.
    #[inline]
    pub fn written<T>(
        &self,
        writer: &mut Writer<'_, impl Sink>,
        sum: impl FnOnce(&[u8]) -> T,
    ) -> Result<Option<T>> {
        if writer.is_backward() {
            return Err(misuse::not_backward(writer.offset()));
        }
        writer.written_since(self.bytes.start).map(|bytes| self.sum(Some(bytes), sum)).transpose()
    }
}

/// A checksum that comes before its data, as the 64-bit words that the writer guesses.
#[diagnostic::on_unimplemented(
    message = "a checksum before its data must be an integer or an array of bytes, not `{Self}`"
)]
pub trait Digest {
    /// Asks for each word in order, by its number.
    fn from_words(word: impl FnMut(usize) -> u64) -> Self;
    fn words(&self) -> impl Iterator<Item = u64>;
}

impl<T: Integer> Digest for T {
    #[inline(always)]
    fn from_words(mut word: impl FnMut(usize) -> u64) -> Self {
        let words = 0..T::WIDTH.div_ceil(64) as usize;
        T::truncate(words.fold(0, |raw, index| raw | u128::from(word(index)) << (64 * index)))
    }

    #[inline(always)]
    fn words(&self) -> impl Iterator<Item = u64> {
        (0..T::WIDTH.div_ceil(64)).map(|index| (self.raw() >> (64 * index)) as u64)
    }
}

impl<const N: usize> Digest for [u8; N] {
    fn from_words(mut word: impl FnMut(usize) -> u64) -> Self {
        let mut bytes = [0; N];
        for (index, chunk) in bytes.chunks_mut(8).enumerate() {
            chunk.copy_from_slice(&word(index).to_le_bytes()[..chunk.len()]);
        }
        bytes
    }

    fn words(&self) -> impl Iterator<Item = u64> {
        self.chunks(8)
            .map(|chunk| chunk.iter().rev().fold(0, |word, byte| word << 8 | u64::from(*byte)))
    }
}
