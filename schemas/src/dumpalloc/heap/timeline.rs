//! The heap's size over time.

use alloc::vec::Vec;
use core::num::NonZero;

use formats::{Limits, Result};

use super::RunClock;
use crate::dumpalloc::{Dialect, Event, Summary};

/// What a [`Timeline`] is measured in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Axis {
    /// Seconds of run time.
    Seconds,
    /// Allocations and frees so far.
    Events,
}

/// A row of a [`Timeline`]. Bytes are `None` in the dialect that has no sizes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Interval {
    /// Where it starts on the axis.
    pub start: u64,
    /// The allocations in it.
    pub allocations: u64,
    /// The frees in it.
    pub deallocations: u64,
    /// The blocks live at its end.
    pub live_allocations: u64,
    /// The bytes live at its end.
    pub live_bytes: Option<u64>,
    /// The most bytes live at any moment of it.
    pub peak_bytes: Option<u64>,
}

/// The heap's size over time, in one pass.
///
/// ```
/// use formats_schemas::dumpalloc::{Axis, Events, Timeline};
///
/// let trace = std::fs::read("../samples/dumpalloc/api.dump")?;
/// let events = Events::new(&trace)?;
/// let mut timeline = Timeline::new(events.dialect(), Axis::Events, 10.try_into().ok(), Default::default());
/// for event in events {
///     timeline.add(&event?)?;
/// }
/// assert_eq!(timeline.intervals().last().unwrap().live_bytes, Some(394));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Timeline {
    summary: Summary,
    axis: Axis,
    clock: RunClock,
    width: NonZero<u64>,
    widens: bool,
    /// Only those with events, since a damaged time can be anything.
    intervals: Vec<Interval>,
    limits: Limits,
}

impl Timeline {
    /// An empty timeline. With no `width`, the intervals widen as needed to stay a screenful. The
    /// dialect that has no times is always measured in events.
    pub fn new(dialect: Dialect, axis: Axis, width: Option<NonZero<u64>>, limits: Limits) -> Self {
        Self {
            summary: Summary::new(dialect, limits),
            axis: if dialect == Dialect::Untimed { Axis::Events } else { axis },
            clock: RunClock::default(),
            width: width.unwrap_or(NonZero::<u64>::MIN),
            widens: width.is_none(),
            intervals: Vec::new(),
            limits,
        }
    }

    /// Counts `event`.
    ///
    /// # Errors
    /// If the live blocks or the intervals pass the allocation limit.
    #[inline]
    pub fn add(&mut self, event: &Event<'_>) -> Result<()> {
        let seconds = self.clock.advance(event);
        let (allocations, deallocations) = match event {
            Event::Allocation { .. } => (1, 0),
            Event::Free { .. } => (0, 1),
            Event::Process { .. } | Event::Object { .. } => return Ok(()),
        };
        let place = if self.axis == Axis::Seconds {
            seconds
        } else {
            self.summary.allocations + self.summary.deallocations
        };
        if self.intervals.last().is_none_or(|last| place - last.start >= self.width.get()) {
            self.reach(place)?;
        }
        self.summary.add(event)?;
        let (live_allocations, live_bytes) =
            (self.summary.live_allocations(), self.summary.live_bytes());
        let step = Interval {
            start: place,
            allocations,
            deallocations,
            live_allocations,
            live_bytes,
            peak_bytes: live_bytes,
        };
        self.intervals.last_mut().into_iter().for_each(|last| last.absorb(&step));
        Ok(())
    }

    /// What the intervals are measured in.
    pub fn axis(&self) -> Axis {
        self.axis
    }

    /// How wide each interval is.
    pub fn width(&self) -> NonZero<u64> {
        self.width
    }

    /// The intervals from the first event to the last. Of a long run with no events, only the first
    /// hundred are given.
    pub fn intervals(&self) -> impl Iterator<Item = Interval> {
        let next_starts = self.intervals.iter().skip(1).map(|next| next.start).chain([0]);
        self.intervals.iter().zip(next_starts).flat_map(move |(busy, next_start)| {
            let quiet = move |earlier: &Interval| {
                Some(
                    earlier.quiet_from(
                        earlier
                            .start
                            .checked_add(self.width.get())
                            .filter(|start| *start < next_start)?,
                    ),
                )
            };
            core::iter::successors(Some(*busy), quiet).take(101)
        })
    }

    /// Makes the last interval the one that holds `place`.
    fn reach(&mut self, place: u64) -> Result<()> {
        const SCREENFUL: u64 = 40;
        while self.widens && place / self.width >= SCREENFUL {
            // A width must hold whole earlier ones, and these stay round: 1, 5, 10, 50, 100.
            let is_power_of_ten = 10_u64.pow(self.width.ilog10()) == self.width.get();
            self.width =
                self.width.saturating_mul(NonZero::<u64>::MIN.saturating_add(if is_power_of_ten {
                    4
                } else {
                    1
                }));
            self.intervals
                .iter_mut()
                .for_each(|interval| interval.start -= interval.start % self.width);
            self.intervals.dedup_by(|later, earlier| {
                (later.start == earlier.start).then(|| earlier.absorb(later)).is_some()
            });
        }
        let start = place - place % self.width;
        if self.intervals.last().is_none_or(|last| last.start != start) {
            self.intervals
                .push(self.intervals.last().copied().unwrap_or_default().quiet_from(start));
        }
        let held = size_of_val(self.intervals.as_slice()) + self.summary.footprint();
        self.limits.check_allocation(held as u64, 0)
    }
}

impl Interval {
    /// An interval after this one in which nothing happens.
    fn quiet_from(&self, start: u64) -> Self {
        Self { start, allocations: 0, deallocations: 0, peak_bytes: self.live_bytes, ..*self }
    }

    #[inline]
    fn absorb(&mut self, later: &Self) {
        *self = Self {
            start: self.start,
            allocations: self.allocations + later.allocations,
            deallocations: self.deallocations + later.deallocations,
            peak_bytes: self.peak_bytes.max(later.peak_bytes),
            ..*later
        };
    }
}
