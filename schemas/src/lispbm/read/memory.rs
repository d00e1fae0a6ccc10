//! The bytes of an image, by the addresses that the device knows them by.

use core::ffi::CStr;

use crate::lispbm::WordSize;
use crate::lispbm::records::Address;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Memory<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) size: WordSize,
    /// The address of the first byte.
    pub(crate) address: Option<u64>,
    /// The offset of the heap: 0, unless the file holds more or less than the image.
    pub(crate) heap_start: i64,
}

impl<'a> Memory<'a> {
    /// The address of the heap.
    pub(crate) fn base(&self) -> Option<u64> {
        Some(self.address?.wrapping_add_signed(self.heap_start))
    }

    /// The offset of `address`, if that is in the file.
    pub(crate) fn offset_of(&self, address: Address) -> Option<usize> {
        let offset = usize::try_from(address.0.checked_sub(self.address?)?).ok()?;
        (offset < self.bytes.len()).then_some(offset)
    }

    /// The offset of the place `distance` bytes into the heap, unless that is before the file.
    pub(crate) fn in_heap(&self, distance: u64) -> Option<usize> {
        usize::try_from(distance.checked_add_signed(self.heap_start)?).ok()
    }

    /// The string at `offset`. It ends with the file if it has no NUL.
    pub(crate) fn string(&self, offset: usize) -> &'a [u8] {
        let bytes = &self.bytes[offset..];
        CStr::from_bytes_until_nul(bytes).map_or(bytes, CStr::to_bytes)
    }
}
