//! Fields that are the bits of one number.

use super::{Edge, Forward, Mode, Reader, State};
use crate::error::misuse;
use crate::facts::order::WIDEST_WORD;
use crate::{ErrorKind, Result};

impl<M: Mode> Reader<'_, M> {
    /// Runs `read` on the bits of a number of `len` bytes in the byte order.
    #[doc(hidden)]
    #[inline(always)]
    pub fn word<T>(
        &mut self,
        len: Option<usize>,
        read: impl FnOnce(&mut Reader<'_, Forward<M::Tap>>) -> Result<T>,
    ) -> Result<T> {
        let (mut bytes, offset) = ([0; 2 * WIDEST_WORD], self.offset());
        let (len, order, reversed) = self.state.order.in_word(len, offset)?;
        self.copy_to(&mut bytes[..len])?;
        bytes.copy_within(..len, len);
        if reversed {
            bytes[..len].reverse();
        }
        let (input, base) = (&bytes[..2 * len], offset.min(self.offset()));
        let state = State {
            rest: &input[..len],
            base,
            order,
            reversed,
            edge: Edge::Region,
            budget: self.state.budget,
            lenient: self.state.lenient,
            ..Reader::new(input).state
        };
        let mut word = Reader { state, mode: Forward(self.mode.tap()) };
        match read(&mut word) {
            Ok(value) if word.bits_left() == 0 && word.state.reach.is_none() => Ok(value),
            Err(error) if !matches!(error.kind(), ErrorKind::Overrun { .. }) => {
                Err(error.with_offset(base))
            }
            _ => Err(misuse::not_a_word(base)),
        }
    }
}
