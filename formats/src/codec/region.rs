//! Fields that fill a stated number of bytes.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use super::prefix::Prefix;
use super::{ReadField, WriteField};
use crate::amount::Amount;
use crate::write::{Guess, Run};
use crate::{Mode, Reader, Result, Sink, Writer};

pub(crate) const WRONG_LEN: &str = "the length is not the stated one";

/// `len = ...`
pub struct Len<C> {
    pub len: Amount,
    /// The guess from which an earlier field was computed.
    pub guess: Option<Guess>,
    /// What fills the region if the value is shorter.
    pub fill: Option<u8>,
    pub inner: C,
}

impl<'a, T, C: ReadField<'a, T>> ReadField<'a, T> for Len<C> {
    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        reader.region(
            self.len.size(reader.offset())?,
            #[inline(always)]
            |reader| self.inner.read(reader),
        )
    }
}

impl<T: ?Sized, C: WriteField<T>> WriteField<T> for Len<C> {
    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        let mut padding = 0;
        let len = writer.region(
            #[inline(always)]
            |writer| {
                let start = writer.total();
                self.inner.write(value, writer)?;
                let Some(fill) = self.fill else { return Ok(()) };
                writer.align(1, fill)?;
                padding = self
                    .len
                    .get::<usize>()
                    .unwrap_or(0)
                    .saturating_sub((writer.total() - start) as usize);
                writer.fill(fill, padding)
            },
        )?;
        if let Some(guess) = self.guess {
            writer.settle(guess, (len - padding) as u64)?;
        }
        writer.require_amount(WRONG_LEN, self.len, len as u64)
    }
}

/// `len_prefix = ...`
pub struct LenPrefix<P, C> {
    pub prefix: P,
    /// Whether `inner` is free of mutable state, so that a dry run does no harm.
    pub repeatable: bool,
    pub inner: C,
}

impl<'a, T, P: Prefix, C: ReadField<'a, T>> ReadField<'a, T> for LenPrefix<P, C> {
    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        let len = read_len(&mut self.prefix, reader)?;
        reader.region(
            len,
            #[inline(always)]
            |reader| self.inner.read(reader),
        )
    }
}

impl<T: ?Sized, P: Prefix, C: WriteField<T>> WriteField<T> for LenPrefix<P, C> {
    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        let estimate = self.repeatable && slot::<P>(writer).is_none();
        let guess = if estimate { Some(writer.guess_len(&mut self.inner, value)) } else { None };
        write_prefixed(
            writer.start_run(),
            &mut self.prefix,
            guess,
            writer,
            #[inline(always)]
            |writer| self.inner.write(value, writer),
        )
    }
}

#[inline(always)]
pub fn read_len(prefix: &mut impl Prefix, reader: &mut Reader<'_, impl Mode>) -> Result<usize> {
    reader.part(
        "length",
        #[inline(always)]
        |reader| prefix.read(reader),
    )
}

/// Writes `run` and then a region after its length, which is filled in afterwards if it can be, and guessed if not.
#[inline(always)]
pub fn write_prefixed<'w, P: Prefix, S: Sink>(
    mut run: Run,
    prefix: &mut P,
    guess: Option<Guess>,
    writer: &mut Writer<'w, S>,
    write: impl FnOnce(&mut Writer<'w, S>) -> Result<()>,
) -> Result<()> {
    let slot = slot::<P>(writer);
    let guess =
        if slot.is_some() { Guess::fixed(0) } else { guess.unwrap_or_else(|| writer.guess()) };
    if slot.is_some() {
        P::reserve(&mut run);
    }
    writer.write_run(&run)?;
    if slot.is_none() {
        prefix.write(guess.value, writer)?;
    }
    let start = writer.offset();
    let len = writer.region(write)? as u64;
    match slot {
        Some(size) => prefix.patch(len, start - size as u64, writer),
        None => writer.settle(guess, len),
    }
}

#[inline(always)]
fn slot<P: Prefix>(writer: &Writer<'_, impl Sink>) -> Option<usize> {
    P::SLOT.filter(|_| !writer.is_backward())
}

/// `padded`: what the value leaves of its region is passed over.
pub struct Padded<C>(pub C);

impl<'a, T, C: ReadField<'a, T>> ReadField<'a, T> for Padded<C> {
    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        let value = self.0.read(reader)?;
        skip_padding(reader)?;
        Ok(value)
    }
}

impl<T: ?Sized, C: WriteField<T>> WriteField<T> for Padded<C> {
    #[inline(always)]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        self.0.write(value, writer)
    }
}

#[inline(always)]
pub fn skip_padding(reader: &mut Reader<'_, impl Mode>) -> Result<()> {
    let mark = reader.mark();
    reader.align(1)?;
    reader.rest()?;
    reader.report_part("padding", mark);
    Ok(())
}
