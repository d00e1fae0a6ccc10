//! Every field and flat token of a large image. All three learn the word size from the marker.

mod binrw;
mod hand;

use std::hint::black_box;

use fastrand::Rng;
use formats_schemas::lispbm::WordSize;
use formats_schemas::lispbm::records::{Field, Fields, Token, Tokens};
use formats_tests::lispbm::generate;

use crate::race::{Outcome, Race};

/// Folds in a field or a token: its tag, and a number made of all that it holds.
#[inline(always)]
fn mix(sum: u64, tag: u8, number: u64) -> u64 {
    sum.rotate_left(5) ^ number.wrapping_add(tag.into())
}

#[inline(always)]
fn weigh(bytes: &[u8]) -> u64 {
    bytes.len() as u64 + u64::from(bytes.first().copied().unwrap_or(0))
}

pub fn decode() -> Outcome {
    let program = generate::program(&mut Rng::with_seed(3), 24_000);
    let image =
        program.builder(WordSize::Bits32, 7 << 20).with_version("bench").build().expect("it fits");
    let mut fields = Fields::new(&image).expect("an image");
    fields.by_ref().for_each(drop);
    Race::new(image.len() - fields.offset(), || ours(black_box(&image)).expect("a valid image"))
        .against("hand", || hand::image(black_box(&image)).expect("a valid image"))
        .against("binrw", || binrw::image(black_box(&image)).expect("a valid image"))
        .run()
}

fn ours(image: &[u8]) -> formats::Result<u64> {
    let fields = Fields::new(image)?;
    let (size, mut sum) = (fields.word_size(), 0);
    for field in fields {
        sum = match field? {
            Field::HeapIndex(natives) => mix(sum, 0x02, natives.into()),
            Field::ConstantBinding { key, value } => mix(sum, 0x03, key.0 ^ value.0),
            Field::FlatBinding { key, data, .. } => value(mix(sum, 0x04, key.0), data, size)?,
            Field::Symbol(entry) => mix(sum, 0x06, entry.next.0 ^ entry.id.0 ^ entry.name.0),
            Field::LinkedSymbol { link, entry } => {
                mix(sum, 0x07, link.0 ^ entry.next.0 ^ entry.id.0 ^ entry.name.0)
            }
            Field::Extensions { rows } => {
                rows.iter().fold(sum, |sum, row| sum ^ row.name.0 ^ row.function.0)
            }
            Field::Version(text) => mix(sum, 0x09, weigh(text.padded)),
            Field::Sharing { rows } => rows.iter().fold(sum, |sum, row| sum ^ row.label.0),
            Field::Name(text) => mix(sum, 0x11, weigh(text.padded)),
            _ => sum,
        };
    }
    Ok(sum)
}

fn value(mut sum: u64, data: &[u8], size: WordSize) -> formats::Result<u64> {
    for token in Tokens::new(data, size) {
        sum = match token? {
            Token::Cons => mix(sum, 0x01, 0),
            Token::SymbolId(id) => mix(sum, 0x02, id.0),
            Token::SymbolName(name) => mix(sum, 0x03, weigh(name)),
            Token::Byte(byte) => mix(sum, 0x04, byte.into()),
            Token::I28(number) => mix(sum, 0x05, (number as u32).into()),
            Token::U28(number) => mix(sum, 0x06, number.into()),
            Token::I32(number) => mix(sum, 0x07, (number as u32).into()),
            Token::U32(number) => mix(sum, 0x08, number.into()),
            Token::F32(number) => mix(sum, 0x09, number.to_bits().into()),
            Token::I64(number) => mix(sum, 0x0a, number as u64),
            Token::U64(number) => mix(sum, 0x0b, number),
            Token::F64(number) => mix(sum, 0x0c, number.to_bits()),
            Token::Bytes(bytes) => mix(sum, 0x0d, weigh(bytes)),
            Token::I56(number) => mix(sum, 0x0e, number as u64),
            Token::U56(number) => mix(sum, 0x0f, number),
            Token::Constant(pointer) => mix(sum, 0x10, pointer.0),
            Token::Array(len) => mix(sum, 0x1f, len.into()),
            Token::Shared(label) => mix(sum, 0x20, label.0),
            Token::Ref(label) => mix(sum, 0x21, label.0),
            _ => sum,
        };
    }
    Ok(sum)
}
