//! An image as the environment that it boots into.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use formats::{Error, ErrorKind, Limits, Result};

use super::bindings::Values;
use super::heap::{Heap, Part};
use super::log::{Log, in_field};
use crate::Warning;
use crate::lispbm::records::{ERASED, Field, Meaning, Word};
use crate::lispbm::value::{in_binding, symbol_text};
use crate::lispbm::{Atom, Graph, NodeId, Pointers, Release, SymbolId, Symbols, WordSize};

/// What a reader cannot learn from an image, or should not infer.
///
/// ```
/// use formats_schemas::lispbm::{Options, Pointers};
///
/// let mut options = Options::default();
/// options.pointers = Some(Pointers::Natives);
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options<'a> {
    /// The address of the constant heap. If the symbols put the file's first byte elsewhere, the
    /// file is taken to hold more than the image, or to lack its start.
    pub base_address: Option<u64>,
    /// What the index in a constant pointer counts.
    pub pointers: Option<Pointers>,
    /// Names for the symbols that the image does not name.
    pub symbols: Symbols<'a>,
    /// The limits.
    pub limits: Limits,
}

/// Where a binding's value lives once the image has booted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// In RAM, where it can change.
    Flat,
    /// In flash. A value that fits one word is always stored this way.
    Constant,
}

/// A global name and its value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Binding<'a> {
    /// The symbol.
    pub id: SymbolId,
    /// Its name, if that is known.
    pub name: Option<&'a [u8]>,
    /// Its value in the image's graph, unless that is damaged.
    pub value: Option<NodeId>,
    /// How it is stored.
    pub storage: Storage,
    /// Its number among the fields.
    pub(super) field: usize,
}

/// An image that has been read. Names, strings and byte arrays borrow from its bytes.
///
/// Damage does not stop the reading where anything more can be read: see [`faults`](Self::faults).
#[derive(Debug)]
pub struct Image<'a> {
    pub(crate) log: Log<'a>,
    pub(crate) limits: Limits,
    /// The constants, and the pointer to each.
    pub(crate) constants: Vec<(NodeId, Word)>,
    /// The value of each field that is a sound binding, overridden or not.
    pub(crate) values: Vec<Option<NodeId>>,
    /// Whether damage hides the end of the log.
    pub(crate) is_cut_short: bool,
    pub(super) names: Vec<Range<usize>>,
    parts: Vec<(Range<usize>, Part)>,
    release: Option<Release>,
    symbols: Symbols<'a>,
    graph: Graph<'a>,
    bindings: Vec<Binding<'a>>,
    faults: Vec<Error>,
    warnings: Vec<Warning>,
}

impl<'a> Image<'a> {
    /// Reads the image that fills `bytes`, inferring all that it does not state. For bytes that may
    /// hold more, see [`Dump`](crate::lispbm::Dump).
    ///
    /// # Errors
    /// If the bytes are not an image at all, or pass a limit.
    pub fn read(bytes: &'a [u8]) -> Result<Self> {
        Self::read_with(bytes, &Options::default())
    }

    /// [`read`](Self::read) with options.
    ///
    /// # Errors
    /// As for `read`.
    pub fn read_with(bytes: &'a [u8], options: &Options<'a>) -> Result<Self> {
        let Options { base_address, pointers, limits, .. } = *options;
        let (log, stop) = Log::read(bytes, base_address, limits)?;
        let mut symbols = options.symbols.clone();
        log.add_firmware_names(bytes, &mut symbols);
        let names = log.names(&mut symbols, limits)?;
        let faults = log.broken_links(log.memory.address.unwrap_or(0)).collect();
        let mut image = Self {
            release: log.release(pointers, &names, limits)?,
            is_cut_short: stop.is_some(),
            constants: Vec::new(),
            values: Vec::new(),
            parts: Vec::new(),
            graph: Graph::default(),
            bindings: Vec::new(),
            warnings: Vec::new(),
            log,
            limits,
            names,
            symbols,
            faults,
        };
        image.read_bindings()?;
        image.faults.extend(stop);
        image.warnings.extend(image.ailments());
        Ok(image)
    }

    /// The width of the interpreter that wrote it.
    pub fn word_size(&self) -> WordSize {
        self.log.memory.size
    }

    /// The name of the firmware build that wrote it.
    pub fn version(&self) -> Option<&'a [u8]> {
        self.log.fields().find_map(|field| match field {
            Field::Version(version) => Some(version.text()),
            _ => None,
        })
    }

    /// The only address at which it boots. That is unknown if it has fewer than two symbols.
    pub fn base_address(&self) -> Option<u64> {
        self.log.memory.base()
    }

    /// The releases that write such an image, unless it suits both pointer conventions.
    pub fn release(&self) -> Option<Release> {
        self.release
    }

    /// The pointer convention with which it was read.
    pub fn pointers(&self) -> Pointers {
        self.release.map_or(Pointers::Cells, Release::pointers)
    }

    /// Whether the constants would read otherwise, and as well, under the other convention.
    pub fn pointers_are_a_guess(&self) -> bool {
        let is_past_first_cell = |(_, pointer): &(NodeId, Word)| {
            matches!(pointer.meaning(self.word_size()), Some(Meaning::Constant(_, 1..)))
        };
        self.release.is_none() && self.constants.iter().any(is_past_first_cell)
    }

    /// The names of its symbols.
    pub fn symbols(&self) -> &Symbols<'a> {
        &self.symbols
    }

    /// The values.
    pub fn graph(&self) -> &Graph<'a> {
        &self.graph
    }

    /// The last binding of each symbol, by rising id, which is the order in which they were named.
    pub fn bindings(&self) -> &[Binding<'a>] {
        &self.bindings
    }

    /// The value of `name`, unless it has none or that is damaged.
    pub fn get(&self, name: &str) -> Option<NodeId> {
        self.bindings.iter().rfind(|binding| binding.name == Some(name.as_bytes()))?.value
    }

    /// The damage. A fault in a binding names it, and leaves the others as they are.
    pub fn faults(&self) -> &[Error] {
        &self.faults
    }

    /// [`faults`](Self::faults), to pass on.
    pub fn into_faults(self) -> Vec<Error> {
        self.faults
    }

    /// What is odd, but boots. That includes being full, and never having been saved.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub(crate) fn heap_start(&self) -> i64 {
        self.log.memory.heap_start
    }

    /// Where the part of the heap that the file holds starts.
    pub(super) fn heap_offset(&self) -> usize {
        usize::try_from(self.heap_start()).unwrap_or(0).min(self.log.start())
    }

    /// The known parts of the heap by rising offset, without any that overlaps an earlier one.
    pub(crate) fn heap_parts(&self) -> Vec<(Range<usize>, Part)> {
        let names = self.names.iter().map(|name| (name.clone(), Part::Name));
        let mut parts: Vec<_> = self.parts.iter().cloned().chain(names).collect();
        parts.sort_by_key(|(range, _)| range.start);
        let (mut end, fields) = (0, self.log.start());
        parts.retain(|(range, _)| {
            let is_apart = end <= range.start && range.end <= fields;
            end = if is_apart { range.end } else { end };
            is_apart
        });
        parts
    }

    /// Checks that the file is the whole image and no more, as it must be to be written again.
    pub(crate) fn require_whole(&self) -> Result<()> {
        if self.is_cut_short {
            let offset = self.faults.last().map_or(0, Error::offset);
            return Err(Error::invalid("damage hides the end of the fields", offset));
        }
        match self.heap_start() {
            0 => Ok(()),
            _ => Err(Error::invalid("the file does not start at the base address", 0)),
        }
    }

    fn read_bindings(&mut self) -> Result<()> {
        /// A report, with its path and its text.
        const BYTES_PER_REPORT: usize = 512;
        let (size, limits) = (self.word_size(), self.limits);
        let heap = Heap::new(self.log.memory, self.pointers(), limits);
        let mut values = Values::new(heap, &self.symbols, size, limits);
        let defined: BTreeSet<_> = self.log.chain().map(|(.., entry)| entry.id).collect();
        let mut latest = BTreeMap::new();

        for (index, entry) in self.log.entries.iter().enumerate() {
            let reports = (self.faults.len() + self.warnings.len()) * BYTES_PER_REPORT;
            limits.check_allocation(
                self.log.footprint() + reports as u64,
                entry.range.start as u64,
            )?;
            let id = entry.field.key().and_then(|key| key.symbol(size));
            let key = self.symbols.resolve(id.map_or(Atom::symbol("?"), Atom::SymbolId));
            let mut note = |(quirk, offset)| {
                let message = format!("{quirk}: in the binding `{}`", symbol_text(&key, 80));
                self.warnings.push(Warning::new(message).at(offset));
            };
            let Some(value) = values.read(entry, &mut note) else {
                self.values.push(None);
                continue;
            };
            let (storage, key_offset) = match entry.field {
                Field::FlatBinding { gap, data, .. } => {
                    let gap_offset = (entry.range.start + data.len()) as u64;
                    if gap != ERASED {
                        note(("the word after the key is not erased", gap_offset));
                    }
                    (Storage::Flat, gap_offset + 4)
                }
                _ => (Storage::Constant, (entry.range.start + size.bytes()) as u64),
            };
            if id.is_some_and(|id| id >= SymbolId::FIRST_RUNTIME && !defined.contains(&id)) {
                note(("the image does not define the key", key_offset));
            }
            let value = match value {
                Err(error) if matches!(error.kind(), ErrorKind::Limit(_)) => return Err(error),
                _ if id.is_none() => Err(Error::invalid("the key is not a symbol", key_offset)),
                value => value.map_err(|error| in_binding(error, &key)),
            };
            let value = value.map_err(|error| self.faults.push(in_field(error, index))).ok();
            self.values.push(value);
            if let Some(id) = id {
                let name = self.symbols.name(id);
                latest.insert(id, Binding { id, name, value, storage, field: index });
            }
        }
        self.bindings = latest.into_values().collect();
        self.constants = values.heap.objects().collect();
        self.parts = values.heap.parts().to_vec();
        self.graph = values.graph;
        Ok(())
    }
}

impl Binding<'_> {
    /// The name as text, or the id if it has none.
    pub fn display_name(&self) -> String {
        let symbol = self.name.map_or(Atom::SymbolId(self.id), |name| Atom::Symbol(name.into()));
        symbol_text(&symbol, usize::MAX)
    }
}
