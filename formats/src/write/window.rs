//! Items of one size, each written into its own bytes, where every test for room folds away.

use super::sink::Sealed;
use super::{Sink, Slice, State, Writer};
use crate::Result;
use crate::codec::WriteField;
use crate::facts::{Facts, Traits};

/// Beyond this, clearing the bytes costs more than the tests do.
const WIDEST: usize = 64;

/// The size of an item that needs nothing but its own bytes, if it is worth a window.
const fn window_for(item: Facts) -> Option<usize> {
    let strays = Traits::REACHES.and(Traits::TURNS).and(Traits::OPAQUE).and(Traits::NESTS);
    match item.size.bytes() {
        Some(size @ 1..=WIDEST) if !item.has(strays) && item.is_light() => Some(size),
        _ => None,
    }
}

impl<S: Sink> Writer<'_, S> {
    /// Writes all of `items` and returns `true`, or does nothing.
    #[inline(always)]
    pub(crate) fn in_windows<T, C: WriteField<T>>(
        &mut self,
        items: &[T],
        codec: &mut C,
    ) -> Result<bool> {
        // Without an allocator, room for a second copy of the code is what is scarce.
        if const { S::IS_GUIDED || window_for(C::FACTS).is_none() || !cfg!(feature = "alloc") } {
            return Ok(false);
        }
        let size = const { C::FACTS.least as usize / 8 };
        let (start, mut bias) = (self.sink.filled(), self.here());
        let is_plain = self.is_ordinary() && self.computes() && self.sink.contents().is_some();
        if !is_plain || self.sink.repeat(0, items.len().saturating_mul(size)).is_err() {
            return Ok(false);
        }
        let Some(all) = self.sink.contents() else {
            self.sink.cut(start);
            return Ok(false);
        };
        let windows = all[start..].chunks_exact_mut(size);
        for (index, (item, window)) in items.iter().zip(windows).enumerate() {
            let mut sink = Slice::new(window);
            // An item that is too long is to fail by its own check.
            sink.tolerate_overflow();
            let (bit, partial, backward, sealed_at) = (0, 0, false, None);
            let state = State { bias, bit, partial, backward, sealed_at, ..self.state.clone() };
            let mut aside = Writer { sink: &mut sink, plan: self.plan.lend(), state };
            let written = codec.write_item(item, &mut aside);
            self.state.learn(&aside.state);
            self.plan.in_use = aside.plan.in_use;
            if let Err(error) = written {
                return Err(error.within(index));
            }
            bias = bias.wrapping_add(size as u64);
        }
        if self.state.doubtful.get() {
            self.sink.tolerate_overflow();
        }
        Ok(true)
    }
}
