//! Laying out a table as LLVM's generator does.

use alloc::vec;
use alloc::vec::Vec;

use formats::{Encode, Error, Result, Seq};

use super::Paths;
use super::hash::hash;
use crate::sdkdb::records::{Bucket, StringRef, TableEntry, TableHeader};
use crate::sdkdb::value::order::as_string_map;

/// Each bucket from back to front, since entries are added at the front.
type Buckets = Vec<Vec<TableEntry>>;

impl Paths<'_> {
    /// Appends the table to `blob`, and returns the offset of its header.
    pub(in crate::sdkdb) fn append_to(
        &self,
        blob: &mut Vec<u8>,
        locate: impl Fn(&[u8]) -> StringRef,
    ) -> Result<u32> {
        let too_large = || Error::invalid("the file is too large for its library table", 0);
        let mut buckets = vec![Vec::new(); 64];
        let entries = as_string_map(&self.entries, |(path, _)| path);
        for (count, (path, position)) in (1..).zip(&entries) {
            if 4 * count >= 3 * buckets.len() {
                buckets = resize(2 * buckets.len(), buckets);
            }
            let offset = locate(path).offset.try_into().map_err(|_| too_large())?;
            let len = path.len().try_into().map_err(|_| {
                Error::invalid("a library's path is over 65535 bytes long", 0).with_found(&**path)
            })?;
            insert(&mut buckets, TableEntry { hash: hash(path), offset, len, position: *position });
        }
        let wanted = match entries.len() {
            ..=2 => 1,
            count => (4 * count / 3 + 1).next_power_of_two(),
        };
        if wanted != buckets.len() {
            buckets = resize(wanted, buckets);
        }

        // No bucket may start at 0, which marks an empty one.
        blob.extend([0; 8]);
        let end = |blob: &[u8]| u32::try_from(blob.len()).map_err(|_| too_large());
        let mut offsets = vec![0; buckets.len()];
        for (bucket, offset) in buckets.iter_mut().zip(&mut offsets) {
            if !bucket.is_empty() {
                *offset = end(blob)?;
                bucket.reverse();
                Bucket { entries: Seq::from(&bucket[..]) }.encode_into(blob)?;
            }
        }
        blob.resize(blob.len().next_multiple_of(4), 0);
        let header = end(blob)?;
        TableHeader { entry_count: entries.len() as u32, buckets: Seq::from(&offsets[..]) }
            .encode_into(blob)?;
        Ok(header)
    }
}

fn insert(buckets: &mut Buckets, entry: TableEntry) {
    let index = entry.hash as usize & (buckets.len() - 1);
    buckets[index].push(entry);
}

fn resize(count: usize, old: Buckets) -> Buckets {
    let mut new = vec![Vec::new(); count];
    old.iter().flat_map(|bucket| bucket.iter().rev()).for_each(|entry| insert(&mut new, *entry));
    new
}
