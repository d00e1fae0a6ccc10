//! deku.

use alloc::string::ToString;
use alloc::vec::Vec;
use std::io::{self, Cursor, Read, Seek, Write};

use deku::ctx::{Endian, Order};
use deku::error::NeedSize;
use deku::{DekuError, DekuReader, DekuWriter};

use super::ours::{Ours, Pulled, Rewind, Watched};
use crate::codec::{ReadField, WriteField};
use crate::{
    BitOrder, ByteOrder, Decode, Encode, Error, ErrorKind, Mode, Reader, Result, Sink, Writer,
};

/// The codec of a deku type that takes no context.
///
/// The type states its own byte order, as in deku. To start or end inside a byte, it needs
/// `msb_first` around it.
///
/// ```
/// use deku::{DekuRead, DekuWrite};
/// use formats::{Decode, Encode, adapters::Deku};
///
/// #[derive(Debug, PartialEq, DekuRead, DekuWrite)]
/// struct Level(#[deku(bits = 3)] u8);
///
/// #[derive(Debug, PartialEq, Decode, Encode)]
/// #[format(msb_first)]
/// struct Packed(#[format(bits = 5)] u8, #[format(with = Deku)] Level);
///
/// formats::assert_bytes(&Packed(1, Level(2)), &[0b00001_010]);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Deku;

/// [`Deku`] with this context.
///
/// ```
/// use deku::ctx::Endian;
/// use formats::{Decode, adapters::DekuWith};
///
/// #[derive(Decode)]
/// struct Port(#[format(with = DekuWith(Endian::Big))] u16);
///
/// assert_eq!(Port::decode(&[0, 80])?.0, 80);
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct DekuWith<C>(pub C);

impl<'a, T: DekuReader<'a>> ReadField<'a, T> for Deku {
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        DekuWith(()).read(reader)
    }
}

impl<T: DekuWriter> WriteField<T> for Deku {
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        DekuWith(()).write(value, writer)
    }
}

impl<'a, T: DekuReader<'a, C>, C: Clone> ReadField<'a, T> for DekuWith<C> {
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        if reader.is_backward() {
            return Err(crate::error::misuse::not_backward(reader.offset()));
        }
        let (bytes, used) = (reader.available(), (reader.bit_offset() % 8) as usize);
        let mut input = Watched::new(bytes);
        let mut stream = deku::reader::Reader::new(&mut input);
        let read = stream
            .skip_bits(used, Order::Msb0)
            .and_then(|()| T::from_reader_with_ctx(&mut stream, self.0.clone()));
        // The count of bits is wrong after a seek, so whole bytes come from the position.
        let spare = stream.bits_read.wrapping_neg() % 8;
        let looked_ahead = matches!(stream.leftover, Some(deku::reader::Leftover::Byte(_)));
        if input.met_end && reader.is_open() {
            return Err(reader.short(bytes.len() + 1));
        }
        match read {
            Ok(value) => {
                if used + spare > 0 {
                    require_msb_first(reader.bit_order()?, reader.offset())?;
                }
                let end =
                    (input.cursor.position() as usize - usize::from(looked_ahead)) * 8 - spare;
                reader.skip_bits(end.saturating_sub(used)).map(|()| value)
            }
            Err(DekuError::Incomplete(_)) => Err(reader.short(bytes.len() + 1)),
            Err(error) => Err(reader.error(ErrorKind::Invalid).with_cause(error)),
        }
    }
}

fn require_msb_first(order: BitOrder, offset: u64) -> Result<()> {
    match order {
        BitOrder::MsbFirst => Ok(()),
        BitOrder::LsbFirst => Err(crate::error::misuse::error(
            "a deku type that shares a byte needs `msb_first`",
            offset,
        )),
    }
}

impl<T: DekuWriter<C>, C: Clone> WriteField<T> for DekuWith<C> {
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        let mut bytes = Vec::new();
        let mut stream = deku::writer::Writer::new(Cursor::new(&mut bytes));
        let written = value.to_writer(&mut stream, self.0.clone()).and_then(|()| {
            let odd = stream.rest().len() as u32;
            stream.finalize().map(|()| odd)
        });
        let odd = written.map_err(|error| writer.error(ErrorKind::Invalid).with_cause(error))?;
        writer.require_forward()?;
        if odd > 0 || !writer.at_boundary() {
            require_msb_first(writer.bit_order()?, writer.here())?;
        }
        match (odd, bytes.split_last()) {
            (odd @ 1.., Some((last, whole))) => {
                writer.bytes(whole).and_then(|()| writer.bits((last >> (8 - odd)).into(), odd))
            }
            _ => writer.bytes(&bytes),
        }
    }
}

/// deku's own cursor as a stream of bytes, which works inside a byte too.
struct Bytewise<'r, R: Read + Seek>(&'r mut deku::reader::Reader<R>);

impl<R: Read + Seek> Read for Bytewise<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(byte) = buffer.first_chunk_mut::<1>() else { return Ok(0) };
        match self.0.read_bytes_const_into(byte, Order::Msb0) {
            Ok(()) => Ok(1),
            Err(DekuError::Incomplete(_)) => Ok(0),
            Err(error) => Err(io::Error::other(error)),
        }
    }
}

impl<T: for<'a> Decode<'a>> Ours<T> {
    fn from_deku<R: Read + Seek>(
        stream: &mut deku::reader::Reader<R>,
        order: Option<ByteOrder>,
    ) -> Result<Self, DekuError> {
        let rewind =
            if stream.bits_read.is_multiple_of(8) { Rewind::Possible } else { Rewind::Impossible };
        let Pulled { value, surplus } =
            Self::pull(Bytewise(stream), order, rewind).map_err(theirs)?;
        if surplus > 0 && rewind == Rewind::Impossible {
            return Err(DekuError::Parse(
                "a type that looks ahead must start at a byte boundary".into(),
            ));
        }
        if surplus > 0 {
            // deku's own `seek` would leave its count of bits too high.
            stream
                .as_mut()
                .seek_relative(-(surplus as i64))
                .map_err(|error| DekuError::Io(error.kind()))?;
            stream.bits_read -= surplus * 8;
        }
        Ok(value)
    }
}

macro_rules! contexts {
    ($($context:ty => $order:expr;)*) => {$(
        impl<T: for<'a> Decode<'a>> DekuReader<'_, $context> for Ours<T> {
            fn from_reader_with_ctx<R: Read + Seek>(stream: &mut deku::reader::Reader<R>, context: $context) -> Result<Self, DekuError> {
                Self::from_deku(stream, $order(context))
            }
        }

        impl<T: Encode> DekuWriter<$context> for Ours<T> {
            fn to_writer<W: Write + Seek>(&self, stream: &mut deku::writer::Writer<W>, context: $context) -> Result<(), DekuError> {
                stream.write_bytes(&self.bytes($order(context)).map_err(theirs)?)
            }
        }
    )*};
}
contexts! {
    () => |()| None;
    Endian => |endian| Some(if endian == Endian::Big { ByteOrder::Big } else { ByteOrder::Little });
}

fn theirs(error: Error) -> DekuError {
    match error.needed() {
        Some(needed) => DekuError::Incomplete(NeedSize::new(needed.saturating_mul(8))),
        None => DekuError::Parse(error.to_string().into()),
    }
}
