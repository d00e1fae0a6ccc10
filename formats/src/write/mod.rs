//! The cursor that every writer moves.

mod bits;
mod foresight;
mod guess;
#[cfg(feature = "alloc")]
mod placement;
mod plan;
mod run;
mod scope;
mod sink;

pub use guess::{Guess, Guesses};
pub use run::Run;
pub use scope::Placement;
pub use sink::Sink;
pub(crate) use sink::{Counter, Slice};

use core::mem::ManuallyDrop;

use plan::Plan;

use crate::codec::WriteField;
use crate::constant::Constant;
use crate::order::Order;
use crate::stack::Full;
use crate::{BitOrder, ByteOrder, Encode, Error, ErrorKind, Result, Segment, misuse};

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
    plan: &'w mut Plan,
    state: State,
}

// As in the reader, cold functions never get the address of this.
#[derive(Clone, Copy)]
struct State {
    /// Added to the sink's length, this gives the offset in the output.
    bias: u64,
    origin: u64,
    /// How many `origin`s enclose this place.
    origins: u32,
    /// How many guesses have been made in this pass.
    guesses: usize,
    /// How many bytes wait in the plan for the end of their region.
    tail: usize,
    /// How many targets of offsets wait in the plan.
    targets: usize,
    /// Something that reads to the end of its region stopped here.
    sealed_at: Option<u64>,
    /// The first `bit` bits of a byte that is not in the sink yet.
    partial: u8,
    bit: u8,
    partial_order: BitOrder,
    order: Order,
    backward: bool,
    purpose: Purpose,
    /// A value written so far may be a wrong guess.
    guessing: bool,
    /// How many conditions on bytes not yet written wait in the plan.
    foresights: usize,
    /// A stored field was replaced by its true value.
    recomputed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Output,
    /// Output with stored lengths, counts and checksums left as they are.
    AsStated,
    /// Only the length matters, and roughly.
    Estimate,
}

impl<S: Sink> Writer<'_, S> {
    /// Appends to `sink` what `write` writes. Offsets and alignment count from the first new byte.
    ///
    /// `write` normally runs once. When a field depends on bytes that follow it (an offset, or a
    /// checksum before its data), `write` runs again until those values have settled, so it should
    /// make any mutable context afresh.
    ///
    /// # Errors
    /// If `write` fails or its output would not read back. The sink is then as it was.
    #[inline(always)]
    pub fn run(
        sink: &mut S,
        mut write: impl FnMut(&mut Writer<'_, S>) -> Result<()>,
    ) -> Result<()> {
        #[inline(never)]
        fn again<S: Sink>(
            mut plan: Plan,
            sink: &mut S,
            start: usize,
            write: &mut dyn FnMut(&mut Writer<'_, S>) -> Result<()>,
        ) -> Result<()> {
            while !plan.is_settled() {
                sink.cut(start);
                plan.next_pass()?;
                Writer::pass(sink, &mut plan, &mut *write)?;
            }
            Ok(())
        }
        // Dropping the plan on a panic would take its address, and then it could not fold away.
        let (start, mut plan) = (sink.filled(), ManuallyDrop::new(Plan::new()));
        let result = Self::pass(
            sink,
            &mut plan,
            #[inline(always)]
            |writer| write(writer),
        );
        if plan.is_empty() {
            return result;
        }
        let plan = ManuallyDrop::into_inner(plan);
        result.and_then(|()| again(plan, sink, start, &mut { write }))
    }

    #[inline(always)]
    fn pass(
        sink: &mut S,
        plan: &mut Plan,
        write: impl FnOnce(&mut Writer<'_, S>) -> Result<()>,
    ) -> Result<()> {
        let start = sink.filled();
        let state = State {
            bias: (start as u64).wrapping_neg(),
            origin: 0,
            origins: 0,
            guesses: 0,
            tail: 0,
            targets: 0,
            sealed_at: None,
            partial: 0,
            bit: 0,
            partial_order: BitOrder::MsbFirst,
            order: Order::default(),
            backward: false,
            purpose: Purpose::Output,
            guessing: false,
            foresights: 0,
            recomputed: false,
        };
        let mut writer = Writer { sink, plan, state };
        let result = write(&mut writer).and_then(
            #[inline(always)]
            |()| writer.finish(),
        );
        if result.is_err() {
            writer.sink.cut(start);
        }
        result
    }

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
        if self.state.bit != 0 || self.state.backward {
            return self.unusual_bytes(&[byte], count);
        }
        let appended = self.sink.repeat(byte, count);
        self.room(appended)
    }

    /// Runs `write` as a named field or an indexed item, which errors then show.
    ///
    /// # Errors
    /// If `write` fails.
    #[inline(always)]
    pub fn within(
        &mut self,
        segment: impl Into<Segment>,
        write: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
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
            None => Err(misuse::no_byte_order(self.offset())),
        }
    }

    /// How many whole bytes have been written forward. Errors give this.
    #[inline(always)]
    pub fn offset(&self) -> u64 {
        (self.sink.filled() as u64).wrapping_add(self.state.bias)
    }

    /// How many bits have been written forward.
    #[inline(always)]
    pub fn bit_offset(&self) -> u64 {
        self.offset() * 8 + u64::from(self.state.bit)
    }

    /// The distance in bytes from the `origin`, which offsets and alignment count from.
    #[inline(always)]
    pub fn position(&self) -> u64 {
        self.offset().saturating_sub(self.state.origin)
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
        Error::new(kind, self.offset())
    }

    #[doc(hidden)]
    #[inline(always)]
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
    #[inline(always)]
    pub fn unnamed<T: ?Sized>(&mut self, mut codec: impl WriteField<T>, value: &T) -> Result<()> {
        codec.write(value, self)
    }

    #[inline(always)]
    pub(crate) fn is_backward(&self) -> bool {
        self.state.backward
    }

    /// How many whole bytes have been written, in either direction.
    #[inline(always)]
    pub(crate) fn total(&self) -> u64 {
        self.offset() + self.state.tail as u64
    }

    /// [`total`](Self::total), and the partly written byte if there is one.
    #[inline(always)]
    pub(crate) fn bytes_touched(&self) -> u64 {
        self.total() + u64::from(self.state.bit != 0)
    }

    /// The forward output from `offset` on, if the sink keeps it.
    #[inline(always)]
    pub(crate) fn written_since(&mut self, offset: u64) -> Option<&[u8]> {
        self.sink.contents()?.get(offset.wrapping_sub(self.state.bias) as usize..)
    }

    #[inline(always)]
    pub(crate) fn bytes_of<K: Constant>(&self, constant: K) -> Result<K::Bytes> {
        match constant.bytes(self.state.order.byte) {
            Some(bytes) => Ok(bytes),
            None => Err(misuse::no_byte_order(self.offset())),
        }
    }

    #[inline(always)]
    pub(crate) fn require_boundary(&self) -> Result<()> {
        if self.state.bit == 0 { Ok(()) } else { Err(misuse::inside_a_byte(self.offset())) }
    }

    /// An error for output that would read back as something else.
    #[inline(always)]
    pub(crate) fn ambiguous(&self, why: &'static str) -> Error {
        self.error(ErrorKind::Ambiguous).with_message(why)
    }

    #[inline(always)]
    fn room(&self, appended: Result<(), Full>) -> Result<()> {
        match appended {
            Ok(()) => Ok(()),
            Err(Full) => Err(self.error(ErrorKind::BufferFull)),
        }
    }
}

impl<S: Sink> core::fmt::Debug for Writer<'_, S> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Writer").field("offset", &self.offset()).finish_non_exhaustive()
    }
}
