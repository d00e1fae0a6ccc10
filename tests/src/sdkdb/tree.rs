//! A file as a tree of raw records, to alter and to write in other ways.

use std::collections::HashMap;

use fastrand::Rng;
use formats::{Decode, Encode, Limits, Result};
use formats_schemas::sdkdb::bitstream::{
    self, Abbreviation, BLOCK_INFO, Block, BlockWriter, Encoding, Entry, Operand, RawRecord,
    Schema, Stream, Undeclared,
};
use formats_schemas::sdkdb::records::{Bucket, MAGIC, TableEntry, TableHeader};

/// A block or a record.
#[derive(Clone, Debug)]
pub enum Node<'a> {
    /// A block, with its id, its contents, and its position in the file that it came from.
    Block(u32, Vec<Node<'a>>, u64),
    /// A record.
    Record(RawRecord<'a>),
}

/// How to write records. One with a blob always needs an abbreviation.
#[derive(Clone, Copy, Debug)]
pub enum Style {
    /// Without abbreviations.
    Unabbreviated,
    /// Each under an abbreviation of its own, drawn from this seed.
    Random(u64),
}

/// The blocks of `file`, without BLOCKINFO.
///
/// # Panics
/// If it is damaged.
pub fn read(file: &[u8]) -> Vec<Node<'_>> {
    fn node<'a>(stream: &Stream<'a>, block: &Block) -> Result<Node<'a>> {
        let mut children = Vec::new();
        stream.read(block, &stream.budget(), |entry: Entry<Undeclared>| {
            children.push(match entry {
                Entry::Block(inner) => node(stream, inner)?,
                Entry::Raw(record, _) => Node::Record(record.clone()),
                Entry::Record(..) => unreachable!("nothing is declared"),
            });
            Ok(())
        })?;
        Ok(Node::Block(block.id(), children, block.position()))
    }
    static NOTHING: Schema = Schema::new(&[]);
    let mut stream = Stream::new(file, &NOTHING, Limits::DEFAULT);
    let (mut reader, mut nodes) = (stream.reader_at(4).unwrap(), Vec::new());
    while let Some(block) = stream.next_block(&mut reader).unwrap() {
        match block.id() {
            BLOCK_INFO => stream.read_block_info(&mut reader, &block, &stream.budget()).unwrap(),
            _ => nodes.push(node(&stream, &block).unwrap()),
        }
        block.skip(&mut reader).unwrap();
    }
    nodes
}

/// A line for each record, and for the start and the end of each block.
pub fn outline(nodes: &[Node<'_>]) -> Vec<String> {
    let lines = |node: &Node| match node {
        Node::Block(id, children, _) => {
            [vec![format!("block {id}")], outline(children), vec!["end".into()]].concat()
        }
        Node::Record(RawRecord { code, operands, blob }) => {
            vec![format!("{code} {operands:?} {blob:?}")]
        }
    };
    nodes.iter().flat_map(lines).collect()
}

/// The contents of the block that these ids lead to, taking the first of each.
///
/// # Panics
/// If there is none.
pub fn block<'n, 'a>(nodes: &'n mut Vec<Node<'a>>, path: &[u32]) -> &'n mut Vec<Node<'a>> {
    let Some((first, rest)) = path.split_first() else { return nodes };
    let inner = nodes.iter_mut().find_map(|node| match node {
        Node::Block(id, children, _) if id == first => Some(children),
        _ => None,
    });
    block(inner.expect("the block"), rest)
}

/// The file of `nodes`, with its library tables pointing to where the libraries now are.
///
/// # Panics
/// If it cannot be written.
pub fn write(nodes: &[Node<'_>], style: Style) -> Vec<u8> {
    let rng = match style {
        Style::Unabbreviated => None,
        Style::Random(seed) => Some(Rng::with_seed(seed)),
    };
    let mut writer = Rewriter { rng, moves: HashMap::new() };
    bitstream::write(MAGIC, |out| writer.nodes(out, 0, nodes)).expect("a file")
}

struct Rewriter {
    rng: Option<Rng>,
    moves: HashMap<u64, u64>,
}

impl Rewriter {
    fn nodes(&mut self, out: &mut BlockWriter, parent: u32, nodes: &[Node]) -> Result<()> {
        let mut defined = 0;
        for node in nodes {
            match node {
                Node::Block(id, children, position) => {
                    self.moves.insert(*position, out.position());
                    let width = self.rng.as_mut().map_or(12, |rng| rng.u32(12..=24));
                    out.block(*id, width, |out| self.nodes(out, *id, children))?;
                }
                Node::Record(record) if record.blob.is_none() && self.rng.is_none() => {
                    out.unabbreviated(record)?;
                }
                Node::Record(record) => {
                    let table = ((parent, record.code) == (19, 2)).then(|| self.table(record));
                    let record =
                        RawRecord { blob: table.as_deref().or(record.blob), ..record.clone() };
                    let abbreviation = self.abbreviate(&record);
                    out.define(&abbreviation)?;
                    out.abbreviated(defined, &abbreviation, &record)?;
                    defined += 1;
                }
            }
        }
        Ok(())
    }

    fn abbreviate(&mut self, record: &RawRecord) -> Abbreviation {
        let mut fixed = Rng::with_seed(0);
        let rng = self.rng.as_mut().unwrap_or(&mut fixed);
        let values = [record.code.into()].into_iter().chain(record.operands.iter().copied());
        let mut operands: Vec<Operand> = values.map(|value| any_operand(rng, value)).collect();
        if record.blob.is_some() {
            operands.push(Operand::Encoded(Encoding::Blob));
        } else if rng.u8(..4) == 0 {
            operands.truncate(rng.usize(1..=operands.len()));
            operands
                .extend([Encoding::Array, Encoding::Vbr(rng.u32(2..=32))].map(Operand::Encoded));
        }
        Abbreviation { operands }
    }

    fn table(&self, record: &RawRecord) -> Vec<u8> {
        let moved = |entry: &mut TableEntry| {
            entry.position = self.moves.get(&entry.position).copied().unwrap_or(entry.position);
        };
        edit_table(record, moved)
    }
}

/// The blob of a LOOKUP_TABLE record, with `edit` applied to each entry.
///
/// # Panics
/// If the table is damaged.
pub fn edit_table(record: &RawRecord<'_>, mut edit: impl FnMut(&mut TableEntry)) -> Vec<u8> {
    let old = record.blob.expect("a table");
    let mut new = old.to_vec();
    let (header, _) = TableHeader::decode_prefix(&old[record.operands[0] as usize..]).unwrap();
    for start in header.buckets.iter().filter(|start| *start != 0).map(|start| start as usize) {
        let mut entries: Vec<_> =
            Bucket::decode_prefix(&old[start..]).unwrap().0.entries.iter().collect();
        entries.iter_mut().for_each(&mut edit);
        let bytes = Bucket { entries: entries.into() }.encode().unwrap();
        new[start..start + bytes.len()].copy_from_slice(&bytes);
    }
    new
}

fn any_operand(rng: &mut Rng, value: u64) -> Operand {
    let needed = u64::BITS - value.leading_zeros();
    let is_letter = u8::try_from(value).is_ok_and(|byte| byte.is_ascii_alphanumeric());
    Operand::Encoded(match rng.u8(..4) {
        0 => return Operand::Literal(value),
        1 if is_letter => Encoding::Char6,
        2 if needed <= 32 => Encoding::Fixed(rng.u32(needed.max(1)..=32)),
        _ => Encoding::Vbr(rng.u32(2..=32)),
    })
}
