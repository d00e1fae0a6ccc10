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
    /// No tag lies below this offset.
    floor: usize,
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
        Ok(Self { reader, size, index: 0, heap_start: 0, floor: 0 })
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

    #[inline(always)]
    fn read(&mut self) -> Result<Field<'a>> {
        let (size, index) = (self.size, self.index);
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
        )?;
        if let Field::HeapIndex(natives) = field {
            let end = self.heap_start.saturating_add(i64::from(natives) * size.bytes() as i64);
            self.floor = usize::try_from(end.max(0)).unwrap_or(usize::MAX);
        }
        if self.floor > self.offset() {
            let offset = self.offset() as u64;
            let error = Error::invalid("the constant heap runs into the fields", offset);
            let error = error.with_expected(Datum::AtMost(offset)).with_found(self.floor);
            return Err(error.within(index).within("fields"));
        }
        Ok(field)
    }
}

impl<'a, M: Mode> Iterator for Fields<'a, M> {
    type Item = Result<Field<'a>>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let tag = self.reader.remainder().get(self.floor..)?.last_chunk()?;
        if u32::from_le_bytes(*tag) == ERASED {
            return None;
        }
        let field = self.read();
        self.index += 1;
        if field.is_err() {
            self.floor = usize::MAX;
        }
        Some(field)
    }
}

impl<M: Mode> FusedIterator for Fields<'_, M> {}

impl<M: Mode> core::fmt::Debug for Fields<'_, M> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Fields").field("offset", &self.offset()).finish_non_exhaustive()
    }
}
