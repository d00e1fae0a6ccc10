//! Numbers in a row, gathered so that the sink is checked for room only once.

#![allow(missing_docs, reason = "public only to derived code")]

use super::bits::or_bits;
use super::{Sink, Writer};
use crate::codec::constant::Constant;
use crate::codec::width::check_fit;
use crate::error::within;
use crate::facts::order::Order;
use crate::facts::{Facts, Traits};
use crate::traits::integer::Integer;
use crate::{BitOrder, ByteOrder, Result};

/// `N` bytes that start as zeros. Places in them are in bits. Inlined, this is a few registers.
pub struct WriteRun<const N: usize> {
    pub(super) bytes: [u8; N],
    order: Order,
    offset: u64,
}

impl<const N: usize> WriteRun<N> {
    #[inline(always)]
    fn part(&mut self, at: u64, bytes: &[u8]) {
        self.bytes[(at / 8) as usize..][..bytes.len()].copy_from_slice(bytes);
    }

    /// A number or an array of bytes.
    #[inline]
    pub fn plain(&mut self, at: u64, value: impl Constant) {
        if let Some(bytes) = value.bytes(self.order.byte) {
            self.part(at, bytes.as_ref());
        }
    }

    /// An integer of `len` bytes.
    #[inline(always)]
    pub fn integer<T: Integer>(
        &mut self,
        name: &'static str,
        at: u64,
        value: T,
        len: usize,
    ) -> Result<()> {
        self.check(name, at, value, 8 * len as u32)?;
        match self.order.byte {
            Some(ByteOrder::Big) => self.part(at, &(value.raw() as u64).to_be_bytes()[8 - len..]),
            _ => self.part(at, &(value.raw() as u64).to_le_bytes()[..len]),
        }
        Ok(())
    }

    #[inline(always)]
    pub fn bits<T: Integer>(
        &mut self,
        name: &'static str,
        at: u64,
        value: T,
        width: u32,
    ) -> Result<()> {
        self.check(name, at, value, width)?;
        or_bits(
            &mut self.bytes,
            at as usize,
            width,
            value.raw(),
            self.order.bit != Some(BitOrder::LsbFirst),
        );
        Ok(())
    }

    #[inline(always)]
    fn check<T: Integer>(&self, name: &'static str, at: u64, value: T, width: u32) -> Result<()> {
        match check_fit::<T>(value.raw(), width, self.offset.wrapping_add(at / 8)) {
            Ok(()) => Ok(()),
            Err(error) => Err(within(error, name)),
        }
    }
}

impl<S: Sink> Writer<'_, S> {
    /// A run whose parts want these orders.
    #[doc(hidden)]
    #[inline(always)]
    pub fn start_run<const N: usize>(&self, wants: Traits) -> Result<WriteRun<N>> {
        let wants = Facts::NOTHING.with(wants);
        if wants.has(Traits::WANTS_BYTE_ORDER) {
            self.byte_order()?;
        }
        if wants.has(Traits::WANTS_BIT_ORDER) {
            self.bit_order()?;
        }
        Ok(WriteRun { bytes: [0; N], order: self.state.order, offset: self.here() })
    }

    /// Writes a run whose parts have these `lens`, or all of it but the first `skipped` bytes.
    #[doc(hidden)]
    #[inline(always)]
    pub fn write_run<const N: usize>(
        &mut self,
        run: WriteRun<N>,
        lens: &[u8],
        skipped: usize,
    ) -> Result<()> {
        if self.is_ordinary() && skipped == 0 {
            return self.array(run.bytes);
        }
        match self.state.backward {
            false => self.bytes(&{ run.bytes }[skipped..]),
            true => self.unusual_bytes(&reversed(run.bytes, lens)[..N - skipped], 1),
        }
    }
}

/// The parts of `bytes` in reverse order.
#[inline]
fn reversed<const N: usize>(bytes: [u8; N], lens: &[u8]) -> [u8; N] {
    let (mut reversed, mut start) = ([0; N], 0);
    for len in lens.iter().copied().map(usize::from) {
        reversed[N - start - len..][..len].copy_from_slice(&bytes[start..][..len]);
        start += len;
    }
    reversed
}
