//! The slow path: writing again, for a layout that needs a number before it can be known.
//!
//! Such a number is **guessed**, and settled when the truth is known. If a guess was wrong, the whole
//! write runs again with the truths of the last pass for guesses. While a value may be false the
//! writer is **doubtful**: it runs no assertions and holds back its objections, and a last pass with
//! no doubts makes up for that.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use core::mem::ManuallyDrop;

use super::plan::{Notes, Plan};
use super::{Sink, State, Writer};
use crate::codec::Spelled;
use crate::traits::integer::Integer;
use crate::write::stack::{Full, Stack};
use crate::{Error, ErrorKind, Result};

pub(super) struct Passes {
    /// The truths of earlier passes, in order of the guess's number.
    truths: Stack<(usize, u64), 16>,
    stage: Stage,
    /// How many guesses of this pass were wrong, and the fewest of any.
    wrong: usize,
    fewest_wrong: usize,
    /// How many more passes may fail to do better.
    patience: u32,
    /// A check was held back.
    doubted: bool,
    /// This pass has left out what it could not know.
    blind: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    First,
    Again,
    /// The guesses are known to be right.
    Last,
}

const PATIENCE: u32 = 32;

impl Default for Passes {
    fn default() -> Self {
        Self {
            truths: Stack::new((0, 0)),
            stage: Stage::First,
            wrong: 0,
            fewest_wrong: usize::MAX,
            patience: PATIENCE,
            doubted: false,
            blind: false,
        }
    }
}

impl Passes {
    #[inline(always)]
    pub(super) fn is_first(&self) -> bool {
        self.stage == Stage::First
    }

    pub(super) fn truth(&self, guess: usize) -> Option<u64> {
        let truths = self.truths.items();
        truths.binary_search_by_key(&guess, |entry| entry.0).ok().map(|found| truths[found].1)
    }

    /// Notes that the guess of this number was wrong.
    pub(super) fn correct(&mut self, guess: usize, truth: u64) -> Result<(), Full> {
        self.wrong += 1;
        match self.truths.items().binary_search_by_key(&guess, |entry| entry.0) {
            Ok(found) => self.truths.items_mut()[found].1 = truth,
            Err(place) => {
                self.truths.push((guess, truth))?;
                self.truths.items_mut()[place..].rotate_right(1);
            }
        }
        Ok(())
    }

    #[cfg(feature = "alloc")]
    pub(super) fn count_wrong(&mut self) {
        self.wrong += 1;
    }

    /// Makes a first pass like a later one, in which all places are forecast.
    #[cfg(feature = "alloc")]
    pub(super) fn skip_first(&mut self) {
        if self.is_first() {
            self.stage = Stage::Again;
        }
    }

    /// Makes the first pass one that only finds out where things go.
    pub(super) fn go_blind(&mut self) {
        self.blind |= self.is_first();
    }

    /// Whether another pass is needed.
    fn advance(&mut self) -> Result<bool> {
        self.stage = match (self.wrong > 0 || self.blind, self.doubted) {
            (true, _) => Stage::Again,
            (false, true) => Stage::Last,
            (false, false) => return Ok(false),
        };
        // A chain of places that each depend on the last may need a pass for each.
        if self.wrong < self.fewest_wrong && !self.blind {
            (self.fewest_wrong, self.patience) = (self.wrong, PATIENCE);
        }
        (self.wrong, self.doubted, self.blind) = (0, false, false);
        self.patience = self.patience.checked_sub(1).ok_or_else(|| {
            Error::new(ErrorKind::Ambiguous, 0)
                .with_message("lengths, offsets or checksums depend on each other and never settle")
        })?;
        Ok(true)
    }
}

/// A value that can be guessed, as so many words.
pub trait Guessable {
    fn blank() -> Self
    where
        Self: Sized;
    fn words(&mut self, visit: &mut dyn FnMut(&mut u64));
}

impl<T: Integer> Guessable for T {
    fn blank() -> Self {
        T::truncate(0)
    }

    fn words(&mut self, visit: &mut dyn FnMut(&mut u64)) {
        let mut words = [self.raw() as u64, (self.raw() >> 64) as u64];
        words[..T::WIDTH.div_ceil(64) as usize].iter_mut().for_each(visit);
        *self = T::truncate(u128::from(words[0]) | u128::from(words[1]) << 64);
    }
}

impl<T: Integer> Guessable for Spelled<T> {
    fn blank() -> Self {
        Self { value: T::blank(), groups: 0 }
    }

    fn words(&mut self, visit: &mut dyn FnMut(&mut u64)) {
        self.value.words(visit);
    }
}

impl<const N: usize> Guessable for [u8; N] {
    fn blank() -> Self {
        [0; N]
    }

    fn words(&mut self, visit: &mut dyn FnMut(&mut u64)) {
        for chunk in self.chunks_mut(8) {
            let mut word = chunk.iter().rev().fold(0, |word, byte| word << 8 | u64::from(*byte));
            visit(&mut word);
            chunk.copy_from_slice(&word.to_le_bytes()[..chunk.len()]);
        }
    }
}

impl<S: Sink> Writer<'_, S> {
    /// Appends to `sink` what `write` writes. Offsets and alignment count from the first new byte.
    ///
    /// `write` runs once, except for the [few layouts](crate::manual::attributes#when-expressions-run)
    /// that need a number before it can be known. So it should make any mutable context afresh.
    ///
    /// # Errors
    /// If `write` fails or its output would not read back. The sink is then as it was.
    #[inline(always)]
    pub fn run(
        sink: &mut S,
        mut write: impl FnMut(&mut Writer<'_, S>) -> Result<()>,
    ) -> Result<()> {
        // Dropping the plan on a panic would take its address, and then it could not fold away.
        let (start, mut store, mut in_use) = (sink.filled(), ManuallyDrop::new(None), false);
        let result = loop {
            let plan = Plan::new(&mut store, in_use);
            let mut writer = Writer { sink: &mut *sink, plan, state: State::new(start) };
            let written = match write(&mut writer) {
                Ok(()) => writer.finish(),
                failed => failed,
            };
            in_use = writer.plan.in_use;
            if written.is_err() || !in_use {
                break written;
            }
            match Self::needs_another_pass(Plan::new(&mut store, in_use).notes(), sink, start) {
                Ok(true) => sink.cut(start),
                settled => break settled.map(drop),
            }
        };
        if result.is_err() {
            sink.cut(start);
        }
        if in_use {
            let _spent = ManuallyDrop::into_inner(store);
        }
        result
    }

    #[inline(never)]
    pub(super) fn needs_another_pass(
        notes: &mut Notes,
        sink: &mut S,
        start: usize,
    ) -> Result<bool> {
        #[cfg(feature = "alloc")]
        if !notes.wholes.end_pass(sink.contents().map(|all| &all[start..])) {
            notes.passes.count_wrong();
        }
        if !notes.passes.advance()? {
            let fits = !sink.has_overflowed();
            return if fits { Ok(false) } else { Err(S::full((sink.filled() - start) as u64)) };
        }
        #[cfg(feature = "alloc")]
        notes.linker.next_pass();
        (notes.log, notes.trail) = Default::default();
        Ok(true)
    }

    /// Runs `write` with stored lengths, counts, tags and checksums written as they stand, and with
    /// no assertions. This makes malformed input for tests.
    ///
    /// ```
    /// use formats::{Encode, Writer};
    ///
    /// #[derive(Encode)]
    /// struct List {
    ///     count: u8,
    ///     #[format(count = count)]
    ///     items: Vec<u8>,
    /// }
    ///
    /// let list = List { count: 9, items: vec![7] };
    /// assert_eq!(list.encode()?, [1, 7]);
    ///
    /// let mut wrong = Vec::new();
    /// Writer::run(&mut wrong, |writer| writer.as_stated(|writer| writer.write(&list)))?;
    /// assert_eq!(wrong, [9, 7]);
    /// # Ok::<(), formats::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `write` fails.
    pub fn as_stated(&mut self, write: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let before = core::mem::replace(&mut self.state.as_stated, true);
        write(self)?;
        self.state.as_stated = before;
        Ok(())
    }

    /// Whether stored fields that depend on others are replaced by their true values.
    #[doc(hidden)]
    #[inline(always)]
    pub fn computes(&self) -> bool {
        !self.state.as_stated
    }

    /// Whether to run a check now. One that a false value could trip waits for the last pass.
    #[doc(hidden)]
    #[inline(always)]
    pub fn checks(&mut self) -> bool {
        if self.state.doubtful.get() && !self.is_last_pass() {
            self.plan.notes().passes.doubted = true;
            return false;
        }
        self.computes()
    }

    /// Fails with `error`, unless a false value may be to blame or the caller asked for wrong output.
    #[doc(hidden)]
    #[inline(always)]
    pub fn object(&mut self, error: Error) -> Result<()> {
        if self.checks() { Err(error) } else { Ok(()) }
    }

    /// Whether this pass lacks a number altogether, so that what depends on it is left for the next.
    #[doc(hidden)]
    #[inline(always)]
    pub fn is_blind(&self) -> bool {
        self.state.doubtful.get() && self.plan.existing().is_some_and(|notes| notes.passes.blind)
    }

    #[inline(always)]
    pub(crate) fn go_blind(&mut self) {
        self.doubt();
        self.plan.notes().passes.go_blind();
    }

    #[inline(always)]
    pub(super) fn doubt(&mut self) {
        self.state.doubtful.set(true);
        self.sink.tolerate_overflow();
    }

    #[inline(always)]
    pub(super) fn is_first_pass(&self) -> bool {
        self.plan.existing().is_none_or(|notes| notes.passes.is_first())
    }

    #[inline(always)]
    fn is_last_pass(&self) -> bool {
        self.plan.existing().is_some_and(|notes| notes.passes.stage == Stage::Last)
    }

    /// The number of a new guess, and what an earlier pass found for it.
    #[inline(always)]
    pub(super) fn next_guess(&mut self) -> (usize, Option<u64>) {
        let guess = self.state.guesses;
        self.state.guesses += 1;
        let again = self.plan.existing().filter(|notes| !notes.passes.is_first());
        (guess, again.and_then(|notes| notes.passes.truth(guess)))
    }

    #[inline(always)]
    pub(super) fn correct(&mut self, guess: usize, truth: u64) -> Result<()> {
        self.doubt();
        self.plan.notes().passes.correct(guess, truth).map_err(|Full| too_many(self.here()))
    }

    /// Replaces `value` with what the last pass found for it, if there was one.
    #[inline(always)]
    pub(crate) fn guess(&mut self, value: &mut dyn Guessable) -> Result<()> {
        #[inline(never)]
        fn guess(
            passes: &mut Passes,
            mut next: usize,
            value: &mut dyn Guessable,
        ) -> Result<usize, Full> {
            let (wrong, mut noted) = (passes.wrong, Ok(()));
            value.words(&mut |word| {
                match passes.truth(next) {
                    Some(truth) => *word = truth,
                    None => noted = passes.correct(next, *word),
                }
                next += 1;
            });
            passes.wrong = wrong;
            noted.map(|()| next)
        }
        self.doubt();
        let next = guess(&mut self.plan.notes().passes, self.state.guesses, value);
        self.state.guesses = next.map_err(|Full| too_many(self.here()))?;
        Ok(())
    }

    /// Compares `truth` with the guesses from the number `next` on, and moves that past them.
    #[inline(always)]
    pub(crate) fn settle(&mut self, next: &mut usize, truth: &mut dyn Guessable) -> Result<()> {
        #[inline(never)]
        fn settle(
            passes: &mut Passes,
            mut next: usize,
            truth: &mut dyn Guessable,
        ) -> Result<usize, Full> {
            let mut noted = Ok(());
            truth.words(&mut |word| {
                if passes.truth(next) != Some(*word) {
                    noted = passes.correct(next, *word);
                }
                next += 1;
            });
            noted.map(|()| next)
        }
        *next = settle(&mut self.plan.notes().passes, *next, truth)
            .map_err(|Full| too_many(self.here()))?;
        Ok(())
    }

    /// Makes a run of padding longer than `bytes` an error.
    #[cfg(feature = "alloc")]
    pub(crate) fn bound_padding(&mut self, bytes: usize) {
        self.plan.notes().most_fill = Some(bytes);
    }
}

#[cold]
#[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
pub(crate) fn too_many(offset: u64) -> Error {
    crate::error::misuse::error("this many computed fields need the `alloc` feature", offset)
}
