//! The plain twins: a decoder that takes a byte at a time, and the classic packer with std's hash
//! map and full sorts. They share no code with the crate.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::{bytes_of, padded, word_at};

/// The `len` bytes that `stream` stands for, unless it is damaged.
pub fn expand(stream: &[u8], shorts: &[u32], longs: &[u32], len: usize) -> Option<Vec<u8>> {
    let mut image = vec![0; len];
    expand_into(stream, shorts, longs, &mut image).map(|()| image)
}

fn expand_into(stream: &[u8], shorts: &[u32], longs: &[u32], image: &mut [u8]) -> Option<()> {
    let mut bytes = stream.iter().rev().map(|byte| u32::from(*byte));
    for pair in image.rchunks_exact_mut(8) {
        let control = bytes.next()?;
        for (word, tag) in pair.chunks_exact_mut(4).zip([control & 15, control >> 4]) {
            let value = match tag {
                0 => 0,
                1 => bytes.next()? | bytes.next()? << 8 | bytes.next()? << 16 | bytes.next()? << 24,
                2..=8 => {
                    longs.get(((tag - 2) << 8 | bytes.next()?) as usize)? << 8 | bytes.next()?
                }
                _ => *shorts.get(((tag - 9) << 8 | bytes.next()?) as usize)?,
            };
            word.copy_from_slice(&value.to_le_bytes());
        }
    }
    bytes.next().is_none().then_some(())
}

/// The offset of the trailer in a plain file whose stub has a preamble of three words.
pub fn trailer_at(file: &[u8]) -> Option<usize> {
    ((word_at(file, 0)? & 0xff_ffff) as usize * 4).checked_sub(28)
}

/// Puts the image of such a file at the start of `buffer`, and returns that part.
pub fn unpack_into<'b>(file: &[u8], buffer: &'b mut [u8]) -> Option<&'b mut [u8]> {
    let trailer_at = trailer_at(file)?;
    let field = |index: usize| word_at(file, trailer_at + 4 * index).map(|word| word as usize);
    let (stream, tables) = file.get(4..trailer_at)?.split_at_checked(field(1)?)?;
    let mut codes = tables.iter().map(|byte| u32::from(*byte));
    let shorts = read_table(&mut codes, field(3)?, 4)?;
    let longs = read_table(&mut codes, field(4)?, 3)?;
    let image = buffer.get_mut(..field(0)?)?;
    expand_into(stream, &shorts, &longs, image).map(|()| image)
}

fn read_table(bytes: &mut impl Iterator<Item = u32>, count: usize, width: u32) -> Option<Vec<u32>> {
    let (mut table, mut entry) = (Vec::with_capacity(count), u32::MAX);
    while table.len() < count {
        let (step, times) = match bytes.next()? {
            0 => (
                (0..width).try_fold(0, |sum, place| Some(sum | bytes.next()? << (8 * place)))?,
                1,
            ),
            code @ 1..=9 => (1, code),
            code @ 10..=91 => (code - 10, 1),
            code @ 92..=173 => ((code - 92) << 8 | bytes.next()?, 1),
            code => ((code - 174) << 16 | bytes.next()? | bytes.next()? << 8, 1),
        };
        for _ in 0..times {
            entry = entry.wrapping_add(step);
            table.push(entry);
        }
    }
    (table.len() == count).then_some(table)
}

/// The stream, the tables and the first five words of the trailer that squeeze writes for `image`.
pub fn block(image: &[u8]) -> Vec<u8> {
    let padded = padded(image);
    let words: Vec<u32> =
        padded.as_chunks().0.iter().map(|word| u32::from_le_bytes(*word)).collect();
    let (shorts, longs) = choose_tables(&words);

    let indices = |table: &[u32]| table.iter().copied().zip(0..).collect::<HashMap<u32, u16>>();
    let (short_index, long_index) = (indices(&shorts), indices(&longs));
    let mut out = Vec::with_capacity(image.len());
    for pair in words.chunks_exact(2) {
        let [second, first] = [pair[1], pair[0]].map(|word| {
            if word == 0 {
                0
            } else if let Some(index) = short_index.get(&word) {
                out.push(*index as u8);
                9 + (index >> 8) as u8
            } else if let Some(index) = long_index.get(&(word >> 8)) {
                out.extend([word as u8, *index as u8]);
                2 + (index >> 8) as u8
            } else {
                out.extend(word.to_be_bytes());
                1
            }
        });
        out.push(second << 4 | first);
    }
    let stream_len = out.len();
    write_table(&mut out, &shorts, 4);
    write_table(&mut out, &longs, 3);
    out.resize(out.len().next_multiple_of(4), 0);
    let trailer = [padded.len(), stream_len, out.len() - stream_len, shorts.len(), longs.len()];
    out.extend(bytes_of(trailer.map(|size| size as u32)));
    out
}

fn choose_tables(words: &[u32]) -> (Vec<u32>, Vec<u32>) {
    let mut counts = HashMap::<u32, (u32, usize)>::new();
    for (position, word) in words.iter().enumerate().filter(|(_, word)| **word != 0) {
        counts.entry(*word).or_insert((0, position)).0 += 1;
    }
    let mut ranked: Vec<_> = counts.into_iter().collect();
    ranked.sort_unstable_by_key(|&(word, (count, first))| {
        (
            Reverse(count),
            word.wrapping_add(word >> 11).wrapping_add(word >> 22) % 8192,
            Reverse(first),
        )
    });
    let mut totals = HashMap::<u32, u32>::new();
    for (word, (count, _)) in ranked.iter().skip(1792) {
        *totals.entry(word >> 8).or_default() += count;
    }
    let mut tops: Vec<_> = totals.into_iter().collect();
    tops.sort_unstable_by_key(|&(top, total)| {
        (Reverse(total), Reverse((top + (top >> 9) + (top >> 12)) % 4096), top)
    });
    let mut shorts: Vec<u32> = ranked.iter().take(1792).map(|(word, _)| *word).collect();
    let mut longs: Vec<u32> = tops.iter().take(1792).map(|(top, _)| *top).collect();
    shorts.sort_unstable();
    longs.sort_unstable();
    (shorts, longs)
}

fn write_table(out: &mut Vec<u8>, table: &[u32], width: usize) {
    let (mut previous, mut run) = (u32::MAX, 0);
    for entry in table {
        let step = entry.wrapping_sub(previous);
        let bytes = step.to_le_bytes();
        previous = *entry;
        run = if step == 1 { run % 9 + 1 } else { 0 };
        match step {
            1 if run == 1 => out.push(1),
            1 => *out.last_mut().expect("the run's code") = run,
            0..=81 => out.push(10 + bytes[0]),
            82..=20_991 => out.extend([92 + bytes[1], bytes[0]]),
            20_992..=5_373_951 => out.extend([174 + bytes[2], bytes[0], bytes[1]]),
            _ => out.extend([0].iter().chain(&bytes[..width])),
        }
    }
}
