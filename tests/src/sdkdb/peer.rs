//! The llvm-bitcode crate as an independent reader.

use llvm_bitcode::BitStreamReader;
use llvm_bitcode::bitcode::Payload;
use llvm_bitcode::read::{BlockItem, BlockIter};

/// The blocks and records that llvm-bitcode finds, in the form of [`Node`](super::tree::Node)'s
/// `outline`.
///
/// # Panics
/// If it refuses the file.
pub fn outline(file: &[u8]) -> Vec<String> {
    fn list(mut block: BlockIter<'_, '_>, lines: &mut Vec<String>) {
        while let Some(item) = block.try_next().expect("a valid entry") {
            match item {
                BlockItem::Block(inner) => {
                    lines.push(format!("block {}", inner.id));
                    list(inner, lines);
                    lines.push("end".into());
                }
                BlockItem::Record(mut record) => {
                    let mut operands: Vec<u64> =
                        record.by_ref().map(|operand| operand.expect("an operand")).collect();
                    let mut blob = None;
                    match record.payload().expect("a payload") {
                        Some(Payload::Blob(bytes)) => blob = Some(bytes),
                        Some(Payload::Array(elements)) => operands.extend(elements),
                        Some(Payload::Char6String(text)) => {
                            operands.extend(text.bytes().map(u64::from))
                        }
                        None => {}
                    }
                    lines.push(format!("{} {operands:?} {blob:?}", record.id));
                }
            }
        }
    }
    let mut lines = Vec::new();
    list(BitStreamReader::new().iter_bitcode(&file[4..]), &mut lines);
    lines
}

/// The number of records outside BLOCKINFO and the sum of their numbers, by llvm-bitcode.
///
/// # Panics
/// If it refuses the file.
pub fn totals(file: &[u8]) -> (u64, u64) {
    fn add(mut block: BlockIter<'_, '_>, totals: &mut (u64, u64)) {
        let block_id = block.id;
        while let Some(item) = block.try_next().expect("a valid entry") {
            match item {
                BlockItem::Block(inner) => add(inner, totals),
                BlockItem::Record(mut record) => {
                    totals.0 += 1;
                    while let Some(operand) = record.try_next().expect("an operand") {
                        totals.1 += operand;
                    }
                    // Borrowed here, a blob is not copied when the record is dropped.
                    if matches!((block_id, record.id), (8..=10 | 19, _) | (11, 3)) {
                        record.blob().expect("a blob");
                    }
                }
            }
        }
    }
    let mut totals = (0, 0);
    add(BitStreamReader::new().iter_bitcode(&file[4..]), &mut totals);
    totals
}
