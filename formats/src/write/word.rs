//! Fields that are the bits of one number.

use super::guided::Word;
use super::{Sink, Slice, State, Writer};
use crate::Result;
use crate::error::misuse;
use crate::facts::order::{Order, WIDEST_WORD};

impl<S: Sink> Writer<'_, S> {
    /// Runs `write`, which fills a number of `len` bytes that is then written in the byte order.
    #[doc(hidden)]
    #[inline(always)]
    pub fn word(
        &mut self,
        len: Option<usize>,
        write: impl FnOnce(&mut Writer<'_, Slice<'_, S::Guidance>>) -> Result<()>,
    ) -> Result<()> {
        let (mut word, mark, bias) = ([0; WIDEST_WORD + 8], self.plan.mark(), self.here());
        let (len, order, is_reversed) = Order::in_word(self.state.order, len, bias)?;
        let (bit, partial, backward, sealed_at) = (0, 0, false, None);
        let state = State { bias, bit, partial, backward, sealed_at, order, ..self.state.clone() };
        let mut sink = Slice::with_guidance(&mut word);
        let mut aside = Writer { sink: &mut sink, plan: self.plan.lend(), state };
        let outer = aside.enter_word(Word::of(is_reversed));
        let written = write(&mut aside);
        aside.enter_word(outer);
        let is_full = aside.sink.filled() == len && aside.at_boundary();
        self.state.learn(&aside.state);
        self.plan.in_use = aside.plan.in_use;
        if let Err(error) = written {
            return Err(error.with_offset(bias));
        }
        if !is_full || self.plan.mark() != mark {
            return Err(misuse::not_a_word(bias));
        }
        if is_reversed {
            word[..len].reverse();
        }
        self.bytes(&word[..len])
    }
}
