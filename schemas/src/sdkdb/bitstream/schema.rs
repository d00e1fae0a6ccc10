//! Declarations as abbreviations.

use alloc::vec::Vec;

use formats::layout::{Layout, Shape};
use formats::{Decode, DecodeVariant, Describe};

use super::{Abbreviation, Encoding, Operand};

/// An enum of the records of a block: each tag is a code, and each field an operand.
///
/// Fields are `bits`, `vbr`, a final [`Blob`](super::Blob), or types made of these.
pub trait Records<'a>: DecodeVariant<'a, (), Tag = u32> {}

impl<'a, T: DecodeVariant<'a, (), Tag = u32>> Records<'a> for T {}

/// The [`Records`] of a block that is not in the [`Schema`]. Its records arrive raw.
#[derive(Clone, Copy, Debug, Decode)]
#[format(lsb_first, tag_type = u32, vbr = 6)]
pub enum Undeclared {
    /// Any code.
    #[format(other)]
    Code(u32),
}

/// The blocks of a format.
#[derive(Debug)]
pub struct Schema {
    blocks: &'static [BlockKind],
    late_fields: &'static [&'static str],
}

/// A kind of block, and the enum of its records.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct BlockKind {
    /// Its id.
    pub id: u32,
    /// Its name, without `_BLOCK`.
    pub name: &'static str,
    /// The width of its abbreviation ids, as written.
    pub width: u32,
    records: Shape,
}

impl Schema {
    /// A format with these blocks.
    pub const fn new(blocks: &'static [BlockKind]) -> Self {
        Self { blocks, late_fields: &[] }
    }

    /// Names the last fields that older writers leave out of their records. They read as 0.
    #[must_use]
    pub const fn with_late_fields(self, late_fields: &'static [&'static str]) -> Self {
        Self { late_fields, ..self }
    }

    /// Every kind of block.
    pub fn blocks(&self) -> &'static [BlockKind] {
        self.blocks
    }

    pub(super) fn is_late(&self, field: &str) -> bool {
        self.late_fields.contains(&field)
    }

    pub(super) fn record(&self, block: u32, code: u32) -> Option<&'static Layout> {
        let kind = self.blocks.iter().find(|kind| kind.id == block)?;
        kind.records().iter().find(|record| record.tag == Some(code.into()))
    }

    /// The code of the record whose declaration is exactly `abbreviation`.
    pub(super) fn code_of(&self, block: u32, abbreviation: &Abbreviation) -> Option<u32> {
        let Operand::Literal(code) = *abbreviation.operands.first()? else { return None };
        let code = code.try_into().ok()?;
        (abbreviation_of(self.record(block, code)?) == *abbreviation).then_some(code)
    }
}

impl BlockKind {
    /// A block whose records are the variants of `R`.
    pub const fn of<R: Describe>(id: u32, name: &'static str, width: u32) -> Self {
        Self { id, name, width, records: R::SHAPE }
    }

    pub(super) fn records(&self) -> &'static [Layout] {
        variants(self.records)
    }
}

#[inline]
pub(super) fn variants(records: Shape) -> &'static [Layout] {
    records.layout().map_or(&[], |layout| layout.variants)
}

pub(super) fn code(record: &Layout) -> u64 {
    record.tag.unwrap_or_default() as u64
}

/// The abbreviations of `records`, in the order of their codes.
pub(super) fn abbreviations(records: &[Layout]) -> impl Iterator<Item = Abbreviation> {
    let mut records: Vec<&Layout> = records.iter().collect();
    records.sort_by_key(|record| record.tag);
    records.into_iter().map(abbreviation_of)
}

fn abbreviation_of(record: &Layout) -> Abbreviation {
    let mut operands = Vec::from([Operand::Literal(code(record))]);
    each_operand(record, "", &mut |_, encoding| operands.push(Operand::Encoded(encoding)));
    Abbreviation { operands }
}

/// Visits the operands of `layout`, each with the name of its field.
pub(super) fn each_operand(
    layout: &Layout,
    outer: &'static str,
    visit: &mut dyn FnMut(&'static str, Encoding),
) {
    if layout.fields.iter().any(|field| matches!(field.shape, Shape::List(_))) {
        return visit(outer, Encoding::Blob);
    }
    // A newtype or a plain enum goes by the name of the field that holds it.
    let is_wrapper = layout.fields.len() == 1 && !outer.is_empty();
    for field in layout.fields {
        let name = if is_wrapper { outer } else { field.name };
        match field.shape {
            Shape::Bits { width, .. } => visit(name, Encoding::Fixed(width)),
            Shape::Vbr(width) => visit(name, Encoding::Vbr(width)),
            Shape::Declared(inner) => each_operand(inner(), name, visit),
            _ => {}
        }
    }
}
