//! tokio-util: records over a socket.

use core::fmt;
use core::marker::PhantomData;
use std::io;

use bytes::{Buf, BytesMut};
use tokio_util::codec::{Decoder, Encoder};

use crate::stream::Progress;
use crate::{Decode, Encode, Limits, Writer};

/// A codec for `Framed` that reads records of type `T`, which borrows nothing, and writes any type.
///
/// A record is given as soon as its last byte has come, and a long one is not read again for each
/// piece. The `io::Error` for a damaged record holds the [`Error`](crate::Error), whose offset counts
/// from the first byte that this codec saw.
///
/// ```
/// use bytes::BytesMut;
/// use formats::{Decode, Encode, integrations::Codec};
/// use tokio_util::codec::{Decoder, Encoder};
///
/// #[derive(Debug, PartialEq, Decode, Encode)]
/// struct Line(#[format(terminator = b'\n')] String);
///
/// let (mut codec, mut buffer) = (Codec::<Line>::new(), BytesMut::new());
/// codec.encode(Line("hi".into()), &mut buffer)?;
/// assert_eq!(codec.decode(&mut buffer)?, Some(Line("hi".into())));
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Codec<T, C = ()> {
    progress: Progress,
    reading: C,
    writing: C,
    record: PhantomData<fn() -> T>,
}

impl<T> Codec<T> {
    /// A codec with the default limits, for types that need no context.
    pub fn new() -> Self {
        Self::with_context(())
    }
}

impl<T> Default for Codec<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T, C: Clone> Codec<T, C> {
    /// A codec with a copy of `context` for each direction, which only a whole record changes.
    pub fn with_context(context: C) -> Self {
        Self {
            progress: Progress::default(),
            reading: context.clone(),
            writing: context,
            record: PhantomData,
        }
    }

    /// Sets the limits. [`Limits::allocation`] bounds the size of a record.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.progress.limits = limits;
        self
    }

    /// The context of the next record that is read.
    pub fn reading_context(&mut self) -> &mut C {
        &mut self.reading
    }

    /// The context of the next record that is written.
    pub fn writing_context(&mut self) -> &mut C {
        &mut self.writing
    }
}

impl<T: for<'a> Decode<'a, C>, C: Clone> Codec<T, C> {
    #[inline]
    fn read(&mut self, buffer: &mut BytesMut, closed: bool) -> io::Result<Option<T>> {
        (self.progress.unread, self.progress.closed) = (0..buffer.len(), closed);
        let Some(record) = self.progress.read(buffer, &mut self.reading)? else {
            self.progress.limits.check_allocation(buffer.len() as u64, self.progress.offset())?;
            return Ok(None);
        };
        buffer.truncate(self.progress.unread.end);
        buffer.advance(self.progress.unread.start);
        self.progress.drop_read();
        Ok(Some(record))
    }
}

impl<T: for<'a> Decode<'a, C>, C: Clone> Decoder for Codec<T, C> {
    type Item = T;
    type Error = io::Error;

    #[inline]
    fn decode(&mut self, buffer: &mut BytesMut) -> io::Result<Option<T>> {
        self.read(buffer, false)
    }

    fn decode_eof(&mut self, buffer: &mut BytesMut) -> io::Result<Option<T>> {
        self.read(buffer, true)
    }
}

impl<T, U: Encode<C>, C: Clone> Encoder<U> for Codec<T, C> {
    type Error = io::Error;

    #[inline]
    fn encode(&mut self, record: U, buffer: &mut BytesMut) -> io::Result<()> {
        let mut context = self.writing.clone();
        Writer::run(buffer, |writer| {
            context.clone_from(&self.writing);
            record.write(writer, &mut context)
        })?;
        self.writing = context;
        Ok(())
    }
}

impl<T, C> fmt::Debug for Codec<T, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Codec").field("offset", &self.progress.offset()).finish_non_exhaustive()
    }
}
