//! Values one after another.

use core::iter::FusedIterator;
use core::marker::PhantomData;

use super::{Forward, Mode, Reader};
use crate::{Decode, Result};

/// An iterator over values that follow one another. It ends after the first error.
///
/// Each value stands alone: its offsets, alignment and allocation limit count from its own start.
///
/// ```
/// use formats::Decode;
///
/// let mut pairs = <(u8, u8)>::decode_each(&[1, 2, 3]);
/// assert_eq!(pairs.next().unwrap()?, (1, 2));
/// assert_eq!(pairs.next().unwrap().unwrap_err().needed(), Some(1));
/// assert!(pairs.next().is_none());
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone)]
pub struct Records<'a, T, C = (), M = Forward> {
    reader: Reader<'a, M>,
    context: C,
    index: usize,
    item: PhantomData<fn() -> T>,
}

impl<'a, T, C, M: Mode> Records<'a, T, C, M> {
    /// The values from where `reader` stands, read with its orders and limits.
    #[inline(always)]
    pub fn new(reader: Reader<'a, M>, context: C) -> Self {
        Self { reader, context, index: 0, item: PhantomData }
    }

    /// Where the next value starts.
    #[inline(always)]
    pub fn offset(&self) -> u64 {
        self.reader.offset()
    }
}

impl<'a, T: Decode<'a, C>, C, M: Mode> Iterator for Records<'a, T, C, M> {
    type Item = Result<T>;

    #[inline(always)]
    fn next(&mut self) -> Option<Result<T>> {
        let reader = &mut self.reader;
        if reader.whole_bytes().is_empty() {
            return None;
        }
        let result = reader.record(self.index, &mut self.context);
        self.index += 1;
        if result.is_err() {
            (reader.state.rest, reader.state.bit) = (&reader.state.rest[..0], 0);
        }
        Some(result)
    }
}

impl<'a, T: Decode<'a, C>, C, M: Mode> FusedIterator for Records<'a, T, C, M> {}

impl<T, C, M: Mode> core::fmt::Debug for Records<'_, T, C, M> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Records").field("offset", &self.offset()).finish_non_exhaustive()
    }
}

impl<'a, M: Mode> Reader<'a, M> {
    /// Reads a value that stands alone and fills whole bytes, as one `encode` call writes it.
    #[inline(always)]
    pub(crate) fn record<T: Decode<'a, C>, C>(
        &mut self,
        index: usize,
        context: &mut C,
    ) -> Result<T> {
        self.start_record();
        let before = self.state.rest.len();
        let value = self.within(
            index,
            #[inline(always)]
            |reader| T::read(reader, context),
        )?;
        (self.state.rest, self.state.bit, self.state.reach) = (self.remainder(), 0, None);
        if self.state.rest.len() == before {
            return Err(crate::error::misuse::error("a record takes no bytes", self.offset()));
        }
        Ok(value)
    }
}
