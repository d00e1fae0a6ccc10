//! Layouts that none of the five formats has, each against code written by hand for it.

pub mod checksum;
pub mod instructions;
pub mod lists;
pub mod nesting;
pub mod offsets;
pub mod packets;
pub mod wide;

use std::hint::black_box;

use formats::{Decode, Encode};

use crate::race::{Outcome, Race};

fn noise(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(len as u64).fill(&mut bytes);
    bytes
}

#[inline(always)]
fn take<'a, const N: usize>(input: &mut &'a [u8]) -> Option<&'a [u8; N]> {
    let (head, rest) = input.split_first_chunk()?;
    *input = rest;
    Some(head)
}

#[inline(always)]
fn at<const N: usize>(bytes: &[u8], start: usize) -> [u8; N] {
    std::array::from_fn(|index| bytes[start + index])
}

/// What `read` makes of each of `inputs`.
fn read_each<'a, T>(inputs: &'a [Vec<u8>], read: impl Fn(&'a [u8]) -> Option<T>) -> Vec<T> {
    black_box(inputs).iter().map(|input| read(input).expect("a valid input")).collect()
}

/// Ours against `hand`, with one call for each of `inputs`.
fn reading<'a, T: Decode<'a> + PartialEq>(
    inputs: &'a [Vec<u8>],
    hand: impl Fn(&'a [u8]) -> Option<T> + 'a,
) -> Race<'a, Vec<T>> {
    // A program calls a reader from several places, and so the compiler cannot count on one.
    assert!(T::decode(black_box(&inputs[0])).is_ok());
    Race::new(inputs.iter().map(Vec::len).sum(), move || {
        read_each(inputs, |input| T::decode(input).ok())
    })
    .against("hand", move || read_each(inputs, &hand))
}

fn encoded(values: &[impl Encode]) -> Vec<Vec<u8>> {
    values.iter().map(|value| value.encode().expect("a valid value")).collect()
}

/// Ours against `hand`, appending each of `values` to a buffer that has room.
fn writing<T: Encode>(values: &[T], hand: impl Fn(&T, &mut Vec<u8>) -> Option<()>) -> Outcome {
    fn runner<'r, T>(
        values: &'r [T],
        bytes: &[u8],
        write: impl Fn(&T, &mut Vec<u8>) -> Option<()> + 'r,
    ) -> impl FnMut() -> usize + 'r {
        let write_all = move |out: &mut Vec<u8>| {
            out.clear();
            black_box(values).iter().try_for_each(|value| write(value, out)).expect("valid values");
            black_box(out).len()
        };
        let mut out = Vec::new();
        write_all(&mut out);
        assert!(out == bytes, "a writer gives other bytes");
        move || write_all(&mut out)
    }
    let bytes = encoded(values).concat();
    Race::new(bytes.len(), runner(values, &bytes, |value, out| value.encode_into(out).ok()))
        .against("hand", runner(values, &bytes, hand))
        .run()
}
