//! binrw.

use alloc::boxed::Box;
use alloc::string::ToString;
use alloc::vec::Vec;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};

use binrw::{BinRead, BinResult, BinWrite, Endian};

use super::ours::{Ours, Pulled, Rewind};
use crate::codec::{ReadField, WriteField};
use crate::{ByteOrder, Decode, Encode, Error, ErrorKind, Mode, Reader, Result, Sink, Writer};

/// The codec of a binrw type that takes no arguments.
///
/// It gets the byte order in force, and stream positions that count from the `origin`.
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

fn read<T: BinRead>(reader: &mut Reader<'_, impl Mode>, arguments: T::Args<'_>) -> Result<T> {
    let (bytes, start) = reader.since_origin()?;
    let mut stream = Watched { cursor: Cursor::new(bytes), met_end: false };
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
        .map_err(|error| foreign(&error, writer.offset()))?;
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

/// Input that notes whether its end was met.
struct Watched<'a> {
    cursor: Cursor<&'a [u8]>,
    met_end: bool,
}

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.cursor.read(buffer).inspect(|len| self.met_end |= *len < buffer.len())
    }
}

impl Seek for Watched<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.met_end |= matches!(to, SeekFrom::End(_));
        self.cursor.seek(to)
    }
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
