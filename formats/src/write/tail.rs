//! Bytes written backward, which wait for the end of their region.

use core::iter::repeat_n;

use super::pass::{Passes, too_many};
use super::{Sink, Writer};
use crate::Result;
use crate::write::stack::{Full, Stack};

pub(super) struct Tail {
    /// Last byte first.
    bytes: Stack<u8, 256>,
    anchors: Stack<Anchor, 4>,
}

/// A place in the tail whose position was guessed.
#[derive(Clone, Copy, Default)]
pub(super) struct Anchor {
    pub(super) guess: usize,
    pub(super) position: u64,
    pub(super) origin: u64,
    /// How many bytes of the tail follow it.
    pub(super) before_end: usize,
}

impl Default for Tail {
    fn default() -> Self {
        Self { bytes: Stack::new(0), anchors: Stack::new(Anchor::default()) }
    }
}

impl Tail {
    pub(super) fn anchors(&self) -> usize {
        self.anchors.len()
    }

    /// Puts `bytes`, `times` over, in front.
    #[inline(never)]
    pub(super) fn push(&mut self, bytes: &[u8], times: usize) -> Result<(), Full> {
        self.bytes.reserve(bytes.len().saturating_mul(times))?;
        repeat_n(bytes, times).try_for_each(|bytes| self.bytes.extend(bytes.iter().rev().copied()))
    }

    pub(super) fn patch(&mut self, index: usize, bytes: &[u8]) {
        let hole = self.bytes.items_mut().iter_mut().skip(index);
        hole.zip(bytes.iter().rev()).for_each(|(to, from)| *to = *from);
    }

    /// The bytes, last first.
    pub(super) fn reversed(&self) -> &[u8] {
        self.bytes.items()
    }

    /// Moves the sink's bytes from `start` on to the front.
    pub(super) fn take_from(&mut self, sink: &mut impl Sink, start: usize) -> Result<(), Full> {
        let len = sink.filled() - start;
        match sink.contents() {
            Some(contents) => self.push(&contents[start..], 1)?,
            None => self.push(&[0], len)?,
        }
        sink.cut(start);
        Ok(())
    }

    /// Moves all but the last `kept` bytes to the sink.
    pub(super) fn flush(&mut self, kept: usize, sink: &mut impl Sink) -> Result<(), Full> {
        let bytes = &mut self.bytes.items_mut()[kept..];
        bytes.reverse();
        sink.append(bytes)?;
        self.bytes.truncate(kept);
        Ok(())
    }

    /// Settles the anchors from `first` on, given where the whole tail would end.
    pub(super) fn settle(
        &mut self,
        first: usize,
        end: u64,
        passes: &mut Passes,
    ) -> Result<(), Full> {
        for anchor in &self.anchors.items()[first..] {
            let position = end.wrapping_sub(anchor.before_end as u64).wrapping_sub(anchor.origin);
            if position != anchor.position {
                passes.correct(anchor.guess, position)?;
            }
        }
        self.anchors.truncate(first);
        Ok(())
    }
}

impl<S: Sink> Writer<'_, S> {
    /// Notes that the front of the tail was taken to lie at `position`.
    #[inline(always)]
    pub(super) fn anchor(&mut self, guess: usize, position: u64) -> Result<()> {
        // The true place is an offset, which is only as good as any other.
        let _ = self.position();
        self.doubt();
        let (origin, before_end) = (self.state.origin.offset, self.state.tail);
        let noted =
            self.plan.notes().tail.anchors.push(Anchor { guess, position, origin, before_end });
        noted.map_err(|Full| too_many(self.here()))
    }

    #[inline(always)]
    pub(super) fn position_in_tail(&mut self) -> Result<u64> {
        let (guess, truth) = self.next_guess();
        let position = truth.unwrap_or(0);
        self.anchor(guess, position).map(|()| position)
    }

    /// The bytes written backward between two marks, last first.
    pub(crate) fn tail_between(&self, start: super::WriteMark, end: super::WriteMark) -> &[u8] {
        let tail = self.plan.existing().map(|notes| notes.tail.reversed());
        tail.and_then(|tail| tail.get(start.tail..end.tail)).unwrap_or_default()
    }
}
