//! binrw.

use alloc::boxed::Box;
use alloc::string::ToString;
use alloc::vec::Vec;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};

use binrw::meta::{ReadEndian, WriteEndian};
use binrw::{BinRead, BinResult, BinWrite, Endian};

use super::ours::{Ours, Pulled, Rewind, Watched};
use crate::codec::{ReadField, WriteField};
use crate::facts::order::Order;
use crate::facts::probe::OnOne;
use crate::fuzz::{GenerateField, Source};
use crate::{ByteOrder, Decode, Encode, Error, ErrorKind, Mode, Reader, Result, Sink, Writer};

/// The codec of a binrw type that takes no arguments.
///
/// It gets the byte order in force, of which there need be none if the type states its own, and stream positions that count from the `origin`.
///
/// ```
/// use formats::{Decode, Encode, adapters::Binrw};
///
/// #[derive(Debug, PartialEq, Decode, Encode)]
/// #[format(little)]
/// struct Named(#[format(with = Binrw)] binrw::NullString, u8);
///
/// formats::assert_bytes(&Named("ls".into(), 7), b"ls\0\x07");
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Binrw;

/// [`Binrw`] with these arguments, in both directions.
///
/// ```
/// use formats::{Decode, adapters::BinrwWith};
///
/// #[derive(binrw::BinRead)]
/// #[br(import(len: u8))]
/// struct Blob(#[br(count = len)] Vec<u8>);
///
/// #[derive(Decode)]
/// #[format(little)]
/// struct Framed(u8, #[format(with = BinrwWith((_0,)))] Blob);
///
/// assert_eq!(Framed::decode(&[1, 9])?.1.0, [9]);
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct BinrwWith<A>(pub A);

impl<'a, T: BinRead<Args<'a>: Default>> ReadField<'a, T> for Binrw {
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        read(reader, Default::default())
    }
}

impl<'a, T: BinRead<Args<'a> = A>, A: Clone> ReadField<'a, T> for BinrwWith<A> {
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        read(reader, self.0.clone())
    }
}

impl<T: for<'a> BinWrite<Args<'a>: Default>> WriteField<T> for Binrw {
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        write(value, writer, Default::default())
    }
}

impl<T: for<'a> BinWrite<Args<'a> = A>, A: Clone> WriteField<T> for BinrwWith<A> {
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        write(value, writer, self.0.clone())
    }
}

/// A codec for a type that ignores the order it is given, but must be given one.
pub struct OwnOrder<C>(C);

const ANY_ORDER: Order = Order { byte: Some(ByteOrder::Little), bit: None };

impl<'a, T, C: ReadField<'a, T>> ReadField<'a, T> for OwnOrder<C> {
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<T> {
        let outer = reader.state_order(reader.order().or(ANY_ORDER));
        self.0.read(reader).inspect(|_| reader.restore_order(outer))
    }
}

impl<T, C: WriteField<T>> WriteField<T> for OwnOrder<C> {
    fn write(&mut self, value: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        let outer = writer.state_order(writer.order().or(ANY_ORDER));
        self.0.write(value, writer).map(|()| writer.restore_order(outer))
    }
}

impl<'a, T, C: GenerateField<'a, T>> GenerateField<'a, T> for OwnOrder<C> {
    fn generate(&mut self, source: &mut Source<'a>) -> Option<T> {
        self.0.generate(source)
    }
}

macro_rules! own_order {
    ($($bound:ident $method:ident [$($generics:tt)*] $codec:ty;)*) => {$(
        #[doc(hidden)]
        impl<T: $bound, $($generics)*> OnOne<T, $codec> {
            pub fn $method(self) -> OwnOrder<$codec> {
                OwnOrder(self.0)
            }
        }
    )*};
}
own_order! {
    ReadEndian reading [] Binrw;
    ReadEndian reading [A] BinrwWith<A>;
    WriteEndian writing [] Binrw;
    WriteEndian writing [A] BinrwWith<A>;
}

fn read<T: BinRead>(reader: &mut Reader<'_, impl Mode>, arguments: T::Args<'_>) -> Result<T> {
    let (bytes, start) = reader.since_origin()?;
    let mut stream = Watched::new(bytes);
    stream.cursor.set_position(start as u64);
    let result = T::read_options(&mut stream, endian(reader.byte_order()?), arguments);
    if stream.met_end {
        // What reads to the end may succeed on input that has not all arrived.
        reader.clone().rest()?;
    }
    match result {
        // Padding can leave the stream past its end, which this refuses.
        Ok(value) => {
            reader.bytes((stream.cursor.position() as usize).saturating_sub(start)).map(|_| value)
        }
        Err(error) if error.is_eof() => Err(reader.short(bytes.len() - start + 1)),
        Err(error) => Err(foreign(&error, reader.offset())),
    }
}

fn write<T: BinWrite>(
    value: &T,
    writer: &mut Writer<'_, impl Sink>,
    arguments: T::Args<'_>,
) -> Result<()> {
    let mut stream = Shifted { cursor: Cursor::new(Vec::new()), start: writer.position() };
    value
        .write_options(&mut stream, endian(writer.byte_order()?), arguments)
        .map_err(|error| foreign(&error, writer.here()))?;
    writer.bytes(stream.cursor.get_ref())
}

fn foreign(error: &binrw::Error, offset: u64) -> Error {
    Error::new(ErrorKind::Invalid, offset).with_cause(error.root_cause().to_string())
}

fn endian(order: ByteOrder) -> Endian {
    if order == ByteOrder::Big { Endian::Big } else { Endian::Little }
}

fn byte_order(endian: Endian) -> Option<ByteOrder> {
    Some(if endian == Endian::Big { ByteOrder::Big } else { ByteOrder::Little })
}

/// Output whose positions begin at `start`.
struct Shifted {
    cursor: Cursor<Vec<u8>>,
    start: u64,
}

impl Write for Shifted {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.cursor.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Shifted {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let outside = || {
            io::Error::new(
                io::ErrorKind::InvalidInput,
                "a binrw field cannot write before its own start",
            )
        };
        let to = match to {
            SeekFrom::Start(position) => {
                SeekFrom::Start(position.checked_sub(self.start).ok_or_else(outside)?)
            }
            relative => relative,
        };
        Ok(self.cursor.seek(to)? + self.start)
    }
}

impl<T: for<'a> Decode<'a>> BinRead for Ours<T> {
    type Args<'a> = ();

    fn read_options<R: Read + Seek>(stream: &mut R, endian: Endian, (): ()) -> BinResult<Self> {
        let start = stream.stream_position()?;
        match Self::pull(&mut *stream, byte_order(endian), Rewind::Possible) {
            Ok(Pulled { value, surplus: 0 }) => Ok(value),
            Ok(Pulled { value, surplus }) => {
                Ok(stream.seek_relative(-(surplus as i64)).map(|()| value)?)
            }
            Err(error) => {
                // As derived readers do. The first error says more than a stream that cannot seek.
                let _ = stream.seek(SeekFrom::Start(start));
                Err(theirs(error, start))
            }
        }
    }
}

impl<T: Encode> BinWrite for Ours<T> {
    type Args<'a> = ();

    fn write_options<W: Write + Seek>(
        &self,
        stream: &mut W,
        endian: Endian,
        (): (),
    ) -> BinResult<()> {
        match self.bytes(byte_order(endian)) {
            Ok(bytes) => Ok(stream.write_all(&bytes)?),
            Err(error) => Err(theirs(error, stream.stream_position()?)),
        }
    }
}

fn theirs(error: Error, start: u64) -> binrw::Error {
    let pos = start + error.offset();
    match error.kind() {
        // This is what `is_eof` and `until_eof` look for.
        ErrorKind::Incomplete { .. } | ErrorKind::Io => {
            binrw::Error::Io(error.with_offset(pos).into())
        }
        _ => binrw::Error::Custom { pos, err: Box::new(error.with_offset(pos)) },
    }
}
