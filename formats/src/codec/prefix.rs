//! The number before a region, a list or the target of an offset.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use core::marker::PhantomData;

use super::width::too_wide;
use super::{ReadField, WriteField};
use crate::amount::Number;
use crate::constant::Constant;
use crate::integer::Integer;
use crate::write::Run;
use crate::{Decode, Encode, Mode, Reader, Result, Sink, Writer};

pub trait Prefix {
    /// Its size, if that is fixed, so that it can be filled in afterwards.
    const SLOT: Option<usize> = None;

    fn read(&mut self, reader: &mut Reader<'_, impl Mode>) -> Result<usize>;
    fn write(&mut self, number: u64, writer: &mut Writer<'_, impl Sink>) -> Result<()>;

    /// Adds the place of a patchable prefix to `run`.
    fn reserve(_: &mut Run) {}

    fn patch(&mut self, _number: u64, offset: u64, _: &mut Writer<'_, impl Sink>) -> Result<()> {
        Err(crate::misuse::error("this prefix cannot be filled in afterwards", offset))
    }
}

/// A primitive integer.
pub struct Word<T>(PhantomData<T>);

#[inline(always)]
pub fn word<T>() -> Word<T> {
    Word(PhantomData)
}

impl<T: Integer> Word<T> {
    #[inline(always)]
    fn narrow(number: u64, offset: u64) -> Result<T> {
        match T::from_raw(number.into()) {
            Some(word) => Ok(word),
            None => Err(too_wide(number.into(), T::WIDTH, offset)),
        }
    }
}

impl<T: Integer + Constant + for<'a> Decode<'a> + Encode> Prefix for Word<T> {
    const SLOT: Option<usize> = Some(size_of::<T>());

    #[inline(always)]
    fn reserve(run: &mut Run) {
        run.push(T::truncate(0));
    }

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'_, impl Mode>) -> Result<usize> {
        let offset = reader.offset();
        reader.read::<T>()?.amount().size(offset)
    }

    #[inline(always)]
    fn write(&mut self, number: u64, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        writer.write(&Self::narrow(number, writer.offset())?)
    }

    #[inline(always)]
    fn patch(
        &mut self,
        number: u64,
        offset: u64,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        let bytes = writer.bytes_of(Self::narrow(number, offset)?)?;
        writer.patch(offset, bytes.as_ref())
    }
}

/// Any codec for `u64`.
pub struct Coded<C>(pub C);

impl<C: for<'a> ReadField<'a, u64> + WriteField<u64>> Prefix for Coded<C> {
    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'_, impl Mode>) -> Result<usize> {
        let offset = reader.offset();
        self.0.read(reader)?.amount().size(offset)
    }

    #[inline(always)]
    fn write(&mut self, number: u64, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        self.0.write(&number, writer)
    }
}
