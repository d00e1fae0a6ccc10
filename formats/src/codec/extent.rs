//! Where a list ends, by number or by position.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use super::prefix::Prefix;
use crate::amount::Amount;
use crate::{Mode, Reader, Result, Sink, Writer};

/// Where a list of `T` ends.
pub trait Extent<T> {
    /// Whether it looks at the items, so that even bytes go one by one.
    const JUDGES: bool = false;
    /// Whether the item that ends the list is left unread.
    const LOOKS_AHEAD: bool = false;

    /// Starts reading, and returns the number of items if that is known.
    #[inline(always)]
    fn open(&mut self, _: &mut Reader<'_, impl Mode>) -> Result<Option<usize>> {
        Ok(None)
    }

    /// Whether a list of unknown length ends here.
    #[inline(always)]
    fn ends(&mut self, _: &mut Reader<'_, impl Mode>) -> Result<bool> {
        Ok(false)
    }

    /// Whether `item` ends the list.
    #[inline(always)]
    fn ends_with(&mut self, _item: &T) -> bool {
        false
    }

    /// Reads a list of bytes at once, unless it [`JUDGES`](Self::JUDGES) them.
    #[inline(always)]
    fn read_bytes<'a>(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<&'a [u8]> {
        match self.open(reader)? {
            Some(count) => reader.bytes(count),
            None => reader.rest(),
        }
    }

    /// Reads what follows a list of bytes, once that has been reported.
    #[inline(always)]
    fn close_bytes(&mut self, _: &mut Reader<'_, impl Mode>) -> Result<()> {
        Ok(())
    }

    #[inline(always)]
    fn begin(&mut self, _count: usize, _: &mut Writer<'_, impl Sink>) -> Result<()> {
        Ok(())
    }

    /// Checks an item that has just been written.
    #[inline(always)]
    fn check(&mut self, _: Written<'_, T>, _: &mut Writer<'_, impl Sink>) -> Result<()> {
        Ok(())
    }

    /// Checks a list of bytes that is about to be written at once.
    #[inline(always)]
    fn check_bytes(&mut self, _: &[u8], _: &mut Writer<'_, impl Sink>) -> Result<()> {
        Ok(())
    }

    #[inline(always)]
    fn end(&mut self, _: &mut Writer<'_, impl Sink>) -> Result<()> {
        Ok(())
    }
}

pub struct Written<'v, T> {
    pub(crate) item: &'v T,
    pub(crate) last: bool,
    /// The writer's total before the item.
    pub(crate) start: u64,
    pub(crate) bits: u64,
}

/// `count = ...`, and `len = ...` on bytes and text.
pub struct Count(pub Amount);

impl<T> Extent<T> for Count {
    #[inline(always)]
    fn open(&mut self, reader: &mut Reader<'_, impl Mode>) -> Result<Option<usize>> {
        self.0.size(reader.offset()).map(Some)
    }

    #[inline(always)]
    fn begin(&mut self, count: usize, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        writer.require_amount(super::region::WRONG_LEN, self.0, count as u64)
    }
}

/// `count_prefix = ...`, and `len_prefix = ...` on bytes and text, with what dumps call it.
pub struct CountPrefix<P>(pub P, pub &'static str);

impl<T, P: Prefix> Extent<T> for CountPrefix<P> {
    #[inline(always)]
    fn open(&mut self, reader: &mut Reader<'_, impl Mode>) -> Result<Option<usize>> {
        reader
            .part(
                self.1,
                #[inline(always)]
                |reader| self.0.read(reader),
            )
            .map(Some)
    }

    #[inline(always)]
    fn begin(&mut self, count: usize, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        self.0.write(count as u64, writer)
    }
}

/// `rest`: to the end of the region. Bits too few for an item like the last are padding.
#[derive(Default)]
pub struct ToEnd {
    /// Reading, the bits left before the last item. Writing, its width.
    bits: u64,
}

impl<T> Extent<T> for ToEnd {
    #[inline(always)]
    fn ends(&mut self, reader: &mut Reader<'_, impl Mode>) -> Result<bool> {
        let left = reader.bits_left();
        let last_width = core::mem::replace(&mut self.bits, left).saturating_sub(left);
        Ok(reader.at_end()? && (left == 0 || !(1..=left).contains(&last_width)))
    }

    #[inline(always)]
    fn check(&mut self, written: Written<'_, T>, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        self.bits = written.bits;
        if written.bits == 0 && writer.total() == written.start {
            writer.object(writer.ambiguous("an item that takes no bytes cannot be counted"))?;
        }
        Ok(())
    }

    #[inline(always)]
    fn end(&mut self, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        if (1..=writer.bit_offset().wrapping_neg() % 8).contains(&self.bits) {
            writer.object(
                writer.ambiguous("the bits that fill the last byte would read as an item"),
            )?;
        }
        writer.seal();
        Ok(())
    }
}

/// `bit_len = ...`
pub struct BitLen {
    pub(crate) bits: Amount,
    start: u64,
}

#[inline(always)]
pub fn bit_len(bits: Amount) -> BitLen {
    BitLen { bits, start: 0 }
}

impl<T> Extent<T> for BitLen {
    const JUDGES: bool = true;

    fn open(&mut self, reader: &mut Reader<'_, impl Mode>) -> Result<Option<usize>> {
        self.start = reader.bit_offset();
        Ok(None)
    }

    fn ends(&mut self, reader: &mut Reader<'_, impl Mode>) -> Result<bool> {
        let (read, stated) =
            (reader.bit_offset().abs_diff(self.start), self.bits.size(reader.offset())? as u64);
        if read > stated {
            return Err(reader.error(crate::ErrorKind::Overrun {
                needed: (read - stated).div_ceil(8) as usize,
            }));
        }
        Ok(read == stated)
    }

    fn begin(&mut self, _: usize, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        self.start = writer.bit_offset();
        Ok(())
    }

    fn end(&mut self, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        writer.require_amount(super::region::WRONG_LEN, self.bits, writer.bit_offset() - self.start)
    }
}
