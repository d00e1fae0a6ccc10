//! Records from input that arrives in pieces, in memory bounded by the largest record.
//!
//! [`Stream`] pulls from an `io::Read`. [`Feed`] does no I/O, so any loop can push to it, async ones
//! too. Both hand out a [`Batch`], whose records borrow from the buffer until it is next filled.

mod inspect;

use alloc::vec::Vec;

use crate::read::Points;
use crate::{Decode, Error, Limits, Mode, Reader, Result};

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
    progress: Progress,
}

#[derive(Debug, Default)]
pub(crate) struct Progress {
    /// The part of the buffer that holds input which no record has taken.
    pub(crate) unread: core::ops::Range<usize>,
    /// The offset of the buffer in the stream.
    base: u64,
    records: usize,
    /// The last attempt at the next record, if it ran out of input.
    failed: Option<Attempt>,
    pub(crate) closed: bool,
    pub(crate) limits: Limits,
}

struct Attempt {
    /// The type that was tried.
    record: &'static str,
    /// How many unread bytes there were, and how many there must be to get further.
    seen: usize,
    wanted: usize,
    points: Points,
}

impl core::fmt::Debug for Attempt {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Attempt").field("wanted", &self.wanted).finish_non_exhaustive()
    }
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
        if self.progress.unread.start > 0 {
            self.buffer.copy_within(self.progress.unread.clone(), 0);
            self.progress.drop_read();
        }
        let unread = &self.progress.unread;
        if self.buffer.len() < unread.end + PIECE / 2 {
            self.buffer.resize(unread.end + PIECE, 0);
        }
        Ok(&mut self.buffer[unread.end..])
    }

    /// Takes the first `len` bytes of the [`space`](Self::space) as input.
    pub fn fill(&mut self, len: usize) {
        let end = &mut self.progress.unread.end;
        *end = end.saturating_add(len).min(self.buffer.len());
    }

    /// Says that the input has ended, so that an incomplete record is an error.
    pub fn close(&mut self) {
        self.progress.closed = true;
    }

    /// The input that has not been read as records.
    #[inline]
    pub fn pending(&self) -> &[u8] {
        &self.buffer[self.progress.unread.clone()]
    }

    /// Where the next record starts.
    pub fn offset(&self) -> u64 {
        self.progress.offset()
    }

    /// The records that have arrived whole.
    #[inline]
    pub fn batch(&mut self) -> Batch<'_> {
        Batch { bytes: &self.buffer, progress: &mut self.progress }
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
        self.progress.read(self.bytes, context)
    }

    /// Where the next record starts.
    #[inline(always)]
    pub fn offset(&self) -> u64 {
        self.progress.offset()
    }
}

/// A record, and how many bytes it took from the front of the input and left after that.
type Taken<T> = (T, usize, usize);

impl Progress {
    #[inline(always)]
    pub(crate) fn offset(&self) -> u64 {
        self.base + self.unread.start as u64
    }

    /// Hears that the buffer now starts with the unread input.
    #[inline]
    pub(crate) fn drop_read(&mut self) {
        (self.base, self.unread) = (self.offset(), 0..self.unread.len());
    }

    /// The next record in `buffer`, if it is whole.
    #[inline(always)]
    pub(crate) fn read<'a, T: Decode<'a, C>, C: Clone>(
        &mut self,
        buffer: &'a [u8],
        context: &mut C,
    ) -> Result<Option<T>> {
        let pending = &buffer[self.unread.clone()];
        if pending.is_empty() {
            return Ok(None);
        }
        // Trying a short record again costs less than keeping track.
        const SHORT: usize = 256;
        let is_long = self.failed.as_ref().is_some_and(|failed| failed.seen > SHORT);
        if is_long && !self.closed && !self.may_be_whole::<T, C>(pending, context) {
            return Ok(None);
        }
        match attempt(self.reader(pending), self.records, context) {
            Ok((record, front, left)) => {
                self.unread.start += front;
                self.unread.end = self.unread.start + left;
                self.records += 1;
                if self.failed.is_some() {
                    self.failed = None;
                }
                Ok(Some(record))
            }
            Err(error) => self.wait(core::any::type_name::<T>(), error).map(|()| None),
        }
    }

    #[inline(always)]
    fn reader<'a>(&self, pending: &'a [u8]) -> Reader<'a> {
        let reader = Reader::new(pending).with_base(self.offset()).with_limits(self.limits);
        if self.closed { reader } else { reader.with_more_to_come() }
    }

    /// Finds out whether a long record still lacks input, without reading all of it again.
    #[inline(never)]
    fn may_be_whole<'a, T: Decode<'a, C>, C: Clone>(
        &mut self,
        pending: &'a [u8],
        context: &C,
    ) -> bool {
        const MOST_SPOILT: usize = 1024;
        let (reader, index) = (self.reader(pending), self.records);
        // A context cannot be compared, but whoever tries again with no new input has changed it.
        let is_same = |failed: &&mut Attempt| {
            failed.record == core::any::type_name::<T>()
                && (size_of::<C>() == 0 || failed.seen < pending.len())
        };
        let Some(failed) = self.failed.as_mut().filter(is_same) else { return true };
        if size_of::<C>() == 0 && pending.len() < failed.wanted {
            failed.seen = pending.len();
            return false;
        }
        let needed = (0..MOST_SPOILT).find_map(|_| {
            reader.clone().resuming(&mut failed.points, |reader| {
                attempt::<T, C>(reader, index, &mut context.clone())
                    .err()
                    .and_then(|error| error.needed())
            })
        });
        let Some(Some(needed)) = needed else { return true };
        (failed.seen, failed.wanted) = (pending.len(), pending.len().saturating_add(needed));
        false
    }

    /// Passes `error` on, unless more input might mend it.
    #[cold]
    fn wait(&mut self, record: &'static str, error: Error) -> Result<()> {
        let Some(needed) = error.needed().filter(|_| !self.closed) else { return Err(error) };
        let seen = self.unread.len();
        self.failed = Some(Attempt {
            record,
            seen,
            wanted: seen.saturating_add(needed),
            points: Points::default(),
        });
        Ok(())
    }
}

/// Reads a record, and changes `context` only if it is whole.
#[inline(always)]
fn attempt<'a, T: Decode<'a, C>, C: Clone>(
    mut reader: Reader<'a, impl Mode>,
    index: usize,
    context: &mut C,
) -> Result<Taken<T>> {
    let mut changed = context.clone();
    let record = reader.record(index, &mut changed)?;
    *context = changed;
    Ok((record, reader.index(), reader.available().len()))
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
        let seen = self.feed.progress.failed.as_ref().map_or(0, |failed| failed.seen);
        let ended = self.peek(seen + 1)?.is_empty();
        Ok((!ended).then(|| self.feed.batch()))
    }

    /// The unread input: `len` bytes or more, unless it ends first.
    ///
    /// # Errors
    /// If the source fails, or that passes the allocation limit.
    #[inline]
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
    #[inline]
    pub fn read<T: for<'a> Decode<'a>>(&mut self) -> Result<Option<T>> {
        loop {
            if let Some(record) = self.feed.batch().read()? {
                return Ok(Some(record));
            }
            if self.batch()?.is_none() {
                return Ok(None);
            }
        }
    }
}
