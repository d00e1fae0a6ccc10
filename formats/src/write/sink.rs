//! Where written bytes go.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;
use core::marker::PhantomData;

use crate::write::stack::Full;
use crate::{Error, ErrorKind};

/// Where a [`Writer`](crate::Writer) puts its bytes: a `Vec<u8>`, a caller's slice or a counter.
///
/// This trait is sealed. Hand-written code takes `Writer<'_, impl Sink>` and so works with all.
pub trait Sink: Sealed {}

/// Whether a writer has a guide to an original, as a type.
pub trait Guidance {
    const IS_GUIDED: bool;
}

pub struct Unguided;

impl Guidance for Unguided {
    const IS_GUIDED: bool = false;
}

pub trait Sealed {
    type Guidance: Guidance;
    const IS_GUIDED: bool = <Self::Guidance as Guidance>::IS_GUIDED;

    fn filled(&self) -> usize;
    fn append(&mut self, bytes: &[u8]) -> Result<(), Full>;
    fn repeat(&mut self, byte: u8, count: usize) -> Result<(), Full>;
    fn cut(&mut self, len: usize);
    /// What has been written, if it is kept.
    fn contents(&mut self) -> Option<&mut [u8]>;

    /// Appends all of `chunks` or none.
    fn append_chunks<const N: usize>(
        &mut self,
        chunks: impl ExactSizeIterator<Item = [u8; N]>,
    ) -> Result<(), Full>;

    /// From now on, counts what does not fit: the next pass may be shorter.
    #[inline(always)]
    fn tolerate_overflow(&mut self) {}

    #[inline(always)]
    fn has_overflowed(&self) -> bool {
        false
    }

    /// Hears that the length of the output depends on [`contents`](Self::contents) that it lacks.
    #[inline(always)]
    fn miss_contents(&mut self) {}

    #[cold]
    #[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
    fn full(offset: u64) -> Error {
        Error::new(ErrorKind::BufferFull, offset)
    }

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
    type Guidance = Unguided;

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

    #[inline(always)]
    fn append_chunks<const N: usize>(
        &mut self,
        chunks: impl ExactSizeIterator<Item = [u8; N]>,
    ) -> Result<(), Full> {
        make_room(self, chunks.len().saturating_mul(N))?;
        self.extend(chunks.flatten());
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn full(offset: u64) -> Error {
        Error::new(ErrorKind::BufferFull, offset).with_message("there is no memory for the output")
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
        if more > bytes.capacity() - bytes.len() {
            return Err(Full);
        }
    }
    Ok(())
}

/// A caller's buffer.
pub struct Slice<'s, G = Unguided> {
    buffer: &'s mut [u8],
    filled: usize,
    tolerant: bool,
    guidance: PhantomData<G>,
}

impl<'s> Slice<'s> {
    #[inline(always)]
    pub(crate) fn new(buffer: &'s mut [u8]) -> Self {
        Self::with_guidance(buffer)
    }
}

impl<'s, G> Slice<'s, G> {
    #[inline(always)]
    pub(super) fn with_guidance(buffer: &'s mut [u8]) -> Self {
        Self { buffer, filled: 0, tolerant: false, guidance: PhantomData }
    }

    #[inline(always)]
    pub(crate) fn filled(&self) -> usize {
        self.filled
    }

    /// Runs `store` on the next `len` bytes.
    #[inline(always)]
    fn claim(&mut self, len: usize, store: impl FnOnce(&mut [u8])) -> Result<(), Full> {
        match self.buffer.get_mut(self.filled..).and_then(|free| free.get_mut(..len)) {
            Some(claimed) => store(claimed),
            None if self.tolerant && len <= isize::MAX as usize - self.filled => {}
            None => return Err(Full),
        }
        self.filled += len;
        Ok(())
    }
}

impl<G: Guidance> Sink for Slice<'_, G> {}

impl<G: Guidance> Sealed for Slice<'_, G> {
    type Guidance = G;

    #[inline(always)]
    fn filled(&self) -> usize {
        self.filled
    }

    #[inline(always)]
    fn append(&mut self, bytes: &[u8]) -> Result<(), Full> {
        self.claim(
            bytes.len(),
            #[inline(always)]
            |claimed| claimed.copy_from_slice(bytes),
        )
    }

    #[inline(always)]
    fn repeat(&mut self, byte: u8, count: usize) -> Result<(), Full> {
        self.claim(count, |claimed| claimed.fill(byte))
    }

    #[inline(always)]
    fn append_chunks<const N: usize>(
        &mut self,
        chunks: impl ExactSizeIterator<Item = [u8; N]>,
    ) -> Result<(), Full> {
        self.claim(
            chunks.len().saturating_mul(N),
            #[inline(always)]
            |claimed| {
                claimed.as_chunks_mut().0.iter_mut().zip(chunks).for_each(|(to, from)| *to = from)
            },
        )
    }

    #[inline(always)]
    fn cut(&mut self, len: usize) {
        self.filled = len;
    }

    #[inline(always)]
    fn contents(&mut self) -> Option<&mut [u8]> {
        self.buffer.get_mut(..self.filled)
    }

    #[inline(always)]
    fn tolerate_overflow(&mut self) {
        self.tolerant = true;
    }

    #[inline(always)]
    fn has_overflowed(&self) -> bool {
        self.tolerant && self.filled > self.buffer.len()
    }
}

#[derive(Default)]
pub(crate) struct Counter {
    pub(crate) len: usize,
    /// Whether `len` may be wrong for lack of the bytes.
    pub(crate) misses_contents: bool,
}

impl Sink for Counter {}

impl Sealed for Counter {
    type Guidance = Unguided;

    #[inline(always)]
    fn filled(&self) -> usize {
        self.len
    }

    #[inline(always)]
    fn append(&mut self, bytes: &[u8]) -> Result<(), Full> {
        self.repeat(0, bytes.len())
    }

    #[inline(always)]
    fn repeat(&mut self, _: u8, count: usize) -> Result<(), Full> {
        // No other sink can hold more, and sums of places then cannot overflow.
        self.len =
            self.len.checked_add(count).filter(|len| *len <= isize::MAX as usize).ok_or(Full)?;
        Ok(())
    }

    #[inline(always)]
    fn append_chunks<const N: usize>(
        &mut self,
        chunks: impl ExactSizeIterator<Item = [u8; N]>,
    ) -> Result<(), Full> {
        self.repeat(0, chunks.len().saturating_mul(N))
    }

    #[inline(always)]
    fn cut(&mut self, len: usize) {
        self.len = len;
    }

    #[inline(always)]
    fn contents(&mut self) -> Option<&mut [u8]> {
        None
    }

    #[inline(always)]
    fn miss_contents(&mut self) {
        self.misses_contents = true;
    }
}
