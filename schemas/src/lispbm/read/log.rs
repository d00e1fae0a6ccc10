//! The fields of an image, and what they say of it as a whole.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::ops::Range;

use formats::{Error, Limits, Result};

use super::memory::Memory;
use crate::lispbm::records::{Address, Field, Fields, Meaning, SymbolEntry, Token, Tokens, Word};
use crate::lispbm::value::is_plain_name;
use crate::lispbm::{SymbolId, Symbols, WordSize};

/// The fields that can be read.
#[derive(Debug)]
pub(crate) struct Log<'a> {
    pub(crate) memory: Memory<'a>,
    pub(crate) entries: Vec<Entry<'a>>,
}

#[derive(Debug)]
pub(crate) struct Entry<'a> {
    pub(crate) field: Field<'a>,
    pub(crate) range: Range<usize>,
}

impl<'a> Log<'a> {
    /// Reads the fields and finds their address. The error beside them is what stopped the walk.
    pub(super) fn read(
        bytes: &'a [u8],
        base: Option<u64>,
        limits: Limits,
    ) -> Result<(Self, Option<Error>)> {
        let (mut log, mut stop) = Self::walk(bytes, 0, limits)?;
        let inferred = log.infer_address();
        // A sound chain fixes where the file lies, so another base says that the file starts
        // before or after the heap does.
        let sound = inferred.filter(|address| log.broken_links(*address).next().is_none());
        if let Some((base, address)) = base.zip(sound).filter(|(base, address)| base != address) {
            let heap_start = i64::try_from(i128::from(base) - i128::from(address)).ok();
            let Some(heap_start) = heap_start.filter(|start| *start <= log.start() as i64) else {
                let error = Error::invalid("the base address is not below the fields", 0);
                return Err(error.with_expected(address).with_found(base));
            };
            (log, stop) = Self::walk(bytes, heap_start, limits)?;
        }
        log.memory.address = sound.or(base).or(inferred);
        Ok((log, stop))
    }

    fn walk(bytes: &'a [u8], heap_start: i64, limits: Limits) -> Result<(Self, Option<Error>)> {
        let mut fields = Fields::new(bytes)?.with_heap_at(heap_start);
        let memory = Memory { bytes, size: fields.word_size(), address: None, heap_start };
        let mut log = Self { memory, entries: Vec::new() };
        while let (end, Some(field)) = (fields.offset(), fields.next()) {
            limits.check_allocation(log.footprint(), end as u64)?;
            match field {
                Ok(field) => log.entries.push(Entry { field, range: fields.offset()..end }),
                Err(error) => return Ok((log, Some(error))),
            }
        }
        Ok((log, None))
    }

    pub(super) fn footprint(&self) -> u64 {
        size_of_val(&self.entries[..]) as u64
    }

    pub(crate) fn fields(&self) -> impl DoubleEndedIterator<Item = &Field<'a>> {
        self.entries.iter().map(|entry| &entry.field)
    }

    /// The offset of the lowest field.
    pub(crate) fn start(&self) -> usize {
        self.entries.last().map_or(self.memory.bytes.len() - 4, |entry| entry.range.start)
    }

    /// The last heap index, in natives.
    pub(crate) fn heap_index(&self) -> Option<u32> {
        self.fields().rev().find_map(|field| match field {
            Field::HeapIndex(natives) => Some(*natives),
            _ => None,
        })
    }

    /// The offset at which the heap ends according to its index, which may be stale.
    pub(super) fn indexed_heap_end(&self) -> usize {
        let len = u64::from(self.heap_index().unwrap_or(0)) * self.memory.size.bytes() as u64;
        self.memory.in_heap(len).unwrap_or(0).min(self.start())
    }

    /// The offset at which free space starts.
    pub(crate) fn heap_end(&self) -> usize {
        self.written_end().max(self.indexed_heap_end())
    }

    /// The offset after the last word below the fields that is not erased.
    pub(super) fn written_end(&self) -> usize {
        let below = &self.memory.bytes[..self.start()];
        below.iter().rposition(|byte| *byte != 0xff).map_or(0, |last| last + 1).next_multiple_of(4)
    }

    /// Each symbol entry, with its number among the fields and its offset.
    pub(crate) fn chain(&self) -> impl Iterator<Item = (usize, usize, SymbolEntry)> {
        let entries = self.entries.iter().enumerate();
        entries.filter_map(|(index, entry)| Some((index, entry.range.start, entry.field.symbol()?)))
    }

    /// The address of the file that most links of the chain agree on.
    fn infer_address(&self) -> Option<u64> {
        let mut votes = BTreeMap::new();
        for ((index, offset, _), (.., entry)) in self.chain().zip(self.chain().skip(1)) {
            let address = entry.next.0.checked_sub(offset as u64);
            let len = self.memory.bytes.len() as u64;
            if let Some(address) = address.filter(|address| address.checked_add(len).is_some()) {
                votes.entry(address).or_insert((0_usize, Reverse(index))).0 += 1;
            }
        }
        votes.into_iter().max_by_key(|(_, support)| *support).map(|(address, _)| address)
    }

    /// An error for each entry that does not point at the one before, in a file at `address`.
    pub(super) fn broken_links(&self, address: u64) -> impl Iterator<Item = Error> {
        let before = self.chain().map(move |(_, offset, _)| address.wrapping_add(offset as u64));
        let links = self.chain().zip([0].into_iter().chain(before));
        links.filter(|((.., entry), before)| entry.next.0 != *before).map(|(link, before)| {
            let (index, offset, entry) = link;
            let offset = offset + 2 * self.memory.size.bytes();
            let error = Error::invalid("the chain of symbols is broken", offset as u64);
            in_field(error.with_expected(before).with_found(entry.next.0).within("next"), index)
        })
    }

    /// Whether a save has begun. From release 0.33 even one with no bindings leaves a table.
    pub(super) fn has_save(&self) -> bool {
        self.fields().any(|field| field.key().is_some() || matches!(field, Field::Sharing { .. }))
    }

    /// Each extension and symbol, with the address of its name.
    fn name_addresses(&self) -> impl Iterator<Item = (SymbolId, Address)> {
        let table = self.fields().rev().find_map(|field| match field {
            Field::Extensions { rows } => Some(rows),
            _ => None,
        });
        let extensions = table.into_iter().flat_map(|rows| {
            let ids = (0..rows.len() as u64).rev().map(|row| SymbolId::FIRST_EXTENSION.0 + row);
            ids.map(SymbolId).zip(rows.iter().map(|row| row.name))
        });
        extensions.chain(self.chain().map(|(.., entry)| (entry.id, entry.name)))
    }

    /// The offset of `address`, if that is in the image itself.
    fn offset_within(&self, address: Address) -> Option<usize> {
        self.memory.offset_of(address).filter(|offset| *offset as i64 >= self.memory.heap_start)
    }

    /// Names the symbols that `symbols` lacks, from what lies around the image in `dump`.
    ///
    /// The firmware may be mapped elsewhere than the image is, or be of another build. So one
    /// address that leads to anything but a name discredits them all.
    pub(super) fn add_firmware_names(&self, dump: &'a [u8], symbols: &mut Symbols<'a>) {
        const LONGEST: usize = 256;
        let around = Memory { bytes: dump, ..self.memory };
        let name_at = |offset: usize| {
            let rest = &dump[offset..];
            let len = rest.iter().take(LONGEST + 1).position(|byte| !byte.is_ascii_graphic())?;
            (rest[len] == 0 && is_plain_name(&rest[..len])).then(|| &rest[..len])
        };
        let names: Option<Vec<_>> = self
            .name_addresses()
            .filter(|(_, address)| self.offset_within(*address).is_none())
            .filter_map(|(id, address)| Some((id, around.offset_of(address)?)))
            .map(|(id, offset)| Some((id, name_at(offset)?)))
            .collect();
        for (id, name) in names.into_iter().flatten() {
            if symbols.name(id).is_none() {
                symbols.insert(id, name);
            }
        }
    }

    /// Adds the names that the image holds to `symbols`, and returns where they lie.
    pub(super) fn names(
        &self,
        symbols: &mut Symbols<'a>,
        limits: Limits,
    ) -> Result<Vec<Range<usize>>> {
        let (mut places, mut total) = (Vec::new(), 0);
        for (id, address) in self.name_addresses() {
            let Some(offset) = self.offset_within(address) else { continue };
            let name = self.memory.string(offset);
            total += name.len() as u64;
            limits.check_expansion(total, self.memory.bytes.len(), offset as u64)?;
            symbols.insert(id, name);
            places.push(offset..offset + name.len() + 1);
        }
        Ok(places)
    }
}

impl Entry<'_> {
    /// The pointers into the constant heap that this field holds.
    pub(super) fn pointers(&self, size: WordSize) -> impl Iterator<Item = Word> {
        let (value, data) = match self.field {
            Field::ConstantBinding { value, .. } => (Some(value), None),
            Field::FlatBinding { data, .. } => (None, Some(data)),
            _ => (None, None),
        };
        let tokens = data.into_iter().flat_map(move |data| Tokens::new(data, size));
        let inside = tokens.filter_map(|token| match token {
            Ok(Token::Constant(pointer)) => Some(pointer),
            _ => None,
        });
        let is_pointer =
            move |word: &Word| matches!(word.meaning(size), Some(Meaning::Constant(..)));
        value.into_iter().chain(inside).filter(is_pointer)
    }
}

/// `error`, as one of the field with this number.
pub(super) fn in_field(error: Error, index: usize) -> Error {
    error.within(index).within("fields")
}
