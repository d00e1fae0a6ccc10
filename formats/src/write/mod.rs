//! The cursor that every writer moves. `docs/architecture.md` states its invariants.

mod bits;
mod calm;
#[cfg(feature = "alloc")]
mod chain;
mod correction;
mod foresight;
mod guided;
#[cfg(feature = "alloc")]
mod link;
#[cfg(not(feature = "alloc"))]
mod no_alloc;
#[cfg(feature = "alloc")]
mod over;
mod pass;
mod place;
mod plan;
#[cfg(feature = "alloc")]
mod reference;
#[cfg(feature = "alloc")]
mod repeat;
mod run;
mod scope;
mod sink;
mod slot;
pub(crate) mod stack;
mod tail;
mod target;
#[cfg(feature = "alloc")]
mod whole;
mod window;
mod word;
mod working;

pub(crate) use bits::or_bits;
pub use calm::CalmHole;
pub(crate) use correction::Listening;
#[cfg(feature = "alloc")]
pub use correction::Recomputed;
pub use correction::{Amend, Amender, Corrections, Heard};
#[cfg(feature = "bitflags")]
pub use correction::{Log, amend_integer, note_integer};
pub(crate) use guided::{Part, Spelling};
#[cfg(feature = "alloc")]
pub(crate) use over::write_over;
pub use pass::Guessable;
pub(crate) use pass::too_many;
pub use place::{Spot, WriteMark};
pub(crate) use scope::Region;
pub(crate) use sink::Counter;
pub use sink::Sink;
pub use sink::Slice;
#[cfg(feature = "bytes")]
pub(crate) use sink::{Sealed as SinkParts, Unguided};
pub use slot::{Room, Slot};
pub use target::{Placement, Target, Ticket};
pub use working::{Abilities, Working};

use core::cell::Cell;

use place::{Asked, Origin};
use plan::Plan;

use crate::codec::WriteField;
use crate::codec::constant::Constant;
use crate::error::misuse;
use crate::facts::order::Order;
use crate::read::Trail;
use crate::write::stack::Full;
use crate::{BitOrder, ByteOrder, Encode, Error, ErrorKind, Result, Segment};

/// A cursor over output, with the orders in force.
///
/// [`Writer::run`] makes one, to write several values in turn or to set options.
///
/// ```
/// use formats::{ByteOrder, Writer};
///
/// let mut out = Vec::new();
/// Writer::run(&mut out, |writer| {
///     writer.set_byte_order(ByteOrder::Big);
///     writer.write(&2_u16)?;
///     writer.bytes(b"hi")
/// })?;
/// assert_eq!(out, b"\x00\x02hi");
/// # Ok::<(), formats::Error>(())
/// ```
pub struct Writer<'w, S> {
    sink: &'w mut S,
    plan: Plan<'w>,
    state: State,
}

// As in the reader, cold functions never get the address of this: they work on a copy.
#[derive(Clone)]
struct State {
    /// Added to the sink's length, this gives the offset in the output.
    bias: u64,
    origin: Origin,
    /// How many targets enclose this place. Each level is written to a buffer of its own.
    level: u32,
    /// How many guesses this pass has had the chance to make.
    guesses: usize,
    /// How many bytes wait in the plan for the end of their region.
    tail: usize,
    /// Something that reads to the end of its region stopped at this total.
    sealed_at: Option<usize>,
    /// How many bytes of padding may follow that.
    slack: usize,
    /// How many things that may yet move this place are unfinished.
    unsure: u32,
    /// How many slots that end inside a byte are empty.
    ragged: u32,
    asked: Cell<Asked>,
    /// A value written so far may be false.
    doubtful: Cell<bool>,
    /// Nothing in this target has been measured, so the linker can still put padding into it.
    elastic: bool,
    /// These bytes will be moved to the end of their region.
    carried: bool,
    /// The first `bit` bits of a byte that is not in the sink yet.
    partial: u8,
    bit: u8,
    partial_order: BitOrder,
    order: Order,
    backward: bool,
    /// Stored lengths, counts and checksums are left as they are.
    as_stated: bool,
    listening: Listening,
}

impl State {
    #[inline(always)]
    fn new(start: usize) -> Self {
        Self {
            bias: (start as u64).wrapping_neg(),
            origin: Origin { offset: 0, index: start, level: 0, depth: 0 },
            level: 0,
            guesses: 0,
            tail: 0,
            sealed_at: None,
            slack: 0,
            unsure: 0,
            ragged: 0,
            asked: Cell::default(),
            doubtful: Cell::new(false),
            elastic: false,
            carried: false,
            partial: 0,
            bit: 0,
            partial_order: BitOrder::MsbFirst,
            order: Order::default(),
            backward: false,
            as_stated: false,
            listening: Listening::No,
        }
    }

    /// Takes what a writer that worked elsewhere has learnt.
    #[inline(always)]
    fn learn(&mut self, other: &Self) {
        self.guesses = other.guesses;
        self.asked.set(other.asked.get());
        self.doubtful.set(other.doubtful.get());
    }
}

impl<S: Sink> Writer<'_, S> {
    /// Writes a value.
    ///
    /// # Errors
    /// If it would not read back, or the sink is full.
    #[inline(always)]
    pub fn write(&mut self, value: &(impl Encode + ?Sized)) -> Result<()> {
        value.write(self, &mut ())
    }

    /// Writes a value that needs a context.
    ///
    /// # Errors
    /// If it would not read back, or the sink is full.
    #[inline(always)]
    pub fn write_with<C>(
        &mut self,
        value: &(impl Encode<C> + ?Sized),
        mut context: C,
    ) -> Result<()> {
        value.write(self, &mut context)
    }

    /// Writes `bytes`, which need not start at a byte boundary.
    ///
    /// # Errors
    /// If the sink is full.
    #[inline(always)]
    pub fn bytes(&mut self, bytes: &[u8]) -> Result<()> {
        if self.state.bit != 0 || self.state.backward {
            return self.unusual_bytes(bytes, 1);
        }
        // Copying a length that is not constant is a call, even to copy nothing.
        let appended = if bytes.is_empty() { Ok(()) } else { self.sink.append(bytes) };
        self.room(appended)
    }

    /// Writes `byte`, `count` times.
    ///
    /// # Errors
    /// If the sink is full.
    #[inline(always)]
    pub fn fill(&mut self, byte: u8, count: usize) -> Result<()> {
        let affordable = self.plan.afford(count);
        self.room(affordable)?;
        if self.state.bit != 0 || self.state.backward {
            return self.unusual_bytes(&[byte], count);
        }
        let appended = if count == 0 { Ok(()) } else { self.sink.repeat(byte, count) };
        self.room(appended)
    }

    /// Runs `write` as a named field or an indexed item, which errors then show.
    ///
    /// # Errors
    /// If `write` fails.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn within(
        &mut self,
        segment: impl Into<Segment>,
        write: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if const { S::IS_GUIDED } {
            let segment = segment.into();
            return self.guided(segment.into(), write).map_err(|error| error.within(segment));
        }
        match write(self) {
            Ok(()) => Ok(()),
            Err(error) => Err(error.within(segment)),
        }
    }

    /// Sets the byte order of types that state none.
    #[inline(always)]
    pub fn set_byte_order(&mut self, order: ByteOrder) {
        self.state.order.byte = Some(order);
    }

    /// Sets the bit order of types that state none.
    #[inline(always)]
    pub fn set_bit_order(&mut self, order: BitOrder) {
        self.state.order.bit = Some(order);
    }

    /// The byte order in force.
    ///
    /// # Errors
    /// If none was stated.
    #[inline(always)]
    pub fn byte_order(&self) -> Result<ByteOrder> {
        match self.state.order.byte {
            Some(order) => Ok(order),
            None => Err(misuse::no_byte_order(self.here())),
        }
    }

    /// Replaces bytes written earlier, from `offset` on: a length, say, that is known only now.
    ///
    /// # Errors
    /// If that range has not been written.
    #[inline(always)]
    pub fn patch(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        let start = offset.wrapping_sub(self.state.bias) as usize;
        let Some(contents) = self.sink.contents() else { return Ok(()) };
        match contents.get_mut(start..start.wrapping_add(bytes.len())) {
            Some(slot) => {
                slot.copy_from_slice(bytes);
                Ok(())
            }
            None => Err(misuse::error("only bytes already written can be patched", offset)),
        }
    }

    /// An error at the current place.
    #[inline(always)]
    pub fn error(&self, kind: ErrorKind) -> Error {
        Error::new(kind, self.here())
    }

    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn field<T: ?Sized>(
        &mut self,
        name: &'static str,
        mut codec: impl WriteField<T>,
        value: &T,
    ) -> Result<()> {
        self.within(
            name,
            #[inline(always)]
            |writer| codec.write(value, writer),
        )
    }

    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn unnamed<T: ?Sized>(&mut self, mut codec: impl WriteField<T>, value: &T) -> Result<()> {
        codec.write(value, self)
    }

    /// Runs `read`, which if it `reads` anything adds to what all such reading in this pass has spent.
    pub(crate) fn on_trail<T>(&mut self, reads: bool, read: impl FnOnce(&mut Trail) -> T) -> T {
        if reads { read(&mut self.plan.notes().trail) } else { read(&mut Trail::default()) }
    }

    #[inline(always)]
    pub(crate) fn is_backward(&self) -> bool {
        self.state.backward
    }

    #[inline(always)]
    pub(crate) fn at_boundary(&self) -> bool {
        self.state.bit == 0
    }

    #[inline(always)]
    pub(crate) fn has_plan(&self) -> bool {
        !self.plan.is_empty()
    }

    /// Whether bytes simply go at the end of the sink.
    #[inline(always)]
    pub(crate) fn is_ordinary(&self) -> bool {
        self.at_boundary() && !self.is_backward()
    }

    #[inline(always)]
    pub(crate) fn order(&self) -> Order {
        self.state.order
    }

    /// `bytes`, for a few that should stay in registers.
    #[inline(always)]
    pub(crate) fn array<const N: usize>(&mut self, bytes: [u8; N]) -> Result<()> {
        if !self.is_ordinary() {
            return self.unusual_bytes(&{ bytes }, 1);
        }
        let appended = self.sink.append(&bytes);
        self.room(appended)
    }

    /// Appends `chunks` to a writer that [is ordinary](Self::is_ordinary), if there is room for all.
    #[inline(always)]
    pub(crate) fn chunks<const N: usize>(
        &mut self,
        chunks: impl ExactSizeIterator<Item = [u8; N]>,
    ) -> bool {
        self.sink.append_chunks(chunks).is_ok()
    }

    /// Runs `work` on a copy, so that a call does not force this writer out of its registers.
    #[inline(always)]
    pub(crate) fn apart<T>(&mut self, work: impl FnOnce(&mut Writer<'_, S>) -> T) -> T {
        let mut copy =
            Writer { sink: &mut *self.sink, plan: self.plan.lend(), state: self.state.clone() };
        let result = work(&mut copy);
        let State { partial, tail, bias, .. } = copy.state;
        self.state.learn(&copy.state);
        self.plan.in_use = copy.plan.in_use;
        (self.state.partial, self.state.tail, self.state.bias) = (partial, tail, bias);
        result
    }

    /// [`apart`](Self::apart) for work that opens or closes a scope.
    #[inline(always)]
    pub(crate) fn rarely<T>(&mut self, work: impl FnOnce(&mut Writer<'_, S>) -> T) -> T {
        misuse::unlikely();
        let mut copy =
            Writer { sink: &mut *self.sink, plan: self.plan.lend(), state: self.state.clone() };
        let result = work(&mut copy);
        let State { origin, level, order, as_stated, listening, .. } = self.state;
        self.state = State { origin, level, order, as_stated, listening, ..copy.state };
        self.plan.in_use = copy.plan.in_use;
        result
    }

    #[inline(always)]
    pub(crate) fn bytes_of<K: Constant>(&self, constant: K) -> Result<K::Bytes> {
        match constant.bytes(self.state.order.byte) {
            Some(bytes) => Ok(bytes),
            None => Err(misuse::no_byte_order(self.here())),
        }
    }

    #[inline(always)]
    pub(crate) fn require_boundary(&self) -> Result<()> {
        if self.state.bit == 0 { Ok(()) } else { Err(misuse::inside_a_byte(self.here())) }
    }

    /// An error for output that would read back as something else.
    #[inline(always)]
    pub(crate) fn ambiguous(&self, why: &'static str) -> Error {
        self.error(ErrorKind::Ambiguous).with_message(why)
    }

    #[inline(always)]
    pub(crate) fn room(&self, appended: Result<(), Full>) -> Result<()> {
        match appended {
            Ok(()) => Ok(()),
            Err(Full) => Err(S::full(self.here())),
        }
    }
}

impl<S: Sink> core::fmt::Debug for Writer<'_, S> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Writer").field("offset", &self.here()).finish_non_exhaustive()
    }
}
