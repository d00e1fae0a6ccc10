//! Checksums of all that lies between an origin and the end of its region.
//!
//! Those bytes are there only when the write is over, so each pass sums the output of the one before.

use alloc::vec::Vec;
use core::ops::Range;

use super::place::Origin;
use super::{Sink, WriteMark, Writer};
use crate::codec::checksum::clear;
use crate::{BitOrder, Result};

#[derive(Default)]
pub(super) struct Wholes {
    sums: Vec<Sum>,
    /// The sums of the last pass, and its output.
    earlier: Vec<Sum>,
    output: Vec<u8>,
}

#[derive(PartialEq)]
struct Sum {
    origin: Origin,
    /// Unless that is the end of the output.
    end: Option<u64>,
    /// The checksum's own bits, from the origin.
    own: Range<u64>,
    order: BitOrder,
}

impl Wholes {
    /// Hears that a region has ended at `end`. It began at `start`, with `outer` as its origin.
    pub(super) fn end_region(&mut self, outer: Origin, level: u32, start: usize, end: u64) {
        let is_inside = |origin: Origin| {
            origin.depth > outer.depth && origin.level == level && origin.index >= start
        };
        let inside = self.sums.iter_mut().rev().take_while(|sum| {
            sum.origin.depth <= outer.depth || sum.origin.level != level || is_inside(sum.origin)
        });
        for sum in inside.filter(|sum| is_inside(sum.origin)) {
            sum.end.get_or_insert(end);
        }
    }

    /// Keeps the `output` of a pass, and returns whether its sums were of just that.
    pub(super) fn end_pass(&mut self, output: Option<&[u8]>) -> bool {
        let sums = core::mem::take(&mut self.sums);
        let Some(output) = output.filter(|_| !sums.is_empty()) else { return true };
        let held = sums == self.earlier && self.output == output;
        (self.earlier, self.output) = (sums, output.into());
        held
    }

    /// What the next sum covered in the last pass.
    fn covered(&self) -> Option<Vec<u8>> {
        let Sum { origin, end, own, order } = self.earlier.get(self.sums.len())?;
        let end = end.map_or(self.output.len(), |end| end as usize);
        let mut bytes = self.output.get(origin.offset as usize..end)?.to_vec();
        clear(&mut bytes, own.start as usize, own.end as usize, *order);
        Some(bytes)
    }
}

impl<S: Sink> Writer<'_, S> {
    /// What the checksum between two marks covers, as far as earlier passes tell.
    pub(crate) fn whole_origin(&mut self, own: [WriteMark; 2]) -> Result<Option<Vec<u8>>> {
        self.require_forward()?;
        // Asking makes the offsets below true in the end.
        let _ = (self.offset(), self.position());
        self.go_blind();
        self.sink.miss_contents();
        let (origin, order) = (self.state.origin, self.state.partial_order);
        let [start, end] = own.map(|mark| {
            let position = self.offset_of(mark.index).wrapping_sub(origin.offset);
            position.wrapping_mul(8) | u64::from(mark.bit)
        });
        let wholes = &mut self.await_origin().wholes;
        let covered = wholes.covered();
        wholes.sums.push(Sum { origin, end: None, own: start..end, order });
        Ok(covered)
    }
}
