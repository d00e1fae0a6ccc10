//! Where a list ends, by number or by position.
//!
//! Each extent's reading and writing stand side by side, since they must agree: the writer refuses a
//! list that the reader would end anywhere else.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use super::WriteField;
use super::prefix::Prefix;
use super::relation::Stated;
use crate::facts::{Facts, Size, Traits};
use crate::formula::Amount;
use crate::read::{Given, saturated};
use crate::write::WriteMark;
use crate::{ErrorKind, Mode, Reader, Result, Sink, Writer};

/// How a reader finds the end of a list of `T`. Each `item` is the facts of one.
pub trait Extent<T> {
    const FACTS: Facts = Facts::NOTHING;
    /// Whether it looks at the items, so that even bytes go one by one.
    const JUDGES: bool = false;
    /// Whether the item that ends the list is left unread.
    const LOOKS_AHEAD: bool = false;
    /// Whether the list takes as many items as there is room for.
    const FILLS: bool = false;

    /// Whether `given` tells where the list ends without reading anything.
    const IS_GIVEN: bool = false;

    /// Starts reading a list that is to be read again without this extent.
    #[inline(always)]
    fn given(&mut self, _item: Facts, reader: &mut Reader<'_, impl Mode>) -> Result<Given> {
        match self.open(reader)? {
            Some(count) => Ok(Given::Count(count)),
            None if Self::FILLS => Ok(Given::Nothing),
            None => Err(crate::error::misuse::not_deferrable(reader.offset())),
        }
    }

    /// Starts reading, and returns the number of items if that is known.
    #[inline(always)]
    fn open(&mut self, _: &mut Reader<'_, impl Mode>) -> Result<Option<usize>> {
        Ok(None)
    }

    /// Whether a list of unknown length ends here.
    #[inline(always)]
    fn ends(&mut self, _item: Facts, _: &mut Reader<'_, impl Mode>) -> Result<bool> {
        Ok(false)
    }

    /// Whether `item` ends the list, or `None` if finding that out would have panicked.
    #[inline(always)]
    fn ends_with(&mut self, _item: &T) -> Option<bool> {
        Some(false)
    }

    /// Reads a list of bytes at once, unless it [`JUDGES`](Self::JUDGES) them.
    #[inline(always)]
    fn read_bytes<'a>(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<&'a [u8]> {
        match self.open(reader)? {
            Some(count) => reader.bytes_or_fewer(count),
            None => reader.rest(),
        }
    }

    /// Reads what follows a list of bytes, once that has been reported.
    #[inline(always)]
    fn close_bytes(&mut self, _: &mut Reader<'_, impl Mode>) -> Result<()> {
        Ok(())
    }
}

/// How a writer ends a list of `T`.
pub trait WriteExtent<T> {
    const FACTS: Facts = Facts::NOTHING;
    /// As for the reader.
    const JUDGES: bool = false;

    /// Whether it must see each such item written.
    #[inline(always)]
    fn watches(_item: Facts) -> bool {
        true
    }

    #[inline(always)]
    fn begin(&mut self, _count: usize, _: &mut Writer<'_, impl Sink>) -> Result<()> {
        Ok(())
    }

    /// Writes an item that it watches.
    #[inline(always)]
    fn item(
        &mut self,
        item: &T,
        _last: bool,
        codec: &mut impl WriteField<T>,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        codec.write_item(item, writer)
    }

    /// Checks a list of bytes that is about to be written at once.
    #[inline(always)]
    fn check_bytes(&mut self, _: &[u8], _: &mut Writer<'_, impl Sink>) -> Result<()> {
        Ok(())
    }

    #[inline(always)]
    fn end(&mut self, _item: Facts, _: &mut Writer<'_, impl Sink>) -> Result<()> {
        Ok(())
    }
}

pub(crate) const BYTE: Facts = Facts::number(1, false);

/// `count = ...`, and `len = ...` on bytes and text.
pub struct Count<N>(pub N);

impl<T> Extent<T> for Count<Amount> {
    const IS_GIVEN: bool = true;

    #[inline(always)]
    fn given(&mut self, _: Facts, _: &mut Reader<'_, impl Mode>) -> Result<Given> {
        Ok(Given::Count(saturated(self.0)))
    }

    #[inline(always)]
    fn open(&mut self, reader: &mut Reader<'_, impl Mode>) -> Result<Option<usize>> {
        self.0.size(reader.offset()).map(Some)
    }
}

impl<T, N: Stated<u64>> WriteExtent<T> for Count<N> {
    #[inline(always)]
    fn watches(_: Facts) -> bool {
        false
    }

    #[inline(always)]
    fn begin(&mut self, count: usize, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        self.0.confirm(count as u64, writer)
    }
}

/// `count_prefix = ...`, and `len_prefix = ...` on bytes and text, with what dumps call it.
pub struct CountPrefix<P>(pub P, pub &'static str);

impl<T, P: Prefix> Extent<T> for CountPrefix<P> {
    const FACTS: Facts = P::FACTS.without(Traits::STATEFUL);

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
}

impl<T, P: Prefix> WriteExtent<T> for CountPrefix<P> {
    const FACTS: Facts = P::FACTS;

    #[inline(always)]
    fn watches(_: Facts) -> bool {
        false
    }

    #[inline(always)]
    fn begin(&mut self, count: usize, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        self.0.write(count as u64, writer)
    }
}

/// `rest`: to the end of the region.
#[derive(Default)]
pub struct ToEnd {
    /// Reading, the bits left before the last item. Writing, its width.
    bits: u64,
    /// Writing, the total at an item that would be taken for padding if the list ended in that byte.
    unseen_at: Option<usize>,
}

/// Whether the `left` bits of the last byte hold another item. If the items' width varies, they do
/// if there is room for one like the last.
#[inline(always)]
fn holds_another(left: u64, item: Facts, last_width: u64) -> bool {
    (1..=left).contains(&if let Size::Bits(width) = item.size { width } else { last_width })
}

impl<T> Extent<T> for ToEnd {
    const FILLS: bool = true;

    #[inline(always)]
    fn ends(&mut self, item: Facts, reader: &mut Reader<'_, impl Mode>) -> Result<bool> {
        if item.least >= 8 {
            return reader.at_end();
        }
        let left = reader.bits_left();
        let last_width = core::mem::replace(&mut self.bits, left).saturating_sub(left);
        Ok(reader.at_end()? && !holds_another(left, item, last_width))
    }
}

impl<T> WriteExtent<T> for ToEnd {
    const FACTS: Facts = Facts::NOTHING.with(Traits::REACHES);

    #[inline(always)]
    fn watches(item: Facts) -> bool {
        item.least < 8
    }

    #[inline(always)]
    fn item(
        &mut self,
        item: &T,
        _: bool,
        codec: &mut impl WriteField<T>,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        let (start, left) = (writer.mark(), u64::from(8 - writer.bit()));
        if left < 8 && !holds_another(left, codec.facts(), self.bits) {
            self.unseen_at = Some(writer.total());
        }
        codec.write_item(item, writer)?;
        self.bits = writer.mark().bits_since(start);
        require_width(self.bits, writer)
    }

    #[inline(always)]
    fn end(&mut self, item: Facts, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        if item.least < 8 && holds_another(u64::from(8 - writer.bit()) % 8, item, self.bits) {
            writer.object(
                writer.ambiguous("the bits that fill the last byte would read as an item"),
            )?;
        }
        if self.unseen_at == Some(writer.total()) {
            writer.object(writer.ambiguous("an item in the last byte would read as padding"))?;
        }
        writer.seal();
        Ok(())
    }
}

/// `ToEnd` for a list that is all of its region.
#[derive(Default)]
pub struct Filling(ToEnd);

impl<T> WriteExtent<T> for Filling {
    #[inline(always)]
    fn watches(item: Facts) -> bool {
        <ToEnd as WriteExtent<T>>::watches(item)
    }

    #[inline(always)]
    fn item(
        &mut self,
        item: &T,
        last: bool,
        codec: &mut impl WriteField<T>,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        self.0.item(item, last, codec, writer)
    }

    #[inline(always)]
    fn end(&mut self, item: Facts, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        // Only the targets of its items could follow it.
        if item.least >= 8 && !writer.has_plan() {
            Ok(())
        } else {
            WriteExtent::<T>::end(&mut self.0, item, writer)
        }
    }
}

/// `rest` with `padded`: what is too short for an item is padding.
#[derive(Default)]
pub struct Fitting(ToEnd);

impl<T> Extent<T> for Fitting {
    #[inline(always)]
    fn ends(&mut self, item: Facts, reader: &mut Reader<'_, impl Mode>) -> Result<bool> {
        Ok(reader.bits_left() < item.least || Extent::<T>::ends(&mut self.0, item, reader)?)
    }
}

impl<T> WriteExtent<T> for Fitting {
    #[inline(always)]
    fn watches(item: Facts) -> bool {
        <ToEnd as WriteExtent<T>>::watches(item)
    }

    #[inline(always)]
    fn item(
        &mut self,
        item: &T,
        last: bool,
        codec: &mut impl WriteField<T>,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        self.0.item(item, last, codec, writer)
    }

    #[inline(always)]
    fn end(&mut self, item: Facts, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        let spare_bits = u64::from(8 - writer.bit()) % 8;
        writer.seal_before_padding((item.least.saturating_sub(spare_bits + 1) / 8) as usize);
        WriteExtent::<T>::end(&mut self.0, item, writer)
    }
}

#[inline(always)]
pub(crate) fn require_width(bits: u64, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
    if bits == 0 {
        writer.object(writer.ambiguous("an item that takes no bytes cannot be counted"))?;
    }
    Ok(())
}

/// `bit_len = ...`, which counts the bits taken in the direction of the list.
pub struct BitLen<N> {
    pub(crate) bits: N,
    done: u64,
}

#[inline(always)]
pub fn bit_len<N>(bits: N) -> BitLen<N> {
    BitLen { bits, done: 0 }
}

impl<T> Extent<T> for BitLen<Amount> {
    const JUDGES: bool = true;

    fn open(&mut self, reader: &mut Reader<'_, impl Mode>) -> Result<Option<usize>> {
        self.done = reader.bit_offset();
        Ok(None)
    }

    fn ends(&mut self, _: Facts, reader: &mut Reader<'_, impl Mode>) -> Result<bool> {
        let (read, stated) =
            (reader.bit_offset().abs_diff(self.done), self.bits.size(reader.offset())? as u64);
        if read > stated {
            return Err(
                reader.error(ErrorKind::Overrun { needed: (read - stated).div_ceil(8) as usize })
            );
        }
        Ok(read == stated)
    }
}

impl<T, N: Stated<u64>> WriteExtent<T> for BitLen<N> {
    const JUDGES: bool = true;

    fn begin(&mut self, _: usize, _: &mut Writer<'_, impl Sink>) -> Result<()> {
        self.done = 0;
        Ok(())
    }

    fn item(
        &mut self,
        item: &T,
        last: bool,
        codec: &mut impl WriteField<T>,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        let start = writer.mark();
        codec.write_item(item, writer)?;
        let end = writer.mark();
        let own = if writer.is_backward() {
            WriteMark { tail: end.tail, ..start }
        } else {
            WriteMark { tail: start.tail, ..end }
        };
        self.done += own.bits_since(start);
        if last { require_width(own.bits_since(start), writer) } else { Ok(()) }
    }

    fn end(&mut self, _: Facts, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        writer.restrict(crate::write::Spelling::OfThisLength);
        self.bits.confirm(self.done, writer)
    }
}
