//! Where written bytes go.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use crate::stack::Full;

/// Where a [`Writer`](crate::Writer) puts its bytes: a `Vec<u8>`, a caller's slice or a counter.
///
/// This trait is sealed. Hand-written code takes `Writer<'_, impl Sink>` and so works with all.
pub trait Sink: Sealed {}

pub trait Sealed {
    fn filled(&self) -> usize;
    fn append(&mut self, bytes: &[u8]) -> Result<(), Full>;
    fn repeat(&mut self, byte: u8, count: usize) -> Result<(), Full>;
    fn cut(&mut self, len: usize);
    /// What has been written, if it is kept.
    fn contents(&mut self) -> Option<&mut [u8]>;

    /// Appends the first `len` bytes of `word`.
    #[inline(always)]
    fn append_part(&mut self, word: [u8; 8], len: usize) -> Result<(), Full> {
        self.append(&word[..len])
    }
}

#[cfg(feature = "alloc")]
impl Sink for Vec<u8> {}

#[cfg(feature = "alloc")]
impl Sealed for Vec<u8> {
    #[inline(always)]
    fn filled(&self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn append(&mut self, bytes: &[u8]) -> Result<(), Full> {
        make_room(self, bytes.len())?;
        self.extend_from_slice(bytes);
        Ok(())
    }

    #[inline(always)]
    fn repeat(&mut self, byte: u8, count: usize) -> Result<(), Full> {
        make_room(self, count)?;
        self.resize(self.len() + count, byte);
        Ok(())
    }

    #[inline(always)]
    fn cut(&mut self, len: usize) {
        self.truncate(len);
    }

    #[inline(always)]
    fn contents(&mut self) -> Option<&mut [u8]> {
        Some(self)
    }

    // A whole word is one store; a part of it would be a call.
    #[inline(always)]
    fn append_part(&mut self, word: [u8; 8], len: usize) -> Result<(), Full> {
        let end = self.len() + len;
        Sealed::append(self, &word)?;
        self.truncate(end);
        Ok(())
    }
}

/// Like `try_reserve`, but the vector grows by value. Its address then never escapes, so the compiler
/// knows that writing bytes does not change its length or capacity.
#[cfg(feature = "alloc")]
#[inline(always)]
fn make_room(bytes: &mut Vec<u8>, more: usize) -> Result<(), Full> {
    #[cold]
    #[inline(never)]
    fn grown(mut bytes: Vec<u8>, more: usize) -> Vec<u8> {
        // A failure shows in the capacity.
        let _ = bytes.try_reserve(more);
        bytes
    }
    if more > bytes.capacity() - bytes.len() {
        *bytes = grown(core::mem::take(bytes), more);
    }
    if more > bytes.capacity() - bytes.len() { Err(Full) } else { Ok(()) }
}

pub(crate) struct Slice<'s> {
    buffer: &'s mut [u8],
    filled: usize,
}

impl<'s> Slice<'s> {
    #[inline(always)]
    pub(crate) fn new(buffer: &'s mut [u8]) -> Self {
        Self { buffer, filled: 0 }
    }

    #[inline(always)]
    pub(crate) fn filled(&self) -> usize {
        self.filled
    }

    #[inline(always)]
    fn claim(&mut self, len: usize) -> Result<&mut [u8], Full> {
        let claimed =
            self.buffer.get_mut(self.filled..).and_then(|free| free.get_mut(..len)).ok_or(Full)?;
        self.filled += len;
        Ok(claimed)
    }
}

impl Sink for Slice<'_> {}

impl Sealed for Slice<'_> {
    #[inline(always)]
    fn filled(&self) -> usize {
        self.filled
    }

    #[inline(always)]
    fn append(&mut self, bytes: &[u8]) -> Result<(), Full> {
        self.claim(bytes.len()).map(|claimed| claimed.copy_from_slice(bytes))
    }

    #[inline(always)]
    fn repeat(&mut self, byte: u8, count: usize) -> Result<(), Full> {
        self.claim(count).map(|claimed| claimed.fill(byte))
    }

    #[inline(always)]
    fn cut(&mut self, len: usize) {
        self.filled = len;
    }

    #[inline(always)]
    fn contents(&mut self) -> Option<&mut [u8]> {
        self.buffer.get_mut(..self.filled)
    }
}

pub(crate) struct Counter(pub(crate) usize);

impl Sink for Counter {}

impl Sealed for Counter {
    #[inline(always)]
    fn filled(&self) -> usize {
        self.0
    }

    #[inline(always)]
    fn append(&mut self, bytes: &[u8]) -> Result<(), Full> {
        self.repeat(0, bytes.len())
    }

    #[inline(always)]
    fn repeat(&mut self, _: u8, count: usize) -> Result<(), Full> {
        self.0 = self.0.checked_add(count).ok_or(Full)?;
        Ok(())
    }

    #[inline(always)]
    fn cut(&mut self, len: usize) {
        self.0 = len;
    }

    #[inline(always)]
    fn contents(&mut self) -> Option<&mut [u8]> {
        None
    }
}
