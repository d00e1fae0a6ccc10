//! The fast path: a stream becomes words with no branch on their kinds.
//!
//! A pair's control byte says where the next one is, so decoding is one long chain of loads. To
//! shorten its links, a first pass works out the length of the pair that each byte of a window
//! *would* end, which the compiler does with vector instructions. The second pass then needs one
//! load to get from pair to pair, and all else runs beside that chain.

#[cfg(all(target_arch = "x86_64", feature = "std"))]
mod ssse3;

use super::Tables;

/// How many bytes of the stream are measured at once.
const WINDOW: usize = 512;
/// The most bytes of operands in a pair.
const OPERANDS: usize = 8;

/// Fills `pairs` from the whole of `stream`, or returns `None` if it is damaged.
#[allow(unused_mut, reason = "only some processors have a faster way")]
pub(super) fn expand(mut stream: &[u8], tables: &Tables, mut pairs: &mut [[u8; 8]]) -> Option<()> {
    let mut lookup = Lookup { entries: [0; 4096], absent: 0xa5a5_a5a5 };
    lookup.fill(tables);
    #[cfg(all(target_arch = "x86_64", feature = "std"))]
    ssse3::expand(&mut stream, &lookup, &mut pairs)?;
    expand_portably(stream, &lookup, pairs)
}

fn expand_portably(stream: &[u8], lookup: &Lookup, pairs: &mut [[u8; 8]]) -> Option<()> {
    let mut pairs = pairs.iter_mut().rev();
    let (mut bytes, mut lens) = ([0; OPERANDS + WINDOW], [0; WINDOW]);
    let mut end = stream.len();
    while end > 0 {
        let start = end.saturating_sub(WINDOW);
        let (len, below) = (end - start, start.min(OPERANDS));
        bytes[OPERANDS - below..OPERANDS + len].copy_from_slice(&stream[start - below..end]);
        for (len, control) in lens.iter_mut().zip(&stream[start..end]) {
            *len = pair_len(*control);
        }
        // Leaving the window wraps round, so one comparison covers both arrays.
        let mut at = len - 1;
        while at < WINDOW {
            let operands = u64::from_be_bytes(*bytes[at..].first_chunk()?);
            *pairs.next()? = lookup.pair(bytes[at + OPERANDS], operands)?;
            at = at.wrapping_sub(lens[at].into());
        }
        end = start.checked_add_signed(at.wrapping_add(1) as isize)?;
    }
    pairs.next().is_none().then_some(())
}

/// The bytes of the pair that ends with `control`.
#[inline(always)]
pub(super) const fn pair_len(control: u8) -> u8 {
    1 + operand_len(control & 15) + operand_len(control >> 4)
}

/// Arithmetic and not a `match`, so that it can be done to many bytes at once.
#[inline(always)]
const fn operand_len(tag: u8) -> u8 {
    2 + 2 * (tag == 1) as u8 - 2 * (tag == 0) as u8 - (tag > 8) as u8
}

/// Both tables as one, by a word's tag and the last byte of its operand.
struct Lookup {
    entries: [u32; 16 * 256],
    /// Stands where the tables have no entry.
    absent: u32,
}

impl Lookup {
    fn fill(&mut self, tables: &Tables) {
        // No long ends as this does, and there are too few shorts to take all words that do.
        while tables.shorts.contains(&self.absent) {
            self.absent += 0x100;
        }
        let (longs, shorts) = self.entries[2 << 8..].split_at_mut(7 << 8);
        longs.iter_mut().zip(&tables.longs).for_each(|(entry, long)| *entry = long << 8);
        longs[tables.longs.len()..].fill(self.absent);
        shorts[..tables.shorts.len()].copy_from_slice(&tables.shorts);
        shorts[tables.shorts.len()..].fill(self.absent);
    }

    /// `operands` are the bytes below `control`, with the nearest lowest.
    #[inline(always)]
    fn pair(&self, control: u8, operands: u64) -> Option<[u8; 8]> {
        let recipe = &RECIPES[usize::from(control)];
        let entry =
            |tag: u8, index: u64| self.entries[usize::from(tag) << 8 | index as usize & 255];
        let first = entry(control & 15, operands);
        let second = entry(control >> 4, operands >> recipe.second_index);
        if first == self.absent || second == self.absent {
            return None;
        }
        let first = first | (operands >> recipe.shifts[0]) as u32 & recipe.masks[0];
        let second = second | (operands >> recipe.shifts[1]) as u32 & recipe.masks[1];
        Some((u64::from(second) << 32 | u64::from(first)).to_le_bytes())
    }
}

/// Where in a pair's operands its parts are, in bits.
#[derive(Clone, Copy)]
#[repr(align(16))]
struct Recipe {
    second_index: u8,
    /// For each word, the bits that come straight from the stream: a literal, or a long's low byte.
    shifts: [u8; 2],
    masks: [u32; 2],
}

static RECIPES: [Recipe; 256] = {
    const fn direct(tag: u8) -> (u8, u32) {
        match tag {
            1 => (0, u32::MAX),
            2..=8 => (8, 0xff),
            _ => (0, 0),
        }
    }
    let mut recipes = [Recipe { second_index: 0, shifts: [0; 2], masks: [0; 2] }; 256];
    let mut control = 0;
    while control < 256 {
        let (first, second) = (control as u8 & 15, control as u8 >> 4);
        let second_index = 8 * operand_len(first);
        let (first, second) = (direct(first), direct(second));
        let (shifts, masks) = ([first.0, second_index + second.0], [first.1, second.1]);
        recipes[control] = Recipe { second_index, shifts, masks };
        control += 1;
    }
    recipes
};
