//! The same records by hand: one bounds check for each run of fixed fields, and no error details.

use formats_schemas::dumpalloc::records::{ScriptFrame, TaggedFrame, TaggedRecord};

const PROC: u32 = u32::from_le_bytes(*b"PROC");
const OBJE: u32 = u32::from_le_bytes(*b"OBJE");
const ALOC: u32 = u32::from_le_bytes(*b"ALOC");
const FRAM: u32 = u32::from_le_bytes(*b"FRAM");
const DALC: u32 = u32::from_le_bytes(*b"DALC");
const NTVE: u32 = u32::from_le_bytes(*b"NTVE");
const PCAL: u32 = u32::from_le_bytes(*b"PCAL");
const TERM: u32 = u32::from_le_bytes(*b"TERM");

#[inline(always)]
fn take<const N: usize>(input: &mut &[u8]) -> Option<[u8; N]> {
    let (bytes, rest) = input.split_first_chunk()?;
    *input = rest;
    Some(*bytes)
}

#[inline(always)]
fn word(input: &mut &[u8]) -> Option<u32> {
    take(input).map(u32::from_le_bytes)
}

#[inline(always)]
fn string<'a>(input: &mut &'a [u8]) -> Option<&'a [u8]> {
    let len = word(input)?;
    input.split_off(..len as usize)
}

#[inline(always)]
pub fn read<'a>(input: &mut &'a [u8]) -> Option<TaggedRecord<'a>> {
    let head = u64::from_le_bytes(take(input)?);
    let body = &mut input.split_off(..(head >> 32) as usize)?;
    Some(match head as u32 {
        FRAM => {
            let frame = match word(body)? {
                NTVE => TaggedFrame::Native(u64::from_le_bytes(take(body)?)),
                PCAL => TaggedFrame::Script(ScriptFrame {
                    function: string(body)?,
                    file: string(body)?,
                    line: word(body)?,
                }),
                TERM => TaggedFrame::End,
                other => TaggedFrame::Unknown(other.to_le_bytes()),
            };
            TaggedRecord::Frame { frame, spare: body }
        }
        ALOC => {
            let fixed = &mut &take::<20>(body)?[..];
            let (address, seconds) =
                (u64::from_le_bytes(take(fixed)?), i64::from_le_bytes(take(fixed)?));
            TaggedRecord::Allocation { address, seconds, nanoseconds: word(fixed)?, spare: body }
        }
        DALC => TaggedRecord::Free { address: u64::from_le_bytes(take(body)?), spare: body },
        PROC => TaggedRecord::Process { pid: word(body)?, name: string(body)?, spare: body },
        OBJE => TaggedRecord::Object { path: string(body)?, spare: body },
        other => TaggedRecord::Unknown { tag: other.to_le_bytes(), body },
    })
}

/// Writes the tag, the length and the `fixed` fields as one piece of `N` bytes. After them come
/// `more` bytes.
#[inline(always)]
fn head<const N: usize>(tag: u32, fixed: [&[u8]; 3], more: usize, out: &mut Vec<u8>) -> Option<()> {
    let (len, mut bytes) = (u32::try_from(N - 8 + more).ok()?, [0; N]);
    let mut free = &mut bytes[..];
    let mut put = |part: &[u8]| free.split_off_mut(..part.len()).map(|to| to.copy_from_slice(part));
    put(&(u64::from(len) << 32 | u64::from(tag)).to_le_bytes())?;
    let [first, second, third] = fixed;
    put(first).and(put(second)).and(put(third))?;
    out.extend_from_slice(&bytes);
    Some(())
}

#[inline(always)]
fn put_string(bytes: &[u8], out: &mut Vec<u8>) {
    out.extend_from_slice(&(bytes.len() as u32).to_le_bytes());
    out.extend_from_slice(bytes);
}

#[inline(always)]
pub fn write(record: &TaggedRecord, out: &mut Vec<u8>) -> Option<()> {
    let spare = match *record {
        TaggedRecord::Frame { frame, spare } => {
            match frame {
                TaggedFrame::Native(address) => {
                    head::<20>(FRAM, [b"NTVE", &address.to_le_bytes(), &[]], spare.len(), out)?
                }
                TaggedFrame::Script(ScriptFrame { function, file, line }) => {
                    head::<12>(
                        FRAM,
                        [b"PCAL", &[], &[]],
                        12 + function.len() + file.len() + spare.len(),
                        out,
                    )?;
                    put_string(function, out);
                    put_string(file, out);
                    out.extend_from_slice(&line.to_le_bytes());
                }
                TaggedFrame::End => head::<12>(FRAM, [b"TERM", &[], &[]], spare.len(), out)?,
                TaggedFrame::Unknown(tag) => head::<12>(FRAM, [&tag, &[], &[]], spare.len(), out)?,
            }
            spare
        }
        TaggedRecord::Allocation { address, seconds, nanoseconds, spare } => {
            let fixed: [&[u8]; 3] =
                [&address.to_le_bytes(), &seconds.to_le_bytes(), &nanoseconds.to_le_bytes()];
            head::<28>(ALOC, fixed, spare.len(), out)?;
            spare
        }
        TaggedRecord::Free { address, spare } => {
            head::<16>(DALC, [&address.to_le_bytes(), &[], &[]], spare.len(), out)?;
            spare
        }
        TaggedRecord::Process { pid, name, spare } => {
            head::<12>(PROC, [&pid.to_le_bytes(), &[], &[]], 4 + name.len() + spare.len(), out)?;
            put_string(name, out);
            spare
        }
        TaggedRecord::Object { path, spare } => {
            head::<8>(OBJE, [&[]; 3], 4 + path.len() + spare.len(), out)?;
            put_string(path, out);
            spare
        }
        TaggedRecord::Unknown { tag, body } => {
            head::<8>(u32::from_le_bytes(tag), [&[]; 3], body.len(), out)?;
            body
        }
    };
    if !spare.is_empty() {
        out.extend_from_slice(spare);
    }
    Some(())
}
