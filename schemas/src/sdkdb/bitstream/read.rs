//! Reading blocks, in any order.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::ops::ControlFlow::{self, Break, Continue};

use formats::inspect::Value;
use formats::{BitOrder, Error, ErrorKind, Limits, Mode, Reader, Result};

use super::wire::id;
use super::{Abbreviation, BlockHeader, Budget, Operand, RawRecord, Records, Schema};

/// A file, with the abbreviations of its BLOCKINFO.
#[derive(Debug)]
pub struct Stream<'a> {
    bytes: &'a [u8],
    schema: &'static Schema,
    limits: Limits,
    /// By block id. Small ids are looked up for every block, so they get an array.
    common: [Vec<Defined>; 32],
    rare: BTreeMap<u32, Vec<Defined>>,
}

#[derive(Debug)]
struct Defined {
    abbreviation: Abbreviation,
    /// The code of the record that is declared in just this way.
    declared: Option<u32>,
}

/// The abbreviations that a block defines for itself, and the bytes that they take.
#[derive(Default)]
struct Local {
    defined: Vec<Defined>,
    held: u64,
}

/// A block that has been found but not read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    id: u32,
    width: u32,
    depth: u32,
    position: u64,
    start: u64,
    end: u64,
}

/// One thing in a block.
#[derive(Debug)]
pub enum Entry<'e, 'a, R> {
    /// A declared record, and its offset.
    Record(&'e R, u64),
    /// A record with a code that is not declared, and its offset.
    Raw(&'e RawRecord<'a>, u64),
    /// A block. Unless it is read, it is skipped by its length.
    Block(&'e Block),
}

impl Block {
    /// The kind of block.
    pub fn id(&self) -> u32 {
        self.id
    }

    /// Where the abbreviation id that opens it lies, in bits.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// The same place in bytes.
    pub fn offset(&self) -> u64 {
        self.position / 8
    }

    /// Moves `reader` from anywhere in the block to its end.
    ///
    /// # Errors
    /// If the file ends first.
    #[inline(always)]
    pub fn skip(&self, reader: &mut Reader<'_, impl Mode>) -> Result<()> {
        reader.bytes(self.end.saturating_sub(reader.offset()) as usize).map(drop)
    }

    /// The next abbreviation id, or `None` once the block has ended where its length says.
    #[inline(always)]
    fn next_id(&self, reader: &mut Reader<'_, impl Mode>) -> Result<Option<u64>> {
        if reader.offset() >= self.end {
            return Err(self.wrong_length(reader.offset() + 1));
        }
        let id = read_id(reader, self.width)?;
        if id != id::END_BLOCK {
            return Ok(Some(id));
        }
        reader.within(
            "padding",
            #[inline(always)]
            |reader| reader.align(4),
        )?;
        if reader.offset() == self.end { Ok(None) } else { Err(self.wrong_length(reader.offset())) }
    }

    #[cold]
    fn wrong_length(self, end: u64) -> Error {
        Error::new(ErrorKind::Mismatch, self.start - 4)
            .with_message("the block does not end where its length says")
            .with_expected((end - self.start).div_ceil(4))
            .with_found((self.end - self.start) / 4)
    }
}

impl<'a> Stream<'a> {
    /// The file in `bytes`, from its magic number on.
    pub fn new(bytes: &'a [u8], schema: &'static Schema, limits: Limits) -> Self {
        Self { bytes, schema, limits, common: Default::default(), rare: BTreeMap::new() }
    }

    /// The limits in force.
    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// An unspent budget.
    pub fn budget(&self) -> Budget {
        Budget::new(self.limits, self.bytes.len())
    }

    /// A reader `offset` bytes into the file.
    ///
    /// # Errors
    /// If the file is shorter.
    #[inline(always)]
    pub fn reader_at(&self, offset: u64) -> Result<Reader<'a>> {
        // It is not confined to a block: most are shorter than the loads that bit fields come from.
        let mut reader =
            Reader::new(self.bytes).with_bit_order(BitOrder::LsbFirst).with_limits(self.limits);
        reader.bytes(offset as usize)?;
        Ok(reader)
    }

    /// Moves `reader`, which is outside all blocks, to the body of the next one.
    ///
    /// # Errors
    /// If something else is next, or the block is longer than the file.
    pub fn next_block(&self, reader: &mut Reader<'a, impl Mode>) -> Result<Option<Block>> {
        if reader.at_end()? {
            return Ok(None);
        }
        let position = reader.bit_offset();
        if read_id(reader, id::NARROWEST)? != id::ENTER_BLOCK {
            return Err(Error::invalid("expected the start of a block", position / 8));
        }
        self.enter(reader, position, 0, self.bytes.len() as u64).map(Some)
    }

    /// Takes the abbreviations of the BLOCKINFO block at whose body `reader` stands.
    ///
    /// # Errors
    /// If it is damaged.
    pub fn read_block_info(
        &mut self,
        reader: &mut Reader<'a, impl Mode>,
        block: &Block,
        budget: &Budget,
    ) -> Result<()> {
        (self.common, self.rare) = Default::default();
        let (mut selected, mut held) = (None, 0);
        each_entry(reader, |reader| {
            let position = reader.bit_offset();
            let unselected = || Error::invalid("no block is selected", position / 8);
            match block.next_id(reader)? {
                None => return Ok(Break(())),
                Some(id::ENTER_BLOCK) => {
                    self.enter(reader, position, block.depth, block.end)?.skip(reader)?;
                }
                Some(id::DEFINE_ABBREVIATION) => {
                    let owner = selected.ok_or_else(unselected)?;
                    let defined = self.define(reader, owner, &mut held)?;
                    let list = self.common.get_mut(owner as usize);
                    list.unwrap_or_else(|| self.rare.entry(owner).or_default()).push(defined);
                }
                Some(id::UNABBREVIATED) => {
                    let record = RawRecord::read(reader, None, budget)?;
                    if record.code == id::SELECT_BLOCK {
                        let owner = record.operands.first().and_then(|id| (*id).try_into().ok());
                        selected = Some(owner.ok_or_else(unselected)?);
                    }
                }
                Some(id) => return Err(undefined(id, position / 8)),
            }
            Ok(Continue(()))
        })
    }

    /// Visits the entries of `block`, whose records the schema declares to be `R`.
    ///
    /// # Errors
    /// If the block is damaged, or `visit` fails.
    #[inline(always)]
    pub fn read<R: Records<'a>>(
        &self,
        block: &Block,
        budget: &Budget,
        mut visit: impl FnMut(Entry<'_, 'a, R>) -> Result<()>,
    ) -> Result<()> {
        self.read_from(
            &mut self.reader_at(block.start)?,
            block,
            budget,
            #[inline(always)]
            |entry, _| visit(entry),
        )
    }

    /// [`read`](Self::read) with the caller's own `reader`, which stands at the block's body.
    /// `visit` may go on with it into an inner block.
    ///
    /// # Errors
    /// If the block is damaged, or `visit` fails.
    #[inline(always)]
    pub fn read_from<R: Records<'a>, M: Mode>(
        &self,
        reader: &mut Reader<'a, M>,
        block: &Block,
        budget: &Budget,
        mut visit: impl FnMut(Entry<'_, 'a, R>, &mut Reader<'a, M>) -> Result<()>,
    ) -> Result<()> {
        let (shared, mut local) = (self.shared(block.id), Local::default());
        each_entry(
            reader,
            #[inline(always)]
            |reader| {
                let position = reader.bit_offset();
                let Some(id) = block.next_id(reader)? else { return Ok(Break(())) };
                let index = id.wrapping_sub(id::FIRST_DEFINED) as usize;
                if let Some(Defined { declared: Some(code), .. }) = shared.get(index) {
                    let record = reader.read_untagged(*code)?;
                    visit(Entry::Record(&record, position / 8), reader)?;
                } else if id == id::ENTER_BLOCK {
                    let inner = self.enter(reader, position, block.depth, block.end)?;
                    visit(Entry::Block(&inner), reader)?;
                    inner.skip(reader)?;
                } else {
                    // On a copy, so that the reader stays in registers for the usual cases.
                    let mut copy = reader.clone();
                    let found = self.read_unusual(&mut copy, id, block.id, &mut local, budget)?;
                    advance(reader, copy.bit_offset())?;
                    match &found {
                        Unusual::Definition => {}
                        Unusual::Record(record) => {
                            visit(Entry::Record(record, position / 8), reader)?
                        }
                        Unusual::Raw(record) => visit(Entry::Raw(record, position / 8), reader)?,
                    }
                }
                Ok(Continue(()))
            },
        )
    }

    #[inline(never)]
    fn read_unusual<R: Records<'a>>(
        &self,
        reader: &mut Reader<'a, impl Mode>,
        id: u64,
        block: u32,
        local: &mut Local,
        budget: &Budget,
    ) -> Result<Unusual<'a, R>> {
        let (offset, shared) = (reader.offset(), self.shared(block));
        let abbreviation = match id {
            id::DEFINE_ABBREVIATION => {
                local.defined.push(self.define(reader, block, &mut local.held)?);
                return Ok(Unusual::Definition);
            }
            id::UNABBREVIATED => None,
            _ => {
                let index = (id - id::FIRST_DEFINED) as usize;
                match shared.get(index).or_else(|| local.defined.get(index - shared.len())) {
                    None => return Err(undefined(id, offset)),
                    Some(Defined { declared: Some(code), .. }) => {
                        return reader.read_untagged(*code).map(Unusual::Record);
                    }
                    Some(defined) => Some(&defined.abbreviation),
                }
            }
        };
        let raw = RawRecord::read(reader, abbreviation, budget)?;
        match self.schema.record(block, raw.code) {
            Some(layout) => raw.into_declared(layout, self.schema, offset).map(Unusual::Record),
            None => Ok(Unusual::Raw(raw)),
        }
    }

    fn define(
        &self,
        reader: &mut Reader<'a, impl Mode>,
        block: u32,
        held: &mut u64,
    ) -> Result<Defined> {
        let abbreviation: Abbreviation = reader.within("Abbreviation", Reader::read)?;
        *held +=
            (size_of::<Defined>() + abbreviation.operands.capacity() * size_of::<Operand>()) as u64;
        self.limits.check_allocation(*held, reader.offset())?;
        Ok(Defined { declared: self.schema.code_of(block, &abbreviation), abbreviation })
    }

    #[inline(always)]
    fn shared(&self, block: u32) -> &[Defined] {
        let list = self.common.get(block as usize).or_else(|| self.rare.get(&block));
        list.map_or(&[], Vec::as_slice)
    }

    /// Reads the header of a block that lies inside `depth` others and must end by `bound`.
    #[inline(always)]
    fn enter(
        &self,
        reader: &mut Reader<'a, impl Mode>,
        position: u64,
        depth: u32,
        bound: u64,
    ) -> Result<Block> {
        let BlockHeader { id, width, words } = reader.within(
            "block",
            #[inline(always)]
            |reader| reader.read(),
        )?;
        let start = reader.offset();
        let end = start + u64::from(words) * 4;
        if end > bound {
            let needed = (end - bound) as usize;
            let kind = match depth {
                0 => ErrorKind::Incomplete { needed },
                _ => ErrorKind::Overrun { needed },
            };
            return Err(Error::new(kind, start - 4).within("words").within("block"));
        }
        self.limits.check_depth(depth + 1, position / 8)?;
        Ok(Block { id, width, depth: depth + 1, position, start, end })
    }
}

enum Unusual<'a, R> {
    Definition,
    Record(R),
    Raw(RawRecord<'a>),
}

/// Calls `read` until it breaks. A dump numbers the entries, since their names repeat.
#[inline(always)]
pub(crate) fn each_entry<'a, M: Mode>(
    reader: &mut Reader<'a, M>,
    mut read: impl FnMut(&mut Reader<'a, M>) -> Result<ControlFlow<()>>,
) -> Result<()> {
    for index in 0_usize.. {
        let flow = if reader.is_watched() { reader.within(index, &mut read) } else { read(reader) };
        if flow?.is_break() {
            break;
        }
    }
    Ok(())
}

#[inline(always)]
fn read_id(reader: &mut Reader<'_, impl Mode>, width: u32) -> Result<u64> {
    reader.within(
        "abbreviation_id",
        #[inline(always)]
        |reader| {
            let mark = reader.mark();
            // No id is wider, and saying so spares the reader its path for long fields.
            let id = reader.bits(width.min(32))?;
            reader.report(mark, Value::Unsigned(id.into()));
            Ok(id)
        },
    )
}

/// Moves `reader` on to the bit at `position`.
#[inline(always)]
fn advance(reader: &mut Reader<'_, impl Mode>, position: u64) -> Result<()> {
    if position / 8 > reader.offset() {
        reader.align(1)?;
        reader.bytes((position / 8 - reader.offset()) as usize)?;
    }
    reader.bits((position - reader.bit_offset()) as u32 % 8).map(drop)
}

#[cold]
fn undefined(id: u64, offset: u64) -> Error {
    Error::new(ErrorKind::UnknownTag, offset)
        .with_message("no abbreviation has this id")
        .with_found(id)
}
