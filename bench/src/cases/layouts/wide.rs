//! A struct of many numbers and a name.

use formats::{Decode, Encode};

use super::{at, noise, reading, take, writing};
use crate::race::Outcome;

macro_rules! wide {
    ($($field:ident: $type:ty = $at:literal),* ; $len:literal) => {
        #[derive(PartialEq, Decode, Encode)]
        #[format(little)]
        struct Status<'a> {
            $($field: $type,)*
            #[format(len_prefix = u8)]
            name: &'a [u8],
        }

        const LEN: usize = $len;

        fn read(mut input: &[u8]) -> Option<Status<'_>> {
            let (numbers, [len]) = (take::<LEN>(&mut input)?, take(&mut input)?);
            let name = Some(input).filter(|name| name.len() == usize::from(*len))?;
            Some(Status { $($field: <$type>::from_le_bytes(at(numbers, $at)),)* name })
        }

        fn write(status: &Status<'_>, out: &mut Vec<u8>) -> Option<()> {
            let mut numbers = [0; LEN + 1];
            $(numbers[$at..][..size_of::<$type>()].copy_from_slice(&status.$field.to_le_bytes());)*
            numbers[LEN] = status.name.len().try_into().ok()?;
            out.extend_from_slice(&numbers);
            out.extend_from_slice(status.name);
            Some(())
        }
    };
}
wide! {
    device: u64 = 0, inode: u64 = 8, mode: u16 = 16, links: u16 = 18, user: u32 = 20, group: u32 = 24,
    flags: u32 = 28, size: u64 = 32, blocks: u64 = 40, block_size: u32 = 48, generation: u32 = 52,
    read: i64 = 56, read_nanos: u32 = 64, written: i64 = 68, written_nanos: u32 = 76, changed: i64 = 80,
    changed_nanos: u32 = 88, born: i64 = 92, born_nanos: u32 = 100, kind: u8 = 104, level: u8 = 105,
    project: u16 = 106, extents: u32 = 108, mount: u64 = 112, alignment: u16 = 120, version: u16 = 122,
    major: u16 = 124, minor: u16 = 126, attributes: u64 = 128, mask: u64 = 136;
    144
}

fn inputs() -> Vec<Vec<u8>> {
    let record = |(index, numbers): (usize, &[u8])| {
        let name = format!("file {index}");
        [numbers, &[name.len() as u8], name.as_bytes()].concat()
    };
    noise(2000 * LEN).chunks(LEN).enumerate().map(record).collect()
}

pub fn decode() -> Outcome {
    reading(&inputs(), read).run()
}

pub fn encode() -> Outcome {
    let inputs = inputs();
    writing(&inputs.iter().filter_map(|input| read(input)).collect::<Vec<_>>(), write)
}
