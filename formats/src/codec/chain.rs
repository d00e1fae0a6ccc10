//! Records that each point to the next.

#![allow(missing_docs, reason = "public only to derived code")]

use super::prefix::Prefix;
use super::{ReadField, WriteField};
use crate::facts::{Facts, Traits};
use crate::{Mode, Reader, Result, Sink, Writer};

#[cfg(feature = "alloc")]
pub use list::Chained;

/// `next = ...`
pub struct Next<P>(pub P);

impl<'a, P: Prefix> ReadField<'a, ()> for Next<P> {
    const FACTS: Facts = P::FACTS.then(Facts::NOTHING).checked().with(Traits::REACHES);

    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<()> {
        let position = reader.part("next", |reader| self.0.read(reader))?;
        reader.link_to(position);
        Ok(())
    }
}

impl<P: Prefix> WriteField<()> for Next<P> {
    const FACTS: Facts = P::FACTS.then(Facts::NOTHING).checked().with(Traits::REACHES);

    fn write(&mut self, (): &(), writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        let position = writer.successor()?;
        super::offset::write_position(&mut self.0, position, writer)
    }
}

#[cfg(feature = "alloc")]
mod list {
    use alloc::vec::Vec;

    use super::{Facts, Mode, ReadField, Reader, Result, Sink, WriteField, Writer};
    use crate::Error;
    use crate::write::{Placement, Ticket};

    /// `chain`. It starts with the offset of its first record, or else with that record.
    pub struct Chained<N, C> {
        pub first: Option<N>,
        pub placement: Placement,
        pub inner: C,
    }

    impl<'a, T, N: ReadField<'a, ()>, C: ReadField<'a, T>> ReadField<'a, Vec<T>> for Chained<N, C> {
        const FACTS: Facts = Facts::NESTED;

        fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<Vec<T>> {
            let mut records = Vec::new();
            let ((), mut next) = reader.linked(|reader| match &mut self.first {
                Some(first) => first.read(reader),
                None => {
                    let read = |reader: &mut _| self.inner.read(reader);
                    records.push(reader.nested(|reader| reader.within(0, read))?);
                    Ok(())
                }
            })?;
            // A circle comes back to a place that is noted ever more seldom.
            let mut noted = None;
            while let Some(index) = next {
                let read = reader.within(records.len(), |reader| {
                    reader.at_index(index, |reader| {
                        if noted == Some(index) {
                            let why = "the chain of records runs in a circle";
                            return Err(Error::invalid(why, reader.offset()));
                        }
                        reader.allocate(2 * size_of::<T>())?;
                        reader.linked(|reader| self.inner.read(reader))
                    })
                });
                let (record, after) = match read {
                    Ok(read) => read,
                    Err(error) => return reader.end_cut_chain(error).map(|()| records),
                };
                records.push(record);
                if records.len().is_power_of_two() {
                    noted = Some(index);
                }
                next = after;
            }
            Ok(records)
        }
    }

    impl<T, N: WriteField<()>, C: WriteField<T>> WriteField<Vec<T>> for Chained<N, C> {
        const FACTS: Facts = Facts::NESTED;

        fn write(&mut self, records: &Vec<T>, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
            // Each record is told a guess, which writing the next one settles.
            let mut guess = writer.guesses();
            let first_target = usize::from(self.first.is_none());
            let next = expect(first_target < records.len(), writer)?;
            writer.with_successor(next, |writer| match (&mut self.first, records.first()) {
                (Some(first), _) => first.write(&(), writer),
                (None, Some(record)) => writer.within(0, |writer| self.inner.write(record, writer)),
                (None, None) => Err(writer.ambiguous("this chain has at least one record")),
            })?;
            for (index, record) in records.iter().enumerate().skip(first_target) {
                let mut own = core::mem::replace(&mut guess, writer.guesses());
                let mut codec = Linked(expect(index + 1 < records.len(), writer)?, &mut self.inner);
                writer.within(index, |writer| {
                    let target =
                        writer.target(self.placement, Ticket::NONE, None, &mut codec, record)?;
                    let position = writer.position_of(target);
                    writer.settle(&mut own, &mut writer.offset_from_origin(position))
                })?;
            }
            Ok(())
        }
    }

    /// A guess at the offset of the next record, if there is one.
    fn expect(has_next: bool, writer: &mut Writer<'_, impl Sink>) -> Result<Option<u64>> {
        let mut offset = 0;
        if has_next {
            writer.guess(&mut offset)?;
        }
        Ok(has_next.then_some(offset))
    }

    /// A record, with the offset of the next.
    struct Linked<'c, C>(Option<u64>, &'c mut C);

    impl<T, C: WriteField<T>> WriteField<T> for Linked<'_, C> {
        fn write(&mut self, record: &T, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
            writer.with_successor(self.0, |writer| self.1.write(record, writer))
        }
    }
}
