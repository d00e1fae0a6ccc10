//! TIFF: a chain of pages, values that lie in their entries or elsewhere, and pixels that stay.
//!
//! Offsets in other entries, such as Exif's, are plain numbers here. `encode_over` keeps what they
//! point to, and `encode` does not.

use anyhow::{Context, Result};
use formats::{ByteOrder, Decode, Describe, Encode, Json, Lazy};

#[derive(Debug, Decode, Encode, Describe, Json)]
#[format(byte_order = signature)]
pub struct Tiff<'a> {
    pub signature: Signature,
    #[format(chain = u32, align = 2)]
    pub pages: Vec<Page<'a>>,
}

/// The byte order, and then 42 in that order.
#[derive(Clone, Copy, Debug, Decode, Encode, Describe, Json)]
#[format(tag_type = [u8; 4])]
pub enum Signature {
    #[format(tag = b"II*\0")]
    Intel,
    #[format(tag = b"MM\0*")]
    Motorola,
}

impl From<Signature> for ByteOrder {
    fn from(signature: Signature) -> Self {
        match signature {
            Signature::Intel => Self::Little,
            Signature::Motorola => Self::Big,
        }
    }
}

const DESCRIPTION: u16 = 270;
/// The tags of the strips' entries, and then of the tiles'.
const OFFSETS: [u16; 2] = [273, 324];
const SIZES: [u16; 2] = [279, 325];

#[derive(Debug, Decode, Encode, Describe, Json)]
pub struct Page<'a> {
    /// In order of their tags.
    #[format(count_prefix = u16, after(next = u32))]
    pub entries: Vec<Entry>,
    /// The strips or tiles, which stay where the entries say.
    #[format(wire(offsets: Vec<u32>, skip = numbers(entries, OFFSETS)))]
    #[format(wire(sizes: Vec<u32>, skip = numbers(entries, SIZES)))]
    #[format(count = sizes.len(), each(at = offsets[index], pinned, len = sizes[index]))]
    pub pixels: Vec<Lazy<'a, &'a [u8]>>,
}

/// The numbers in the entry that has one of `tags`.
fn numbers(entries: &[Entry], tags: [u16; 2]) -> Vec<u32> {
    match entries.iter().find(|entry| tags.contains(&entry.tag)).map(|entry| &entry.values) {
        Some(Values::Short(Array(numbers))) => numbers.iter().copied().map(u32::from).collect(),
        Some(Values::Long(Array(numbers))) => numbers.clone(),
        _ => Vec::new(),
    }
}

#[derive(Clone, Debug, Decode, Encode, Describe, Json)]
pub struct Entry {
    pub tag: u16,
    pub values: Values,
}

#[derive(Clone, Debug, Decode, Encode, Describe, Json)]
#[repr(u16)]
pub enum Values {
    Byte(Array<u8>) = 1,
    Ascii(#[format(json(text))] Array<u8>) = 2,
    Short(Array<u16>) = 3,
    Long(Array<u32>) = 4,
    Rational(Array<[u32; 2]>) = 5,
    SignedByte(Array<i8>) = 6,
    Undefined(Array<u8>) = 7,
    SignedShort(Array<i16>) = 8,
    SignedLong(Array<i32>) = 9,
    SignedRational(Array<[i32; 2]>) = 10,
    Float(Array<f32>) = 11,
    Double(Array<f64>) = 12,
    #[format(other)]
    Other {
        kind: u16,
        count: u32,
        value: [u8; 4],
    },
}

/// Values that fit four bytes take the place of their offset.
#[derive(Clone, Debug, Decode, Encode, Describe, Json)]
#[format(wire(count: u32))]
pub struct Array<T>(
    #[format(pointer = u32, align = 2, inline = count as usize <= 4 / size_of::<T>())]
    #[format(count = count)]
    pub Vec<T>,
);

impl Tiff<'_> {
    /// Sets the description of the first page.
    pub fn describe(&mut self, text: &str) -> Result<()> {
        let entries = &mut self.pages.first_mut().context("the picture has no page")?.entries;
        entries.retain(|entry| entry.tag != DESCRIPTION);
        let values = Values::Ascii(Array([text.as_bytes(), b"\0"].concat()));
        let place = entries.iter().take_while(|entry| entry.tag < DESCRIPTION).count();
        entries.insert(place, Entry { tag: DESCRIPTION, values });
        Ok(())
    }
}
