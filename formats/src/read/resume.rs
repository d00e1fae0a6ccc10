//! Going on from where the last attempt at a record ran out of input.
//!
//! A record that arrives in pieces is tried after each. So that this takes linear time, a list that
//! runs out of input notes how far it got, and the next attempt skips to there. Such an attempt can
//! only find out that the record is still not whole. If the list ends after all, the attempt is
//! **spoilt**, and the next one reads that list from its start.

use core::cell::{Cell, RefCell};

use super::mode::Tap;
use super::{Mode, Reader};
use crate::write::stack::Stack;
use crate::{BitOrder, Error};

/// What is known of the lists in an unfinished record.
#[derive(Clone)]
pub(crate) struct Points(Stack<Point, 0>);

/// Those points, on loan to an attempt.
pub struct Resume {
    points: RefCell<Points>,
    spoilt: Cell<bool>,
}

/// Tells one list from any other in the record.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct ListId {
    codec: &'static str,
    count: Option<usize>,
    start: u64,
    depth: u32,
}

#[derive(Clone, Copy)]
struct Point {
    list: ListId,
    items: usize,
    bits: u64,
    order: BitOrder,
}

impl Default for Points {
    fn default() -> Self {
        let list = ListId { codec: "", count: None, start: 0, depth: 0 };
        Self(Stack::new(Point { list, items: 0, bits: 0, order: BitOrder::MsbFirst }))
    }
}

#[cfg(feature = "alloc")]
impl<'a> Reader<'a> {
    /// Runs `attempt` with `points`, and returns its result unless it was spoilt.
    pub(crate) fn resuming<T>(
        self,
        points: &mut Points,
        attempt: impl FnOnce(Reader<'a, super::Forward<&Resume>>) -> T,
    ) -> Option<T> {
        let resume =
            Resume { points: RefCell::new(core::mem::take(points)), spoilt: Cell::new(false) };
        let result = attempt(Reader { state: self.state, mode: super::Forward(&resume) });
        *points = resume.points.into_inner();
        (!resume.spoilt.get()).then_some(result)
    }
}

impl<M: Mode> Reader<'_, M> {
    /// The list of `C` that starts here, if this reader keeps track of such lists.
    #[inline(always)]
    pub(crate) fn resumable<C: ?Sized>(&self, count: Option<usize>) -> Option<ListId> {
        self.mode.tap().resume().filter(|_| self.is_open())?;
        let codec = core::any::type_name::<C>();
        Some(ListId { codec, count, start: self.bit_offset(), depth: self.depth() })
    }

    /// Moves past what an earlier attempt read of `list`, and returns the number of those items.
    pub(crate) fn resume(&mut self, list: ListId) -> usize {
        let tap = self.mode.tap();
        let Some(resume) = tap.resume() else { return 0 };
        let points = &mut resume.points.borrow_mut().0;
        let Some(point) = points.items().iter().find(|point| point.list == list).copied() else {
            return 0;
        };
        points.retain_from(0, |point| point.list != list);
        let bits = u64::from(self.state.bit) + point.bits;
        let Some(rest) = self.state.rest.get((bits / 8) as usize..) else { return 0 };
        (self.state.rest, self.state.bit) = (rest, (bits % 8) as u8);
        self.state.partial_order = point.order;
        point.items
    }

    /// Notes that `list` ran out of input after `items` items, which end at the bit `end`.
    pub(crate) fn suspend(&self, list: ListId, items: usize, end: u64, order: BitOrder) {
        if let Some(resume) = self.mode.tap().resume().filter(|_| items > 0) {
            let point = Point { list, items, bits: end - list.start, order };
            // Without a note, the next attempt only takes longer.
            let _ = resume.points.borrow_mut().0.push(point);
        }
    }

    /// The error that ends an attempt which has skipped items that are now needed.
    pub(crate) fn spoil(&self) -> Error {
        self.mode.tap().resume().into_iter().for_each(|resume| resume.spoilt.set(true));
        self.short(self.state.rest.len() + 1)
    }
}
