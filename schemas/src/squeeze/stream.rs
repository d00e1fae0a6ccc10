//! The stream pair by pair, for dumps and to explain what the fast path refuses.

use formats::{Error, ErrorKind, Mode, Reader, Result};

use super::records::{Pair, Word};
use super::{Tables, words};

/// Fills `image` from `stream`, which is at `offset` in its file.
pub(super) fn expand(stream: &[u8], offset: u64, tables: &Tables, image: &mut [u8]) -> Result<()> {
    let (pairs, []) = image.as_chunks_mut() else {
        return Err(Error::invalid("the image is not a whole number of pairs", offset));
    };
    words::expand(stream, tables, pairs).ok_or_else(|| {
        let explanation = Reader::new(stream)
            .with_base(offset)
            .region(stream.len(), |reader| walk(reader, pairs.len(), Some(tables)));
        explanation.err().unwrap_or_else(|| Error::invalid("damaged", offset)).within("stream")
    })
}

/// Reads `count` pairs from the end of a region, and checks their indices if there are `tables`.
pub(super) fn walk(
    reader: &mut Reader<'_, impl Mode>,
    count: usize,
    tables: Option<&Tables>,
) -> Result<()> {
    reader.backward(|reader| {
        (0..count).rev().try_for_each(|index| {
            reader.within(index, |reader| {
                let end = reader.offset();
                let Pair { first, second } = reader.read()?;
                let Some(tables) = tables else { return Ok(()) };
                check_index(first, tables, end.saturating_sub(2))
                    .map_err(|error| error.within("first"))?;
                let start = reader.offset() + u64::from(matches!(second, Word::Long { .. }));
                check_index(second, tables, start).map_err(|error| error.within("second"))
            })
        })
    })
}

fn check_index(word: Word, tables: &Tables, offset: u64) -> Result<()> {
    let (table, message) = match word {
        Word::Long { .. } => (&tables.longs, "the index is past the end of the longs table"),
        _ => (&tables.shorts, "the index is past the end of the shorts table"),
    };
    match word.index().filter(|index| *index >= table.len()) {
        Some(index) => {
            Err(Error::new(ErrorKind::OutOfRange, offset).with_message(message).with_found(index))
        }
        None => Ok(()),
    }
}

/// Whether the output overtakes the stream, of which `unread` bytes are left, at pair `index`.
///
/// A stub writes in place, downwards, to an image that starts one word below the stream.
#[inline]
pub(super) fn overtakes(index: usize, unread: usize) -> bool {
    unread > 0 && unread + 4 > 8 * index
}

/// Whether a stub that moves `moved` bytes away can expand a sound stream of `count` pairs.
pub(super) fn expands_in_place(stream: &[u8], count: usize, moved: usize) -> bool {
    let mut unread = stream.len();
    for index in (0..count).rev() {
        if unread <= moved {
            break;
        }
        unread = unread.saturating_sub(words::pair_len(stream[unread - 1]).into());
        if overtakes(index, unread) {
            return false;
        }
    }
    unread == moved
}
