//! A directory whose entries point at their contents.

use formats::Encode;

use super::{noise, writing};
use crate::race::Outcome;

#[derive(Encode)]
#[format(little)]
struct Directory<'a>(#[format(count_prefix = u32)] Vec<Entry<'a>>);

#[derive(Encode)]
struct Entry<'a> {
    id: u32,
    #[format(wire(offset: u32), wire(size: u32), at = offset, len = size)]
    contents: &'a [u8],
}

fn put(Directory(entries): &Directory, out: &mut Vec<u8>) -> Option<()> {
    out.extend(u32::try_from(entries.len()).ok()?.to_le_bytes());
    let mut offset = 4 + 12 * entries.len();
    for Entry { id, contents } in entries {
        let words = [*id, offset.try_into().ok()?, contents.len().try_into().ok()?];
        out.extend_from_slice(words.map(u32::to_le_bytes).as_flattened());
        offset += contents.len();
    }
    entries.iter().for_each(|entry| out.extend_from_slice(entry.contents));
    Some(())
}

pub fn encode() -> Outcome {
    let noise = noise(1_000_000);
    let entries = noise
        .chunks(100)
        .zip(0..)
        .map(|(bytes, id)| Entry { id, contents: &bytes[usize::from(bytes[0]) % 100..] });
    writing(&[Directory(entries.collect())], put)
}
