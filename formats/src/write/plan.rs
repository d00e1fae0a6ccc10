//! What a write keeps aside. Most layouts keep nothing, so this starts as one empty word.

#[cfg(feature = "alloc")]
use alloc::{boxed::Box, vec::Vec};
use core::iter::repeat_n;

use super::Sink;
use super::foresight::Foresights;
use crate::stack::{Full, Stack};
use crate::{Error, ErrorKind, Result};

pub(super) struct Plan {
    #[cfg(feature = "alloc")]
    notes: Option<Box<Notes>>,
    #[cfg(not(feature = "alloc"))]
    notes: Option<Notes>,
}

pub(super) struct Notes {
    /// The values that earlier passes found, by the number of the guess.
    corrections: Stack<Option<u64>, 16>,
    /// Bytes written backward, last byte first.
    tail: Stack<u8, 256>,
    pub(super) foresights: Foresights,
    #[cfg(feature = "alloc")]
    pub(super) targets: Vec<super::placement::Target>,
    pass: Pass,
    passes: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    /// Every guess so far was right.
    Settled,
    /// A check failed, perhaps only for a wrong guess.
    Doubted,
    /// A guess was wrong.
    Corrected,
    /// The guesses are known to be right, so a failed check is an error.
    Final,
}

impl Plan {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self { notes: None }
    }

    #[inline(always)]
    pub(super) fn is_empty(&self) -> bool {
        self.notes.is_none()
    }

    #[inline(always)]
    pub(super) fn is_settled(&self) -> bool {
        self.notes.as_ref().is_none_or(|notes| matches!(notes.pass, Pass::Settled | Pass::Final))
    }

    #[cold]
    pub(super) fn next_pass(&mut self) -> Result<()> {
        const MOST_PASSES: u32 = 32;
        let notes = self.notes();
        notes.passes += 1;
        notes.pass = if notes.pass == Pass::Doubted { Pass::Final } else { Pass::Settled };
        if notes.passes < MOST_PASSES {
            return Ok(());
        }
        Err(Error::new(ErrorKind::Ambiguous, 0)
            .with_message("lengths, offsets or checksums depend on each other and never settle"))
    }

    #[inline(always)]
    pub(super) fn correction(&self, guess: usize) -> Option<u64> {
        *self.notes.as_ref()?.corrections.items().get(guess)?
    }

    #[cold]
    pub(super) fn correct(&mut self, guess: usize, value: u64) -> Result<(), Full> {
        let notes = self.notes();
        let missing = (guess + 1).saturating_sub(notes.corrections.items().len());
        notes.corrections.extend(repeat_n(None, missing))?;
        notes.corrections.items_mut()[guess] = Some(value);
        notes.pass = Pass::Corrected;
        Ok(())
    }

    /// Sets `error` aside until the guesses are known to be right.
    #[cold]
    pub(super) fn doubt(&mut self, error: Error) -> Result<()> {
        let notes = self.notes();
        match notes.pass {
            Pass::Final => return Err(error),
            Pass::Settled => notes.pass = Pass::Doubted,
            Pass::Doubted | Pass::Corrected => {}
        }
        Ok(())
    }

    /// Puts `bytes`, `times` over, in front of the tail.
    #[inline(never)]
    pub(super) fn push_tail(&mut self, bytes: &[u8], times: usize) -> Result<(), Full> {
        repeat_n(bytes, times)
            .try_for_each(|bytes| self.notes().tail.extend(bytes.iter().rev().copied()))
    }

    /// The tail from `start` on, last byte first.
    pub(super) fn tail(&mut self, start: usize) -> &[u8] {
        &self.notes().tail.items()[start..]
    }

    /// Moves the tail from `start` on to the sink.
    pub(super) fn flush_tail(&mut self, start: usize, sink: &mut impl Sink) -> Result<(), Full> {
        let tail = &mut self.notes().tail;
        let bytes = &mut tail.items_mut()[start..];
        bytes.reverse();
        sink.append(bytes)?;
        tail.truncate(start);
        Ok(())
    }

    /// Moves the sink's bytes from `start` on to the tail.
    pub(super) fn move_to_tail(&mut self, start: usize, sink: &mut impl Sink) -> Result<(), Full> {
        let len = sink.filled() - start;
        match sink.contents() {
            Some(contents) => self.push_tail(&contents[start..], 1)?,
            None => self.push_tail(&[0], len)?,
        }
        sink.cut(start);
        Ok(())
    }

    pub(super) fn notes(&mut self) -> &mut Notes {
        self.notes.get_or_insert_with(|| {
            let notes = Notes {
                corrections: Stack::new(None),
                tail: Stack::new(0),
                foresights: Foresights::default(),
                #[cfg(feature = "alloc")]
                targets: Vec::new(),
                pass: Pass::Settled,
                passes: 0,
            };
            #[cfg(feature = "alloc")]
            let notes = Box::new(notes);
            notes
        })
    }
}
