//! Naming what is read, for errors and for whoever inspects. Unwatched, the second part compiles away.

use core::ops::Range;

use super::mode::Tap;
use super::{Forward, Mode, Reader};
use crate::codec::ReadField;
use crate::inspect::meaning::{Manner, Meaning};
use crate::inspect::{Event, Observer, Span};
use crate::{BitOrder, Error, Result, Segment, Value};

/// Where a value starts, for [`Reader::report`].
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    bit_offset: u64,
}

impl Mark {
    /// The place in whole bytes, for an error.
    #[inline(always)]
    pub fn offset(self) -> u64 {
        self.bit_offset / 8
    }
}

impl<'a, M: Mode> Reader<'a, M> {
    /// Runs `read` as a named field or an indexed item, which errors and dumps then show.
    ///
    /// ```
    /// let error = formats::Reader::new(&[]).within("version", |reader| reader.read::<u8>());
    /// assert_eq!(error.unwrap_err().path().to_string(), "version");
    /// ```
    ///
    /// # Errors
    /// If `read` fails.
    #[inline(always)]
    pub fn within<T>(
        &mut self,
        segment: impl Into<Segment> + Copy,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if const { M::Tap::ATTENTIVE } {
            self.require_audience()?;
        }
        let mark = self.mark();
        self.notify(|observer| observer.enter(segment.into()));
        let result = read(self);
        self.notify(|observer| observer.leave(self.span(mark), result.is_ok()));
        match result {
            Ok(value) => Ok(value),
            Err(error) => Err(error.within(segment)),
        }
    }

    /// The current place, to [`report`](Self::report) a value from.
    #[inline(always)]
    pub fn mark(&self) -> Mark {
        Mark { bit_offset: self.bit_offset() }
    }

    /// Tells a dump that the bits since `mark` mean `value`.
    ///
    /// A hand-written field that reports nothing shows as its bytes.
    #[inline(always)]
    pub fn report(&self, mark: Mark, value: Value<'_>) {
        self.notify(|observer| observer.value(None, self.span(mark), value));
    }

    /// Tells a dump of damage in the current field, for a codec that reads on in spite of it.
    ///
    /// ```
    /// use formats::{Decode, Mode, Reader, Result, inspect::inspect};
    ///
    /// struct Lenient(bool);
    ///
    /// impl<'a> Decode<'a> for Lenient {
    ///     fn read(reader: &mut Reader<'a, impl Mode>, _: &mut ()) -> Result<Self> {
    ///         let flag = reader.read().inspect_err(|error| reader.report_fault(error));
    ///         Ok(Lenient(flag.unwrap_or(true)))
    ///     }
    /// }
    ///
    /// let inspection = inspect::<[Lenient; 3]>(&[7, 0, 9]);
    /// let paths: Vec<_> = inspection.faults().iter().map(|fault| fault.path()).collect();
    /// assert_eq!(paths, ["[0]", "[2]"]);
    /// ```
    #[inline(always)]
    pub fn report_fault(&self, error: &Error) {
        self.notify(|observer| observer.fault(error, self.span(self.mark())));
    }

    /// A copy of the reader that reports to no one, for looking ahead.
    #[inline(always)]
    pub fn unwatched(&self) -> Reader<'a> {
        Reader { state: self.state, mode: Forward(()) }
    }

    // An unoptimised build gives every inlined value a place of its own in the stack. With a call at each
    // field and variant, a frame holds those of one field only.
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn field<T>(&mut self, name: &'static str, mut codec: impl ReadField<'a, T>) -> Result<T> {
        self.within(
            name,
            #[inline(always)]
            |reader| codec.read(reader),
        )
    }

    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn unnamed<T>(&mut self, mut codec: impl ReadField<'a, T>) -> Result<T> {
        codec.read(self)
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn tag<T>(&mut self, mut codec: impl ReadField<'a, T>) -> Result<T> {
        self.part(
            "tag",
            #[inline(always)]
            |reader| codec.read(reader),
        )
    }

    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn variant<T>(
        &mut self,
        name: &'static str,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.notify(|observer| observer.variant(name, self.span(self.mark())));
        self.within(name, read)
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn tag_kept_as(&self, name: &'static str) {
        self.notify(|observer| observer.tag_kept_as(name));
    }

    /// Runs `read`, and shows its result in the manner `S` beside what was on the wire.
    #[inline(always)]
    pub(crate) fn converting<T, S: Manner<T>>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if const { !M::Tap::ATTENTIVE } {
            return read(self);
        }
        self.notify(|observer| observer.converting());
        let result = read(self);
        self.notify(|observer| match (&result, S::PRINT) {
            (Ok(value), Some(print)) => observer.converted(Some(&Meaning(value, print))),
            _ => observer.converted(None),
        });
        result
    }

    /// Runs `read` as a part of the current field, such as its length.
    #[inline(always)]
    pub(crate) fn part<T>(
        &mut self,
        part: &'static str,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.notify(|observer| observer.part(Some(part)));
        let result = read(self);
        self.notify(|observer| observer.part(None));
        result
    }

    /// Reports the bytes since `mark`, if any, as a part of the current field.
    #[inline(always)]
    pub(crate) fn report_part(&self, part: &'static str, mark: Mark) {
        self.notify(|observer| {
            let span = self.span(mark);
            if !span.bits.is_empty() {
                observer.value(Some(part), span.clone(), Value::Bytes(span.bytes()));
            }
        });
    }

    /// Reports `value`, which took `bytes` of the input.
    #[inline(always)]
    pub(crate) fn report_bytes(&self, bytes: &'a [u8], value: Value<'_>) {
        self.notify(|observer| {
            let start = (self.state.base + self.index_of(bytes) as u64) * 8;
            observer.value(None, self.span_of(start..start + bytes.len() as u64 * 8), value);
        });
    }

    /// Runs `read` without reporting its parts.
    #[inline(always)]
    pub(crate) fn muted<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        self.notify(|observer| observer.mute());
        let result = read(self);
        self.notify(|observer| observer.unmute());
        result
    }

    /// Holds back the reports that follow, until they are known to be wanted.
    #[inline(always)]
    pub(crate) fn hold_reports(&self) {
        self.notify(|observer| observer.hold());
    }

    #[inline(always)]
    pub(crate) fn release_reports(&self, wanted: bool) {
        self.notify(|observer| observer.release(wanted));
    }

    /// Whether an inspector is watching, for a codec whose reports are costly to prepare.
    #[inline(always)]
    pub fn is_watched(&self) -> bool {
        self.mode.tap().observer().is_some()
    }

    /// Tells of a number that a writer over this input will want to start from.
    #[doc(hidden)]
    #[inline(always)]
    pub fn remember(&self, name: &'static str, number: Option<impl crate::Integer>) {
        if let Some(number) = number {
            self.tell(|| Event::Number(name, number.raw()));
        }
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn watched_by(self, observer: &dyn Observer) -> Reader<'a, Forward<&dyn Observer>> {
        Reader { state: self.state, mode: Forward(observer) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn tell(&self, event: impl FnOnce() -> Event) {
        self.notify(|observer| observer.event(event()));
    }

    #[inline(always)]
    fn notify(&self, tell: impl FnOnce(&dyn Observer)) {
        if let Some(observer) = self.mode.tap().observer() {
            tell(observer);
        }
    }

    #[inline(always)]
    fn require_audience(&self) -> Result<()> {
        match self.mode.tap().observer() {
            Some(observer) if observer.has_stopped() => {
                Err(Error::invalid("the inspection was stopped", self.offset()))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn span(&self, mark: Mark) -> Span<'a> {
        let here = self.bit_offset();
        self.span_of(mark.bit_offset.min(here)..mark.bit_offset.max(here))
    }

    fn span_of(&self, bits: Range<u64>) -> Span<'a> {
        let (input, base) = (self.state.input, self.state.base);
        let bit_order = self.state.partial_order;
        if !self.state.reversed {
            return Span { bits, input, base, bit_order };
        }
        // The same bits of the word as it is stored run the other way.
        let (input, sum) = (&input[input.len() / 2..], 8 * (2 * base + input.len() as u64 / 2));
        let bit_order = match self.state.order.bit {
            Some(BitOrder::LsbFirst) => BitOrder::MsbFirst,
            _ => BitOrder::LsbFirst,
        };
        Span { bits: sum - bits.end..sum - bits.start, input, base, bit_order }
    }
}
