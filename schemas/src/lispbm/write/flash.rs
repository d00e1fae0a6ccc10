//! An image as it is written: a heap that grows up and a log that grows down.

use alloc::vec::Vec;
use core::fmt;

use formats::{Encode, Error, ErrorKind, Result};

use crate::lispbm::records::{Address, Field, SymbolEntry, Text};
use crate::lispbm::{Release, SymbolId, WordSize};

/// The [cause](formats::Error::cause) of the error for an image that is too full.
///
/// ```
/// use formats_schemas::lispbm::{Builder, DoesNotFit, WordSize};
///
/// let error = Builder::new(WordSize::Bits32, 0x0808_0000, 64).build().unwrap_err();
/// assert_eq!(error.cause::<DoesNotFit>().unwrap().excess, 8);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DoesNotFit {
    /// How many more bytes it needs.
    pub excess: usize,
}

impl fmt::Display for DoesNotFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the image does not fit by {} bytes", self.excess)
    }
}

impl core::error::Error for DoesNotFit {}

/// The two ends of an image. They may outgrow it, so that the excess can be told at the end.
#[derive(Clone, Debug)]
pub(crate) struct Flash {
    pub(crate) size: WordSize,
    pub(crate) release: Option<Release>,
    pub(crate) base: Option<u64>,
    pub(crate) heap: Vec<u8>,
    /// What the next symbol entry links to.
    pub(crate) last_symbol: Address,
    /// The last heap index in the log.
    pub(crate) heap_index: u32,
    len: usize,
    /// The marker and the fields, last byte first.
    reversed_log: Vec<u8>,
}

impl Flash {
    /// An image of `len` bytes that has only its marker.
    pub(crate) fn new(
        size: WordSize,
        base: Option<u64>,
        len: usize,
        release: Option<Release>,
    ) -> Result<Self> {
        if !len.is_multiple_of(4) {
            return Err(Error::invalid("the size is not whole words", 0).with_found(len));
        }
        let mut reversed_log = size.encode()?;
        reversed_log.reverse();
        let (heap, last_symbol) = (Vec::new(), Address(0));
        Ok(Self { size, release, base, heap, last_symbol, heap_index: 0, len, reversed_log })
    }

    /// Takes `log`, which includes the marker, as already written.
    pub(super) fn resume(&mut self, log: &[u8]) {
        self.reversed_log = log.iter().rev().copied().collect();
    }

    /// The address of `offset`.
    pub(super) fn address(&self, offset: usize) -> Result<Address> {
        let unknown = || Error::invalid("the base address is needed, and is not known", 0);
        let address = self.base.ok_or_else(unknown)?.checked_add(offset as u64);
        let address = address.filter(|address| *address <= self.size.largest());
        address
            .map(Address)
            .ok_or_else(|| Error::invalid("the image passes the highest address", 0))
    }

    /// The address of the last field written.
    pub(crate) fn log_address(&self) -> Result<Address> {
        self.address(self.len.saturating_sub(self.reversed_log.len()))
    }

    pub(crate) fn field(&mut self, field: &Field<'_>) -> Result<()> {
        let bytes = field.encode_with(self.size);
        let bytes =
            bytes.map_err(|error| error.with_message("the value does not fit its field"))?;
        self.reversed_log.extend(bytes.iter().rev());
        match field {
            Field::HeapIndex(natives) => self.heap_index = *natives,
            // Without a base there is at most one entry, and nothing links to it.
            Field::Symbol(_) | Field::LinkedSymbol { .. } => {
                self.last_symbol = self.log_address().unwrap_or(Address(0));
            }
            _ => {}
        }
        Ok(())
    }

    /// Writes `name` where this release keeps names.
    pub(crate) fn name(&mut self, name: &[u8]) -> Result<Address> {
        let padded = padded_text(name)?;
        if self.release == Some(Release::V0_37) {
            self.field(&Field::Name(Text { padded: &padded }))?;
            return self.log_address();
        }
        let offset = self.store(&padded);
        self.address(offset)
    }

    pub(super) fn symbol(&mut self, id: SymbolId, name: &[u8]) -> Result<()> {
        let name = self.name(name)?;
        self.field(&Field::Symbol(SymbolEntry { next: self.last_symbol, id, name }))
    }

    /// Leaves the heap erased up to a multiple of `natives`, and returns its length.
    pub(super) fn align(&mut self, natives: usize) -> usize {
        let len = self.heap.len().next_multiple_of(natives * self.size.bytes());
        self.heap.resize(len, 0xff);
        len
    }

    /// Adds `bytes` to the heap, with zeros up to a whole native, and returns their offset.
    pub(super) fn store(&mut self, bytes: &[u8]) -> usize {
        let offset = self.align(1);
        self.heap.extend(bytes);
        self.heap.resize(self.heap.len().next_multiple_of(self.size.bytes()), 0);
        offset
    }

    /// Writes the heap index, if it has changed.
    pub(crate) fn index_heap(&mut self) -> Result<()> {
        let natives = u32::try_from(self.align(1) / self.size.bytes()).unwrap_or(u32::MAX);
        if natives == self.heap_index { Ok(()) } else { self.field(&Field::HeapIndex(natives)) }
    }

    /// The image, if `spare` bytes stay erased between the heap and the log.
    pub(crate) fn finish(self, spare: usize) -> Result<Vec<u8>> {
        let needed = self.heap.len() + spare + self.reversed_log.len();
        if needed > self.len {
            let cause = DoesNotFit { excess: needed - self.len };
            return Err(Error::new(ErrorKind::BufferFull, self.len as u64).with_cause(cause));
        }
        let mut bytes = self.heap;
        bytes.resize(self.len - self.reversed_log.len(), 0xff);
        bytes.extend(self.reversed_log.iter().rev());
        Ok(bytes)
    }
}

/// `text`, a NUL, and zeros up to a whole word.
pub(crate) fn padded_text(text: &[u8]) -> Result<Vec<u8>> {
    if text.contains(&0) {
        return Err(Error::invalid("a name or a version cannot hold a NUL", 0).with_found(text));
    }
    Ok([text, &[0; 4][text.len() % 4..]].concat())
}
