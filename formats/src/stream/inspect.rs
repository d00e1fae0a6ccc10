//! Showing the records of a stream as they arrive.

use super::{Batch, attempt};
use crate::inspect::{Inspector, Visitor};
use crate::{Decode, Reader, Result};

impl<'a> Batch<'a> {
    /// [`read_with`](Self::read_with), which also shows `inspector` the fields of a record that is
    /// whole or damaged.
    ///
    /// # Errors
    /// As for `read`, or if the inspector's visitor wants no more.
    pub fn inspect_with<T: Decode<'a, C>, C: Clone>(
        &mut self,
        context: &mut C,
        inspector: &Inspector<impl Visitor>,
    ) -> Result<Option<T>> {
        self.show(context, inspector, |reader| reader)
    }

    /// [`inspect_with`](Self::inspect_with) by a [lenient](Reader::lenient) reader, so that a record
    /// with a wrong checksum is a fault and does not end the stream.
    ///
    /// # Errors
    /// As for `inspect_with`.
    pub fn inspect_lenient_with<T: Decode<'a, C>, C: Clone>(
        &mut self,
        context: &mut C,
        inspector: &Inspector<impl Visitor>,
    ) -> Result<Option<T>> {
        self.show(context, inspector, Reader::lenient)
    }

    fn show<T: Decode<'a, C>, C: Clone>(
        &mut self,
        context: &mut C,
        inspector: &Inspector<impl Visitor>,
        prepare: fn(Reader<'a>) -> Reader<'a>,
    ) -> Result<Option<T>> {
        let (unread, index) = (self.progress.unread.clone(), self.progress.records);
        let reader = prepare(self.progress.reader(&self.bytes[unread.clone()]));
        // A field that has been shown cannot be taken back, so the record is tried first.
        let has_arrived = match self.read_with::<T, C>(&mut context.clone()) {
            Ok(record) => record.is_some(),
            Err(_) => {
                attempt::<T, C>(reader.clone(), index, &mut context.clone()).err().is_none_or(
                    |error| self.progress.wait(core::any::type_name::<T>(), error).is_err(),
                )
            }
        };
        if !has_arrived {
            inspector.pause();
            return Ok(None);
        }
        let (record, front, left) = inspector.read_start(reader, |reader| {
            let mut changed = context.clone();
            let record = reader.record(index, &mut changed)?;
            *context = changed;
            Ok((record, reader.index(), reader.available().len()))
        })?;
        self.progress.unread = unread.start + front..unread.start + front + left;
        (self.progress.records, self.progress.failed) = (index + 1, None);
        Ok(Some(record))
    }
}
