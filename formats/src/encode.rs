//! The trait of what can be written.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use crate::decode::NoContext;
use crate::write::{Counter, Slice};
use crate::{Result, Sink, Writer};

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
    /// Roughly how much code the codec is when inlined.
    #[doc(hidden)]
    const WEIGHT: usize = 1;

    /// Overridden for `u8`, so that lists of bytes are copied at once.
    #[doc(hidden)]
    #[inline(always)]
    fn as_byte_slice(_items: &[Self]) -> Option<&[u8]>
    where
        Self: Sized,
    {
        None
    }

    /// Writes the value. This can be called more than once for one result; see [`Writer::run`].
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

    /// The exact length of the value's bytes, found without keeping them.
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
        let mut out = Vec::new();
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
        let mut counter = Counter(0);
        encode_to(self, &mut counter, context)?;
        Ok(counter.0)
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
