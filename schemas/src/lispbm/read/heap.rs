//! The constant heap, which has no framing and can only be read by following pointers.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use formats::{ByteOrder, Decode, Error, ErrorKind, Limits, Reader, Result};

use super::memory::Memory;
use crate::lispbm::records::{Address, ArrayHeader, Cell, Meaning, Object, Word};
use crate::lispbm::{Atom, Graph, Node, NodeId, Pointers, Symbols, WordSize};

/// Reads constants into a graph, each of them once.
pub(crate) struct Heap<'a> {
    memory: Memory<'a>,
    pointers: Pointers,
    limits: Limits,
    objects: BTreeMap<Word, State>,
    /// What has been read, in that order.
    parts: Vec<(Range<usize>, Part)>,
    /// The size of the parts that were copied. Arrays can overlap, so the file does not bound it.
    expanded: u64,
}

/// What some bytes of the heap are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Cell,
    Header,
    Bytes,
    Items,
    Name,
}

#[derive(Clone, Copy)]
enum State {
    Open,
    Read(NodeId),
    /// It leads to damage at this offset.
    Damaged(u64),
}

/// A cons or an array whose children are being read.
struct Open {
    pointer: Word,
    node: NodeId,
    /// The offset of its first child.
    start: usize,
    done: usize,
}

impl<'a> Heap<'a> {
    pub(crate) fn new(memory: Memory<'a>, pointers: Pointers, limits: Limits) -> Self {
        Self { memory, pointers, limits, objects: BTreeMap::new(), parts: Vec::new(), expanded: 0 }
    }

    pub(super) fn parts(&self) -> &[(Range<usize>, Part)] {
        &self.parts
    }

    /// The sound objects, and the pointer to each.
    pub(super) fn objects(&self) -> impl Iterator<Item = (NodeId, Word)> {
        self.objects.iter().filter_map(|(pointer, state)| match state {
            State::Read(node) => Some((*node, *pointer)),
            _ => None,
        })
    }

    /// The value of `word`, which lies at `offset`.
    pub(crate) fn value(
        &mut self,
        word: Word,
        offset: u64,
        graph: &mut Graph<'a>,
        symbols: &Symbols<'a>,
    ) -> Result<NodeId> {
        let mut path = Vec::new();
        let mut follow = || {
            let root = self.enter(word, offset, &mut path, graph, symbols)?;
            while let Some(open) = path.last_mut() {
                let Open { pointer, node, start, done } = *open;
                if done == graph[node].children().len() {
                    self.objects.insert(pointer, State::Read(node));
                    path.pop();
                    continue;
                }
                open.done += 1;
                let offset = start + done * self.memory.size.bytes();
                let child =
                    self.enter(self.record(offset)?, offset as u64, &mut path, graph, symbols)?;
                graph.set_child(node, done, child);
            }
            Ok(root)
        };
        // Remembered, so that many bindings cannot each walk a long way to the same damage.
        follow().inspect_err(|error: &Error| {
            let damaged = State::Damaged(error.offset());
            self.objects.extend(path.iter().map(|open| (open.pointer, damaged)));
        })
    }

    /// The node of `word`. If it has children to read, it joins `path`.
    fn enter(
        &mut self,
        word: Word,
        offset: u64,
        path: &mut Vec<Open>,
        graph: &mut Graph<'a>,
        symbols: &Symbols<'a>,
    ) -> Result<NodeId> {
        /// An entry of `objects`, one of `parts` and one of `path`.
        const BYTES_PER_OBJECT: u64 = 96;
        let own = self.parts.len() as u64 * BYTES_PER_OBJECT;
        self.limits.check_allocation(graph.footprint() + own, offset)?;
        let invalid = |why| Error::invalid(why, offset).with_found(word.0);
        let Some(Meaning::Constant(object, index)) = word.meaning(self.memory.size) else {
            let atom = Atom::from_word(word, self.memory.size);
            let atom = atom.ok_or_else(|| invalid("neither an immediate value nor a constant"))?;
            return Ok(graph.add(symbols.resolve(atom)));
        };
        match self.objects.get(&word) {
            Some(State::Read(node)) => return Ok(*node),
            Some(State::Open) => return Err(invalid("a constant contains itself")),
            Some(State::Damaged(at)) => return Err(Error::invalid("a constant is damaged", *at)),
            None => {}
        }
        if self.pointers == Pointers::Natives && index % 2 == 1 {
            return Err(invalid("the pointer is between two cells"));
        }
        let cell = self.memory.in_heap(index * self.pointers.stride(self.memory.size));
        let cell = self.claim(cell, 2 * self.memory.size.bytes() as u64, Part::Cell);
        let cell = cell.ok_or_else(|| invalid("the pointer leads out of the file"))?;
        let (node, start) = self.object(object, cell.start)?;
        let node = graph.add(node);
        self.objects.insert(word, State::Open);
        path.push(Open { pointer: word, node, start, done: 0 });
        Ok(node)
    }

    /// The object whose cell is at `offset`, and the offset of its children.
    fn object(&mut self, object: Object, offset: usize) -> Result<(Node<'a>, usize)> {
        let size = self.memory.size;
        let Cell { car: Word(car), cdr } = self.record(offset)?;
        if let Some(marker) = object.marker(size).filter(|marker| *marker != cdr) {
            let error = Error::invalid(
                "the cell is not of its pointer's type",
                (offset + size.bytes()) as u64,
            );
            return Err(error.with_expected(marker.0).with_found(cdr.0));
        }
        let mut wide = || match size {
            WordSize::Bits32 => self.record_at::<u64>(Address(car), offset),
            WordSize::Bits64 => Ok(car),
        };
        let atom = match object {
            Object::Cons => return Ok((Node::Cons([NodeId::PENDING; 2]), offset)),
            Object::Bytes | Object::Array => return self.array(object, Address(car), offset),
            Object::I32 => Atom::I32(car as i32),
            Object::U32 => Atom::U32(car as u32),
            Object::F32 => Atom::F32(f32::from_bits(car as u32)),
            Object::I64 => Atom::I64(wide()? as i64),
            Object::U64 => Atom::U64(wide()?),
            Object::F64 => Atom::F64(f64::from_bits(wide()?)),
        };
        Ok((atom.into(), offset))
    }

    fn array(&mut self, object: Object, header: Address, cell: usize) -> Result<(Node<'a>, usize)> {
        let native = self.memory.size.bytes();
        let header = self.follow(header, 2 * native as u64, Part::Header, cell)?.start;
        let ArrayHeader { len, data } = self.record(header)?;
        if object == Object::Bytes {
            let below_base = self.memory.base().is_some_and(|base| data.0 < base);
            let file_end = self
                .memory
                .address
                .map(|start| start.saturating_add(self.memory.bytes.len() as u64));
            if self.memory.offset_of(data).is_none() && (below_base || file_end <= Some(data.0)) {
                return Ok((Atom::External { address: data, len }.into(), header));
            }
            let bytes = &self.memory.bytes[self.follow(data, len, Part::Bytes, header)?];
            return Ok((Atom::Bytes(bytes.into()).into(), header));
        }
        if len == 0 {
            return Ok((Node::Array(Vec::new()), header));
        }
        if !len.is_multiple_of(native as u64) {
            let error = Error::invalid("an array's size is not whole natives", header as u64);
            return Err(error.with_found(len));
        }
        let items = self.follow(data, len, Part::Items, header)?;
        self.expanded += len;
        self.limits.check_expansion(self.expanded, self.memory.bytes.len(), header as u64)?;
        self.limits.check_allocation(len, header as u64)?;
        Ok((Node::Array(vec![NodeId::PENDING; items.len() / native]), items.start))
    }

    /// Claims `len` bytes at `address`, which was read at `offset`.
    fn follow(
        &mut self,
        address: Address,
        len: u64,
        part: Part,
        offset: usize,
    ) -> Result<Range<usize>> {
        let why = match self.memory.address {
            Some(_) => "the address leads out of the file",
            None => "an address cannot be followed without the base address",
        };
        let range = self.claim(self.memory.offset_of(address), len, part);
        range.ok_or_else(|| Error::invalid(why, offset as u64).with_found(address.0))
    }

    /// Notes that `len` bytes from `start` are a `part`, if the file has them.
    fn claim(&mut self, start: Option<usize>, len: u64, part: Part) -> Option<Range<usize>> {
        let range = start?..start?.checked_add(len.try_into().ok()?)?;
        self.memory.bytes.get(range.clone())?;
        self.parts.push((range.clone(), part));
        Some(range)
    }

    fn record<T: Decode<'a, WordSize>>(&self, offset: usize) -> Result<T> {
        self.reader(offset).read_with(self.memory.size)
    }

    fn record_at<T: Decode<'a>>(&mut self, address: Address, offset: usize) -> Result<T> {
        let range = self.follow(address, size_of::<T>() as u64, Part::Bytes, offset)?;
        self.reader(range.start).read()
    }

    fn reader(&self, offset: usize) -> Reader<'a> {
        Reader::new(&self.memory.bytes[offset..]).with_byte_order(ByteOrder::Little)
    }
}

/// The value, or `None` for damage. Passing a limit is an error still, since it ends all reading.
pub(crate) fn unless_damaged<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if matches!(error.kind(), ErrorKind::Limit(_)) => Err(error),
        other => Ok(other.ok()),
    }
}
