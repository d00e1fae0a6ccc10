//! Records as the file's own abbreviations describe them.

use alloc::vec::Vec;
use core::iter::repeat_n;

use formats::codec::{ReadField, Vbr, WriteField};
use formats::inspect::Value;
use formats::layout::Layout;
use formats::{BitOrder, Error, Mode, Operands, Reader, Result, Sink, Writer};

use super::abbreviation::Tail;
use super::schema::each_operand;
use super::{Abbreviation, Blob, Budget, Encoding, Operand, Records, Schema};

const CHAR6: &[u8; 64] = b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._";

/// Counts, and every part of an unabbreviated record.
const PLAIN: Operand = Operand::Encoded(Encoding::Vbr(6));

/// A record without its meaning.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RawRecord<'a> {
    /// Which record of its block it is.
    pub code: u32,
    /// Its numbers, with the elements of an array.
    pub operands: Vec<u64>,
    /// Its blob.
    pub blob: Option<&'a [u8]>,
}

/// An unabbreviated record is a code and an array.
fn parts(abbreviation: Option<&Abbreviation>) -> (&[Operand], Tail) {
    abbreviation.map_or((&[PLAIN], Tail::Array(PLAIN)), Abbreviation::parts)
}

impl<'a> RawRecord<'a> {
    pub(super) fn read(
        reader: &mut Reader<'a, impl Mode>,
        abbreviation: Option<&Abbreviation>,
        budget: &Budget,
    ) -> Result<Self> {
        let (start, (singles, tail)) = (reader.offset(), parts(abbreviation));
        budget.spend_operands(singles.len() as u64, start)?;
        let mut record = Self { operands: Vec::with_capacity(singles.len()), ..Self::default() };
        let code = reader.within("code", |reader| read_operand(reader, singles[0]))?;
        record.code = code.try_into().map_err(|_| {
            Error::invalid("the record's code is too large", start).with_found(code)
        })?;
        for operand in &singles[1..] {
            record.push(reader, *operand)?;
        }
        match tail {
            Tail::Nothing => {}
            Tail::Blob => record.blob = Some(reader.within("blob", Reader::read::<Blob>)?.bytes),
            Tail::Array(each) => {
                let count = reader.within("count", |reader| read_operand(reader, PLAIN))?;
                if count > reader.bits_left() {
                    let error = Error::invalid("more operands than there are bits left", start);
                    return Err(error.with_found(count));
                }
                budget.spend_operands(count, start)?;
                match constant(each) {
                    // A dump has nothing to show for these, however many they are.
                    Some(value) => record.operands.extend(repeat_n(value, count as usize)),
                    None => (0..count).try_for_each(|_| record.push(reader, each))?,
                }
            }
        }
        Ok(record)
    }

    fn push(&mut self, reader: &mut Reader<'a, impl Mode>, operand: Operand) -> Result<()> {
        let index = self.operands.len();
        let read = |reader: &mut Reader<'a, _>| read_operand(reader, operand);
        self.operands.push(reader.within("operands", |reader| reader.within(index, read))?);
        Ok(())
    }

    /// Fills the variant that `layout` describes, passing over operands that it has no field for.
    pub(super) fn into_declared<R: Records<'a>>(
        mut self,
        layout: &Layout,
        schema: &Schema,
        offset: u64,
    ) -> Result<R> {
        let (mut numbers, mut wants_blob) = (0, false);
        each_operand(layout, "", &mut |field, encoding| {
            if encoding == Encoding::Blob {
                return wants_blob = true;
            }
            if self.operands.len() == numbers && schema.is_late(field) {
                self.operands.push(0);
            }
            numbers += 1;
        });
        let refuse = |why| Err(Error::invalid(why, offset).within(layout.name));
        if self.operands.len() < numbers {
            return refuse("the record has too few operands");
        }
        if wants_blob && self.blob.is_none() && self.operands.len() > numbers {
            return refuse("the record's bytes are not stored as a blob");
        }
        let blob = self.blob.unwrap_or_default();
        self.operands.truncate(numbers);
        self.operands.push(blob.len() as u64);
        let operands = Operands::new(&self.operands);
        let reader = Reader::new(blob).with_bit_order(BitOrder::LsbFirst);
        let record = reader.with_operands(&operands).read_untagged(self.code);
        record.map_err(|error| error.with_offset(offset))
    }

    pub(super) fn write(
        &self,
        writer: &mut Writer<'_, impl Sink>,
        abbreviation: Option<&Abbreviation>,
    ) -> Result<()> {
        let (singles, tail) = parts(abbreviation);
        let mut values = [self.code.into()].into_iter().chain(self.operands.iter().copied());
        for operand in singles {
            let value = values.next().ok_or_else(|| misfit(writer.offset()))?;
            write_operand(writer, *operand, value)?;
        }
        match (tail, self.operands.len() + 1 - singles.len(), self.blob) {
            (Tail::Nothing, 0, None) => Ok(()),
            (Tail::Blob, 0, Some(bytes)) => writer.write(&Blob { bytes }),
            (Tail::Array(each), count, None) => {
                write_operand(writer, PLAIN, count as u64)?;
                values.try_for_each(|value| write_operand(writer, each, value))
            }
            _ => Err(misfit(writer.offset())),
        }
    }
}

/// The value of an operand that takes no bits.
fn constant(operand: Operand) -> Option<u64> {
    match operand {
        Operand::Literal(value) => Some(value),
        Operand::Encoded(Encoding::Fixed(0) | Encoding::Vbr(0)) => Some(0),
        Operand::Encoded(_) => None,
    }
}

fn read_operand(reader: &mut Reader<'_, impl Mode>, operand: Operand) -> Result<u64> {
    let mark = reader.mark();
    let value = match operand {
        Operand::Literal(value) => value,
        Operand::Encoded(Encoding::Fixed(width)) => reader.bits(width)?,
        Operand::Encoded(Encoding::Vbr(0)) => 0,
        Operand::Encoded(Encoding::Vbr(width)) => return Vbr(width).read(reader),
        Operand::Encoded(Encoding::Char6) => CHAR6[reader.bits(6)? as usize].into(),
        Operand::Encoded(Encoding::Array | Encoding::Blob) => return Err(misfit(mark.offset())),
    };
    reader.report(mark, Value::Unsigned(value.into()));
    Ok(value)
}

fn write_operand(writer: &mut Writer<'_, impl Sink>, operand: Operand, value: u64) -> Result<()> {
    match operand {
        Operand::Literal(literal) if literal == value => Ok(()),
        Operand::Encoded(Encoding::Fixed(width) | Encoding::Vbr(width @ 0)) => {
            writer.bits(value, width)
        }
        Operand::Encoded(Encoding::Vbr(width)) => Vbr(width).write(&value, writer),
        Operand::Encoded(Encoding::Char6) => {
            let index = CHAR6.iter().position(|character| u64::from(*character) == value);
            writer.bits(index.ok_or_else(|| misfit(writer.offset()))? as u64, 6)
        }
        _ => Err(misfit(writer.offset())),
    }
}

fn misfit(offset: u64) -> Error {
    Error::invalid("the record does not fit its abbreviation", offset)
}
