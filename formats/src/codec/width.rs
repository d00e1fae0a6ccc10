//! Integers of a stated width.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use super::{ReadField, WriteField};
use crate::facts::order::Order;
use crate::facts::{Facts, Kind};
use crate::formula::Amount;
use crate::read::Run;
use crate::read::bits::WINDOW;
use crate::traits::integer::{Integer, extend, fits};
use crate::{
    BitOrder, ByteOrder, Datum, Error, ErrorKind, Mark, Mode, Reader, Result, Sink, Writer,
};

/// An integer in this many bits, as `bits = n` declares. As a codec it can be a prefix.
///
/// ```
/// use formats::{Decode, codec::Bits};
///
/// #[derive(Decode)]
/// #[format(msb_first)]
/// struct Nibbles(#[format(count_prefix = Bits(4), bits = 4)] Vec<u8>);
///
/// assert_eq!(Nibbles::decode(&[0x3a, 0xbc])?.0, [0xa, 0xb, 0xc]);
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Bits(pub u32);

/// An integer in this many bytes, as `bytes = n` declares. As a codec it can be a prefix.
///
/// ```
/// use formats::{Decode, codec::Bytes};
///
/// #[derive(Decode)]
/// #[format(big)]
/// struct Handshake<'a>(#[format(len_prefix = Bytes(3))] &'a [u8]);
///
/// assert_eq!(Handshake::decode(&[0, 0, 1, 7])?.0, [7]);
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Bytes(pub u32);

const ANY_WIDTH: Facts = Facts::NOTHING.varying().of_kind(Kind::Number { signed: false });

/// A formula as a width. An impossible one stays impossible, for the codec to refuse.
#[inline(always)]
pub fn width(amount: Amount) -> u32 {
    amount.get().unwrap_or(u32::MAX)
}

impl<'a, T: Integer> ReadField<'a, T> for Bits {
    const FACTS: Facts = ANY_WIDTH;

    #[inline(always)]
    fn facts(&self) -> Facts {
        Facts::bit_field(self.0.into(), T::SIGNED)
    }

    #[inline(always)]
    fn plain_bits(&self) -> Option<usize> {
        (1..=T::WIDTH.min(WINDOW)).contains(&self.0).then_some(self.0 as usize)
    }

    #[inline(always)]
    fn load(&self, bytes: &'a [u8], index: usize, order: Order) -> T {
        Run::new(bytes, order).bits(index as u64 * u64::from(self.0), self.0)
    }

    // Eight items take whole bytes, in which each has a constant place.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn load_all(&self, bytes: &'a [u8], count: usize, order: Order) -> Vec<T> {
        let (width, mut items) = (self.0 as usize, Vec::with_capacity(count));
        let (groups, rest) = bytes.split_at(count / 8 * width);
        for group in groups.chunks_exact(width) {
            macro_rules! items {
                ($($index:literal)*) => { [$(self.load(group, $index, order)),*] };
            }
            items.extend_from_slice(&items!(0 1 2 3 4 5 6 7));
        }
        items.extend((0..count % 8).map(|index| -> T { self.load(rest, index, order) }));
        items
    }

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        let mark = reader.mark();
        check_width(self.0, 128, mark.offset())?;
        let raw = match reader.operand() {
            Some(operand) => operand?.into(),
            None => extend(reader.wide_bits(self.0)?, self.0, T::SIGNED),
        };
        check_fit::<T>(raw, self.0, mark.offset())?;
        report_integer(raw, mark, reader)
    }
}

impl<T: Integer> WriteField<T> for Bits {
    const FACTS: Facts = ANY_WIDTH;

    #[inline(always)]
    fn facts(&self) -> Facts {
        Facts::bit_field(self.0.into(), T::SIGNED)
    }

    // As many items as fit a window go as one field.
    #[inline(always)]
    fn write_many(&mut self, items: &[T], writer: &mut Writer<'_, impl Sink>) -> Result<usize> {
        let (width, mut done) = (self.0, 0);
        let together = WINDOW.checked_div(width).unwrap_or(0).min(8);
        let Some(order) = writer.usable_bit_order().filter(|_| together > 1) else { return Ok(0) };
        for group in items.chunks_exact(together as usize) {
            if !group.iter().fold(true, |all, item| all & fits(item.raw(), width, T::SIGNED)) {
                break;
            }
            let join =
                |word: u64, item: &T| word << width | item.raw() as u64 & !(u64::MAX << width);
            let word = match order {
                BitOrder::MsbFirst => group.iter().fold(0, join),
                BitOrder::LsbFirst => group.iter().rev().fold(0, join),
            };
            writer.window_bits(word, together * width, order)?;
            done += group.len();
        }
        Ok(done)
    }

    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        if let Err(error) = check_width(self.0, 128, writer.here()) {
            return writer.refuse(error);
        }
        check_fit::<T>(value.raw(), self.0, writer.here()).or_else(|error| writer.refuse(error))?;
        writer.wide_bits(value.raw(), self.0)
    }
}

impl<'a, T: Integer> ReadField<'a, T> for Bytes {
    const FACTS: Facts = ANY_WIDTH;

    #[inline(always)]
    fn facts(&self) -> Facts {
        Facts::number(self.0.into(), T::SIGNED).checked()
    }

    #[inline(always)]
    fn plain_bits(&self) -> Option<usize> {
        (1..=T::WIDTH.min(64) / 8).contains(&self.0).then_some(8 * self.0 as usize)
    }

    #[inline(always)]
    fn load(&self, bytes: &'a [u8], index: usize, order: Order) -> T {
        Run::new(bytes, order).bytes(8 * index as u64 * u64::from(self.0), self.0 as usize)
    }

    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn load_all(&self, bytes: &'a [u8], count: usize, order: Order) -> Vec<T> {
        let mut items = alloc::vec![T::truncate(0); count];
        for (item, bytes) in items.iter_mut().zip(bytes.chunks_exact(self.0 as usize)) {
            *item = self.load(bytes, 0, order);
        }
        items
    }

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        let (mark, len) = (reader.mark(), self.0 as usize);
        check_width(self.0, 16, mark.offset())?;
        let order = if len > 1 { reader.byte_order()? } else { ByteOrder::Little };
        // One load and a shift, where there is room for it, beats a loop of unpredictable length.
        let first_lowest = match reader.available().first_chunk() {
            Some(window) if len <= 8 && reader.at_boundary() && !reader.is_backward() => {
                reader.bytes(len)?;
                u64::from_le_bytes(*window).into()
            }
            _ if len == 4 => reader.converted(u32::from_le_bytes)?.into(),
            _ if len == 8 => reader.converted(u64::from_le_bytes)?.into(),
            _ => gather(len, reader)?,
        };
        let raw = match (order, len) {
            (ByteOrder::Little, _) => first_lowest,
            (ByteOrder::Big, ..=8) => ((first_lowest as u64).swap_bytes() >> (64 - 8 * len)).into(),
            (ByteOrder::Big, _) => first_lowest.swap_bytes() >> (128 - 8 * len),
        };
        report_integer(extend(raw, self.0 * 8, T::SIGNED), mark, reader)
    }
}

impl<T: Integer> WriteField<T> for Bytes {
    const FACTS: Facts = ANY_WIDTH;

    #[inline(always)]
    fn facts(&self) -> Facts {
        Facts::number(self.0.into(), T::SIGNED).checked()
    }

    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        let (raw, len) = (value.raw(), self.0 as usize);
        if let Err(error) = check_width(self.0, 16, writer.here()) {
            return writer.refuse(error);
        }
        check_fit::<T>(raw, self.0 * 8, writer.here()).or_else(|error| writer.refuse(error))?;
        match if len > 1 { writer.byte_order()? } else { ByteOrder::Little } {
            ByteOrder::Big => writer.bytes(&raw.to_be_bytes()[16 - len..]),
            ByteOrder::Little => writer.bytes(&raw.to_le_bytes()[..len]),
        }
    }
}

/// The next `len` bytes as a little-endian number.
#[inline(always)]
fn gather(len: usize, reader: &mut Reader<'_, impl Mode>) -> Result<u128> {
    if reader.at_boundary() {
        return Ok(reader
            .bytes(len)?
            .iter()
            .rev()
            .fold(0, |number, byte| number << 8 | u128::from(*byte)));
    }
    let mut number = 0;
    for index in 0..len {
        let [byte] = reader.array()?;
        number |= u128::from(byte) << (8 * index);
    }
    Ok(number)
}

/// `raw` as a `T`, which was read since `mark`.
#[inline(always)]
pub(crate) fn report_integer<T: Integer>(
    raw: u128,
    mark: Mark,
    reader: &mut Reader<'_, impl Mode>,
) -> Result<T> {
    let Some(value) = T::from_raw(raw) else {
        return Err(too_wide(raw, T::SIGNED, T::WIDTH, mark.offset()));
    };
    value.report(mark, reader);
    Ok(value)
}

#[inline(always)]
pub(crate) fn check_fit<T: Integer>(raw: u128, width: u32, offset: u64) -> Result<()> {
    if fits(raw, width, T::SIGNED) { Ok(()) } else { Err(too_wide(raw, T::SIGNED, width, offset)) }
}

#[inline(always)]
fn check_width(width: u32, most: u32, offset: u64) -> Result<()> {
    #[cold]
    #[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
    fn impossible(width: u32, most: u32, offset: u64) -> Error {
        let error = Error::new(ErrorKind::OutOfRange, offset).with_message("impossible width");
        error.with_expected(Datum::AtMost(most.into())).with_found(width)
    }
    if width <= most { Ok(()) } else { Err(impossible(width, most, offset)) }
}

#[cold]
#[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
pub(crate) fn too_wide(raw: u128, signed: bool, width: u32, offset: u64) -> Error {
    let found = if signed { Datum::from(raw as i128) } else { Datum::from(raw) };
    Error::new(ErrorKind::OutOfRange, offset).with_expected(Datum::Width(width)).with_found(found)
}
