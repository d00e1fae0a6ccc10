//! Writing blocks.

use alloc::vec::Vec;

use formats::{BitOrder, Describe, EncodeVariant, ErrorKind, Result, Tagged, Writer};

use super::schema::{abbreviations, code, variants};
use super::wire::id;
use super::{Abbreviation, BLOCK_INFO, BlockHeader, BlockKind, RawRecord};

/// The file that starts with `magic` and goes on with what `blocks` writes.
///
/// # Errors
/// If `blocks` fails.
pub fn write(
    magic: [u8; 4],
    mut blocks: impl FnMut(&mut BlockWriter<'_, '_>) -> Result<()>,
) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    Writer::run(&mut bytes, |writer| {
        writer.set_bit_order(BitOrder::LsbFirst);
        writer.bytes(&magic)?;
        blocks(&mut BlockWriter { writer, width: id::NARROWEST })
    })?;
    Ok(bytes)
}

/// Writes the entries of one block. Each method fails if a number does not fit its field.
#[derive(Debug)]
pub struct BlockWriter<'b, 'w> {
    writer: &'b mut Writer<'w, Vec<u8>>,
    width: u32,
}

impl BlockWriter<'_, '_> {
    /// The place in the file, in bits.
    pub fn position(&self) -> u64 {
        self.writer.bit_offset()
    }

    /// Writes a block of what `body` writes, with abbreviation ids of `width` bits.
    pub fn block(
        &mut self,
        id: u32,
        width: u32,
        body: impl FnOnce(&mut BlockWriter<'_, '_>) -> Result<()>,
    ) -> Result<()> {
        let start = self.open(id, width)?;
        let mut inner = BlockWriter { writer: self.writer, width };
        body(&mut inner)?;
        inner.close(start)
    }

    /// Writes BLOCKINFO, with the names of `named` and the abbreviations of `abbreviated`.
    pub fn block_info(&mut self, named: &[BlockKind], abbreviated: &[BlockKind]) -> Result<()> {
        self.block(BLOCK_INFO, id::NARROWEST, |info| {
            for kind in named {
                info.numbers(id::SELECT_BLOCK, [kind.id.into()])?;
                info.numbers(id::NAME_BLOCK, kind.name.bytes().chain(*b"_BLOCK").map(u64::from))?;
                for record in kind.records() {
                    let name = shouted(record.name).map(u64::from);
                    info.numbers(id::NAME_RECORD, [code(record)].into_iter().chain(name))?;
                }
            }
            for kind in abbreviated {
                info.numbers(id::SELECT_BLOCK, [kind.id.into()])?;
                abbreviations(kind.records()).try_for_each(|each| info.define(&each))?;
            }
            Ok(())
        })
    }

    /// Defines the next abbreviation.
    pub fn define(&mut self, abbreviation: &Abbreviation) -> Result<()> {
        self.writer.bits(id::DEFINE_ABBREVIATION, self.width)?;
        self.writer.write(abbreviation)
    }

    /// Defines the abbreviations of the records `R` here, for a block that has none in BLOCKINFO.
    pub fn declare<R: Describe>(&mut self) -> Result<()> {
        abbreviations(variants(R::SHAPE)).try_for_each(|each| self.define(&each))
    }

    /// Writes `record` as it is declared. The block's first abbreviations must be those of `R`.
    pub fn record<R>(&mut self, record: &R) -> Result<()>
    where
        R: Describe + EncodeVariant<()> + Tagged<Tag = u32>,
    {
        let own = u64::from(record.tag());
        let earlier = variants(R::SHAPE).iter().filter(|other| code(other) < own).count();
        self.writer.bits(id::FIRST_DEFINED + earlier as u64, self.width)?;
        self.writer.write_untagged(record)
    }

    /// Writes `record` with `abbreviation`, which is the block's `index`th, counting from 0.
    pub fn abbreviated(
        &mut self,
        index: usize,
        abbreviation: &Abbreviation,
        record: &RawRecord<'_>,
    ) -> Result<()> {
        self.writer.bits(id::FIRST_DEFINED + index as u64, self.width)?;
        record.write(self.writer, Some(abbreviation))
    }

    /// Writes `record`, which can have no blob, without an abbreviation.
    pub fn unabbreviated(&mut self, record: &RawRecord<'_>) -> Result<()> {
        self.writer.bits(id::UNABBREVIATED, self.width)?;
        record.write(self.writer, None)
    }

    fn numbers(&mut self, code: u32, operands: impl IntoIterator<Item = u64>) -> Result<()> {
        self.unabbreviated(&RawRecord { code, operands: Vec::from_iter(operands), blob: None })
    }

    fn open(&mut self, id: u32, width: u32) -> Result<u64> {
        self.writer.bits(id::ENTER_BLOCK, self.width)?;
        self.writer.write(&BlockHeader { id, width, words: 0 })?;
        Ok(self.writer.offset())
    }

    fn close(&mut self, start: u64) -> Result<()> {
        self.writer.bits(id::END_BLOCK, self.width)?;
        self.writer.align(4, 0)?;
        let words = u32::try_from((self.writer.offset() - start) / 4)
            .map_err(|_| self.writer.error(ErrorKind::OutOfRange))?;
        self.writer.patch(start - 4, &words.to_le_bytes())
    }
}

/// `InstallName` as `INSTALL_NAME`.
fn shouted(name: &str) -> impl Iterator<Item = u8> {
    name.bytes().enumerate().flat_map(|(index, letter)| {
        let gap = (index > 0 && letter.is_ascii_uppercase()).then_some(b'_');
        gap.into_iter().chain([letter.to_ascii_uppercase()])
    })
}
