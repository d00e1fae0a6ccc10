//! Faults of a declaration that only show when it runs, because they depend on what encloses it.

use crate::{Error, ErrorKind};

#[cold]
#[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
pub(crate) fn error(message: &'static str, offset: u64) -> Error {
    Error::new(ErrorKind::Declaration, offset).with_message(message)
}

#[cold]
#[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
pub(crate) fn no_byte_order(offset: u64) -> Error {
    error("no byte order is in force: put `big` or `little` on this type or one around it", offset)
}

#[cold]
#[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
pub(crate) fn no_bit_order(offset: u64) -> Error {
    error(
        "no bit order is in force: put `msb_first` or `lsb_first` on this type or one around it",
        offset,
    )
}

#[cold]
#[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
pub(crate) fn mixed_bit_orders(offset: u64) -> Error {
    error("the bit order changes inside a byte", offset)
}

#[cold]
#[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
pub(crate) fn inside_a_byte(offset: u64) -> Error {
    error("this must start at a byte boundary: put `align = 1` on it", offset)
}

#[cold]
#[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
pub(crate) fn not_backward(offset: u64) -> Error {
    error("this cannot go backward: give it a `len`, inside which fields go forward", offset)
}

/// Tells the compiler that this branch is seldom taken.
#[cold]
#[inline(always)]
pub(crate) fn unlikely() {}

#[cold]
#[cfg(feature = "alloc")]
pub(crate) fn no_next(offset: u64) -> Error {
    error("a record of a `chain` needs the offset of the next: add `after(next = u32)`", offset)
}

#[cold]
#[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
pub(crate) fn not_a_word(offset: u64) -> Error {
    error("the fields of a `word` must fill its 1 to 16 bytes, and cannot point elsewhere", offset)
}

#[cold]
#[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
pub(crate) fn not_deferrable(offset: u64) -> Error {
    error("a `Lazy` cannot keep this attribute for later: put it inside the type it holds", offset)
}
