//! The hash table from paths to the libraries of one target.

mod hash;
mod keys;
mod verify;
mod write;

use formats::{Decode, Error, Reader, Result};

use hash::hash;
pub(super) use keys::{Paths, former_name, keys};
pub(super) use verify::Expected;

use super::bitstream::Budget;
use super::records::{Bucket, StringRef, TableEntry, TableHeader};

const ENTRY_SIZE: u64 = 22;

/// A table as it lies in the file.
#[derive(Clone, Debug)]
pub(super) struct Table<'a> {
    blob: &'a [u8],
    /// The offset of `blob` in the file.
    base: u64,
    header: TableHeader<'a>,
    header_offset: u64,
}

/// An entry, with its path and its own offset in the file.
#[derive(Clone, Copy)]
pub(super) struct Slot<'a> {
    hash: u64,
    pub(super) path: &'a [u8],
    pub(super) position: u64,
    pub(super) offset: u64,
}

impl<'a> Table<'a> {
    pub(super) fn new(blob: &'a [u8], base: u64, header: u32) -> Result<Self> {
        let header_offset = base + u64::from(header);
        let header: TableHeader = read_at(blob, base, header).map_err(|e| e.within("header"))?;
        if !header.buckets.len().is_power_of_two() {
            let error =
                Error::invalid("the number of buckets is not a power of two", header_offset);
            return Err(error.with_found(header.buckets.len()));
        }
        Ok(Self { blob, base, header, header_offset })
    }

    pub(super) fn find(
        &self,
        path: &[u8],
        strings: &'a [u8],
        budget: &Budget,
    ) -> Result<Option<Slot<'a>>> {
        let search = |bucket| -> Result<_> {
            let is_match =
                |slot: &Result<Slot>| slot.as_ref().map_or(true, |slot| slot.path == path);
            self.bucket(bucket, strings, budget)?.find(is_match).transpose()
        };
        if let Some(slot) = search(self.bucket_of(hash(path)))? {
            return Ok(Some(slot));
        }
        // LLVM does not promise to keep its hash, and some builds seed it at random.
        if self.has_our_hash(strings, budget)? {
            return Ok(None);
        }
        (0..self.header.buckets.len()).find_map(|bucket| search(bucket).transpose()).transpose()
    }

    /// Visits every entry, with the index of its bucket.
    pub(super) fn each_slot(
        &self,
        strings: &'a [u8],
        budget: &Budget,
        mut visit: impl FnMut(usize, Slot<'a>) -> Result<()>,
    ) -> Result<()> {
        (0..self.header.buckets.len()).try_for_each(|index| {
            self.bucket(index, strings, budget)?.try_for_each(|slot| visit(index, slot?))
        })
    }

    fn has_our_hash(&self, strings: &'a [u8], budget: &Budget) -> Result<bool> {
        for index in 0..self.header.buckets.len() {
            if let Some(slot) = self.bucket(index, strings, budget)?.next().transpose()? {
                return Ok(slot.hash == hash(slot.path));
            }
        }
        Ok(true)
    }

    fn bucket_of(&self, hash: u64) -> usize {
        hash as usize & (self.header.buckets.len() - 1)
    }

    fn bucket(
        &self,
        index: usize,
        strings: &'a [u8],
        budget: &Budget,
    ) -> Result<impl Iterator<Item = Result<Slot<'a>>>> {
        let start = self.header.buckets.get(index).unwrap_or(0);
        let bucket = (start != 0).then(|| read_at::<Bucket>(self.blob, self.base, start));
        let bucket = bucket.transpose().map_err(|error| error.within(index).within("buckets"))?;
        let len = bucket.as_ref().map_or(0, |bucket| bucket.entries.len() as u64);
        budget.spend((1 + len) * ENTRY_SIZE, self.header_offset)?;
        let offsets = (self.base + u64::from(start) + 2..).step_by(ENTRY_SIZE as usize);
        let entries = bucket.into_iter().flat_map(|Bucket { entries }| {
            (0..entries.len()).filter_map(move |index| entries.get(index))
        });
        Ok(entries.zip(offsets).map(move |(entry, offset)| {
            let TableEntry { hash, offset: start, len, position } = entry;
            budget.spend(len.into(), offset)?;
            let path = StringRef { offset: start.into(), len: len.into() }.resolve(strings);
            let outside = || Error::invalid("a path lies outside the string table", offset);
            Ok(Slot { hash, path: path.ok_or_else(outside)?, position, offset })
        }))
    }
}

fn read_at<'a, T: Decode<'a>>(blob: &'a [u8], base: u64, start: u32) -> Result<T> {
    let mut reader = Reader::new(blob).with_base(base);
    let read = reader.bytes(start as usize).and_then(|_| reader.read());
    read.map_err(|error| Error::invalid("runs past the end of the library table", error.offset()))
}
