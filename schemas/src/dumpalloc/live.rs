//! The live blocks, in memory that can be counted.
//!
//! One large table would need three times its size at the moment that it doubles. So each region of
//! the address space has a small one, which also needs only half of each address as its key.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

/// A table holds seven eighths of a power of two, so blocks whose size is one fill it exactly.
const REGION: u64 = 7 << 19;

/// A `V` for each live block, by its address.
#[derive(Clone, Debug)]
pub(super) struct LiveBlocks<V> {
    regions: HashMap<u64, HashMap<u32, V>>,
    len: u64,
    /// The memory of the regions' tables.
    tables: usize,
}

impl<V> LiveBlocks<V> {
    pub(super) fn new() -> Self {
        Self { regions: HashMap::new(), len: 0, tables: 0 }
    }

    pub(super) fn len(&self) -> u64 {
        self.len
    }

    /// The most memory that it takes, even while its list of regions grows.
    #[inline]
    pub(super) fn footprint(&self) -> usize {
        /// What an allocator adds to each table.
        const OVERHEAD: usize = 24;
        self.tables + self.regions.len() * OVERHEAD + 3 * self.regions.allocation_size()
    }

    #[inline]
    pub(super) fn get(&self, address: u64) -> Option<&V> {
        let (region, offset) = split(address);
        self.regions.get(&region)?.get(&offset)
    }

    /// Returns the value that it replaces.
    #[inline]
    pub(super) fn insert(&mut self, address: u64, value: V) -> Option<V> {
        let (region, offset) = split(address);
        let table = self.regions.entry(region).or_default();
        if table.len() == table.capacity() {
            self.tables += resize(table, |table| table.reserve(1));
        }
        let replaced = table.insert(offset, value);
        self.len += u64::from(replaced.is_none());
        replaced
    }

    #[inline]
    pub(super) fn remove(&mut self, address: u64) -> Option<V> {
        /// A table with so many times the room that it needs gives most of that back.
        const SPARSE: usize = 32;
        let (region, offset) = split(address);
        let Entry::Occupied(mut entry) = self.regions.entry(region) else { return None };
        let table = entry.get_mut();
        let value = table.remove(&offset)?;
        self.len -= 1;
        let len = table.len();
        let has_halved = len & len.wrapping_sub(1) == 0;
        if has_halved && len * size_of::<(u32, V)>() * SPARSE < table.allocation_size() {
            self.tables -= resize(table, |table| table.shrink_to(2 * len));
            if table.is_empty() {
                entry.remove();
            }
        }
        Some(value)
    }

    pub(super) fn values(&self) -> impl Iterator<Item = &V> {
        self.regions.values().flat_map(HashMap::values)
    }
}

/// By how many bytes `change` changes the size of `table`.
#[cold]
fn resize<V>(table: &mut HashMap<u32, V>, change: impl FnOnce(&mut HashMap<u32, V>)) -> usize {
    let before = table.allocation_size();
    change(table);
    table.allocation_size().abs_diff(before)
}

#[inline]
fn split(address: u64) -> (u64, u32) {
    (address / REGION, (address % REGION) as u32)
}
