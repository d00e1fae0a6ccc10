//! Conditions on bytes that are not written yet, where the reader will look ahead.

use super::{Sink, Slice, State, Writer};
use crate::codec::WriteField;
use crate::stack::Stack;
use crate::{BitOrder, Error, ErrorKind, Result, misuse};

/// The first bytes of a longer marker or value are enough to go by.
const LONGEST: usize = 16;

#[derive(Clone, Copy, Default)]
struct Foresight {
    /// The index in the sink.
    start: usize,
    bytes: [u8; LONGEST],
    /// The bits that matter.
    mask: [u8; LONGEST],
    wanted: bool,
}

impl Foresight {
    fn is_broken(&self, contents: &[u8]) -> bool {
        let byte = |index| contents.get(self.start + index);
        let agrees = |index: usize| {
            self.mask[index] == 0
                || byte(index)
                    .is_some_and(|byte| (byte ^ self.bytes[index]) & self.mask[index] == 0)
        };
        (0..LONGEST).all(agrees) != self.wanted
    }
}

pub(super) struct Foresights(Stack<Foresight, 8>);

impl Default for Foresights {
    fn default() -> Self {
        Self(Stack::new(Foresight::default()))
    }
}

impl Foresights {
    /// Drops all but the first `kept`, and returns the first of them that `contents` break.
    fn settle(&mut self, kept: usize, contents: Option<&[u8]>) -> Option<Foresight> {
        let broken = contents.and_then(|contents| {
            self.0.items()[kept..].iter().find(|foresight| foresight.is_broken(contents)).copied()
        });
        self.0.truncate(kept);
        broken
    }
}

impl<S: Sink> Writer<'_, S> {
    /// Notes that `marker` must not come next.
    #[inline(always)]
    pub(crate) fn forbid(&mut self, marker: &[u8]) -> Result<()> {
        let (mut foresight, len) = (Foresight::default(), marker.len().min(LONGEST));
        foresight.bytes[..len].copy_from_slice(&marker[..len]);
        foresight.mask[..len].fill(0xff);
        self.foresee(foresight)
    }

    /// Notes that what comes next must read as `value`.
    pub(crate) fn promise<T: ?Sized>(
        &mut self,
        codec: &mut impl WriteField<T>,
        value: &T,
    ) -> Result<()> {
        let mut foresight = Foresight { wanted: true, ..Foresight::default() };
        let state = State { bias: 0, partial: 0, ..self.state };
        let mut trial =
            Writer { sink: &mut Slice::new(&mut foresight.bytes), plan: &mut *self.plan, state };
        let written = codec.write(value, &mut trial).map(|()| trial.bit_offset());
        let (end, order) = match written.and_then(|end| trial.flush_partial().map(|()| end)) {
            Ok(end) => (end as usize, trial.state.partial_order),
            Err(error) if error.kind() == ErrorKind::BufferFull => {
                (trial.offset() as usize * 8, trial.state.partial_order)
            }
            Err(error) => return Err(error.with_offset(self.offset())),
        };
        for bit in usize::from(self.state.bit)..end {
            foresight.mask[bit / 8] |=
                if order == BitOrder::MsbFirst { 0x80 >> (bit % 8) } else { 1 << (bit % 8) };
        }
        self.foresee(foresight)
    }

    /// Checks and drops all conditions but the first `kept`.
    #[inline(always)]
    pub(super) fn check_foresight(&mut self, kept: usize) -> Result<()> {
        self.state.foresights = kept;
        let Some(broken) =
            self.plan.notes().foresights.settle(kept, self.sink.contents().as_deref())
        else {
            return Ok(());
        };
        let why = if broken.wanted {
            "the bytes here are not what was peeked at"
        } else {
            "the bytes here would read as a marker"
        };
        self.object(
            Error::new(ErrorKind::Ambiguous, (broken.start as u64).wrapping_add(self.state.bias))
                .with_message(why),
        )
    }

    #[inline(always)]
    fn foresee(&mut self, foresight: Foresight) -> Result<()> {
        if self.state.backward {
            return Err(misuse::not_backward(self.offset()));
        }
        self.state.foresights += 1;
        let noted = self
            .plan
            .notes()
            .foresights
            .0
            .extend([Foresight { start: self.sink.filled(), ..foresight }].into_iter());
        noted
            .map_err(|_| misuse::error("this many markers need the `alloc` feature", self.offset()))
    }
}
