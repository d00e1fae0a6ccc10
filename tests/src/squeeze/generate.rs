//! Images and streams from a seed.

use fastrand::Rng;
use formats_schemas::squeeze::Tables;

use super::bytes_of;

/// `len` bytes with the statistics of compiled ARM code, which squeezes to a little over half.
pub fn program(rng: &mut Rng, len: usize) -> Vec<u8> {
    let count = len.div_ceil(4);
    let mut words = Vec::with_capacity(count);
    while words.len() < count {
        match rng.u32(..1000) {
            // Static data and strings come in stretches.
            0..4 => words.extend((0..rng.usize(1..32)).map(|_| 0)),
            4..12 => words.extend((0..rng.usize(2..12)).map(|_| text(rng))),
            12..24 => words.push(0),
            24..44 => words.push(0x8000 + 4 * rng.u32(..count as u32)),
            44..124 => {
                let distance = rng.usize(..count).wrapping_sub(words.len());
                words.push(0xeb00_0000 | distance as u32 & 0xff_ffff);
            }
            _ => words.push(instruction(rng)),
        }
    }
    let mut image = bytes_of(words);
    image.truncate(len);
    image
}

fn text(rng: &mut Rng) -> u32 {
    const LETTERS: &[u8] = b"etaoinshrdlucmfwyp   ";
    u32::from_le_bytes([(); 4].map(|()| LETTERS[rng.usize(..LETTERS.len())]))
}

fn instruction(rng: &mut Rng) -> u32 {
    // Branches, moves, loads, stores, sums and comparisons, and which register fields each uses.
    const FORMS: [(u32, u32); 10] = [
        (0x0a00_0000, 0),
        (0xe1a0_0000, 0xf000),
        (0xe3a0_0000, 0xf000),
        (0xe590_0000, 0xf_f000),
        (0x1a00_0000, 0),
        (0xe580_0000, 0xf_f000),
        (0xe280_0000, 0xf_f000),
        (0xe350_0000, 0xf_0000),
        (0xe59f_0000, 0xf000),
        (0xea00_0000, 0),
    ];
    let (form, registers) = FORMS[rng.usize(..FORMS.len())];
    // Small numbers are by far the commonest.
    let mut small = |bound: f64, power| (rng.f64().powi(power) * bound) as u32;
    form | (small(16.0, 3) << 16 | small(16.0, 3) << 12) & registers | small(256.0, 7)
}

/// `len` bytes that do not compress.
pub fn noise(rng: &mut Rng, len: usize) -> Vec<u8> {
    (0..len).map(|_| rng.u8(..)).collect()
}

/// A short image of code, noise, zeros and clustered numbers in any order.
pub fn mixture(rng: &mut Rng) -> Vec<u8> {
    let part = |rng: &mut Rng| {
        let len = 1 + rng.usize(..1 << rng.clone().u32(2..15));
        let (base, spread) = (rng.u32(..), rng.u32(..32));
        match rng.u32(..4) {
            0 => program(rng, len),
            1 => noise(rng, len),
            2 => vec![0; len],
            _ => bytes_of((0..len.div_ceil(4)).map(|_| base.wrapping_add(rng.u32(..) >> spread))),
        }
    };
    (0..rng.usize(1..4)).flat_map(|_| part(rng)).collect()
}

/// Tables of any size, and a sound stream of `count` pairs that uses them.
pub fn stream(rng: &mut Rng, count: usize) -> (Tables, Vec<u8>) {
    let mut table = |bits: u32| -> Vec<u32> {
        let len = [0, 1, 256, 1792, rng.usize(..1792)][rng.usize(..5)];
        (0..len).map(|_| rng.u32(..) >> (32 - bits)).collect()
    };
    let (shorts, longs) = (table(32), table(24));
    let mut stream = Vec::new();
    for _ in 0..count {
        let [second, first] = [(); 2].map(|()| {
            let (tag, operand) = match rng.u32(..4) {
                0 => (1, noise(rng, 4)),
                1 if !longs.is_empty() => {
                    let index = rng.usize(..longs.len());
                    (2 + index / 256, vec![rng.u8(..), index as u8])
                }
                2 if !shorts.is_empty() => {
                    let index = rng.usize(..shorts.len());
                    (9 + index / 256, vec![index as u8])
                }
                _ => (0, Vec::new()),
            };
            stream.extend(operand);
            tag as u8
        });
        stream.push(second << 4 | first);
    }
    (Tables::new(shorts, longs).expect("tables within their limits"), stream)
}
