//! Where a list ends, by what is in it.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use core::marker::PhantomData;

use super::extent::{Extent, Written};
use crate::amount::Amount;
use crate::constant::Constant;
use crate::{Mode, Reader, Result, Sink, Writer};

/// `terminator = ...`
pub struct Terminator<K> {
    pub(crate) constant: K,
    /// The size of a padded field, which needs no terminator when it is full.
    room: Option<Amount>,
    start: u64,
}

#[inline(always)]
pub fn terminator<K>(constant: K, room: Option<Amount>) -> Terminator<K> {
    Terminator { constant, room, start: 0 }
}

const HOLDS_TERMINATOR: &str = "the value holds its own terminator";

impl<T, K: Constant> Extent<T> for Terminator<K> {
    #[inline(always)]
    fn ends(&mut self, reader: &mut Reader<'_, impl Mode>) -> Result<bool> {
        let (mark, terminator) = (reader.mark(), reader.bytes_of(self.constant)?);
        let ends =
            reader.skip_if(terminator.as_ref())? || (self.room.is_some() && reader.at_end()?);
        reader.report_part("end", mark);
        Ok(ends)
    }

    #[inline(always)]
    fn read_bytes<'a>(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<&'a [u8]> {
        let (rest, terminator) = (reader.available(), reader.bytes_of(self.constant)?);
        match find(rest, terminator.as_ref(), reader.is_backward()) {
            Some(len) => reader.bytes(len),
            None if self.room.is_some() => reader.rest(),
            None => Err(reader.short(rest.len() + 1).with_message("the terminator is missing")),
        }
    }

    #[inline(always)]
    fn close_bytes(&mut self, reader: &mut Reader<'_, impl Mode>) -> Result<()> {
        Extent::<T>::ends(self, reader).map(drop)
    }

    #[inline(always)]
    fn begin(&mut self, _: usize, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        self.start = writer.total();
        writer.require_boundary()
    }

    #[inline(always)]
    fn check(&mut self, written: Written<'_, T>, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        writer.require_boundary()?;
        let terminator = writer.bytes_of(self.constant)?;
        if writer.might_start_with(written.start, terminator.as_ref()) {
            writer.object(writer.ambiguous(HOLDS_TERMINATOR))?;
        }
        Ok(())
    }

    #[inline(always)]
    fn check_bytes(&mut self, bytes: &[u8], writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        let terminator = writer.bytes_of(self.constant)?;
        let terminator = terminator.as_ref();
        // A terminator of several bytes could also start in the value and end in itself.
        let straddles = (1..terminator.len()).any(|inside| {
            let overlaps = terminator[inside..] == terminator[..terminator.len() - inside];
            overlaps
                && match writer.is_backward() {
                    true => bytes.starts_with(&terminator[terminator.len() - inside..]),
                    false => bytes.ends_with(&terminator[..inside]),
                }
        });
        if straddles || find(bytes, terminator, false).is_some() {
            writer.object(writer.ambiguous(HOLDS_TERMINATOR))?;
        }
        Ok(())
    }

    #[inline(always)]
    fn end(&mut self, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        if self.room.and_then(Amount::get) == Some(writer.total() - self.start) {
            return Ok(());
        }
        let terminator = writer.bytes_of(self.constant)?;
        writer.bytes(terminator.as_ref())
    }
}

/// How many bytes come before `needle`, from the start or from the end.
#[inline]
fn find(haystack: &[u8], needle: &[u8], backward: bool) -> Option<usize> {
    match (needle, backward) {
        ([], _) => Some(0),
        // The one search for a byte that `core` does a word at a time.
        ([0], false) => {
            core::ffi::CStr::from_bytes_until_nul(haystack).ok().map(|text| text.count_bytes())
        }
        (_, false) => haystack.windows(needle.len()).position(|window| window == needle),
        (_, true) => haystack.windows(needle.len()).rev().position(|window| window == needle),
    }
}

/// `padded` on a list: all of the region but the fill at its end.
pub struct Trimmed {
    pub(crate) fill: u8,
    padding: usize,
}

#[inline(always)]
pub fn trimmed(fill: u8) -> Trimmed {
    Trimmed { fill, padding: 0 }
}

const ENDS_IN_FILL: &str = "the value ends with its own padding";

impl<T> Extent<T> for Trimmed {
    #[inline]
    fn open(&mut self, reader: &mut Reader<'_, impl Mode>) -> Result<Option<usize>> {
        self.padding =
            reader.available().iter().rev().take_while(|byte| **byte == self.fill).count();
        Ok(None)
    }

    #[inline]
    fn ends(&mut self, reader: &mut Reader<'_, impl Mode>) -> Result<bool> {
        Ok(reader.available().len() <= self.padding)
    }

    #[inline]
    fn read_bytes<'a>(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<&'a [u8]> {
        Extent::<T>::open(self, reader)?;
        reader.bytes(reader.available().len() - self.padding)
    }

    #[inline]
    fn check(&mut self, written: Written<'_, T>, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        writer.require_boundary()?;
        let start = writer.offset().saturating_sub(written.bits / 8);
        if written.last
            && writer
                .written_since(start)
                .is_some_and(|item| item.iter().all(|byte| *byte == self.fill))
        {
            writer.object(writer.ambiguous(ENDS_IN_FILL))?;
        }
        Ok(())
    }

    #[inline]
    fn check_bytes(&mut self, bytes: &[u8], writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        if bytes.last() == Some(&self.fill) {
            writer.object(writer.ambiguous(ENDS_IN_FILL))?;
        }
        Ok(())
    }
}

/// `until = ...`, or with `BEFORE`, `stop_before = ...`.
pub struct Until<T, F, const BEFORE: bool>(F, PhantomData<fn(&T)>);

#[inline(always)]
pub fn until<T, F: FnMut(&T) -> bool, const BEFORE: bool>(ends: F) -> Until<T, F, BEFORE> {
    Until(ends, PhantomData)
}

impl<T, F: FnMut(&T) -> bool, const BEFORE: bool> Extent<T> for Until<T, F, BEFORE> {
    const JUDGES: bool = true;
    const LOOKS_AHEAD: bool = BEFORE;

    #[inline(always)]
    fn ends(&mut self, reader: &mut Reader<'_, impl Mode>) -> Result<bool> {
        Ok(BEFORE && reader.at_region_end())
    }

    #[inline(always)]
    fn ends_with(&mut self, item: &T) -> bool {
        (self.0)(item)
    }

    #[inline(always)]
    fn begin(&mut self, count: usize, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        if count == 0 && !BEFORE {
            writer.object(writer.ambiguous("the list lacks the item that ends it"))?;
        }
        Ok(())
    }

    #[inline(always)]
    fn check(&mut self, written: Written<'_, T>, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        match (self.ends_with(written.item), written.last && !BEFORE) {
            (true, false) => writer.object(writer.ambiguous("this item would end the list")),
            (false, true) => {
                writer.object(writer.ambiguous("the last item would not end the list"))
            }
            _ => Ok(()),
        }
    }
}
