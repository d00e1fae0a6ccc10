//! The stream, tables and trailer of an image.

use alloc::vec;
use alloc::vec::Vec;

use formats::{Error, ErrorKind, Result};
use hashbrown::HashMap;

use super::census::Census;
use crate::squeeze::records::Trailer;
use crate::squeeze::{TableCoding, Tables, stream};

pub(super) struct Block {
    /// The stream, the tables and their padding.
    pub(super) bytes: Vec<u8>,
    pub(super) trailer: Trailer,
    /// How many bytes of the stream a stub must move away.
    pub(super) moved: u32,
}

/// A [`Word`](crate::squeeze::records::Word) that is ready to be copied, whatever its kind.
#[derive(Clone, Copy)]
#[repr(align(8))]
struct Code {
    operand: [u8; 4],
    len: u8,
    tag: u8,
}

impl Block {
    pub(super) fn new(census: &Census, tables: &Tables, coding: TableCoding) -> Result<Self> {
        let codes = codes(census, tables);
        let pairs = census.ids.as_chunks::<2>().0;
        let stream_len = pairs.len() + operands_len(census, &codes);
        let coded_tables = tables.encode(coding);
        let len = (stream_len + coded_tables.len()).next_multiple_of(4);
        if i32::try_from(len).is_err() {
            return Err(Error::new(ErrorKind::OutOfRange, 0).with_message("the image is too large"));
        }

        // Every operand is stored as four bytes, and what follows overwrites the excess.
        let mut bytes = vec![0; len + 8];
        let (mut end, mut moved) = (0, 0);
        for (index, ids) in pairs.iter().enumerate() {
            let [first, second] = ids.map(|id| codes[id as usize]);
            let is_overtaken = stream::overtakes(index, end);
            for code in [second, first] {
                bytes[end..end + 4].copy_from_slice(&code.operand);
                end += usize::from(code.len);
            }
            bytes[end] = second.tag << 4 | first.tag;
            end += 1;
            if is_overtaken {
                moved = end;
            }
        }
        bytes.truncate(stream_len);
        bytes.extend(coded_tables);
        bytes.resize(len, 0);

        let pair_len = |ids: &[u32; 2]| 1 + codes[ids[0] as usize].len + codes[ids[1] as usize].len;
        let moved = moved.max(classic_moved(pairs.iter().map(pair_len))) as u32;
        let trailer = Trailer {
            decoded_len: pairs.len() as u32 * 8,
            stream_len: stream_len as u32,
            tables_len: (len - stream_len) as u32,
            shorts: tables.shorts.len() as u32,
            longs: tables.longs.len() as u32,
        };
        Ok(Self { bytes, trailer, moved })
    }
}

/// The bytes of a block that depend on its tables.
pub(super) fn cost(census: &Census, tables: &Tables, coding: TableCoding) -> usize {
    operands_len(census, &codes(census, tables)) + tables.encode(coding).len()
}

/// The shortest code of each distinct word.
fn codes(census: &Census, tables: &Tables) -> Vec<Code> {
    let longs: HashMap<u32, u16> = tables.longs.iter().copied().zip(0..).collect();
    let long_or_literal = |word: u32| match longs.get(&(word >> 8)).map(|index| index.to_be_bytes())
    {
        Some([high, low]) => Code { operand: [word as u8, low, 0, 0], len: 2, tag: 2 + high },
        None => Code { operand: word.to_be_bytes(), len: 4, tag: 1 },
    };
    let mut codes: Vec<_> =
        census.tallies.iter().map(|tally| long_or_literal(tally.value)).collect();
    for (short, [high, low]) in tables.shorts.iter().zip((0..).map(u16::to_be_bytes)) {
        if let Some(id) = census.id(*short) {
            codes[id] = Code { operand: [low, 0, 0, 0], len: 1, tag: 9 + high };
        }
    }
    codes[0] = Code { operand: [0; 4], len: 0, tag: 0 };
    codes
}

fn operands_len(census: &Census, codes: &[Code]) -> usize {
    let words = census.tallies.iter().zip(codes);
    words.map(|(tally, code)| tally.count as usize * usize::from(code.len)).sum()
}

/// What Acorn's tool has the stub move: more than enough, unless the image starts badly.
fn classic_moved(pair_lens: impl Iterator<Item = u8>) -> usize {
    let (mut end, mut moved) = (0, 0);
    for (index, len) in pair_lens.enumerate() {
        end += usize::from(len);
        let slack = (8 * index).saturating_sub(12 + end);
        if slack > 0 {
            moved = end;
        }
        if slack > 256 || end > 8176 {
            break;
        }
    }
    moved
}
