//! A message whose checksum covers its own field, as zeros.

use formats::{Decode, Encode};

use super::{at, encoded, noise, reading, writing};
use crate::race::Outcome;

#[inline(never)]
fn total(bytes: &[u8]) -> u16 {
    bytes.iter().fold(0, |total, byte| total.wrapping_add((*byte).into()))
}

#[derive(PartialEq, Decode, Encode)]
#[format(big)]
struct Echo<'a> {
    #[format(after(wire(checksum: u16, checksum(total, over = ..))))]
    kind: u16,
    #[format(rest)]
    data: &'a [u8],
}

fn echoes(noise: &[u8]) -> Vec<Echo<'_>> {
    noise.chunks(120).map(|data| Echo { kind: 8, data }).collect()
}

pub fn decode() -> Outcome {
    fn hand(input: &[u8]) -> Option<Echo<'_>> {
        let (head, data) = input.split_first_chunk::<4>()?;
        let found = total(input).wrapping_sub(u16::from(head[2]) + u16::from(head[3]));
        (found == u16::from_be_bytes(at(head, 2)))
            .then(|| Echo { kind: u16::from_be_bytes(at(head, 0)), data })
    }
    reading(&encoded(&echoes(&noise(600_000))), hand).run()
}

pub fn encode() -> Outcome {
    writing(&echoes(&noise(600_000)), |echo, out| {
        let (start, [high, low]) = (out.len(), echo.kind.to_be_bytes());
        out.extend_from_slice(&[high, low, 0, 0]);
        out.extend_from_slice(echo.data);
        let checksum = total(&out[start..]);
        out[start + 2..][..2].copy_from_slice(&checksum.to_be_bytes());
        Some(())
    })
}
