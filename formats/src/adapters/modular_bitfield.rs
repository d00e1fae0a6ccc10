//! modular-bitfield.

use modular_bitfield::Specifier;

use crate::codec::{Bits, ReadField, WriteField};
use crate::{Error, Mode, Reader, Result, Sink, Writer};

/// The codec of a `#[bitfield]` struct of `N` bytes, which are on the wire as they are in memory.
///
/// ```
/// use formats::{Decode, Encode, adapters::Bitfield};
/// use modular_bitfield::prelude::*;
///
/// #[bitfield]
/// #[derive(Clone)]
/// pub struct Flags {
///     low: B4,
///     high: B12,
/// }
///
/// #[derive(Decode, Encode)]
/// struct Header(#[format(with = Bitfield::<2>)] Flags);
///
/// assert_eq!(Header::decode(&[0x21, 0x43])?.0.high(), 0x432);
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Bitfield<const N: usize>;

impl<'a, T: TryFrom<[u8; N]>, const N: usize> ReadField<'a, T> for Bitfield<N> {
    #[inline]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        let (offset, bytes) = (reader.offset(), reader.read::<[u8; N]>()?);
        T::try_from(bytes)
            .map_err(|_| Error::invalid("the spare bits are not zero", offset).with_found(bytes))
    }
}

impl<T: Clone + Into<[u8; N]>, const N: usize> WriteField<T> for Bitfield<N> {
    #[inline]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        writer.bytes(&value.clone().into())
    }
}

/// The codec of an enum or struct that derives `Specifier`: a bit field of its width, in the bit
/// order in force. With `msb_first`, a 16-bit struct is a big-endian word.
///
/// ```
/// use formats::{Decode, Encode, adapters::Specified};
///
/// #[derive(Clone, Debug, PartialEq, modular_bitfield::Specifier)]
/// enum Mode {
///     Off,
///     On,
/// }
///
/// #[derive(Debug, PartialEq, Decode, Encode)]
/// #[format(lsb_first)]
/// struct Control(#[format(with = Specified)] Mode, #[format(bits = 7)] u8);
///
/// formats::assert_bytes(&Control(Mode::On, 2), &[0b101]);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Specified;

impl<'a, T: Specifier<InOut = T, Bytes: TryFrom<u128>>> ReadField<'a, T> for Specified {
    #[inline]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        let offset = reader.offset();
        let raw: u128 = Bits(T::BITS as u32).read(reader)?;
        let value = raw.try_into().ok().and_then(|bytes| T::from_bytes(bytes).ok());
        value.ok_or_else(|| Error::invalid("no value has these bits", offset).with_found(raw))
    }
}

impl<T: Specifier<InOut = T, Bytes: Into<u128>> + Clone> WriteField<T> for Specified {
    #[inline]
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        let raw =
            T::into_bytes(value.clone()).map_err(|_| writer.error(crate::ErrorKind::OutOfRange))?;
        Bits(T::BITS as u32).write(&raw.into(), writer)
    }
}
