//! From an image to its document.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::string::String;
use alloc::vec::Vec;

use formats::{Error, Limits, Result};
use serde::Serialize;

use super::text::{GivenHeap, Spelling, Stored, stored};
use super::{Document, Entry, ExtensionEntry, FirmwareEntry, HeapEntry, LONGEST_NAME, RowEntry};
use crate::json::{Hex, HexBytes, Text};
use crate::lispbm::flat::is_padding;
use crate::lispbm::read::Memory;
use crate::lispbm::records::{self, Address, ERASED, Field, SharingRow, Tokens};
use crate::lispbm::value::Step;
use crate::lispbm::write::padded_text;
use crate::lispbm::{Allowance, Atom, Image, Options, Release, SymbolId};

/// The document of the image in `bytes`. A damaged binding is kept as its bytes.
///
/// # Errors
/// If the fields cannot be told apart, or a limit is passed.
pub fn decode(bytes: &[u8], limits: Limits) -> Result<impl Serialize + use<>> {
    decode_with(bytes, &Options { limits, ..Options::default() })
}

/// [`decode`] with overrides. The document lists the firmware's names, so it encodes without them.
///
/// # Errors
/// As for `decode`.
pub fn decode_with<'a>(bytes: &'a [u8], options: &Options<'a>) -> Result<impl Serialize + use<>> {
    let image = Image::read_with(bytes, options)?;
    if let Err(error) = image.require_whole() {
        let is_cut_short = image.is_cut_short;
        return Err(image.into_faults().pop().filter(|_| is_cut_short).unwrap_or(error));
    }
    let (log, word_size) = (&image.log, image.word_size().bits());
    let (heap, base_address) = (&bytes[..log.heap_end()], image.base_address().map(Hex));

    // How a symbol is spelled depends on all the symbols, so the bindings come second.
    let mut entries = Declarations::new(&image).entries();
    let is_firmware = |(id, name): &(SymbolId, &[u8])| image.symbols().name(*id) == Some(name);
    let firmware: Vec<_> =
        options.symbols.iter().filter(is_firmware).map(FirmwareEntry::new).collect();
    let mut bindings = Bindings {
        spelling: Spelling::new(entries.iter().flatten(), &firmware, image.release()),
        allowance: Allowance::new(image.limits, bytes.len()),
        image: &image,
        heap: GivenHeap::new(Memory { bytes: heap, ..log.memory }, image.pointers(), image.limits),
    };
    let spelled: Vec<_> =
        (0..log.entries.len()).filter_map(|index| Some((index, bindings.entry(index)?))).collect();
    for (index, entry) in spelled {
        entries[index] = Some(entry);
    }
    let pointers =
        (image.release().is_some() || image.pointers_are_a_guess()).then(|| image.pointers());
    Ok(Document {
        word_size,
        size: bytes.len() as u64,
        base_address,
        release: image.release(),
        full: heap.len() == log.start(),
        firmware,
        fields: entries.into_iter().flatten().collect(),
        heap: (!heap.is_empty()).then(|| HeapEntry {
            word_size,
            base_address,
            pointers,
            bytes: hex(heap),
        }),
    })
}

fn hex(bytes: &[u8]) -> HexBytes<'static> {
    HexBytes(bytes.to_vec().into())
}

fn text(bytes: &[u8]) -> Text<'static> {
    Text(bytes.to_vec().into())
}

fn raw(image: &Image<'_>, index: usize) -> Entry {
    Entry::Raw(hex(&image.log.memory.bytes[image.log.entries[index].range.clone()]))
}

/// Makes the entries of the fields that are not bindings.
struct Declarations<'i, 'a> {
    image: &'i Image<'a>,
    /// The addresses that extensions take their names from.
    of_extensions: BTreeSet<Address>,
    /// The names that are entries of their own.
    apart: BTreeMap<Address, &'a [u8]>,
    /// A name that the next field's entry takes in.
    merged: Option<&'a [u8]>,
    heap_end: usize,
    last_symbol: Address,
}

impl<'i, 'a> Declarations<'i, 'a> {
    fn new(image: &'i Image<'a>) -> Self {
        let mut of_extensions = BTreeSet::new();
        for field in image.log.fields() {
            if let Field::Extensions { rows } = field {
                of_extensions.extend(rows.iter().map(|row| row.name));
            }
        }
        let (apart, heap_end) = (BTreeMap::new(), image.log.heap_end());
        Self { image, of_extensions, apart, merged: None, heap_end, last_symbol: Address(0) }
    }

    fn entries(mut self) -> Vec<Option<Entry>> {
        (0..self.image.log.entries.len()).map(|index| self.entry(index)).collect()
    }

    fn entry(&mut self, index: usize) -> Option<Entry> {
        let entries = &self.image.log.entries;
        let offset = entries[index].range.start as u64;
        let address = self.image.base_address().and_then(|base| base.checked_add(offset));
        let address = address.filter(|address| *address <= self.image.word_size().largest());
        Some(match entries[index].field {
            Field::ConstantBinding { .. } | Field::FlatBinding { .. } => return None,
            Field::HeapIndex(natives) => Entry::HeapIndex(natives),
            Field::Version(record) => match padding(record) {
                Some(padding) => Entry::Version { text: text(record.text()), padding },
                None => raw(self.image, index),
            },
            Field::Name(record) => {
                let Some(padding) = padding(record) else { return Some(raw(self.image, index)) };
                if let Some(address) = address.map(Address) {
                    let symbol = entries.get(index + 1).and_then(|next| next.field.symbol());
                    if symbol.is_some_and(|symbol| symbol.name == address)
                        && padding.is_empty()
                        && self.image.release() == Some(Release::V0_37)
                        && !self.of_extensions.contains(&address)
                    {
                        self.merged = Some(record.text());
                        return None;
                    }
                    self.apart.insert(address, record.text());
                }
                Entry::Name { text: text(record.text()), padding, address: address.map(Hex) }
            }
            Field::Symbol(entry) => self.symbol(entry, None, address),
            Field::LinkedSymbol { link, entry } => self.symbol(entry, Some(Hex(link.0)), address),
            Field::Extensions { ref rows } => {
                let entry = |row: records::Extension| ExtensionEntry {
                    name: self.name_at(row.name),
                    address: Some(Hex(row.name.0)),
                    function: Hex(row.function.0),
                };
                Entry::Extensions(reversed(rows.iter().map(entry)))
            }
            Field::Sharing { ref rows } => {
                let entry = |SharingRow { label, sized, flattened }| RowEntry {
                    label: Hex(label.0),
                    sized: Hex(sized.into()),
                    flattened: Hex(flattened.into()),
                };
                Entry::Sharing(reversed(rows.iter().map(entry)))
            }
        })
    }

    fn symbol(
        &mut self,
        entry: records::SymbolEntry,
        link: Option<Hex>,
        own: Option<u64>,
    ) -> Entry {
        let before = core::mem::replace(&mut self.last_symbol, Address(own.unwrap_or(0)));
        let (name, address) = match self.merged.take() {
            Some(name) => (Some(text(name)), None),
            None => (self.name_at(entry.name), Some(Hex(entry.name.0))),
        };
        let next = (entry.next != before).then_some(Hex(entry.next.0));
        Entry::Symbol { id: Hex(entry.id.0), name, address, link, next }
    }

    /// The name at `address`, if encoding will find it there.
    fn name_at(&self, address: Address) -> Option<Text<'static>> {
        let memory = self.image.log.memory;
        let in_heap = || {
            let rest = memory.bytes.get(memory.offset_of(address)?..self.heap_end)?;
            Some(&rest[..rest.iter().take(LONGEST_NAME + 1).position(|byte| *byte == 0)?])
        };
        let name = self.apart.get(&address).copied().or_else(in_heap)?;
        (name.len() <= LONGEST_NAME).then(|| text(name))
    }
}

fn reversed<T>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.reverse();
    items
}

/// What follows the NUL of `record`: nothing if that is zeros, and `None` if its length is unusual.
fn padding(record: records::Text<'_>) -> Option<HexBytes<'static>> {
    let usual =
        padded_text(record.text()).ok().filter(|usual| usual.len() == record.padded.len())?;
    Some(hex(if usual == record.padded { &[] } else { &record.padded[record.text().len() + 1..] }))
}

/// Makes the entries of the bindings.
struct Bindings<'i, 'a, 'd> {
    image: &'i Image<'a>,
    spelling: Spelling<'d>,
    allowance: Allowance,
    heap: GivenHeap<'a>,
}

impl Bindings<'_, '_, '_> {
    fn entry(&mut self, index: usize) -> Option<Entry> {
        let field = &self.image.log.entries[index].field;
        field.key()?;
        let editable = self.image.values[index].and_then(|_| self.editable(field));
        Some(editable.unwrap_or_else(|| raw(self.image, index)))
    }

    /// The entry of a sound binding, if it encodes as `field` again.
    fn editable(&mut self, field: &Field<'_>) -> Option<Entry> {
        let (size, limits) = (self.image.word_size(), self.image.limits);
        let key = field.key()?.symbol(size).filter(|id| *id >= SymbolId::FIRST_RUNTIME)?;
        let name = self.exact([Step::Atom(Atom::SymbolId(key))].into_iter());
        let (value, spare) = match *field {
            Field::ConstantBinding { value, .. } => match Atom::from_word(value, size)? {
                Atom::Constant(_) => return self.constant(name, value),
                atom => (self.exact([Step::Atom(atom)].into_iter()), &[][..]),
            },
            Field::FlatBinding { gap: ERASED, data, .. } => {
                let mut tokens = Tokens::new(data, size);
                let steps = tokens.by_ref().flatten().map(|token| Step::from_token(token, size));
                (
                    self.exact(steps),
                    Some(tokens.remainder()).filter(|spare| !is_padding(spare)).unwrap_or(&[]),
                )
            }
            _ => return None,
        };
        // Encoding gives every name an id, and follows every pointer within the heap alone.
        let again = stored(&value, spare, size, limits, |step| match step {
            Step::Atom(Atom::Symbol(name)) => {
                let id = self.spelling.names.find(&name);
                id.map(|id| Step::Atom(Atom::SymbolId(id)))
                    .ok_or_else(|| Error::invalid("a new symbol", 0))
            }
            Step::Atom(Atom::Constant(pointer)) => self.heap.node(pointer).map(|_| step),
            step => Ok(step),
        });
        let is_exact = match (again.ok()?, field) {
            (Stored::Word(word), Field::ConstantBinding { value, .. }) => word == *value,
            (Stored::Flat(again), Field::FlatBinding { data, .. }) => again == *data,
            _ => false,
        };
        is_exact.then(|| Entry::Binding { name, value, spare: hex(spare) })
    }

    fn constant(&mut self, name: String, pointer: records::Word) -> Option<Entry> {
        let node = self.heap.node(pointer).ok()?;
        let printed = self.allowance.spend(|most| self.heap.text(node, &self.spelling, most));
        let value = (!printed.cut).then_some(printed.text);
        Some(Entry::Constant { name, value, pointer: Some(Hex(pointer.0)) })
    }

    fn exact<'s>(&'s self, steps: impl Iterator<Item = Step<'s>>) -> String {
        self.spelling.text(steps, usize::MAX).text
    }
}
