//! Fields that depend on bytes not yet written.
//!
//! Such a field is written from a guess, which is settled when the truth is known. If any guess was
//! wrong, the whole write runs again with the corrections. A length is estimated by a dry run, which
//! is nearly always right, so one pass does; an offset takes two.

#![allow(missing_docs, reason = "much of this is public only to derived code")]

use super::plan::Plan;
use super::{Counter, Purpose, Sink, State, Writer};
use crate::amount::{Amount, Number};
use crate::checksum::Digest;
use crate::codec::WriteField;
use crate::stack::Stack;
use crate::{Error, ErrorKind, Result};

#[derive(Clone, Copy, Debug, Default)]
pub struct Guess {
    /// Which guess of the pass this is, or `None` for a value that is not open to correction.
    pub(super) index: Option<usize>,
    pub value: u64,
}

impl Guess {
    #[inline(always)]
    pub(crate) fn fixed(value: u64) -> Self {
        Self { index: None, value }
    }

    #[inline(always)]
    pub fn amount(self) -> Amount {
        self.value.amount()
    }
}

/// A guess for each item of a list that has one.
pub struct Guesses(Stack<Option<Guess>, 16>);

impl Default for Guesses {
    fn default() -> Self {
        Self(Stack::new(None))
    }
}

impl Guesses {
    pub fn push(&mut self, guess: Option<Guess>, writer: &Writer<'_, impl Sink>) -> Result<()> {
        self.0.extend([guess].into_iter()).map_err(|_| too_many(writer.offset()))
    }

    pub fn of(&self, item: usize) -> Option<Guess> {
        *self.0.items().get(item)?
    }
}

#[cold]
fn too_many(offset: u64) -> Error {
    crate::misuse::error("this many computed fields need the `alloc` feature", offset)
}

impl<S: Sink> Writer<'_, S> {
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
        let purpose = self.state.purpose;
        if purpose == Purpose::Output {
            self.state.purpose = Purpose::AsStated;
        }
        write(self)?;
        self.state.purpose = purpose;
        Ok(())
    }

    /// Whether stored fields that depend on others are replaced by their true values.
    #[doc(hidden)]
    #[inline(always)]
    pub fn computes(&self) -> bool {
        self.state.purpose != Purpose::AsStated
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn note_recomputed(&mut self) {
        self.state.recomputed = true;
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn has_recomputed(&self) -> bool {
        self.state.recomputed
    }

    /// A guess with nothing to go on.
    #[doc(hidden)]
    #[inline(always)]
    pub fn guess(&mut self) -> Guess {
        self.state.guessing = true;
        self.guess_from(0)
    }

    /// A guess at the length of `value`.
    #[doc(hidden)]
    #[inline(always)]
    pub fn guess_len<T: ?Sized>(&mut self, codec: &mut impl WriteField<T>, value: &T) -> Guess {
        // An estimate inside an estimate would take time exponential in the depth.
        if self.is_estimate() {
            return self.guess();
        }
        let state = State {
            bias: self.offset(),
            tail: 0,
            targets: 0,
            foresights: 0,
            sealed_at: None,
            bit: 0,
            backward: false,
            purpose: Purpose::Estimate,
            ..self.state
        };
        let mut dry = Writer { sink: &mut Counter(0), plan: &mut Plan::new(), state };
        // The real write will meet any error again, and name its place.
        let len = match codec.write(value, &mut dry) {
            Ok(()) => dry.bytes_touched() - self.offset(),
            Err(_) => 0,
        };
        self.guess_from(len)
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn settle(&mut self, guess: Guess, actual: u64) -> Result<()> {
        let Some(index) = guess.index.filter(|_| guess.value != actual && !self.is_estimate())
        else {
            return Ok(());
        };
        self.state.guessing = true;
        match self.plan.correct(index, actual) {
            Ok(()) => Ok(()),
            Err(_) => Err(too_many(self.offset())),
        }
    }

    /// A guess for each word of a checksum or a position: the first of them, and what they spell.
    #[doc(hidden)]
    #[inline(always)]
    pub fn guess_digest<T: Digest>(&mut self) -> (Guess, T) {
        let first = self.guess();
        (first, T::from_words(|word| if word == 0 { first.value } else { self.guess().value }))
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn settle_digest<T: Digest>(&mut self, first: Guess, actual: Option<T>) -> Result<()> {
        let (Some(first), Some(actual)) = (first.index, actual) else { return Ok(()) };
        (first..).zip(actual.words()).try_for_each(|(index, word)| {
            let value = self.plan.correction(index).unwrap_or(0);
            self.settle(Guess { index: Some(index), value }, word)
        })
    }

    /// Fails with `error`, unless a wrong guess may be to blame or the caller asked for wrong output.
    #[doc(hidden)]
    #[inline(always)]
    pub fn object(&mut self, error: Error) -> Result<()> {
        match self.state.purpose {
            Purpose::AsStated | Purpose::Estimate => Ok(()),
            Purpose::Output if self.state.guessing => self.plan.doubt(error),
            Purpose::Output => Err(error),
        }
    }

    /// Sets the field `name`, which a formula mentions, to `solution`.
    #[doc(hidden)]
    #[inline(always)]
    pub fn solve(
        &mut self,
        name: &'static str,
        field: &mut impl Number,
        solution: Amount,
    ) -> Result<()> {
        if field.assign(solution) {
            return Ok(());
        }
        self.object(self.error(ErrorKind::OutOfRange).with_found(solution).within(name))
    }

    #[cfg(not(feature = "alloc"))]
    pub(crate) fn defer<T: ?Sized>(
        &mut self,
        _: Guess,
        _: super::Placement,
        _: &mut impl WriteField<T>,
        _: &T,
    ) -> Result<()> {
        Err(crate::misuse::error("writing offsets needs the `alloc` feature", self.offset()))
    }

    /// Checks that a length or count is what its formula says.
    #[inline(always)]
    pub(crate) fn require_amount(
        &mut self,
        what: &'static str,
        stated: Amount,
        actual: u64,
    ) -> Result<()> {
        #[cold]
        fn mismatch(what: &'static str, stated: Amount, actual: u64, offset: u64) -> Error {
            Error::new(ErrorKind::Mismatch, offset)
                .with_message(what)
                .with_expected(stated)
                .with_found(actual)
        }
        if stated == actual.amount() {
            return Ok(());
        }
        self.object(mismatch(what, stated, actual, self.offset()))
    }

    #[inline(always)]
    pub(crate) fn is_estimate(&self) -> bool {
        self.state.purpose == Purpose::Estimate
    }

    #[inline(always)]
    fn guess_from(&mut self, estimate: u64) -> Guess {
        let index = self.state.guesses;
        self.state.guesses += 1;
        Guess { index: Some(index), value: self.plan.correction(index).unwrap_or(estimate) }
    }
}
