//! Events from a file or a pipe.

use core::ops::ControlFlow;
use std::io::Read;

use formats::inspect::{Inspector, Visitor};
use formats::stream::Stream;
use formats::{Limits, Result};

use super::event::Step;
use super::{Dialect, Event};

/// The events of a trace in an `io::Read`, in memory bounded by its longest record.
///
/// ```
/// use std::ops::ControlFlow;
/// use formats_schemas::dumpalloc::EventStream;
///
/// let file = &b"DALC\x08\0\0\0\x10\0\0\0\0\0\0\0"[..];
/// let mut count = 0;
/// EventStream::new(file, Default::default())?.for_each(|_event| {
///     count += 1;
///     Ok(ControlFlow::Continue(()))
/// })?;
/// assert_eq!(count, 1);
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Debug)]
pub struct EventStream<R> {
    stream: Stream<R>,
    dialect: Dialect,
}

impl<R: Read> EventStream<R> {
    /// Reads enough of `source` to tell its dialect.
    ///
    /// # Errors
    /// If `source` fails or is not a trace.
    pub fn new(source: R, limits: Limits) -> Result<Self> {
        let mut stream = Stream::new(source).with_limits(limits);
        let dialect = Dialect::detect(stream.peek(Dialect::HEAD_LEN)?)?;
        Ok(Self { stream, dialect })
    }

    /// The trace's dialect.
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// Calls `visit` with each event, until the trace ends or `visit` breaks.
    ///
    /// # Errors
    /// After all the events before a cut or damage; or if `visit` fails, whose error is then placed at
    /// the end of its event.
    #[inline]
    pub fn for_each(
        &mut self,
        mut visit: impl FnMut(&Event<'_>) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        while let Some(mut batch) = self.stream.batch()? {
            while let Some(Step(event)) = &batch.read_with(&mut self.dialect)? {
                if let Some(event) = event
                    && visit(event).map_err(|error| error.with_offset(batch.offset()))?.is_break()
                {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// Shows `inspector` every field, as the records arrive.
    ///
    /// # Errors
    /// After all the fields before a cut or damage.
    pub fn inspect(&mut self, inspector: &Inspector<impl Visitor>) -> Result<()> {
        while let Some(mut batch) = self.stream.batch()? {
            while batch.inspect_with::<Step, _>(&mut self.dialect, inspector)?.is_some() {}
        }
        Ok(())
    }

    /// Where the next record starts, and as much from there on as has arrived. After an error this
    /// holds the damage.
    pub fn unread(&mut self) -> (u64, &[u8]) {
        (self.stream.offset(), self.stream.peek(0).unwrap_or_default())
    }
}
