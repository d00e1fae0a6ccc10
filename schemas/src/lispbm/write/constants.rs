//! Moving values into the constant heap, in the order in which the interpreter allocates.

use alloc::collections::BTreeMap;
use alloc::vec;

use formats::{Encode, Error, Result};

use super::flash::Flash;
use super::names::Names;
use crate::lispbm::records::{Address, ArrayHeader, Cell, Meaning, Object, Word};
use crate::lispbm::{Atom, Graph, Node, NodeId, WordSize};

/// The nodes of one graph that are in the heap.
#[derive(Clone, Debug, Default)]
pub(crate) struct Constants {
    /// A node that is being stored has no pointer yet.
    pointers: BTreeMap<NodeId, Option<Word>>,
}

enum Task {
    Store(NodeId),
    /// Gives a cons its cell, which comes after its head and before its tail.
    Cell(NodeId),
    /// Writes a node's children from this offset on, now that they are stored.
    Fill(NodeId, Word, usize),
}

impl FromIterator<(NodeId, Word)> for Constants {
    fn from_iter<I: IntoIterator<Item = (NodeId, Word)>>(stored: I) -> Self {
        Self { pointers: stored.into_iter().map(|(node, word)| (node, Some(word))).collect() }
    }
}

impl Constants {
    pub(super) fn pointer(&self, node: NodeId) -> Option<Word> {
        *self.pointers.get(&node)?
    }

    /// Stores all of `value` that is not stored yet, and returns the word for it.
    pub(crate) fn store(
        &mut self,
        graph: &Graph<'_>,
        value: NodeId,
        names: &mut Names<'_>,
        flash: &mut Flash,
    ) -> Result<Word> {
        let size = flash.size;
        let mut tasks = vec![Task::Store(value)];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Store(id) => match (self.pointers.get(&id), &graph[id]) {
                    (Some(Some(_)), _) => {}
                    (Some(None), _) => {
                        return Err(Error::invalid("a constant cannot contain itself", 0));
                    }
                    (None, Node::Atom(atom)) if atom.is_boxed(size) => {
                        self.pointers.insert(id, Some(flash.boxed(atom)?));
                    }
                    (None, Node::Atom(_)) => {}
                    (None, Node::Cons([head, _])) => {
                        self.pointers.insert(id, None);
                        tasks.extend([Task::Cell(id), Task::Store(*head)]);
                    }
                    (None, Node::Array(items)) => {
                        self.pointers.insert(id, None);
                        let (pointer, offset) = flash.array(items.len())?;
                        tasks.push(Task::Fill(id, pointer, offset));
                        tasks.extend(items.iter().rev().copied().map(Task::Store));
                    }
                },
                Task::Cell(id) => {
                    let offset = flash.align(2);
                    let pointer = flash.cell(Object::Cons, 0)?;
                    tasks.extend([
                        Task::Fill(id, pointer, offset),
                        Task::Store(graph[id].children()[1]),
                    ]);
                }
                Task::Fill(id, pointer, offset) => {
                    for (place, child) in graph[id].children().iter().enumerate() {
                        let word = self.word(graph, *child, names, size)?;
                        flash.patch(offset + place * size.bytes(), word);
                    }
                    self.pointers.insert(id, Some(pointer));
                }
            }
        }
        self.word(graph, value, names, size)
    }

    /// Whether one word can stand for `id`: it is stored, or needs no storage.
    pub(super) fn has_word(&self, graph: &Graph<'_>, id: NodeId, size: WordSize) -> bool {
        matches!(&graph[id], Node::Atom(atom) if !atom.is_boxed(size)) || self.pointer(id).is_some()
    }

    /// The word for a node that [has one](Self::has_word).
    pub(super) fn word(
        &self,
        graph: &Graph<'_>,
        id: NodeId,
        names: &mut Names<'_>,
        size: WordSize,
    ) -> Result<Word> {
        match (self.pointer(id), &graph[id]) {
            (Some(pointer), _) => Ok(pointer),
            (None, Node::Atom(Atom::Constant(_))) => Err(foreign_pointer()),
            (None, Node::Atom(atom)) => {
                let atom = names.intern(atom.borrowed());
                atom.to_word(size).ok_or_else(|| atom.too_wide(size))
            }
            (None, _) => unreachable!("a cons or an array is stored before its word is asked for"),
        }
    }
}

pub(super) fn foreign_pointer() -> Error {
    Error::invalid("a bare pointer cannot be moved; give the value that it points to", 0)
}

impl Flash {
    fn boxed(&mut self, atom: &Atom<'_>) -> Result<Word> {
        let (object, bits) = match *atom {
            Atom::I32(number) => return self.cell(Object::I32, (number as u32).into()),
            Atom::U32(number) => return self.cell(Object::U32, number.into()),
            Atom::F32(number) => return self.cell(Object::F32, number.to_bits().into()),
            Atom::External { address, len } => return self.byte_array(address, len),
            Atom::Bytes(ref bytes) => {
                let offset = self.store(bytes);
                return self.byte_array(self.address(offset)?, bytes.len() as u64);
            }
            Atom::I64(number) => (Object::I64, number as u64),
            Atom::U64(number) => (Object::U64, number),
            Atom::F64(number) => (Object::F64, number.to_bits()),
            _ => unreachable!("no other atom is boxed"),
        };
        if self.size == WordSize::Bits64 {
            return self.cell(object, bits);
        }
        let offset = self.store(&bits.to_le_bytes());
        self.cell(object, self.address(offset)?.0)
    }

    fn byte_array(&mut self, data: Address, len: u64) -> Result<Word> {
        let header = self.align(2) + 2 * self.size.bytes();
        let pointer = self.cell(Object::Bytes, self.address(header)?.0)?;
        self.record(&ArrayHeader { len, data }).map(|()| pointer)
    }

    /// An array of `count` items, and the offset at which they are to be filled in.
    fn array(&mut self, count: usize) -> Result<(Word, usize)> {
        let (items, len) = (self.align(2) + 2 * self.size.bytes(), count * self.size.bytes());
        let pointer = self.cell(Object::Array, self.address(items + len)?.0)?;
        self.heap.resize(items + len, 0);
        self.record(&ArrayHeader { len: len as u64, data: self.address(items)? })?;
        Ok((pointer, items))
    }

    fn cell(&mut self, object: Object, car: u64) -> Result<Word> {
        let Some(release) = self.release else {
            let why = "state the release, since the image does not show how its pointers count";
            return Err(Error::invalid(why, 0));
        };
        let index = self.align(2) as u64 / release.pointers().stride(self.size);
        self.record(&Cell { car: Word(car), cdr: object.marker(self.size).unwrap_or(Word(0)) })?;
        Word::new(Meaning::Constant(object, index), self.size)
            .ok_or_else(|| Error::invalid("the constant heap outgrows what a pointer can reach", 0))
    }

    fn record(&mut self, record: &impl Encode<WordSize>) -> Result<()> {
        let written = record.encode_into_with(&mut self.heap, self.size);
        written.map_err(|error| error.with_message("the value does not fit a native"))
    }

    fn patch(&mut self, offset: usize, word: Word) {
        let len = self.size.bytes();
        self.heap[offset..offset + len].copy_from_slice(&word.0.to_le_bytes()[..len]);
    }
}
