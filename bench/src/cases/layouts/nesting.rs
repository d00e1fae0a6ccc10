//! A tree of chunks, each with the length of those inside it.

use formats::{Decode, Encode};

use super::{at, encoded, reading, take, writing};
use crate::race::Outcome;

#[derive(PartialEq, Decode, Encode)]
#[format(big)]
struct Chunk {
    #[format(wire(size: u32))]
    name: [u8; 4],
    #[format(len = size - 8)]
    inner: Vec<Chunk>,
}

impl Chunk {
    fn grown(depth: u8) -> Self {
        Self {
            name: [b'a' + depth; 4],
            inner: (0..depth).map(|_| Self::grown(depth - 1)).collect(),
        }
    }

    fn take(input: &mut &[u8], depth: u32) -> Option<Self> {
        let head: &[u8; 8] = take(input)?;
        let len = u32::from_be_bytes(at(head, 0)).checked_sub(8)?;
        let (mut body, mut inner) = (input.split_off(..len as usize)?, Vec::new());
        while !body.is_empty() {
            inner.push(Self::take(&mut body, depth.checked_sub(1)?)?);
        }
        Some(Self { name: at(head, 4), inner })
    }

    fn put(&self, out: &mut Vec<u8>) -> Option<()> {
        let (start, [a, b, c, d]) = (out.len(), self.name);
        out.extend_from_slice(&[0, 0, 0, 0, a, b, c, d]);
        self.inner.iter().try_for_each(|chunk| chunk.put(out))?;
        let size = u32::try_from(out.len() - start).ok()?;
        out[start..][..4].copy_from_slice(&size.to_be_bytes());
        Some(())
    }
}

pub fn decode() -> Outcome {
    reading(&encoded(&[Chunk::grown(7)]), |mut input| {
        Chunk::take(&mut input, 128).filter(|_| input.is_empty())
    })
    .run()
}

pub fn encode() -> Outcome {
    writing(&[Chunk::grown(7)], Chunk::put)
}
