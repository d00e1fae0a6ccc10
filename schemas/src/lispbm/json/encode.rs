//! From a document to its image.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;

use formats::{Decode, Error, Limits, Result};

use super::text::{GivenHeap, Spelling, Stored, stored};
use super::{Document, Entry, ExtensionEntry, RowEntry};
use crate::json::{Hex, HexBytes, Text};
use crate::lispbm::read::Memory;
use crate::lispbm::records::{
    self, Address, ERASED, Extension, Field, Label, SharingRow, SymbolEntry, Word,
};
use crate::lispbm::value::{Step, in_binding, is_plain_name, parse};
use crate::lispbm::write::{Constants, Flash, bootable_labels, padded_text, rows};
use crate::lispbm::{Atom, Graph, Node, Pointers, Release, SymbolId};

impl Document {
    /// The image.
    ///
    /// # Errors
    /// If an entry cannot be written, or the image is too small. In a value, the offset counts in
    /// its text.
    pub fn encode(&self, limits: Limits) -> Result<Vec<u8>> {
        let mut encoder = Encoder::new(self, limits)?;
        // The heap's length is not known until the end, so a final index waits for it.
        let (entries, final_index) = match self.fields.split_last() {
            Some((Entry::HeapIndex(natives), entries)) => (entries, Some(*natives)),
            _ => (&self.fields[..], None),
        };
        for (index, entry) in entries.iter().enumerate() {
            let written = encoder.entry(entry, &entries[index + 1..]);
            written.map_err(|error| error.within(index).within("fields"))?;
        }
        encoder.spelling.names.flush(&mut encoder.flash)?;
        if encoder.flash.heap.len() > encoder.given.bytes.len() {
            encoder.flash.index_heap()?;
        } else if let Some(natives) = final_index {
            encoder.flash.field(&Field::HeapIndex(natives))?;
        }
        encoder.flash.finish(if self.full { 0 } else { 4 })
    }
}

struct Encoder<'d> {
    flash: Flash,
    limits: Limits,
    spelling: Spelling<'d>,
    given: Memory<'d>,
    heap: GivenHeap<'d>,
    /// The heap under the other pointer convention, if the document does not say which it used.
    misread: Option<GivenHeap<'d>>,
    /// The names that are entries of their own, by their old address, with their new one.
    apart: BTreeMap<u64, (&'d [u8], Address)>,
    /// The current save, if one has started.
    save: Option<Save>,
}

#[derive(Default)]
struct Save {
    /// The label on the wire for each label in the text, if the table had to be made anew.
    renamed: BTreeMap<Label, Label>,
    defined: BTreeSet<Label>,
    /// A raw field may define labels that the text does not show.
    has_raw: bool,
}

impl<'d> Encoder<'d> {
    fn new(document: &'d Document, limits: Limits) -> Result<Self> {
        let (size, release) = (super::word_size(document.word_size)?, document.release);
        let base = document.base_address.map(|address| address.0);
        limits.check_allocation(document.size, 0).map_err(|error| error.within("size"))?;
        let len = usize::try_from(document.size).unwrap_or(usize::MAX);
        let mut flash =
            Flash::new(size, base, len, release).map_err(|error| error.within("size"))?;
        let mut given = Memory { bytes: &[], size, address: base, heap_start: 0 };
        let pointers = release.map_or(Pointers::Cells, Release::pointers);
        let decoded_with = document.heap.as_ref().and_then(|heap| heap.pointers);
        if let Some(heap) = &document.heap {
            if decoded_with.is_some_and(|decoded_with| decoded_with != pointers) {
                let why = "its pointers are not those of this release; decode it again with \
                           those, or remove it to build it anew";
                return Err(Error::invalid(why, 0).within("heap"));
            }
            if (heap.word_size, heap.base_address) != (document.word_size, document.base_address) {
                let why = "it is for another base address or word size; remove it to build it anew";
                return Err(Error::invalid(why, 0).within("heap"));
            }
            if !heap.bytes.len().is_multiple_of(4) {
                return Err(Error::invalid("it is not whole words", 0).within("heap"));
            }
            given.bytes = &heap.bytes;
            flash.heap = heap.bytes.to_vec();
        }
        let other = if pointers == Pointers::Cells { Pointers::Natives } else { Pointers::Cells };
        Ok(Self {
            spelling: Spelling::new(document.fields.iter(), &document.firmware, release),
            heap: GivenHeap::new(given, pointers, limits),
            misread: decoded_with.is_none().then(|| GivenHeap::new(given, other, limits)),
            apart: BTreeMap::new(),
            save: None,
            flash,
            limits,
            given,
        })
    }

    fn entry(&mut self, entry: &'d Entry, later: &'d [Entry]) -> Result<()> {
        match entry {
            Entry::Version { text, padding } => {
                self.flash.field(&Field::Version(records::Text { padded: &padded(text, padding)? }))
            }
            Entry::Name { text, padding, address } => {
                self.flash
                    .field(&Field::Name(records::Text { padded: &padded(text, padding)? }))?;
                if let Some(Hex(old)) = address {
                    self.apart.insert(*old, (text, self.flash.log_address()?));
                }
                Ok(())
            }
            Entry::Symbol { id, name, address, link, next } => {
                let name = self.name(name.as_deref(), *address)?;
                let next = next.map_or(self.flash.last_symbol, |next| Address(next.0));
                let entry = SymbolEntry { next, id: SymbolId(id.0), name };
                let linked = |Hex(link)| Field::LinkedSymbol { link: Address(link), entry };
                self.flash.field(&link.map_or(Field::Symbol(entry), linked))
            }
            Entry::Extensions(table) => {
                let row = |ExtensionEntry { name, address, function }: &'d _| {
                    Ok(Extension {
                        name: self.name(name.as_deref(), *address)?,
                        function: Address(function.0),
                    })
                };
                let rows: Vec<_> = table.iter().rev().map(row).collect::<Result<_>>()?;
                self.flash.field(&Field::Extensions { rows: rows.into() })
            }
            Entry::Sharing(table) => self.start_save(table, later.iter()),
            Entry::Binding { name, .. } | Entry::Constant { name, .. } => {
                if self.save.is_none() && self.needs_table(entry, later) {
                    self.start_save(&[], [entry].into_iter().chain(later))?;
                }
                self.binding(name, entry).map_err(|error| in_binding(error, &Atom::symbol(name)))
            }
            Entry::HeapIndex(natives) => self.flash.field(&Field::HeapIndex(*natives)),
            Entry::Raw(bytes) => {
                self.save.iter_mut().for_each(|save| save.has_raw = true);
                self.flash.field(&Field::decode_with(bytes, self.flash.size)?)
            }
        }
    }

    /// The address of a name: the given one if the name is still there, and otherwise a new one.
    fn name(&mut self, name: Option<&[u8]>, address: Option<Hex>) -> Result<Address> {
        let apart = address.and_then(|Hex(address)| self.apart.get(&address).copied());
        let address = address.map(|Hex(address)| Address(address));
        let in_heap = |name: &[u8]| {
            let rest = &self.given.bytes[self.given.offset_of(address?)?..];
            address.filter(|_| rest.strip_prefix(name).is_some_and(|after| after.starts_with(&[0])))
        };
        match (name, apart) {
            (None, Some((_, moved))) => Ok(moved),
            (Some(name), Some((text, moved))) if name == text => Ok(moved),
            (Some(name), _) => in_heap(name).map_or_else(|| self.flash.name(name), Ok),
            (None, None) => address.ok_or_else(|| Error::invalid("give a name or an address", 0)),
        }
    }

    /// Whether bindings that follow no sharing table need one, for labels or to show the release.
    fn needs_table(&mut self, entry: &'d Entry, later: &'d [Entry]) -> bool {
        self.save = Some(Save::default());
        let has_table = later.iter().any(|entry| matches!(entry, Entry::Sharing(_)));
        let looks_older = !has_table
            && matches!(self.flash.release, None | Some(Release::V0_33 | Release::V0_35));
        looks_older || !self.labels_of([entry].into_iter().chain(later)).is_empty()
    }

    /// The labels that the save at the start of `entries` defines.
    fn labels_of(&self, entries: impl Iterator<Item = &'d Entry>) -> BTreeSet<Label> {
        let mut labels = BTreeSet::new();
        for entry in entries.take_while(|entry| !matches!(entry, Entry::Sharing(_))) {
            if let Entry::Binding { value, .. } = entry
                && value.contains('=')
            {
                // A mistake is reported when its own entry is written.
                let _ = parse(value, self.limits, |step| {
                    if let Step::Shared(label) = step {
                        labels.insert(label);
                    }
                    Ok(())
                });
            }
        }
        labels
    }

    /// Writes `table` if it has all the labels of the save in `entries`, and otherwise a new one.
    fn start_save(
        &mut self,
        table: &[RowEntry],
        entries: impl Iterator<Item = &'d Entry>,
    ) -> Result<()> {
        let flag = |Hex(flag)| {
            u32::try_from(flag)
                .map_err(|_| Error::invalid("a flag has 32 bits", 0).with_found(flag))
        };
        let row = |row: &RowEntry| {
            Ok(SharingRow {
                label: Label(row.label.0),
                sized: flag(row.sized)?,
                flattened: flag(row.flattened)?,
            })
        };
        let mut table: Vec<_> = table.iter().map(row).collect::<Result<_>>()?;
        let (labels, mut save) = (self.labels_of(entries), Save::default());
        if !labels.is_subset(&bootable_labels(&table, self.flash.size)) {
            if self.flash.release == Some(Release::V0_32) {
                return Err(Error::invalid("release 0.32 cannot share a flat value", 0));
            }
            table = rows(labels.len(), self.flash.size);
            save.renamed = labels.into_iter().zip(table.iter().map(|row| row.label)).collect();
        }
        self.save = Some(save);
        table.reverse();
        self.flash.field(&Field::Sharing { rows: table.into() })
    }

    fn binding(&mut self, name: &'d str, entry: &'d Entry) -> Result<()> {
        let mut symbol = Atom::symbol(name);
        if !is_plain_name(name.as_bytes()) {
            let mut graph = Graph::default();
            let node =
                graph.parse_within(name, self.limits).map_err(|error| error.within("name"))?;
            symbol = if let Node::Atom(atom) = &graph[node] { atom.clone() } else { Atom::NIL };
        }
        let key = self
            .spelling
            .names
            .key(symbol, self.flash.size)
            .map_err(|error| error.within("name"))?;
        let value = match entry {
            Entry::Binding { value, spare, .. } => self.flat(value, spare),
            Entry::Constant { value, pointer, .. } => {
                self.constant(value.as_deref(), *pointer).map(Stored::Word)
            }
            _ => unreachable!("only these two entries are bindings"),
        };
        match value.map_err(|error| error.within("value"))? {
            Stored::Word(value) => self.flash.field(&Field::ConstantBinding { key, value }),
            Stored::Flat(data) => {
                self.flash.field(&Field::FlatBinding { key, gap: ERASED, data: &data })
            }
        }
    }

    fn flat(&mut self, text: &'d str, spare: &[u8]) -> Result<Stored> {
        let save = self.save.get_or_insert_default();
        // A label names a value once that has started, so `#1=#1#` names nothing.
        let mut waiting = Vec::new();
        stored(text, spare, self.flash.size, self.limits, |step| {
            let on_wire = |label| save.renamed.get(&label).copied().unwrap_or(label);
            let step = match step {
                Step::Shared(label) => {
                    waiting.push(label);
                    return Ok(Step::Shared(on_wire(label)));
                }
                Step::Ref(label)
                    if save.defined.contains(&label)
                        || (save.has_raw && save.renamed.is_empty()) =>
                {
                    Step::Ref(on_wire(label))
                }
                Step::Ref(label) => {
                    return Err(Error::invalid("nothing earlier in this save has the label", 0)
                        .with_found(label.0));
                }
                Step::Atom(Atom::Constant(pointer)) => self.heap.node(pointer).map(|_| step)?,
                step => step.map_atom(|atom| self.spelling.names.intern(atom)),
            };
            save.defined.extend(waiting.drain(..));
            Ok(step)
        })
    }

    fn constant(&mut self, text: Option<&'d str>, pointer: Option<Hex>) -> Result<Word> {
        let pointer = pointer.map(|Hex(pointer)| Word(pointer));
        let Some(text) = text else {
            let pointer = pointer.ok_or_else(|| Error::invalid("give a value or a pointer", 0))?;
            return self.heap.node(pointer).map(|_| pointer);
        };
        if let Some(pointer) = pointer {
            match (self.heap.spells(pointer, text, &self.spelling)?, &mut self.misread) {
                (Some(true), _) => return Ok(pointer),
                // What looks like an edit may be the old value, misread.
                (Some(false), Some(misread)) => {
                    if let Ok(Some(true)) = misread.spells(pointer, text, &self.spelling) {
                        let why = "it was decoded with another release's pointers; decode the \
                                   image again, or remove `pointer` to keep this value";
                        return Err(Error::invalid(why, 0));
                    }
                }
                _ => {}
            }
        }
        let mut graph = Graph::default();
        let value = graph.parse_within(text, self.limits)?;
        Constants::default().store(&graph, value, &mut self.spelling.names, &mut self.flash)
    }
}

/// `text` and its NUL in whole words, with `padding` if that still fills them.
fn padded(text: &Text<'_>, padding: &HexBytes<'_>) -> Result<Vec<u8>> {
    let mut bytes = padded_text(text)?;
    let after_nul = &mut bytes[text.len() + 1..];
    if after_nul.len() == padding.len() {
        after_nul.copy_from_slice(padding);
    }
    Ok(bytes)
}
