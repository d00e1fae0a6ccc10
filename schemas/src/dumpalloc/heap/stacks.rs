//! Each distinct stack, once.

use alloc::vec::Vec;
use core::hash::BuildHasher;

use formats::{Decode, Encode, Error, Result};
use hashbrown::{DefaultHashBuilder, HashTable};

use crate::dumpalloc::records::ScriptFrame;
use crate::dumpalloc::{Frame, Stack};

/// A distinct stack of a [`Heap`](super::Heap).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StackId(u32);

/// A stack is kept as bytes. The tracer's return addresses are that already, and are never 0 or 1, so
/// the usual stack is copied as it is.
#[derive(Decode, Encode)]
#[format(little, tag_type = u64)]
enum Kept<'a> {
    #[format(tag = 0)]
    Script(ScriptFrame<'a>),
    #[format(tag = 1)]
    Rare(Rare),
    #[format(other)]
    Native(u64),
}

#[derive(Decode, Encode)]
#[repr(u8)]
enum Rare {
    Native(u64),
    Unknown([u8; 4]),
}

/// Stacks, each with a `V`.
#[derive(Debug, Default)]
pub(super) struct Stacks<V> {
    table: HashTable<(Fingerprint, StackId)>,
    entries: Vec<Entry<V>>,
    bytes: Vec<u8>,
    hashers: [DefaultHashBuilder; 2],
}

/// 96 bits of two hashes with random seeds. It stands for the stack, since comparing frames would
/// miss the cache twice more: among a million stacks, the chance of a clash is under 1 in 10^17.
pub(super) type Fingerprint = [u32; 3];

// Counting an allocation touches one cache line.
#[derive(Debug)]
#[repr(align(64))]
struct Entry<V> {
    /// Where its bytes end. They start where those of the entry before end.
    end: usize,
    value: V,
}

impl<V: Default> Stacks<V> {
    #[inline]
    pub(super) fn fingerprint(&self, key: &[u8]) -> Fingerprint {
        let [hash, check] = self.hashers.each_ref().map(|hasher| hasher.hash_one(key));
        [hash as u32, (hash >> 32) as u32, check as u32]
    }

    /// The stack that [`spell`] made `key` of.
    #[inline]
    pub(super) fn intern(&mut self, fingerprint: Fingerprint, key: &[u8]) -> Result<StackId> {
        let hash = |[low, high, _]: Fingerprint| u64::from(high) << 32 | u64::from(low);
        if let Some((_, known)) =
            self.table.find(hash(fingerprint), |(other, _)| *other == fingerprint)
        {
            return Ok(*known);
        }
        let id = StackId(
            self.entries
                .len()
                .try_into()
                .map_err(|_| Error::invalid("more than 2^32 distinct stacks", 0))?,
        );
        self.entries.push(Entry { end: self.bytes.len() + key.len(), value: V::default() });
        self.bytes.extend_from_slice(key);
        self.table.insert_unique(hash(fingerprint), (fingerprint, id), |(other, _)| hash(*other));
        Ok(id)
    }

    pub(super) fn value(&self, id: StackId) -> &V {
        &self.entries[id.0 as usize].value
    }

    #[inline]
    pub(super) fn value_mut(&mut self, id: StackId) -> &mut V {
        &mut self.entries[id.0 as usize].value
    }

    pub(super) fn values(&self) -> impl Iterator<Item = (StackId, &V)> {
        (0..).map(StackId).zip(self.entries.iter().map(|entry| &entry.value))
    }

    pub(super) fn frames(&self, id: StackId) -> impl Iterator<Item = Frame<'_>> {
        let index = id.0 as usize;
        let start = self.entries[..index].last().map_or(0, |before| before.end);
        Kept::decode_each(&self.bytes[start..self.entries[index].end]).flatten().map(|frame| {
            match frame {
                Kept::Native(address) | Kept::Rare(Rare::Native(address)) => Frame::Native(address),
                Kept::Script(frame) => Frame::Script(frame),
                Kept::Rare(Rare::Unknown(tag)) => Frame::Unknown(tag),
            }
        })
    }

    /// The most memory that it takes until `more` stacks have been added.
    #[inline]
    pub(super) fn footprint(&self, more: usize) -> usize {
        // Whatever grows is copied, and until then exists twice. A new table is twice as large.
        let grows = |capacity| usize::from(self.entries.len() + more > capacity);
        self.bytes.len()
            + size_of_val(&self.entries[..]) * (1 + grows(self.entries.capacity()))
            + self.table.allocation_size() * (1 + 2 * grows(self.table.capacity()))
    }
}

/// Appends the bytes that `stack` is kept as.
#[inline]
pub(super) fn spell(stack: &Stack<'_>, out: &mut Vec<u8>) -> Result<()> {
    if let Some(addresses) = stack.as_addresses() {
        out.extend_from_slice(addresses);
        return Ok(());
    }
    stack.frames().try_for_each(|frame| {
        let kept = match frame {
            Frame::Native(address @ 2..) => Kept::Native(address),
            Frame::Native(address) => Kept::Rare(Rare::Native(address)),
            Frame::Script(frame) => Kept::Script(frame),
            Frame::Unknown(tag) => Kept::Rare(Rare::Unknown(tag)),
        };
        kept.encode_into(out)
    })
}
