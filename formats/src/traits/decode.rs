//! The trait of what can be read.

use crate::facts::Facts;
use crate::facts::order::Order;
use crate::read::{Deferred, Given};
use crate::{Mode, Reader, Records, Result, Size};

/// A type that can be read from bytes, borrowing from them for `'a`.
///
/// `C` is the context that it needs from outside, if any. Derive this trait (see the
/// [attribute reference](crate::manual::attributes)), or write its one method:
///
/// ```
/// use formats::{Decode, Mode, Reader, Result};
///
/// /// Two decimal digits in one byte.
/// #[derive(Debug, PartialEq)]
/// struct Bcd(u8);
///
/// impl<'a> Decode<'a> for Bcd {
///     fn read(reader: &mut Reader<'a, impl Mode>, _: &mut ()) -> Result<Self> {
///         let byte: u8 = reader.read()?;
///         Ok(Bcd((byte >> 4) * 10 + (byte & 15)))
///     }
/// }
///
/// assert_eq!(Bcd::decode(&[0x42])?, Bcd(42));
/// # Ok::<(), formats::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be read with the context `{C}`",
    note = "derive `Decode` for it; if it declares a context, pass one with `context = ...`",
    note = "for a type of another crate, use `via = ...` or `with = ...`"
)]
pub trait Decode<'a, C = ()>: Sized {
    /// How much of the wire every value takes.
    const SIZE: Size = Size::Variable;

    /// Reads one value and moves `reader` past it.
    ///
    /// # Errors
    /// If the bytes are not such a value. The reader's position is then unspecified.
    fn read(reader: &mut Reader<'a, impl Mode>, context: &mut C) -> Result<Self>;

    /// Reads a value that takes the whole of `bytes`.
    ///
    /// # Errors
    /// If the bytes are not such a value, or some are left over.
    #[inline(always)]
    fn decode(bytes: &'a [u8]) -> Result<Self>
    where
        C: NoContext,
    {
        Self::decode_with(bytes, C::NONE)
    }

    /// Reads a value from the start of `bytes` and returns what is left.
    ///
    /// # Errors
    /// If the bytes are not such a value. [`Error::needed`](crate::Error::needed) tells whether
    /// more of them might help.
    #[inline(always)]
    fn decode_prefix(bytes: &'a [u8]) -> Result<(Self, &'a [u8])>
    where
        C: NoContext,
    {
        Self::decode_prefix_with(bytes, C::NONE)
    }

    /// Reads values one after another, to the end of `bytes` or the first error.
    #[inline]
    fn decode_each(bytes: &'a [u8]) -> Records<'a, Self, C>
    where
        C: NoContext,
    {
        Self::decode_each_with(bytes, C::NONE)
    }

    /// Reads a value in spite of [some kinds of damage](crate::manual::attributes#lenient-reading), and
    /// lists that. It looks into every [`Lazy`](crate::Lazy), and is several times slower than `decode`.
    ///
    /// ```
    /// use formats::Decode;
    ///
    /// #[derive(Decode)]
    /// struct Sound<'a> {
    ///     rate: u8,
    ///     #[format(len_prefix = u8)]
    ///     samples: &'a [u8],
    /// }
    ///
    /// let (sound, faults) = Sound::decode_lenient(&[44, 4, 1, 2])?;
    /// assert_eq!((sound.rate, sound.samples), (44, &[1, 2][..]));
    /// assert_eq!((faults[0].path(), faults[0].offset()), ("samples", 2));
    /// # Ok::<(), formats::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the bytes have other damage.
    #[cfg(feature = "alloc")]
    fn decode_lenient(bytes: &'a [u8]) -> Result<(Self, alloc::vec::Vec<crate::inspect::Fault>)>
    where
        C: NoContext,
    {
        Reader::new(bytes).listing_faults(|reader| {
            let value = reader.read_with(C::NONE)?;
            reader.finish().map(|()| value)
        })
    }

    /// [`decode`](Self::decode) with a context.
    ///
    /// # Errors
    /// As for `decode`.
    #[inline(always)]
    fn decode_with(bytes: &'a [u8], context: C) -> Result<Self> {
        if const { Self::READS.is_self_contained() }
            && Some(bytes.len()) == const { Self::READS.plain_size() }
        {
            return Ok(Self::load_plain(bytes, Order::default()));
        }
        if const { Self::READS.is_self_contained() } {
            return Err(misfit::<Self, C>(bytes, context));
        }
        if const { Self::READS.is_light() } {
            whole(bytes, context)
        } else {
            called(bytes, context, whole)
        }
    }

    /// [`decode_prefix`](Self::decode_prefix) with a context.
    ///
    /// # Errors
    /// As for `decode_prefix`.
    #[inline(always)]
    fn decode_prefix_with(bytes: &'a [u8], context: C) -> Result<(Self, &'a [u8])> {
        if const { Self::READS.is_light() } {
            prefix(bytes, context)
        } else {
            called(bytes, context, prefix)
        }
    }

    /// [`decode_each`](Self::decode_each) with a context, which the values share.
    #[inline]
    fn decode_each_with(bytes: &'a [u8], context: C) -> Records<'a, Self, C> {
        Records::new(Reader::new(bytes), context)
    }

    #[doc(hidden)]
    const READS: Facts = Facts::opaque(Self::SIZE);

    /// Set for `u8`, so that lists of bytes are copied at once.
    #[doc(hidden)]
    const FROM_BYTE: Option<fn(u8) -> Self> = None;

    /// The value that `bytes` hold, for a type whose facts give it a plain size.
    #[doc(hidden)]
    fn load_plain(_bytes: &'a [u8], _: Order) -> Self {
        unreachable!("only plain types are loaded")
    }

    /// `read` in a region that ends with `fill`, which a list stops before.
    #[doc(hidden)]
    #[inline(always)]
    fn read_before_fill(
        _fill: u8,
        reader: &mut Reader<'a, impl Mode>,
        context: &mut C,
    ) -> Result<Self> {
        Self::read(reader, context)
    }

    /// Whether it can leave its value to be read later, which `defer` then does.
    #[doc(hidden)]
    const DEFERS: bool = false;

    #[doc(hidden)]
    fn defer(_: Deferred<'a>, _: &mut Reader<'a, impl Mode>, _: &C) -> Result<Self> {
        unreachable!("only what is lazy is deferred")
    }

    /// `read` with the end of a list or the tag of an enum, which was given before reading was deferred.
    #[doc(hidden)]
    fn read_given(_: Given, reader: &mut Reader<'a, impl Mode>, _: &mut C) -> Result<Self> {
        Err(crate::error::misuse::not_deferrable(reader.offset()))
    }

    /// `read` where an attribute says that the value is there, which an `Option` goes by.
    #[doc(hidden)]
    #[inline(always)]
    fn read_present(reader: &mut Reader<'a, impl Mode>, context: &mut C) -> Result<Self> {
        Self::read(reader, context)
    }

    #[cfg(feature = "alloc")]
    #[doc(hidden)]
    #[inline]
    fn read_boxed(
        reader: &mut Reader<'a, impl Mode>,
        context: &mut C,
    ) -> Result<alloc::boxed::Box<Self>> {
        reader.allocate(size_of::<Self>())?;
        Self::read(reader, context).map(alloc::boxed::Box::new)
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn whole<'a, T: Decode<'a, C>, C>(bytes: &'a [u8], mut context: C) -> Result<T> {
    let mut reader = Reader::new(bytes).alone();
    let value = T::read(&mut reader, &mut context)?;
    if reader.is_finished() { Ok(value) } else { Err(reader.left_over(value)) }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn prefix<'a, T: Decode<'a, C>, C>(bytes: &'a [u8], mut context: C) -> Result<(T, &'a [u8])> {
    let mut reader = Reader::new(bytes);
    let value = T::read(&mut reader, &mut context)?;
    Ok((value, reader.remainder()))
}

/// A light type is read where it is asked for, however often. For others the compiler decides.
#[inline]
fn called<'a, T, C>(bytes: &'a [u8], context: C, read: impl FnOnce(&'a [u8], C) -> T) -> T {
    read(bytes, context)
}

/// Why bytes of another length are not a plain `T`.
#[cold]
#[cfg_attr(not(any(feature = "alloc", debug_assertions)), inline(always))]
fn misfit<'a, T: Decode<'a, C>, C>(bytes: &'a [u8], context: C) -> crate::Error {
    whole::<T, C>(bytes, context).err().unwrap_or_else(|| unreachable!("a plain type has one size"))
}

/// The context `()`, of types that need none.
#[diagnostic::on_unimplemented(
    message = "this type needs a context of type `{Self}`",
    note = "call the method whose name ends in `_with`, and pass the context"
)]
pub trait NoContext: Copy {
    const NONE: Self;
}

impl NoContext for () {
    const NONE: Self = ();
}
