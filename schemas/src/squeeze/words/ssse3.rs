//! The same work with x86's byte shuffle, with which unpacking takes 40% less time.
//!
//! With a shuffle, the first pass can also add each length to that of the pair below, so one link of
//! the chain covers two pairs. The second pass only shuffles each pair's bytes into place, and a third,
//! which waits for no chain, adds the entries of the tables.

#![allow(unsafe_code, reason = "to use an instruction that not every x86-64 processor has")]

use core::arch::x86_64::{
    __m128i, _MM_HINT_T0, _mm_add_epi8, _mm_and_si128, _mm_cmpeq_epi32, _mm_movemask_epi8,
    _mm_or_si128, _mm_prefetch, _mm_set_epi32, _mm_set1_epi8, _mm_set1_epi32, _mm_setzero_si128,
    _mm_shuffle_epi8, _mm_srli_epi16, _mm_sub_epi8, _mm_unpacklo_epi64, _mm_xor_si128,
};
use core::{array, mem};

use super::{Lookup, operand_len};

type Lanes = [u8; 16];

const WINDOW: usize = 1024;
/// Room below a window for the rest of two pairs that start in it.
const MARGIN: usize = 32;
/// In a shuffle, this bit makes the lane zero.
const ZERO: u8 = 0x80;

/// Takes whole windows from the end of `stream`, and as many from `pairs` as they fill.
pub(super) fn expand(
    stream: &mut &[u8],
    lookup: &Lookup,
    pairs: &mut &mut [[u8; 8]],
) -> Option<()> {
    if stream.len() < MARGIN + WINDOW || !std::is_x86_feature_detected!("ssse3") {
        return Some(());
    }
    // SAFETY: the function is safe code that needs only SSSE3, which this processor has.
    unsafe { expand_windows(stream, lookup, pairs) }
}

#[target_feature(enable = "ssse3")]
fn expand_windows(stream: &mut &[u8], lookup: &Lookup, pairs: &mut &mut [[u8; 8]]) -> Option<()> {
    let mut lens = Lens { one: [[0; 16]; WINDOW / 16 + 1], two: [[0; 16]; WINDOW / 16 + 1] };
    let mut spread = [[[0; 16]; 2]; WINDOW / 2];
    while let Some(bytes) = stream.last_chunk::<{ MARGIN + WINDOW }>() {
        lens.measure(&bytes[MARGIN - 16..]);
        let (one, two) = (&lens.one.as_flattened()[16..], &lens.two.as_flattened()[16..]);
        let ending_at = |end: usize| bytes[end - 15..].first_chunk().map(|pair| spread_out(pair));
        let (mut at, mut count) = (WINDOW - 1, 0);
        while at < WINDOW {
            // The remainders change nothing, but show that the indices are within bounds.
            let lower = MARGIN + at - usize::from(one[at] % 16);
            spread[count % (WINDOW / 2)] = [ending_at(lower)?, ending_at(MARGIN + at)?];
            count += 1;
            prefetch(bytes.as_ptr().wrapping_add(at).wrapping_sub(2 * WINDOW));
            at = at.wrapping_sub(two[at].into());
        }
        *stream = &stream[..(stream.len() - WINDOW).wrapping_add(at.wrapping_add(1))];
        let filled = pairs.split_off_mut(pairs.len().checked_sub(2 * count)?..)?;
        add_entries(&spread[..count], lookup, filled.as_flattened_mut().as_chunks_mut().0)?;
    }
    Some(())
}

/// For each byte, the length of the pair that it would end, and of that and the next below.
struct Lens {
    one: [Lanes; WINDOW / 16 + 1],
    two: [Lanes; WINDOW / 16 + 1],
}

impl Lens {
    #[inline]
    #[target_feature(enable = "ssse3")]
    fn measure(&mut self, bytes: &[u8]) {
        let operand_lens = vector(array::from_fn(|tag| operand_len(tag as u8)));
        let operands =
            |tags| _mm_shuffle_epi8(operand_lens, _mm_and_si128(tags, _mm_set1_epi8(15)));
        let places = vector(array::from_fn(|place| place as u8));
        let mut lower_lens = _mm_setzero_si128();
        for ((one, two), controls) in
            self.one.iter_mut().zip(&mut self.two).zip(bytes.as_chunks().0)
        {
            let controls = vector(*controls);
            let both = _mm_add_epi8(operands(controls), operands(_mm_srli_epi16(controls, 4)));
            let lens = _mm_add_epi8(both, _mm_set1_epi8(1));
            // A negative place is among the 16 bytes below, and its sign picks between the two.
            let next = _mm_sub_epi8(places, lens);
            let next_if_lower = _mm_xor_si128(next, _mm_set1_epi8(ZERO as i8));
            let next_lens = _mm_or_si128(
                _mm_shuffle_epi8(lens, next),
                _mm_shuffle_epi8(lower_lens, next_if_lower),
            );
            (*one, *two, lower_lens) = (lanes(lens), lanes(_mm_add_epi8(lens, next_lens)), lens);
        }
    }
}

/// The pair that ends `bytes` as four words: the bits of its two words that come straight from the
/// stream, and then their places in the [`Lookup`].
#[inline]
#[target_feature(enable = "ssse3")]
fn spread_out(bytes: &Lanes) -> Lanes {
    let shuffle = vector(SHUFFLES.0[usize::from(bytes[15])]);
    let tags = _mm_and_si128(shuffle, _mm_set_epi32(0xf00, 0xf00, 0, 0));
    lanes(_mm_or_si128(_mm_shuffle_epi8(vector(*bytes), shuffle), tags))
}

#[inline]
#[target_feature(enable = "ssse3")]
fn add_entries(spread: &[[Lanes; 2]], lookup: &Lookup, image: &mut [Lanes]) -> Option<()> {
    let entry = |pair: &Lanes, word: usize| {
        let place = u32::from_le_bytes(pair.as_chunks().0[2 + word]);
        lookup.entries[place as usize % lookup.entries.len()] as i32
    };
    let (absent, mut faults) = (_mm_set1_epi32(lookup.absent as i32), _mm_setzero_si128());
    for (words, [lower, upper]) in image.iter_mut().rev().zip(spread) {
        let entries =
            _mm_set_epi32(entry(upper, 1), entry(upper, 0), entry(lower, 1), entry(lower, 0));
        faults = _mm_or_si128(faults, _mm_cmpeq_epi32(entries, absent));
        *words = lanes(_mm_or_si128(entries, _mm_unpacklo_epi64(vector(*lower), vector(*upper))));
    }
    (_mm_movemask_epi8(faults) == 0).then_some(())
}

#[repr(align(16))]
struct Shuffles([Lanes; 256]);

/// For each control byte, what [`spread_out`] does. The tags ride in lanes that become zero.
static SHUFFLES: Shuffles = {
    let mut shuffles = [[ZERO; 16]; 256];
    let mut control = 0;
    while control < 256 {
        let shuffle = &mut shuffles[control];
        let (mut word, mut last) = (0, 14);
        while word < 2 {
            let tag = (control >> (4 * word) & 15) as u8;
            let (words, _) = shuffle.as_chunks_mut();
            words[word] = match tag {
                1 => [last, last - 1, last - 2, last - 3],
                2..=8 => [last - 1, ZERO, ZERO, ZERO],
                _ => [ZERO; 4],
            };
            words[2 + word] = [last, ZERO | tag, ZERO, ZERO];
            (word, last) = (word + 1, last - operand_len(tag));
        }
        control += 1;
    }
    Shuffles(shuffles)
};

/// Processors are slow to notice that a stream is read downwards in windows.
#[inline(always)]
fn prefetch(place: *const u8) {
    // SAFETY: every x86-64 processor has this hint, which reads nothing and never faults.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(place.cast()) }
}

#[inline(always)]
fn vector(lanes: Lanes) -> __m128i {
    // SAFETY: both types are 16 bytes, of which any value is valid.
    unsafe { mem::transmute(lanes) }
}

#[inline(always)]
fn lanes(vector: __m128i) -> Lanes {
    // SAFETY: both types are 16 bytes, of which any value is valid.
    unsafe { mem::transmute(vector) }
}
