//! The text of a document's values. Decoding and encoding must agree on it exactly.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;

use formats::{Error, Limits, Result};

use super::{Entry, FirmwareEntry, LONGEST_NAME};
use crate::lispbm::read::{Heap, Memory, unless_damaged};
use crate::lispbm::records::{Meaning, Word};
use crate::lispbm::value::{Step, Style, Visit, is_plain_name, parse, print};
use crate::lispbm::write::Names;
use crate::lispbm::{Atom, Graph, NodeId, Pointers, Printed, Release, SymbolId, Symbols, WordSize};

/// The names that a document declares.
pub(super) struct Spelling<'d> {
    pub(super) names: Names<'d>,
    by_id: BTreeMap<SymbolId, &'d [u8]>,
}

impl<'d> Spelling<'d> {
    pub(super) fn new(
        entries: impl Iterator<Item = &'d Entry>,
        firmware: &'d [FirmwareEntry],
        release: Option<Release>,
    ) -> Self {
        let (mut declared, mut extensions) = (Vec::new(), &[][..]);
        for entry in entries {
            match entry {
                Entry::Symbol { id, name, .. } => declared.push((id.0, name.as_deref())),
                Entry::Extensions(table) => extensions = table,
                _ => {}
            }
        }
        let extensions = extensions.iter().map(|extension| extension.name.as_deref());
        let extensions = (SymbolId::FIRST_EXTENSION.0..).zip(extensions);
        // The id of a linked symbol holds only in an image that has its entry.
        let linked: BTreeSet<_> =
            declared.iter().filter(|(_, name)| name.is_none()).map(|(id, _)| *id).collect();
        let firmware = firmware
            .iter()
            .map(|FirmwareEntry { id, name }| (id.0, Some(&**name)))
            .filter(|(id, _)| *id < SymbolId::FIRST_RUNTIME.0 || linked.contains(id));

        let mut spelling = Self { names: Names::new(release), by_id: BTreeMap::new() };
        for (id, name) in extensions.chain(firmware).chain(declared) {
            spelling.names.declare(SymbolId(id), name);
            spelling.by_id.extend(name.map(|name| (SymbolId(id), name)));
        }
        spelling
    }

    /// The text of `steps`, with a symbol by name wherever that leads back to its id.
    pub(super) fn text<'s>(
        &'s self,
        steps: impl Iterator<Item = Step<'s>>,
        most: usize,
    ) -> Printed {
        let named = |atom| {
            let Atom::SymbolId(id) = atom else { return atom };
            let name = Symbols::default().name(id).or_else(|| self.by_id.get(&id).copied());
            let is_usable = |name: &&[u8]| {
                name.len() <= LONGEST_NAME
                    && is_plain_name(name)
                    && self.names.find(name) == Some(id)
            };
            name.filter(is_usable).map_or(atom, |name| Atom::Symbol(name.into()))
        };
        print(steps.map(|step| step.map_atom(named)), Style::Exact, most)
    }
}

/// The constant heap as the document gives it.
pub(super) struct GivenHeap<'a> {
    heap: Heap<'a>,
    graph: Graph<'a>,
    size: WordSize,
}

impl<'a> GivenHeap<'a> {
    pub(super) fn new(memory: Memory<'a>, pointers: Pointers, limits: Limits) -> Self {
        Self {
            heap: Heap::new(memory, pointers, limits),
            graph: Graph::default(),
            size: memory.size,
        }
    }

    pub(super) fn node(&mut self, pointer: Word) -> Result<NodeId> {
        let is_pointer = pointer.0 <= self.size.largest()
            && matches!(pointer.meaning(self.size), Some(Meaning::Constant(..)));
        if !is_pointer {
            return Err(
                Error::invalid("not a pointer into the constant heap", 0).with_found(pointer.0)
            );
        }
        self.heap.value(pointer, 0, &mut self.graph, &Symbols::default())
    }

    /// Whether the value at `pointer` is spelled `text`. `None` if it is damaged.
    pub(super) fn spells(
        &mut self,
        pointer: Word,
        text: &str,
        spelling: &Spelling<'_>,
    ) -> Result<Option<bool>> {
        let node = unless_damaged(self.node(pointer))?;
        let printed = node.map(|node| self.text(node, spelling, text.len()));
        Ok(printed.map(|printed| !printed.cut && printed.text == text))
    }

    pub(super) fn text(&self, node: NodeId, spelling: &Spelling<'_>, most: usize) -> Printed {
        spelling.text(self.graph.steps(node, |_| Visit::Enter), most)
    }
}

/// A binding's value as its field holds it.
pub(super) enum Stored {
    Word(Word),
    Flat(Vec<u8>),
}

/// The value that `text` spells, once `resolve` has put ids and labels in its steps.
pub(super) fn stored<'t>(
    text: &'t str,
    spare: &[u8],
    size: WordSize,
    limits: Limits,
    mut resolve: impl FnMut(Step<'t>) -> Result<Step<'t>>,
) -> Result<Stored> {
    let (mut data, mut word) = (Vec::new(), None);
    parse(text, limits, |step| {
        let step = resolve(step)?;
        if let (Step::Atom(atom), true) = (&step, data.is_empty()) {
            word = atom.to_word(size);
        }
        limits.check_allocation(data.len() as u64, 0)?;
        step.write(&mut data, size)
    })?;
    data.extend(spare);
    data.resize(data.len().next_multiple_of(4), 0);
    Ok(word.map_or(Stored::Flat(data), Stored::Word))
}
