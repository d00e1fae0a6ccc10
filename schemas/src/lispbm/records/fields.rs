//! The walk down an image's log, which has no length and no end tag.

use core::iter::FusedIterator;

use formats::{Datum, Error, Forward, Mode, Reader, Result};

use super::{ERASED, Field, WordSize};

/// The fields of an image, oldest first. It ends at erased flash, at the heap, or after an error.
#[derive(Clone)]
pub struct Fields<'a, M = Forward> {
    reader: Reader<'a, M>,
    size: WordSize,
    index: usize,
    heap_start: i64,
    /// Where the heap ends by its latest index. `None` after an error.
    heap_end: Option<usize>,
}

impl<'a> Fields<'a> {
    /// The fields of the image that fills `bytes`.
    ///
    /// # Errors
    /// If the bytes do not end with a marker, or are not whole words.
    #[inline]
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        Self::from_reader(Reader::new(bytes))
    }
}

impl<'a, M: Mode> Fields<'a, M> {
    /// The fields of the image that fills the input of `reader`.
    ///
    /// # Errors
    /// As for [`new`](Fields::new).
    #[inline]
    pub fn from_reader(mut reader: Reader<'a, M>) -> Result<Self> {
        let len = reader.remainder().len();
        let size = reader.within("marker", Reader::read).map_err(|error| {
            let error = error.with_message("no marker ends the image, so it may be cut short");
            error
                .with_expected("0xbeef2001 or 0xbeef4001")
                .with_offset(len.saturating_sub(4) as u64)
        })?;
        if !len.is_multiple_of(4) {
            return Err(Error::invalid("the image does not start with a whole word", 0));
        }
        Ok(Self { reader, size, index: 0, heap_start: 0, heap_end: Some(0) })
    }

    /// Says that the heap starts `offset` bytes into the input, or before it.
    #[must_use]
    pub fn with_heap_at(self, offset: i64) -> Self {
        Self { heap_start: offset, ..self }
    }

    /// The word size that the marker states.
    #[inline]
    pub fn word_size(&self) -> WordSize {
        self.size
    }

    /// The offset of the lowest byte that has been read.
    #[inline]
    pub fn offset(&self) -> usize {
        self.reader.remainder().len()
    }
}

impl<'a, M: Mode> Iterator for Fields<'a, M> {
    type Item = Result<Field<'a>>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let heap_end = self.heap_end?;
        let Some(above_heap) = self.reader.remainder().get(heap_end..) else {
            self.heap_end = None;
            return Some(Err(overlap(heap_end, self.reader.remainder().len())));
        };
        if u32::from_le_bytes(*above_heap.last_chunk()?) == ERASED {
            return None;
        }
        let (size, index) = (self.size, self.index);
        self.index += 1;
        let field = self.reader.within(
            "fields",
            #[inline(always)]
            |reader| {
                reader.within(
                    index,
                    #[inline(always)]
                    |reader| reader.read_with(size),
                )
            },
        );
        match field {
            Ok(Field::HeapIndex(natives)) => {
                let end = self.heap_start.saturating_add(i64::from(natives) * size.bytes() as i64);
                self.heap_end = Some(usize::try_from(end.max(0)).unwrap_or(usize::MAX));
            }
            Ok(_) => {}
            Err(_) => self.heap_end = None,
        }
        Some(field)
    }
}

#[cold]
fn overlap(heap_end: usize, fields: usize) -> Error {
    Error::invalid("the constant heap runs into the fields", fields as u64)
        .with_expected(Datum::AtMost(fields as u64))
        .with_found(heap_end)
        .within("fields")
}

impl<M: Mode> FusedIterator for Fields<'_, M> {}

impl<M: Mode> core::fmt::Debug for Fields<'_, M> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Fields").field("offset", &self.offset()).finish_non_exhaustive()
    }
}
