//! Our types in a parser that reads from a stream.

use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use crate::{ByteOrder, Decode, Encode, Error, Reader, Result, Writer};

/// One of our types as a field of a binrw or deku type.
///
/// It inherits their byte order and takes whole bytes, and its offsets and alignment count from its
/// own start. It cannot borrow, since their streams lend nothing.
///
/// ```
/// # #[cfg(feature = "binrw")] {
/// use binrw::BinRead;
/// use formats::{Decode, adapters::Ours};
///
/// #[derive(Decode)]
/// struct Name(#[format(len_prefix = u16)] String);
///
/// #[derive(BinRead)]
/// #[br(big)]
/// struct User {
///     name: Ours<Name>,
///     age: u8,
/// }
///
/// let user = User::read(&mut std::io::Cursor::new(b"\0\x02al\x1e")).unwrap();
/// assert_eq!((user.name.0.0.as_str(), user.age), ("al", 30));
/// # }
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct Ours<T>(pub T);

impl<T> Deref for Ours<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Ours<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

/// Whether a stream can give back bytes that turn out not to be needed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rewind {
    Possible,
    #[cfg(feature = "deku")]
    Impossible,
}

/// A value pulled from a stream.
pub(super) struct Pulled<T> {
    pub(super) value: T,
    /// How many bytes were read past it.
    pub(super) surplus: usize,
}

impl<T: for<'a> Decode<'a>> Ours<T> {
    pub(super) fn pull(
        mut stream: impl Read,
        order: Option<ByteOrder>,
        rewind: Rewind,
    ) -> Result<Pulled<Self>> {
        // Reading exactly what is needed suits any stream, but for a long list it takes quadratic time.
        const EXACT_TRIES: usize = 64;
        let (mut bytes, mut wanted) = (Vec::new(), T::SIZE.bytes().unwrap_or(0));
        let mut tries = 0;
        loop {
            tries += 1;
            let got = stream.by_ref().take(wanted as u64).read_to_end(&mut bytes);
            let ended =
                got.map_err(|error: io::Error| Error::io(error, bytes.len() as u64))? < wanted;
            let reader = order.into_iter().fold(Reader::new(&bytes), Reader::with_byte_order);
            let mut reader = if ended { reader } else { reader.with_more_to_come() };
            let needed = match reader.read() {
                Ok(value) => {
                    return Ok(Pulled { value: Self(value), surplus: reader.remainder().len() });
                }
                Err(error) => error.needed().filter(|_| !ended).ok_or(error)?,
            };
            wanted = if tries > EXACT_TRIES && rewind == Rewind::Possible {
                needed.max(bytes.len())
            } else {
                needed
            };
        }
    }
}

impl<T: Encode> Ours<T> {
    pub(super) fn bytes(&self, order: Option<ByteOrder>) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        Writer::run(&mut bytes, |writer| {
            order.into_iter().for_each(|order| writer.set_byte_order(order));
            writer.write(&self.0)
        })?;
        Ok(bytes)
    }
}

/// Input that notes whether its end was met.
pub(super) struct Watched<'a> {
    pub(super) cursor: Cursor<&'a [u8]>,
    pub(super) met_end: bool,
}

impl<'a> Watched<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { cursor: Cursor::new(bytes), met_end: false }
    }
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
