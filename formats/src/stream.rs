//! Records from input that arrives in pieces, in memory bounded by the largest record.
//!
//! [`Stream`] pulls from an `io::Read`. [`Feed`] does no I/O, so any loop can push to it, async ones
//! too. Both hand out a [`Batch`], whose records borrow from the buffer until it is next filled.

use alloc::vec::Vec;

use crate::{Decode, Limits, Reader, Result};

/// A buffer that turns pieces of input into records.
///
/// ```
/// use formats::{Decode, stream::Feed};
///
/// #[derive(Decode)]
/// struct Line<'a>(#[format(terminator = b'\n')] &'a str);
///
/// let mut feed = Feed::new();
/// let mut lines = Vec::new();
/// for piece in [&b"one\ntw"[..], b"o\n"] {
///     feed.push(piece)?; // or `socket.read(feed.space()?).await`, then `feed.fill(n)`
///     let mut batch = feed.batch();
///     while let Some(Line(text)) = batch.read()? {
///         lines.push(text.to_owned());
///     }
/// }
/// feed.close();
/// assert!(feed.batch().read::<Line>()?.is_none()); // half a line would be an error now
/// assert_eq!(lines, ["one", "two"]);
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Feed {
    buffer: Vec<u8>,
    filled: usize,
    progress: Progress,
}

#[derive(Debug, Default)]
struct Progress {
    /// The bytes of the buffer that belong to records already read.
    consumed: usize,
    /// The offset of the buffer in the stream.
    base: u64,
    records: usize,
    /// How many unread bytes there must be before another attempt is worth making.
    wanted: usize,
    closed: bool,
    limits: Limits,
}

impl Feed {
    /// An empty feed with the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the limits. [`Limits::allocation`] bounds the input held but not yet read.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.progress.limits = limits;
        self
    }

    /// Adds input.
    ///
    /// # Errors
    /// If the unread input passes the allocation limit.
    pub fn push(&mut self, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            let space = self.space()?;
            let (now, later) = bytes.split_at(bytes.len().min(space.len()));
            space[..now.len()].copy_from_slice(now);
            self.fill(now.len());
            bytes = later;
        }
        Ok(())
    }

    /// Room to read input into, never empty. Call [`fill`](Self::fill) with how much was used.
    ///
    /// # Errors
    /// If the unread input passes the allocation limit.
    pub fn space(&mut self) -> Result<&mut [u8]> {
        // Small enough that records are parsed while their bytes are still in the cache.
        const PIECE: usize = 128 << 10;
        self.progress.limits.check_allocation(self.pending().len() as u64, self.offset())?;
        let consumed = core::mem::take(&mut self.progress.consumed);
        if consumed > 0 {
            self.buffer.copy_within(consumed..self.filled, 0);
            self.filled -= consumed;
            self.progress.base += consumed as u64;
        }
        if self.buffer.len() < self.filled + PIECE / 2 {
            self.buffer.resize(self.filled + PIECE, 0);
        }
        Ok(&mut self.buffer[self.filled..])
    }

    /// Takes the first `len` bytes of the [`space`](Self::space) as input.
    pub fn fill(&mut self, len: usize) {
        self.filled = self.filled.saturating_add(len).min(self.buffer.len());
    }

    /// Says that the input has ended, so that an incomplete record is an error.
    pub fn close(&mut self) {
        self.progress.closed = true;
    }

    /// The input that has not been read as records.
    pub fn pending(&self) -> &[u8] {
        &self.buffer[self.progress.consumed..self.filled]
    }

    /// Where the next record starts.
    pub fn offset(&self) -> u64 {
        self.progress.base + self.progress.consumed as u64
    }

    /// The records that have arrived whole.
    pub fn batch(&mut self) -> Batch<'_> {
        Batch { bytes: &self.buffer[..self.filled], progress: &mut self.progress }
    }
}

/// The records that a [`Feed`] or a [`Stream`] holds, which may borrow from it for `'a`.
#[derive(Debug)]
pub struct Batch<'a> {
    bytes: &'a [u8],
    progress: &'a mut Progress,
}

impl<'a> Batch<'a> {
    /// The next record, or `None` if it has not arrived whole or the input has ended.
    ///
    /// # Errors
    /// If the record is damaged, or the input ended inside it.
    #[inline(always)]
    pub fn read<T: Decode<'a>>(&mut self) -> Result<Option<T>> {
        self.read_with(&mut ())
    }

    /// [`read`](Self::read) with a context, which only a whole record changes.
    ///
    /// # Errors
    /// As for `read`.
    #[inline(always)]
    pub fn read_with<T: Decode<'a, C>, C: Clone>(&mut self, context: &mut C) -> Result<Option<T>> {
        let pending = &self.bytes[self.progress.consumed..];
        if pending.is_empty() || (pending.len() < self.progress.wanted && !self.progress.closed) {
            return Ok(None);
        }
        let reader =
            Reader::new(pending).with_base(self.offset()).with_limits(self.progress.limits);
        let mut reader = if self.progress.closed { reader } else { reader.with_more_to_come() };
        let mut changed = context.clone();
        match reader.record(self.progress.records, &mut changed) {
            Ok(record) => {
                *context = changed;
                self.progress.consumed += reader.index();
                self.progress.records += 1;
                self.progress.wanted = 0;
                Ok(Some(record))
            }
            Err(error) => self.progress.wait(pending.len(), error).map(|()| None),
        }
    }

    /// Where the next record starts.
    #[inline(always)]
    pub fn offset(&self) -> u64 {
        self.progress.base + self.progress.consumed as u64
    }
}

impl Progress {
    /// Passes `error` on, unless more input might mend it.
    #[cold]
    fn wait(&mut self, pending: usize, error: crate::Error) -> Result<()> {
        // Trying a long record again after every piece would take quadratic time.
        const LONG_RECORD: usize = 1 << 20;
        let Some(needed) = error.needed().filter(|_| !self.closed) else { return Err(error) };
        self.wanted = pending.saturating_add(if pending < LONG_RECORD {
            needed
        } else {
            needed.max(pending / 2)
        });
        Ok(())
    }
}

/// Records from an `io::Read`, which need not be buffered.
///
/// ```
/// use formats::{Decode, stream::Stream};
///
/// #[derive(Decode)]
/// struct Word<'a>(#[format(len_prefix = u8)] &'a str);
///
/// let mut stream = Stream::new(&b"\x02to\x03ken"[..]);
/// let mut text = String::new();
/// while let Some(mut batch) = stream.batch()? {
///     while let Some(Word(word)) = batch.read()? {
///         text.push_str(word);
///     }
/// }
/// assert_eq!(text, "token");
/// # Ok::<(), formats::Error>(())
/// ```
#[cfg(feature = "std")]
#[derive(Debug)]
pub struct Stream<R> {
    source: R,
    feed: Feed,
}

#[cfg(feature = "std")]
impl<R: std::io::Read> Stream<R> {
    /// A stream with the default limits.
    pub fn new(source: R) -> Self {
        Self { source, feed: Feed::new() }
    }

    /// Sets the limits. [`Limits::allocation`] bounds the size of a record.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { feed: self.feed.with_limits(limits), ..self }
    }

    /// The next records, or `None` at the end. It waits for input only when it holds no whole record.
    ///
    /// # Errors
    /// If the source fails, or a record passes the allocation limit.
    pub fn batch(&mut self) -> Result<Option<Batch<'_>>> {
        let ended = self.peek(self.feed.progress.wanted.max(1))?.is_empty();
        Ok((!ended).then(|| self.feed.batch()))
    }

    /// The unread input: `len` bytes or more, unless it ends first.
    ///
    /// # Errors
    /// If the source fails, or that passes the allocation limit.
    pub fn peek(&mut self, len: usize) -> Result<&[u8]> {
        while self.feed.pending().len() < len && !self.feed.progress.closed {
            match self.source.read(self.feed.space()?) {
                Ok(0) => self.feed.close(),
                Ok(len) => self.feed.fill(len),
                Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
                Err(error) => {
                    return Err(crate::Error::io(
                        error,
                        self.offset() + self.feed.pending().len() as u64,
                    ));
                }
            }
        }
        Ok(self.feed.pending())
    }

    /// Where the next record starts.
    pub fn offset(&self) -> u64 {
        self.feed.offset()
    }

    /// The next record of a type that borrows nothing, or `None` at the end.
    ///
    /// # Errors
    /// If the source fails, or the record is damaged or cut.
    pub fn read<T: for<'a> Decode<'a>>(&mut self) -> Result<Option<T>> {
        while let Some(mut batch) = self.batch()? {
            if let Some(record) = batch.read()? {
                return Ok(Some(record));
            }
        }
        Ok(None)
    }
}
