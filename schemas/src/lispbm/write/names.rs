//! Giving ids to names.

use alloc::borrow::Cow;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use formats::{Error, Result};

use super::flash::Flash;
use crate::lispbm::records::Word;
use crate::lispbm::symbols::builtin;
use crate::lispbm::value::Step;
use crate::lispbm::{Atom, Release, SymbolId, WordSize};

/// The id of each name. A new name gets the next id, and waits to be written.
#[derive(Clone, Debug)]
pub(crate) struct Names<'a> {
    ids: BTreeMap<Cow<'a, [u8]>, SymbolId>,
    next: SymbolId,
    unwritten: Vec<(SymbolId, Vec<u8>)>,
}

impl<'a> Names<'a> {
    /// The built-in names of `release`.
    pub(crate) fn new(release: Option<Release>) -> Self {
        let builtins = builtin::spellings(release.unwrap_or_default());
        let ids = builtins.map(|(id, name)| (name.as_bytes().into(), id)).collect();
        Self { ids, next: SymbolId::FIRST_RUNTIME, unwritten: Vec::new() }
    }

    /// Notes that `id` is taken. Of two ids with one name, the first keeps it.
    pub(crate) fn declare(&mut self, id: SymbolId, name: Option<&'a [u8]>) {
        self.next = self.next.max(SymbolId(id.0.saturating_add(1)));
        if let Some(name) = name {
            self.ids.entry(name.into()).or_insert(id);
        }
    }

    pub(crate) fn find(&self, name: &[u8]) -> Option<SymbolId> {
        self.ids.get(name).copied()
    }

    /// `atom`, by its id if it is a symbol.
    pub(crate) fn intern<'t>(&mut self, atom: Atom<'t>) -> Atom<'t> {
        let Atom::Symbol(name) = atom else { return atom };
        // An interpreter starts with these two, and with two entries the base can be inferred.
        let is_first = self.next == SymbolId::FIRST_RUNTIME && self.find(&name).is_none();
        if is_first {
            self.start();
        }
        Atom::SymbolId(self.id(&name))
    }

    /// Adds the symbols that an interpreter starts with.
    pub(super) fn start(&mut self) {
        self.id(b"x");
        self.id(b"y");
    }

    /// The word for the symbol `key`.
    pub(crate) fn key(&mut self, key: Atom<'_>, size: WordSize) -> Result<Word> {
        match self.intern(key) {
            key @ Atom::SymbolId(id) if id >= SymbolId::FIRST_RUNTIME => {
                key.to_word(size).ok_or_else(|| key.too_wide(size))
            }
            _ => Err(Error::invalid("only a symbol that is not built in can be bound", 0)),
        }
    }

    /// Appends the token of `step` as an image has it, with a symbol by its id.
    pub(crate) fn write_step(
        &mut self,
        step: Step<'_>,
        out: &mut Vec<u8>,
        size: WordSize,
    ) -> Result<()> {
        step.map_atom(|atom| self.intern(atom)).write(out, size)
    }

    /// Writes the entries of the new symbols.
    pub(crate) fn flush(&mut self, flash: &mut Flash) -> Result<()> {
        self.unwritten.drain(..).try_for_each(|(id, name)| flash.symbol(id, &name))
    }

    fn id(&mut self, name: &[u8]) -> SymbolId {
        self.find(name).unwrap_or_else(|| {
            let id = self.next;
            self.declare(id, None);
            self.ids.insert(name.to_vec().into(), id);
            self.unwritten.push((id, name.to_vec()));
            id
        })
    }
}
