//! The cursor that every reader moves.

pub(crate) mod bits;
mod budget;
mod deferred;
mod lenient;
pub(crate) mod limits;
mod mode;
mod observe;
mod records;
mod resume;
mod run;
mod scope;
mod target;
mod word;

pub(crate) use budget::Trail;
pub(crate) use deferred::saturated;
pub use deferred::{Deferred, Given};
pub use mode::{Backward, Forward, Mode, Operands};
pub use observe::Mark;
pub use records::Records;
#[cfg(feature = "alloc")]
pub(crate) use resume::Points;
pub use resume::Resume;
pub use run::{Part, PartKind, Run};
pub(crate) use scope::Bookmark;
pub use scope::Bounds;

use budget::Budget;
use mode::Tap;

use crate::codec::constant::Constant;
use crate::facts::Facts;
use crate::facts::order::Order;
use crate::{BitOrder, ByteOrder, Decode, Error, ErrorKind, Limits, Result};

/// A cursor over bytes, with the orders and [`Limits`] in force.
///
/// Use one to read several values in turn or to set options, and in hand-written codecs.
///
/// ```
/// use formats::{ByteOrder, Reader};
///
/// let mut reader = Reader::new(b"\x00\x02hi!").with_byte_order(ByteOrder::Big);
/// let len: u16 = reader.read()?;
/// assert_eq!(reader.bytes(len.into())?, b"hi");
/// assert_eq!((reader.offset(), reader.remainder()), (4, &b"!"[..]));
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone)]
pub struct Reader<'a, M = Forward> {
    state: State<'a>,
    mode: M,
}

// Cold functions take parts of this by value. If its address never escapes, it lives in registers
// and the parts that a layout does not use vanish.
#[derive(Clone, Copy)]
struct State<'a> {
    /// What is left of the current region, with the partly read byte if there is one.
    rest: &'a [u8],
    input: &'a [u8],
    /// The offset of `input` in its stream.
    base: u64,
    /// The place in `input` that offsets and alignment count from.
    origin: usize,
    /// The end of the region that the origin lies in.
    origin_end: usize,
    /// The furthest end of anything reached through an offset.
    reach: Option<usize>,
    budget: Budget,
    /// How many bits of `rest[0]` are used, and from which end.
    bit: u8,
    partial_order: BitOrder,
    order: Order,
    /// What lies past `rest`.
    edge: Edge,
    /// What lies past `input`.
    input_edge: Edge,
    /// The current region holds the targets of its own offsets, so it may end with unread bytes.
    holds_targets: bool,
    /// What the last `next` said.
    next: Successor,
    /// The input is a word with its bytes reversed, followed by those bytes as they were.
    reversed: bool,
    /// Some kinds of damage do not end the reading.
    lenient: bool,
    /// The value is all of the input, so nobody will ask how far its targets reach.
    is_alone: bool,
}

/// Where a chain goes on.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "alloc"), expect(dead_code, reason = "a chain is read into a `Vec`"))]
pub(crate) enum Successor {
    Unstated,
    None,
    /// At this place in the input.
    At(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Edge {
    /// Nothing.
    End,
    /// Input that has not arrived.
    Open,
    /// Bytes of something else.
    Region,
}

impl Edge {
    #[cold]
    #[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
    fn short(self, needed: usize, offset: u64) -> Error {
        let kind = match self {
            Self::Region => ErrorKind::Overrun { needed },
            Self::End | Self::Open => ErrorKind::Incomplete { needed },
        };
        Error::new(kind, offset)
    }
}

impl<'a> Reader<'a> {
    /// A reader at the start of `input`, with no orders and the default limits.
    #[inline(always)]
    pub fn new(input: &'a [u8]) -> Self {
        let state = State {
            rest: input,
            input,
            base: 0,
            origin: 0,
            origin_end: input.len(),
            reach: None,
            budget: Budget::new(Limits::DEFAULT),
            bit: 0,
            partial_order: BitOrder::MsbFirst,
            order: Order::default(),
            edge: Edge::End,
            input_edge: Edge::End,
            holds_targets: false,
            next: Successor::Unstated,
            reversed: false,
            lenient: false,
            is_alone: false,
        };
        Self { state, mode: Forward(()) }
    }

    /// Takes the `bits` and `vbr` fields from `operands`.
    #[inline(always)]
    pub fn with_operands<'o>(self, operands: &'o Operands<'o>) -> Reader<'a, impl Mode + 'o> {
        Reader { state: self.state, mode: Forward(operands) }
    }
}

impl<'a, M: Mode> Reader<'a, M> {
    /// Sets the byte order of types that state none.
    #[inline(always)]
    #[must_use]
    pub fn with_byte_order(mut self, order: ByteOrder) -> Self {
        self.state.order.byte = Some(order);
        self
    }

    /// Sets the bit order of types that state none.
    #[inline(always)]
    #[must_use]
    pub fn with_bit_order(mut self, order: BitOrder) -> Self {
        self.state.order.bit = Some(order);
        self
    }

    /// Sets the limits, and forgets what has been spent of them.
    #[inline(always)]
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.state.budget = Budget::new(limits);
        self
    }

    /// Says that the input starts `offset` bytes into a file, for errors and dumps.
    #[inline(always)]
    #[must_use]
    pub fn with_base(mut self, offset: u64) -> Self {
        self.state.base = offset;
        self
    }

    /// Says that more input may follow, so that whatever depends on where the input ends is
    /// [`ErrorKind::Incomplete`].
    #[inline(always)]
    #[must_use]
    pub fn with_more_to_come(mut self) -> Self {
        (self.state.edge, self.state.input_edge) = (Edge::Open, Edge::Open);
        self
    }

    /// Reads a value.
    ///
    /// # Errors
    /// If the next bytes are not such a value.
    #[inline(always)]
    pub fn read<T: Decode<'a>>(&mut self) -> Result<T> {
        T::read(self, &mut ())
    }

    /// Reads a value that needs a context.
    ///
    /// # Errors
    /// If the next bytes are not such a value.
    #[inline(always)]
    pub fn read_with<T: Decode<'a, C>, C>(&mut self, mut context: C) -> Result<T> {
        T::read(self, &mut context)
    }

    /// Borrows the next `len` bytes.
    ///
    /// # Errors
    /// If there are fewer, or the reader is inside a byte.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn bytes(&mut self, len: usize) -> Result<&'a [u8]> {
        self.require_boundary()?;
        let rest = self.state.rest;
        let Some(spare) = rest.len().checked_sub(len) else { return Err(self.short(len)) };
        let (taken, rest) =
            if M::BACKWARD { (&rest[spare..], &rest[..spare]) } else { rest.split_at(len) };
        self.state.rest = rest;
        Ok(taken)
    }

    /// Copies the next `N` bytes, which need not start at a byte boundary.
    ///
    /// # Errors
    /// If there are fewer.
    #[inline(always)]
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.converted(
            #[inline(always)]
            |bytes| bytes,
        )
    }

    /// The next `N` bytes as a `T`. An array inside a `Result` is unaligned, and the compiler would
    /// load it in pieces, so numbers are converted before they get there.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn converted<T, const N: usize>(
        &mut self,
        convert: impl FnOnce([u8; N]) -> T,
    ) -> Result<T> {
        let (rest, bit) = (self.state.rest, self.state.bit);
        if bit != 0 {
            let Some(after @ [_, ..]) = rest.get(N..) else { return Err(self.short(N + 1)) };
            self.state.rest = after;
            return Ok(convert(bits::shifted(rest, bit, self.state.partial_order)));
        }
        let parts = if M::BACKWARD {
            rest.split_last_chunk().map(|(rest, taken)| (taken, rest))
        } else {
            rest.split_first_chunk()
        };
        let Some((taken, rest)) = parts else { return Err(self.short(N)) };
        self.state.rest = rest;
        Ok(convert(*taken))
    }

    /// Borrows all that is left of the region or input.
    ///
    /// # Errors
    /// If more input may follow, or the reader is inside a byte.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn rest(&mut self) -> Result<&'a [u8]> {
        self.bytes(self.state.rest.len() + usize::from(self.state.edge == Edge::Open))
    }

    /// The next `len` bytes, or as many as there are, without moving.
    ///
    /// # Errors
    /// If there are fewer and more input may follow, or the reader is inside a byte.
    #[inline(always)]
    pub fn peek(&self, len: usize) -> Result<&'a [u8]> {
        let len = if self.state.edge == Edge::Open { len } else { len.min(self.state.rest.len()) };
        self.clone().bytes(len)
    }

    /// Whether no unread whole byte is left in the region or input.
    ///
    /// # Errors
    /// If that depends on input that has not arrived.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn at_end(&self) -> Result<bool> {
        let empty = self.whole_bytes().is_empty();
        if empty && self.state.edge == Edge::Open {
            return Err(self.short(self.state.rest.len() + 1));
        }
        Ok(empty)
    }

    /// Whether a stated length ends here, as opposed to the input.
    #[inline(always)]
    pub(crate) fn at_region_end(&self) -> bool {
        self.state.edge == Edge::Region && self.state.rest.is_empty()
    }

    /// The whole bytes that are neither read nor before the target of an offset.
    #[inline(always)]
    pub fn remainder(&self) -> &'a [u8] {
        let rest = self.whole_bytes();
        let reached = self.state.reach.map_or(0, |reach| reach.saturating_sub(self.index_of(rest)));
        &rest[reached.min(rest.len())..]
    }

    /// Checks that the input is used up.
    ///
    /// # Errors
    /// If a whole byte is left. Input in which an offset was followed may have such gaps.
    #[inline(always)]
    pub fn finish(&self) -> Result<()> {
        if self.is_finished() { Ok(()) } else { Err(self.left_over(())) }
    }

    /// The place in the file or stream, in whole bytes. Errors give this.
    #[inline(always)]
    pub fn offset(&self) -> u64 {
        self.state.base + self.index() as u64
    }

    /// The place in the file or stream, in bits.
    #[inline(always)]
    pub fn bit_offset(&self) -> u64 {
        self.offset() * 8 + u64::from(self.state.bit)
    }

    /// The distance in bytes from the `origin`, which offsets and alignment count from.
    #[inline(always)]
    pub fn position(&self) -> u64 {
        self.index().saturating_sub(self.state.origin) as u64
    }

    /// How many bits are left in the region or input.
    #[inline(always)]
    pub fn bits_left(&self) -> u64 {
        self.state.rest.len() as u64 * 8 - u64::from(self.state.bit)
    }

    /// The byte order in force.
    ///
    /// # Errors
    /// If none was stated.
    #[inline(always)]
    pub fn byte_order(&self) -> Result<ByteOrder> {
        match self.state.order.byte {
            Some(order) => Ok(order),
            None => Err(crate::error::misuse::no_byte_order(self.offset())),
        }
    }

    /// An error at the current place.
    #[inline(always)]
    pub fn error(&self, kind: ErrorKind) -> Error {
        Error::new(kind, self.offset())
    }

    #[inline(always)]
    pub(crate) fn is_backward(&self) -> bool {
        M::BACKWARD
    }

    /// Whether each field must be read on its own, for an inspector or from operands.
    #[inline(always)]
    pub(crate) fn is_attentive(&self) -> bool {
        M::Tap::ATTENTIVE
    }

    /// Whether more input may follow what is left.
    #[inline(always)]
    pub(crate) fn is_open(&self) -> bool {
        self.state.edge == Edge::Open
    }

    #[inline(always)]
    pub(crate) fn order(&self) -> Order {
        self.state.order
    }

    /// Whether values with these facts can be loaded from the bytes that come next.
    #[inline(always)]
    pub(crate) fn can_load(&self, facts: Facts) -> bool {
        let ordinary = !M::BACKWARD && !self.is_attentive() && self.at_boundary();
        ordinary && facts.is_content_with(self.state.order)
    }

    /// The next value, if it is plain and all there.
    #[doc(hidden)]
    #[inline(always)]
    pub fn load<T: Decode<'a, C>, C>(&mut self, _: &C) -> Option<T> {
        let size = const { T::READS.plain_size() }.filter(|_| self.can_load(T::READS))?;
        let bytes = self.state.rest.split_off(..size)?;
        Some(T::load_plain(bytes, self.state.order))
    }

    #[inline(always)]
    pub(crate) fn at_boundary(&self) -> bool {
        self.state.bit == 0
    }

    /// What is left of the region, whether or not more may arrive.
    #[inline(always)]
    pub(crate) fn available(&self) -> &'a [u8] {
        self.state.rest
    }

    /// The place in `input`.
    #[inline(always)]
    pub(crate) fn index(&self) -> usize {
        self.index_of(self.state.rest) + if M::BACKWARD { self.state.rest.len() } else { 0 }
    }

    #[inline(always)]
    pub(crate) fn bytes_of<K: Constant>(&self, constant: K) -> Result<K::Bytes> {
        match constant.bytes(self.state.order.byte) {
            Some(bytes) => Ok(bytes),
            None => Err(crate::error::misuse::no_byte_order(self.offset())),
        }
    }

    /// Moves past `expected` if it comes next.
    #[inline(always)]
    pub(crate) fn skip_if(&mut self, expected: &[u8]) -> Result<bool> {
        self.require_boundary()?;
        let rest = self.state.rest;
        match if M::BACKWARD { rest.strip_suffix(expected) } else { rest.strip_prefix(expected) } {
            Some(rest) => {
                self.state.rest = rest;
                Ok(true)
            }
            None if self.state.edge == Edge::Open && is_prefix(rest, expected) => {
                Err(self.short(rest.len() + 1))
            }
            None => Ok(false),
        }
    }

    /// The next supplied number, in a reader that has [`Operands`].
    #[inline(always)]
    pub(crate) fn operand(&self) -> Option<Result<u64>> {
        let number = self.mode.tap().operands()?.next();
        Some(number.ok_or_else(|| Error::invalid("the record has too few operands", self.offset())))
    }

    #[inline(always)]
    pub(crate) fn has_operands(&self) -> bool {
        self.mode.tap().operands().is_some()
    }

    /// The error for wanting `wanted` bytes of `rest`.
    #[inline(always)]
    pub(crate) fn short(&self, wanted: usize) -> Error {
        self.state.edge.short(wanted - self.state.rest.len(), self.offset())
    }

    #[inline(always)]
    pub(crate) fn require_boundary(&self) -> Result<()> {
        if self.state.bit == 0 {
            Ok(())
        } else {
            Err(crate::error::misuse::inside_a_byte(self.offset()))
        }
    }

    /// The error for the bytes that are left after `value`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn left_over<T>(&self, value: T) -> Error {
        #[cold]
        #[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
        fn trailing(left: &[u8], offset: u64) -> Error {
            Error::new(ErrorKind::Trailing, offset).with_found(left)
        }
        // Dropping it where it lies would take its address, and keep it in memory.
        drop((value, ()));
        let left = self.whole_bytes();
        trailing(left, self.state.base + self.index_of(left) as u64)
    }

    #[inline(always)]
    pub(crate) fn is_finished(&self) -> bool {
        self.state.reach.is_some() || self.whole_bytes().is_empty()
    }

    #[inline(always)]
    fn whole_bytes(&self) -> &'a [u8] {
        match self.state.rest {
            [_partial, whole @ ..] if self.state.bit != 0 => whole,
            whole => whole,
        }
    }

    #[inline(always)]
    fn index_of(&self, part: &[u8]) -> usize {
        part.as_ptr().addr() - self.state.input.as_ptr().addr()
    }
}

/// `whole.starts_with(part)` for a few bytes, without a call to compare memory.
#[inline(always)]
pub(crate) fn is_prefix(part: &[u8], whole: &[u8]) -> bool {
    part.len() <= whole.len() && whole.iter().zip(part).all(|(one, other)| one == other)
}

impl<M: Mode> core::fmt::Debug for Reader<'_, M> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let mut fields = f.debug_struct("Reader");
        fields.field("offset", &self.offset()).field("bits_left", &self.bits_left());
        fields.finish_non_exhaustive()
    }
}
