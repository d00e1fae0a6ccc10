//! Conditions on bytes that are not written yet, where the reader will look ahead.

use super::pass::{Guessable, too_many};
use super::plan::{Plan, PlanMark};
use super::slot::Moved;
use super::{Sink, Slice, State, WriteMark, Writer};
use crate::codec::WriteField;
use crate::error::misuse;
use crate::facts::Form;
use crate::traits::integer::extend;
use crate::write::stack::{Full, Stack};
use crate::{BitOrder, Error, ErrorKind, Result};

/// The first bytes of a longer marker or value are enough to go by.
const LONGEST: usize = 16;

pub(super) const FOLLOWS_THE_END: &str = "bytes follow a field that reads to the end";

#[derive(Clone, Copy)]
pub(super) struct Foresight {
    pub(super) home: Home,
    pub(super) index: usize,
    /// It lies in a target, where the reader sees to the end of the input.
    pub(super) unbounded: bool,
    /// How many bytes the reader has taken from the end by then, and so cannot see.
    tail: usize,
    condition: Condition,
}

/// What a foresight's index counts in.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Home {
    Sink,
    Tail,
    /// A target that has not been placed.
    #[cfg(feature = "alloc")]
    Piece(usize),
}

#[derive(Clone, Copy)]
enum Condition {
    /// The bits under the mask are not these, for this reason.
    Not(Pattern, &'static str),
    Is(Pattern),
    /// There are this many bytes.
    Exist(usize),
    /// The number that starts at this bit settles a guess.
    Settles {
        bit: u8,
        form: Form,
        guess: usize,
    },
    /// The output ends here.
    #[cfg(feature = "alloc")]
    End,
}

#[derive(Clone, Copy, Default)]
struct Pattern {
    bytes: [u8; LONGEST],
    mask: [u8; LONGEST],
}

impl Pattern {
    fn new<'b>(bytes: impl Iterator<Item = &'b u8>) -> Self {
        let mut pattern = Self::default();
        for (index, byte) in bytes.take(LONGEST).enumerate() {
            (pattern.bytes[index], pattern.mask[index]) = (*byte, 0xff);
        }
        pattern
    }

    fn starts(&self, found: &[u8]) -> bool {
        let agrees = |index: usize| {
            found.get(index).is_some_and(|byte| (byte ^ self.bytes[index]) & self.mask[index] == 0)
        };
        (0..LONGEST).all(|index| self.mask[index] == 0 || agrees(index))
    }
}

pub(super) struct Foresights(Stack<Foresight, 8>);

impl Default for Foresights {
    fn default() -> Self {
        let condition = Condition::Exist(0);
        Self(Stack::new(Foresight {
            home: Home::Sink,
            index: 0,
            unbounded: false,
            tail: 0,
            condition,
        }))
    }
}

impl Foresights {
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub(super) fn since(&mut self, first: usize) -> &mut [Foresight] {
        &mut self.0.items_mut()[first..]
    }

    /// Moves those that lie after `index` in the sink.
    pub(super) fn follow(&mut self, first: usize, index: usize, moved: Moved) {
        let later =
            |foresight: &&mut Foresight| foresight.home == Home::Sink && foresight.index > index;
        self.since(first)
            .iter_mut()
            .filter(later)
            .for_each(|one| one.index = moved.apply(one.index));
    }
}

/// What is coming to its end.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Closing {
    Region,
    #[cfg(feature = "alloc")]
    Target,
    Output,
}

impl<S: Sink> Writer<'_, S> {
    /// Notes that `marker` must not come next.
    #[inline(always)]
    pub(crate) fn forbid(&mut self, marker: &[u8]) -> Result<()> {
        self.require_forward()?;
        let start = self.mark();
        self.forbid_at(start, marker, "the bytes here would read as a marker")
    }

    /// Notes that a reader at `start`, going the way of this writer, must not find `bytes`.
    #[inline(always)]
    pub(crate) fn forbid_at(
        &mut self,
        start: WriteMark,
        bytes: &[u8],
        why: &'static str,
    ) -> Result<()> {
        match self.state.backward {
            true => self.foresee(
                Home::Tail,
                start.tail,
                Condition::Not(Pattern::new(bytes.iter().rev()), why),
            ),
            false => self.foresee(
                Home::Sink,
                start.index,
                Condition::Not(Pattern::new(bytes.iter()), why),
            ),
        }
    }

    /// Notes that at least `bits` more bits must follow.
    #[inline(always)]
    pub(crate) fn expect_bits(&mut self, bits: u64) -> Result<()> {
        let len = (bits + u64::from(self.state.bit)).div_ceil(8) as usize;
        if self.state.backward || len == 0 {
            return Ok(());
        }
        self.foresee(Home::Sink, self.sink.filled(), Condition::Exist(len))
    }

    /// Sets `value` to a guess at the number that comes next.
    pub(crate) fn guess_next(&mut self, form: Form, value: &mut dyn Guessable) -> Result<()> {
        self.require_forward()?;
        let (bit, guess) = (self.state.bit, self.state.guesses);
        self.guess(value)?;
        self.foresee(Home::Sink, self.sink.filled(), Condition::Settles { bit, form, guess })
    }

    /// Notes that what comes next must read as `value`.
    pub(crate) fn promise<T: ?Sized>(
        &mut self,
        codec: &mut impl WriteField<T>,
        value: &T,
    ) -> Result<()> {
        if self.is_blind() {
            return Ok(());
        }
        let (mut pattern, mut store) = (Pattern::default(), None);
        let state = State { bias: self.here(), partial: 0, tail: 0, ..self.state.clone() };
        let mut trial = Writer {
            sink: &mut Slice::new(&mut pattern.bytes),
            plan: Plan::new(&mut store, false),
            state,
        };
        let written = codec.write(value, &mut trial);
        let (whole, bit, order) = (trial.sink.filled(), trial.state.bit, trial.state.partial_order);
        let end = match written.and_then(|()| trial.flush_partial()) {
            Ok(()) => 8 * whole + usize::from(bit),
            Err(error) if error.kind() == ErrorKind::BufferFull => 8 * whole,
            Err(error) => return self.refuse(error),
        };
        if self.state.backward {
            let pattern = Pattern::new(Plan::new(&mut store, true).notes().tail.reversed().iter());
            return self.foresee(Home::Tail, self.state.tail, Condition::Is(pattern));
        }
        for bit in usize::from(self.state.bit)..end {
            pattern.mask[bit / 8] |=
                if order == BitOrder::MsbFirst { 0x80 >> (bit % 8) } else { 1 << (bit % 8) };
        }
        self.foresee(Home::Sink, self.sink.filled(), Condition::Is(pattern))
    }

    /// Notes that the output must end here.
    #[cfg(feature = "alloc")]
    pub(super) fn expect_end(&mut self) -> Result<()> {
        self.foresee(Home::Sink, self.sink.filled(), Condition::End)
    }

    #[inline(always)]
    pub(crate) fn require_forward(&self) -> Result<()> {
        if self.state.backward { Err(misuse::not_backward(self.here())) } else { Ok(()) }
    }

    #[inline(always)]
    fn foresee(&mut self, home: Home, index: usize, condition: Condition) -> Result<()> {
        self.state.elastic = false;
        let tail = self.state.tail;
        let noted = self.plan.notes().foresights.0.push(Foresight {
            home,
            index,
            unbounded: false,
            tail,
            condition,
        });
        noted.map_err(|Full| {
            misuse::error("this many markers need the `alloc` feature", self.here())
        })
    }

    /// Checks and drops the conditions on the tail, from `first` on.
    pub(super) fn check_tail_foresights(&mut self, first: usize) -> Result<()> {
        let notes = self.plan.notes();
        let (tail, mut broken) = (notes.tail.reversed(), None);
        notes.foresights.0.retain_from(first, |foresight| {
            if foresight.home == Home::Tail {
                broken = broken.or(foresight.condition.fault(&tail[foresight.index..]));
            }
            foresight.home != Home::Tail
        });
        match broken.filter(|_| self.sink.contents().is_some()) {
            Some(why) => self.object(self.ambiguous(why)),
            None => Ok(()),
        }
    }

    /// Checks and drops the conditions since `mark` that cannot see past what is closing.
    pub(super) fn check_foresights(&mut self, mark: PlanMark, closing: Closing) -> Result<()> {
        let is_due = |foresight: &Foresight| {
            foresight.home == Home::Sink
                && (closing == Closing::Output
                    || closing == Closing::Region && !foresight.unbounded)
        };
        let mut blanks = None;
        for next in mark.foresights..self.plan.mark().foresights {
            let foresight = self.plan.notes().foresights.0.items()[next];
            if !is_due(&foresight) {
                continue;
            }
            let blanks = blanks.get_or_insert_with(|| self.blanks_since(mark));
            let first = blanks.items().partition_point(|blank| blank.1 <= foresight.index);
            match blanks
                .items()
                .get(first)
                .is_some_and(|blank| blank.0 < foresight.index + foresight.condition.reach())
            {
                true => self.go_blind(),
                false => self.check_foresight(foresight)?,
            }
        }
        self.plan.notes().foresights.0.retain_from(mark.foresights, |foresight| !is_due(foresight));
        Ok(())
    }

    /// Where the offsets since `mark` that the linker has yet to fill in start and end, in order.
    fn blanks_since(&mut self, mark: PlanMark) -> Stack<(usize, usize), 0> {
        let mut blanks = Stack::new((0, 0));
        #[cfg(feature = "alloc")]
        let _never_full = blanks.extend(
            self.plan
                .notes()
                .linker
                .blanks_in(mark.links, self.state.level)
                .map(|bytes| (bytes.start, bytes.end)),
        );
        #[cfg(not(feature = "alloc"))]
        let _ = mark;
        blanks.items_mut().sort_unstable();
        blanks
    }

    fn check_foresight(
        &mut self,
        Foresight { index, condition, tail, unbounded, .. }: Foresight,
    ) -> Result<()> {
        let end = self.sink.filled().saturating_sub(if unbounded {
            0
        } else {
            tail.saturating_sub(self.state.tail)
        });
        let Some(found) =
            self.sink.contents().map(|all| all.get(index..end.min(all.len())).unwrap_or_default())
        else {
            if matches!(condition, Condition::Settles { .. }) {
                self.sink.miss_contents();
            }
            return Ok(());
        };
        let fault = condition.fault(found);
        if let (Condition::Settles { bit, form, mut guess }, None) = (condition, fault) {
            let mut truth = number_in(found, bit, form);
            let words = form.bits.div_ceil(64) as usize;
            let passes = &mut self.plan.notes().passes;
            for _ in 0..words {
                if passes.truth(guess) != Some(truth as u64)
                    && passes.correct(guess, truth as u64).is_err()
                {
                    return Err(too_many(self.here()));
                }
                (guess, truth) = (guess + 1, truth >> 64);
            }
        }
        match fault {
            Some(why) => self
                .object(Error::new(ErrorKind::Ambiguous, self.offset_of(index)).with_message(why)),
            None => Ok(()),
        }
    }
}

impl Condition {
    /// How many bytes it looks at.
    fn reach(&self) -> usize {
        match self {
            Self::Not(pattern, _) | Self::Is(pattern) => {
                pattern.mask.iter().rposition(|mask| *mask != 0).map_or(0, |last| last + 1)
            }
            Self::Settles { bit, form, .. } => (u32::from(*bit) + form.bits).div_ceil(8) as usize,
            _ => 0,
        }
    }

    /// What is wrong, if this is what follows.
    fn fault(&self, found: &[u8]) -> Option<&'static str> {
        const MISSING: &str = "there is nothing here to peek at";
        match self {
            Self::Not(pattern, why) => pattern.starts(found).then_some(why),
            Self::Is(pattern) => {
                (!pattern.starts(found)).then_some("the bytes here are not what was peeked at")
            }
            Self::Exist(len) => (found.len() < *len).then_some(MISSING),
            Self::Settles { bit, form, .. } => (found.len()
                < (u32::from(*bit) + form.bits).div_ceil(8) as usize)
                .then_some(MISSING),
            #[cfg(feature = "alloc")]
            Self::End => (!found.is_empty()).then_some(FOLLOWS_THE_END),
        }
    }
}

/// The number of this `form` that starts `bit` bits into `bytes`.
fn number_in(bytes: &[u8], bit: u8, form: Form) -> u128 {
    let raw = (0..form.bits).fold(0, |raw, rank| {
        let at = usize::from(bit) + rank as usize;
        let set =
            u128::from(bytes[at / 8] >> (if form.top_first { 7 - at % 8 } else { at % 8 }) & 1);
        if form.top_first { raw << 1 | set } else { raw | set << rank }
    });
    extend(raw, form.bits, form.signed)
}
