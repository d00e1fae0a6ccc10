//! Slices and `from_le_bytes`, with every bound checked and no detail in the errors.

use super::{mix, weigh};

struct Cursor<'a> {
    rest: &'a [u8],
    wide: bool,
}

impl<'a> Cursor<'a> {
    fn front<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (taken, rest) = self.rest.split_first_chunk()?;
        self.rest = rest;
        Some(*taken)
    }

    fn back<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (rest, taken) = self.rest.split_last_chunk()?;
        self.rest = rest;
        Some(*taken)
    }

    fn back_slice(&mut self, len: usize) -> Option<&'a [u8]> {
        self.rest.split_off(self.rest.len().checked_sub(len)?..)
    }

    fn word(&mut self) -> Option<u32> {
        self.back().map(u32::from_le_bytes)
    }

    fn native(&mut self) -> Option<u64> {
        if self.wide { self.back().map(u64::from_le_bytes) } else { self.word().map(u64::from) }
    }

    fn big_32(&mut self) -> Option<u64> {
        self.front().map(u32::from_be_bytes).map(u64::from)
    }

    fn big_64(&mut self) -> Option<u64> {
        self.front().map(u64::from_be_bytes)
    }

    fn big_native(&mut self) -> Option<u64> {
        if self.wide { self.big_64() } else { self.big_32() }
    }
}

pub fn image(image: &[u8]) -> Option<u64> {
    let mut log = Cursor { rest: image, wide: false };
    log.wide = match log.word()? {
        0xbeef_2001 => false,
        0xbeef_4001 => true,
        _ => return None,
    };
    let (native, mut heap_end, mut sum) = (if log.wide { 8 } else { 4 }, 0, 0);
    while log.rest.len() >= heap_end + 4 {
        sum = match log.word()? {
            0x02 => {
                let natives = log.word()?;
                heap_end = natives as usize * native;
                mix(sum, 0x02, natives.into())
            }
            0x03 => mix(sum, 0x03, log.native()? ^ log.native()?),
            0x04 => {
                let (words, key, _gap) = (log.word()?, log.native()?, log.word()?);
                let data = Cursor { rest: log.back_slice(words as usize * 4)?, wide: log.wide };
                value(mix(sum, 0x04, key), data)?
            }
            0x06 => mix(sum, 0x06, log.native()? ^ log.native()? ^ log.native()?),
            0x07 => mix(sum, 0x07, log.native()? ^ log.native()? ^ log.native()? ^ log.native()?),
            0x08 => (0..log.word()?)
                .try_fold(sum, |sum, _| Some(sum ^ log.native()? ^ log.native()?))?,
            0x10 => (0..log.word()?)
                .try_fold(sum, |sum, _| Some(sum ^ (log.native()?, log.back::<8>()?).0))?,
            tag @ (0x09 | 0x11) => {
                let words = log.word()?;
                mix(sum, tag as u8, weigh(log.back_slice(words as usize * 4)?))
            }
            u32::MAX => break,
            _ => return None,
        };
    }
    Some(sum)
}

fn value(mut sum: u64, mut data: Cursor<'_>) -> Option<u64> {
    let mut awaited = 1_u64;
    while awaited > 0 {
        let [tag] = data.front()?;
        let (number, children) = match tag {
            0x01 => (0, 2),
            0x02 | 0x10 | 0x21 => (data.big_native()?, 0),
            0x03 => {
                let len = data.rest.iter().position(|byte| *byte == 0)?;
                (weigh(&data.rest.split_off(..=len)?[..len]), 0)
            }
            0x04 => (data.front::<1>()?[0].into(), 0),
            0x05..=0x09 => (data.big_32()?, 0),
            0x0a..=0x0c | 0x0e | 0x0f => (data.big_64()?, 0),
            0x0d => {
                let len = data.big_32()? as usize;
                (weigh(data.rest.split_off(..len)?), 0)
            }
            0x1f => data.big_32().map(|len| (len, len))?,
            0x20 => (data.big_native()?, 1),
            _ => return None,
        };
        awaited = awaited - 1 + children;
        sum = mix(sum, tag, number);
    }
    Some(sum)
}
