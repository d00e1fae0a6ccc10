//! The fast path: a stream becomes words with no branch on their kinds.
//!
//! A pair's control byte says where the next one is, so decoding is one long chain of loads. To
//! shorten its links, a first pass works out the length of the pair that each byte of a window
//! *would* end, which the compiler does with vector instructions. The second pass then needs one
//! load to get from pair to pair, and all else runs beside that chain.

use super::Tables;

/// How many bytes of the stream are measured at once.
const WINDOW: usize = 2048;
/// The most bytes of operands in a pair.
const OPERANDS: usize = 8;

/// Fills `pairs` from the whole of `stream`, or returns `None` if it is damaged.
pub(super) fn expand(stream: &[u8], tables: &Tables, pairs: &mut [[u8; 8]]) -> Option<()> {
    let lookup = Lookup::new(tables);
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
    entries: [[u32; 256]; 16],
    /// Stands where the tables have no entry.
    absent: u32,
}

impl Lookup {
    #[inline(always)]
    fn new(tables: &Tables) -> Self {
        // No long ends in this byte, and there are too few shorts to take all such words.
        let mut absent = 0xa5a5_a5a5_u32;
        while tables.shorts.contains(&absent) {
            absent += 0x100;
        }
        let mut entries = [[absent; 256]; 16];
        entries[..2].fill([0; 256]);
        for (entry, long) in entries[2..9].as_flattened_mut().iter_mut().zip(&tables.longs) {
            *entry = long << 8;
        }
        entries[9..].as_flattened_mut()[..tables.shorts.len()].copy_from_slice(&tables.shorts);
        Self { entries, absent }
    }

    /// `operands` are the bytes below `control`, with the nearest lowest.
    #[inline(always)]
    fn pair(&self, control: u8, operands: u64) -> Option<[u8; 8]> {
        let recipe = &RECIPES[usize::from(control)];
        let first = self.entries[usize::from(control & 15)][usize::from(operands as u8)];
        let second = self.entries[usize::from(control >> 4)]
            [usize::from((operands >> recipe.second_index) as u8)];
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
