//! The trait of what can be written.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use crate::facts::{Facts, Measure};
use crate::traits::decode::NoContext;
use crate::write::{Counter, Slice};
use crate::{Result, Sink, Size, Writer};

/// A type that can be written as bytes.
///
/// `C` is the context that it needs from outside, if any. Derive this trait (see the
/// [attribute reference](crate::manual::attributes)), or write its one method:
///
/// ```
/// use formats::{Encode, Result, Sink, Writer};
///
/// /// Two decimal digits in one byte.
/// struct Bcd(u8);
///
/// impl Encode for Bcd {
///     fn write(&self, writer: &mut Writer<'_, impl Sink>, _: &mut ()) -> Result<()> {
///         writer.write(&(self.0 / 10 << 4 | self.0 % 10))
///     }
/// }
///
/// assert_eq!(Bcd(42).encode()?, [0x42]);
/// assert_eq!(Bcd(42).encoded_len()?, 1);
/// # Ok::<(), formats::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be written with the context `{C}`",
    note = "derive `Encode` for it; if it declares a context, pass one with `context = ...`",
    note = "for a type of another crate, use `via = ...` or `with = ...`"
)]
pub trait Encode<C = ()> {
    /// Writes the value. In a few layouts this is called more than once for one result; see [`Writer::run`].
    ///
    /// # Errors
    /// If the value would not read back, or the sink is full.
    fn write(&self, writer: &mut Writer<'_, impl Sink>, context: &mut C) -> Result<()>;

    /// The value's bytes.
    ///
    /// # Errors
    /// If the value would not read back.
    #[cfg(feature = "alloc")]
    #[inline]
    fn encode(&self) -> Result<Vec<u8>>
    where
        C: NoContext,
    {
        self.encode_with(C::NONE)
    }

    /// Appends the value's bytes to `out`.
    ///
    /// # Errors
    /// If the value would not read back. `out` is then as it was.
    #[cfg(feature = "alloc")]
    #[inline]
    fn encode_into(&self, out: &mut Vec<u8>) -> Result<()>
    where
        C: NoContext,
    {
        self.encode_into_with(out, C::NONE)
    }

    /// Writes the value at the start of `out` and returns its length.
    ///
    /// # Errors
    /// If the value would not read back, or does not fit.
    #[inline]
    fn encode_to_slice(&self, out: &mut [u8]) -> Result<usize>
    where
        C: NoContext,
    {
        self.encode_to_slice_with(out, C::NONE)
    }

    /// Writes the value to a stream in one piece, so that a refused value writes nothing.
    ///
    /// # Errors
    /// If the value would not read back, or the stream fails.
    #[cfg(feature = "std")]
    fn encode_to_io(&self, out: impl std::io::Write) -> Result<()>
    where
        C: NoContext,
    {
        self.encode_to_io_with(out, C::NONE)
    }

    /// The exact length of the value's bytes. They are not kept, unless the length depends on them.
    ///
    /// # Errors
    /// If the value does not fit its fields.
    #[inline]
    fn encoded_len(&self) -> Result<usize>
    where
        C: NoContext,
    {
        self.encoded_len_with(C::NONE)
    }

    /// [`encode`](Self::encode) with a context. For a `&mut` context use [`Writer::run`].
    ///
    /// # Errors
    /// As for `encode`.
    #[cfg(feature = "alloc")]
    #[inline]
    fn encode_with(&self, context: C) -> Result<Vec<u8>>
    where
        C: Clone,
    {
        // A measure is of a value in memory, but padding can make it anything.
        const MOST_AT_FIRST: usize = 1 << 30;
        let mut out = Vec::with_capacity(Self::measured_size(self).capacity().min(MOST_AT_FIRST));
        self.encode_into_with(&mut out, context)?;
        Ok(out)
    }

    /// [`encode_into`](Self::encode_into) with a context.
    ///
    /// # Errors
    /// As for `encode_into`.
    #[cfg(feature = "alloc")]
    #[inline]
    fn encode_into_with(&self, out: &mut Vec<u8>, context: C) -> Result<()>
    where
        C: Clone,
    {
        encode_to(self, out, context)
    }

    /// [`encode_to_slice`](Self::encode_to_slice) with a context.
    ///
    /// # Errors
    /// As for `encode_to_slice`.
    #[inline]
    fn encode_to_slice_with(&self, out: &mut [u8], context: C) -> Result<usize>
    where
        C: Clone,
    {
        let mut slice = Slice::new(out);
        encode_to(self, &mut slice, context)?;
        Ok(slice.filled())
    }

    /// [`encode_to_io`](Self::encode_to_io) with a context.
    ///
    /// # Errors
    /// As for `encode_to_io`.
    #[cfg(feature = "std")]
    fn encode_to_io_with(&self, mut out: impl std::io::Write, context: C) -> Result<()>
    where
        C: Clone,
    {
        out.write_all(&self.encode_with(context)?).map_err(|error| crate::Error::io(error, 0))
    }

    /// [`encoded_len`](Self::encoded_len) with a context.
    ///
    /// # Errors
    /// As for `encoded_len`.
    #[inline]
    fn encoded_len_with(&self, context: C) -> Result<usize>
    where
        C: Clone,
    {
        let mut counter = Counter::default();
        let counted = encode_to(self, &mut counter, context.clone());
        if !counter.misses_contents {
            return counted.map(|()| counter.len);
        }
        #[cfg(feature = "alloc")]
        return self.encode_with(context).map(|bytes| bytes.len());
        #[cfg(not(feature = "alloc"))]
        Err(crate::error::misuse::error(
            "this length depends on the bytes, so finding it needs the `alloc` feature",
            0,
        ))
    }

    /// The value's bytes, as like the `original` as they can be.
    ///
    /// What is unchanged keeps its bytes and its place, and so does all that nothing reads. Only a target
    /// that has outgrown its place moves. See [Offsets](crate::manual::offsets#writing-over-an-original).
    ///
    /// ```
    /// use formats::{Decode, Encode};
    ///
    /// #[derive(Decode, Encode)]
    /// struct Card<'a> {
    ///     #[format(pointer = u8, terminator = 0)]
    ///     name: &'a str,
    ///     #[format(pointer = u8, terminator = 0)]
    ///     town: &'a str,
    /// }
    ///
    /// let original = b"\x04\x08??Ann\0Ayr\0";
    /// let card = Card { name: "Annie", ..Card::decode(original)? };
    /// assert_eq!(card.encode_over(original)?, b"\x0c\x08??\0\0\0\0Ayr\0Annie\0");
    /// # Ok::<(), formats::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the original cannot be read, the value would not read back, or something that cannot move
    /// has grown over other bytes.
    #[cfg(feature = "alloc")]
    fn encode_over<'a>(&self, original: &'a [u8]) -> Result<Vec<u8>>
    where
        Self: crate::Decode<'a, C>,
        C: NoContext,
    {
        self.encode_over_with(crate::Reader::new(original), C::NONE)
    }

    /// [`encode_over`](Self::encode_over) with a context, and with the limits and the orders of a
    /// reader whose remainder is the original.
    ///
    /// # Errors
    /// As for `encode_over`.
    #[cfg(feature = "alloc")]
    fn encode_over_with<'a>(&self, original: crate::Reader<'a>, context: C) -> Result<Vec<u8>>
    where
        Self: crate::Decode<'a, C>,
        C: Clone,
    {
        crate::write::write_over(self, original, &context)
    }

    /// Writes the value to `out`, in place of what that holds, and reads it back to be sure of it.
    ///
    /// This finds what the writer [takes on trust](crate::manual::attributes#what-the-writer-takes-on-trust).
    /// If the value has a stored length, offset or checksum that is out of date, it cannot read back
    /// equal; what is read must then be written as the same bytes.
    ///
    /// ```
    /// use formats::{Decode, Encode, ErrorKind};
    ///
    /// #[derive(PartialEq, Decode, Encode)]
    /// struct Even(#[format(via(u8, read = |half| half * 2, write = |whole| whole / 2))] u8);
    ///
    /// let mut out = Vec::new();
    /// assert_eq!(Even(6).encode_checked(&mut out)?, [3]);
    /// assert_eq!(Even(7).encode_checked(&mut out).unwrap_err().kind(), ErrorKind::Ambiguous);
    /// # Ok::<(), formats::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the value is refused, or does not read back.
    #[cfg(feature = "alloc")]
    fn encode_checked<'a>(&self, out: &'a mut Vec<u8>) -> Result<&'a [u8]>
    where
        Self: crate::Decode<'a, C> + PartialEq,
        C: NoContext,
    {
        self.encode_checked_with(out, C::NONE)
    }

    /// [`encode_checked`](Self::encode_checked) with a context.
    ///
    /// # Errors
    /// As for `encode_checked`.
    #[cfg(feature = "alloc")]
    fn encode_checked_with<'a>(&self, out: &'a mut Vec<u8>, context: C) -> Result<&'a [u8]>
    where
        Self: crate::Decode<'a, C> + PartialEq,
        C: Clone,
    {
        use crate::write::Recomputed;

        let mut recomputed = Recomputed::Nothing;
        out.clear();
        Writer::run(out, |writer| {
            recomputed = writer.recomputes(|writer| self.write(writer, &mut context.clone()))?;
            Ok(())
        })?;
        let mut reader = crate::Reader::new(out).with_limits(crate::Limits::NONE);
        let again: Self = reader.read_with(context.clone())?;
        reader.finish()?;
        #[allow(clippy::eq_op, reason = "a value that holds a NaN equals nothing")]
        let comparable = recomputed == Recomputed::Nothing && self == self;
        if *self == again || !comparable && again.encode_with(context)? == *out {
            return Ok(out);
        }
        Err(crate::Error::new(crate::ErrorKind::Ambiguous, 0))
    }

    #[doc(hidden)]
    const WRITES: Facts = Facts::opaque(Size::Variable);

    /// The fields at constant places, named if nothing else in the type looks at them.
    #[doc(hidden)]
    const MEMBERS: &'static [crate::read::Part] = &[];

    #[doc(hidden)]
    const AMEND: Option<crate::write::Amender<Self>> = None;

    // Unlike the facts, these never ask another type, so a list or a pointer can ask them of its contents.
    #[doc(hidden)]
    const IS_BYTE: bool = false;
    #[doc(hidden)]
    const IS_BYTES: bool = false;
    #[doc(hidden)]
    const IS_BYTE_ARRAY: bool = false;

    /// The reader borrows its bytes, so it must start at a byte boundary.
    #[doc(hidden)]
    const BORROWS_BYTES: bool = false;

    #[doc(hidden)]
    #[inline(always)]
    fn measured_size(_value: &Self) -> Measure {
        Measure::of(Self::WRITES)
    }

    /// Overridden for `u8`, so that lists of bytes are copied at once.
    #[doc(hidden)]
    #[inline(always)]
    fn as_byte_slice(_items: &[Self]) -> Option<&[u8]>
    where
        Self: Sized,
    {
        None
    }

    /// Writes all of `items` in one go and returns `true`, or does nothing.
    #[doc(hidden)]
    #[inline(always)]
    fn write_at_once(_items: &[Self], _: &mut Writer<'_, impl Sink>) -> bool
    where
        Self: Sized,
    {
        false
    }

    /// The counterpart of `Decode::read_before_fill`.
    #[doc(hidden)]
    #[inline(always)]
    fn write_before_fill(
        value: &Self,
        _fill: u8,
        writer: &mut Writer<'_, impl Sink>,
        context: &mut C,
    ) -> Result<()> {
        value.write(writer, context)
    }

    /// The counterpart of `Decode::read_present`.
    #[doc(hidden)]
    #[inline(always)]
    fn write_present(
        value: &Self,
        writer: &mut Writer<'_, impl Sink>,
        context: &mut C,
    ) -> Result<()> {
        value.write(writer, context)
    }
}

#[inline(always)]
fn encode_to<C: Clone>(
    value: &(impl Encode<C> + ?Sized),
    sink: &mut impl Sink,
    context: C,
) -> Result<()> {
    Writer::run(
        sink,
        #[inline(always)]
        |writer| value.write(writer, &mut context.clone()),
    )
}
