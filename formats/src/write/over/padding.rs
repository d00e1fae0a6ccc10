//! Giving what nothing reads the contents that it has in the original.

use core::ops::Range;

use crate::write::guided::Word;
use crate::write::{Sink, Writer};
use crate::{BitOrder, Result};

impl<S: Sink> Writer<'_, S> {
    /// Writes the original's next padding if that is `count` bytes long, and returns whether it did.
    pub(in crate::write) fn pad_guided(&mut self, count: usize) -> Result<bool> {
        let guide = self.guide();
        let bytes = guide.padding("", false, 0).and_then(|bits| {
            guide.original().get(bits.start.div_ceil(8) as usize..(bits.end / 8) as usize)
        });
        let Some(bytes) = bytes.filter(|bytes| bytes.len() == count) else { return Ok(false) };
        let mut bytes = bytes.to_vec();
        if guide.word == Word::Reversed {
            bytes.reverse();
        }
        self.bytes(&bytes).map(|()| true)
    }

    /// Copies into `run` what the original has at these `bits` of it, which nothing reads.
    pub(in crate::write) fn fill_guided(
        &mut self,
        run: &mut [u8],
        (name, is_field, nth): (&'static str, bool, usize),
        bits: Range<u64>,
    ) {
        let (top_first, is_backward) =
            (self.state.order.bit != Some(BitOrder::LsbFirst), self.state.backward);
        let (guide, len) = (self.guide(), bits.end - bits.start);
        let Some(old) = guide.padding(name, is_field, nth) else { return };
        let Some(lead) =
            (old.end - old.start).checked_sub(len).filter(|lead| is_field || *lead == 0)
        else {
            return;
        };
        let mask = |bit: u64| if top_first { 0x80 >> (bit % 8) } else { 1 << (bit % 8) };
        for (step, to) in (0..).zip(bits) {
            // A field's own padding is read before its value.
            let (from, from_mask) = match guide.word {
                Word::Reversed => (old.end - 1 - lead - step, mask(!(old.end - 1 - lead - step))),
                _ if is_backward => (old.start + step, mask(old.start + step)),
                _ => (old.start + lead + step, mask(old.start + lead + step)),
            };
            let (old, byte) =
                (guide.original().get((from / 8) as usize), run.get_mut((to / 8) as usize));
            if let (Some(old), Some(byte)) = (old, byte) {
                *byte = if old & from_mask == 0 { *byte & !mask(to) } else { *byte | mask(to) };
            }
        }
    }
}
