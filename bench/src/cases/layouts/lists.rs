//! Numbers and fixed structs in bulk: as a `Vec`, an array and a `Seq`.

use std::hint::black_box;

use formats::{Decode, Encode, Seq};

use super::{at, encoded, noise, reading, take, writing};
use crate::race::{Outcome, Race};

#[derive(PartialEq, Decode, Encode)]
#[format(big)]
struct Audio(#[format(count_prefix = u32)] Vec<i16>);

fn audio() -> [Audio; 1] {
    [Audio(noise(400_000).as_chunks().0.iter().copied().map(i16::from_be_bytes).collect())]
}

pub fn numbers_decode() -> Outcome {
    let hand = |mut input: &[u8]| {
        let count = u32::from_be_bytes(*take(&mut input)?) as usize;
        let (samples, []) = input.as_chunks() else { return None };
        (samples.len() == count)
            .then(|| Audio(samples.iter().copied().map(i16::from_be_bytes).collect()))
    };
    reading(&encoded(&audio()), hand).run()
}

pub fn numbers_encode() -> Outcome {
    writing(&audio(), |Audio(samples), out| {
        out.extend(u32::try_from(samples.len()).ok()?.to_be_bytes());
        out.extend(samples.iter().flat_map(|sample| sample.to_be_bytes()));
        Some(())
    })
}

#[derive(PartialEq, Decode)]
#[format(big)]
struct Palette([u32; 64]);

pub fn array_decode() -> Outcome {
    let inputs: Vec<Vec<u8>> = noise(256_000).chunks(256).map(Vec::from).collect();
    let hand = |input: &[u8]| {
        let words: &[u8; 256] = input.try_into().ok()?;
        Some(Palette(std::array::from_fn(|index| u32::from_be_bytes(at(words, 4 * index)))))
    };
    reading(&inputs, hand).run()
}

#[derive(Clone, PartialEq, Decode)]
#[format(little)]
struct Fix {
    time: u64,
    north: i32,
    east: i32,
    height: i16,
    satellites: u8,
    quality: u8,
}

const FIX: usize = 20;

impl Fix {
    #[inline]
    fn load(bytes: &[u8; FIX]) -> Self {
        Self {
            time: u64::from_le_bytes(at(bytes, 0)),
            north: i32::from_le_bytes(at(bytes, 8)),
            east: i32::from_le_bytes(at(bytes, 12)),
            height: i16::from_le_bytes(at(bytes, 16)),
            satellites: bytes[18],
            quality: bytes[19],
        }
    }

    fn weight(self) -> u64 {
        self.time
            ^ (self.north ^ self.east ^ i32::from(self.height)) as u64
            ^ u64::from(self.satellites ^ self.quality)
    }
}

#[derive(PartialEq, Decode)]
struct Track(#[format(rest)] Vec<Fix>);

#[derive(Decode)]
struct LazyTrack<'a>(#[format(rest)] Seq<'a, Fix>);

fn rows(input: &[u8]) -> Option<&[[u8; FIX]]> {
    if let (rows, []) = input.as_chunks() { Some(rows) } else { None }
}

fn lazy(input: &[u8]) -> Option<Seq<'_, Fix>> {
    Some(LazyTrack::decode(input).ok()?.0)
}

pub fn structs_decode() -> Outcome {
    reading(&[noise(20_000 * FIX)], |input| {
        Some(Track(rows(input)?.iter().map(Fix::load).collect()))
    })
    .run()
}

pub fn seq_iterate() -> Outcome {
    let input = noise(20_000 * FIX);
    Race::new(input.len(), || {
        Some(lazy(black_box(&input))?.iter().map(Fix::weight).fold(0, u64::wrapping_add))
    })
    .against("hand", || {
        Some(
            rows(black_box(&input))?
                .iter()
                .map(|row| Fix::load(row).weight())
                .fold(0, u64::wrapping_add),
        )
    })
    .run()
}

/// The sum of the weights at scattered indices.
fn scattered(get: impl Fn(usize) -> Option<Fix>) -> Option<u64> {
    (0..20_000).try_fold(0, |sum, step| Some(get(step * 7919 % 20_000)?.weight().wrapping_add(sum)))
}

pub fn seq_get() -> Outcome {
    let input = noise(20_000 * FIX);
    let (fixes, rows) = lazy(&input).zip(rows(&input)).expect("whole rows");
    Race::new(input.len(), || scattered(|index| fixes.get(index)))
        .against("hand", || scattered(|index| rows.get(index).map(Fix::load)))
        .run()
}

/// The list is opened anew for each item.
pub fn seq_open() -> Outcome {
    let input = noise(20_000 * FIX);
    Race::new(input.len(), || scattered(|index| lazy(black_box(&input))?.get(index)))
        .against("hand", || scattered(|index| rows(black_box(&input))?.get(index).map(Fix::load)))
        .run()
}
