//! LLVM's `hash_value` of a string, a seeded relative of CityHash.

use core::num::Wrapping;

type Word = Wrapping<u64>;

const SEED: Word = Wrapping(0xff51_afd7_ed55_8ccd);
const K0: Word = Wrapping(0xc3a5_c85c_97cb_3127);
const K1: Word = Wrapping(0xb492_b66f_be98_f273);
const K2: Word = Wrapping(0x9ae1_6a3b_2f90_404f);
const K3: Word = Wrapping(0xc949_d7c7_509e_6557);

pub(super) fn hash(key: &[u8]) -> u64 {
    let (len, n) = (key.len(), Wrapping(key.len() as u64));
    let (byte, half, word) =
        (|at| load::<1>(key, at), |at| load::<4>(key, at), |at| load::<8>(key, at));
    let hash = match len {
        0 => K2 ^ SEED,
        1..=3 => {
            let (low, high) = (byte(0) + (byte(len / 2) << 8), n + (byte(len - 1) << 2));
            fold(low * K2 ^ high * K3 ^ SEED) * K2
        }
        4..=8 => pair(n + (half(0) << 3), SEED ^ half(len - 4)),
        9..=16 => pair(SEED ^ word(0), turn(word(len - 8) + n, len as u32)) ^ word(len - 8),
        17..=32 => {
            let (first, last) = (word(0) * K1, word(len - 8) * K2);
            pair(
                turn(first - word(8), 43) + turn(last ^ SEED, 30) + word(len - 16) * K0,
                first + turn(word(8) ^ K3, 20) - last + n + SEED,
            )
        }
        33..=64 => {
            let mix = |start: Word, at| {
                let (sum, last) = (start + word(at + 8) + word(at + 16), word(at + 24));
                let turned = turn(start + last, 52) + turn(sum, 31) + turn(start, 37);
                (sum + last, turned + turn(start + word(at + 8), 7))
            };
            let front = mix(word(0) + (n + word(len - 16)) * K0, 0);
            let back = mix(word(16) + word(len - 32), len - 32);
            let both = fold((front.0 + back.1) * K2 + (back.0 + front.1) * K0);
            fold((SEED ^ both * K0) + front.1) * K2
        }
        _ => long(key),
    };
    hash.0
}

fn long(key: &[u8]) -> Word {
    let (product, folded) = (SEED * K1, fold(SEED));
    let start = [
        Wrapping(0),
        SEED,
        pair(SEED, K1),
        turn(SEED ^ K1, 49),
        product,
        folded,
        pair(product, folded),
    ];
    let (chunks, rest) = key.as_chunks::<64>();
    let overlapping = key.last_chunk().filter(|_| !rest.is_empty());
    let t = chunks.iter().chain(overlapping).fold(start, step);
    let len = Wrapping(key.len() as u64);
    pair(pair(t[3], t[5]) + fold(t[1]) * K1 + t[2], pair(t[4], t[6]) + fold(len) * K1 + t[0])
}

fn step(t: [Word; 7], chunk: &[u8; 64]) -> [Word; 7] {
    let word = |at| load::<8>(chunk, at);
    let mix = |x: Word, y: Word, at| {
        let (first, last) = (x + word(at), word(at + 24));
        let sum = first + word(at + 8) + word(at + 16);
        (sum + last, turn(y + first + last, 21) + turn(sum, 44) + first)
    };
    let t2 = turn(t[0] + t[1] + t[3] + word(8), 37) * K1 ^ t[6];
    let t1 = turn(t[1] + t[4] + word(48), 42) * K1 + t[3] + word(40);
    let t0 = turn(t[2] + t[5], 33) * K1;
    let (t3, t4) = mix(t[4] * K1, t2 + t[5], 0);
    let (t5, t6) = mix(t0 + t[6], t1 + word(16), 32);
    [t0, t1, t2, t3, t4, t5, t6]
}

fn load<const N: usize>(bytes: &[u8], at: usize) -> Word {
    let mut word = [0; 8];
    word[..N].copy_from_slice(&bytes[at..at + N]);
    Wrapping(u64::from_le_bytes(word))
}

fn turn(word: Word, bits: u32) -> Word {
    Wrapping(word.0.rotate_right(bits))
}

fn fold(word: Word) -> Word {
    word ^ word >> 47
}

fn pair(x: Word, y: Word) -> Word {
    const M: Word = Wrapping(0x9ddf_ea08_eb38_2d69);
    fold((y ^ fold((x ^ y) * M)) * M) * M
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_range_of_lengths_hashes_as_in_llvm() {
        const FOUNDATION: &str = "/System/Library/Frameworks/Foundation.framework";
        for (key, hash) in [
            ("", 0x65b0_c5ec_c2c5_cc82),
            ("a", 0xaeb6_f9d5_517c_61f8),
            ("/usr/lib", 0x2078_9ba7_3f1c_fb56),
            ("/usr/lib/x.dylib", 0xe0f9_49f3_9684_b658),
            ("/usr/lib/libdemo.dylib", 0x5a15_272e_442d_e696),
            (&[FOUNDATION, "/Foundation"].concat(), 0x7ab4_6955_a03b_d5d0),
            (&[FOUNDATION, "/Versions/C/Foundation"].concat(), 0x5acb_c721_f970_0862),
        ] {
            assert_eq!(super::hash(key.as_bytes()), hash, "{key}");
        }
    }
}
