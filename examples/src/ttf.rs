//! TrueType and OpenType: a table of tags, a pool of strings, and checksums over targets.

use anyhow::{Result, ensure};
use formats::codec::Utf16;
use formats::{Decode, Describe, Encode, Json};

#[derive(Debug, Decode, Encode, Describe, Json)]
#[format(big)]
pub struct Font<'a> {
    pub outlines: Outlines,
    /// These three speed up a binary search of the tables.
    #[format(wire(count: u16))]
    pub search_range: u16,
    pub entry_selector: u16,
    pub range_shift: u16,
    /// In order of their tags.
    #[format(count = count)]
    pub tables: Vec<TableRecord<'a>>,
}

#[derive(Debug, Decode, Encode, Describe, Json)]
#[format(tag_type = [u8; 4])]
pub enum Outlines {
    #[format(tag = b"\0\x01\0\0")]
    TrueType,
    #[format(tag = b"true")]
    Apple,
    #[format(tag = b"OTTO")]
    Compact,
}

#[derive(Debug, Decode, Encode, Describe, Json)]
#[format(wire(tag: [u8; 4]), wire(checksum: u32, checksum(|bytes| table_sum(tag, bytes), over = _0)))]
#[format(wire(offset: u32), wire(length: u32))]
pub struct TableRecord<'a>(
    #[format(at = offset, align = 4, len = length, tag = tag)] pub Table<'a>,
);

#[derive(Debug, Decode, Encode, Describe, Json)]
#[format(tag_type = [u8; 4])]
pub enum Table<'a> {
    #[format(tag = b"head")]
    Head {
        version: u32,
        #[format(after(wire(adjustment: u32, checksum(adjustment, over = origin))))]
        revision: u32,
        #[format(magic = 0x5f0f_3cf5_u32)]
        flags: u16,
        units_per_em: u16,
        #[format(rest)]
        more: &'a [u8],
    },
    #[format(tag = b"name")]
    Name(Names),
    #[format(other)]
    Other {
        #[format(json(text))]
        tag: [u8; 4],
        #[format(rest)]
        data: &'a [u8],
    },
}

/// The sum of big-endian words, of which the last is filled with zeros.
fn sum(bytes: &[u8]) -> u32 {
    let (words, last) = bytes.as_chunks();
    let last = std::array::from_fn(|index| last.get(index).copied().unwrap_or(0));
    words.iter().chain([&last]).fold(0, |sum, word| sum.wrapping_add(u32::from_be_bytes(*word)))
}

/// What makes the sum of the whole `font` a fixed number.
fn adjustment(font: &[u8]) -> u32 {
    0xb1b0_afba_u32.wrapping_sub(sum(font))
}

/// The adjustment depends on this, so it is left out.
fn table_sum(tag: [u8; 4], table: &[u8]) -> u32 {
    let adjustment = table.chunks(4).nth(2).filter(|_| tag == *b"head");
    sum(table).wrapping_sub(adjustment.map_or(0, sum))
}

#[derive(Debug, Decode, Encode, Describe, Json)]
#[format(origin)]
pub struct Names {
    pub version: u16,
    /// Where the strings start.
    #[format(wire(count: u16), wire(storage: u16), at = storage, section = 1)]
    pub strings: (),
    #[format(count = count, context = storage)]
    pub records: Vec<NameRecord>,
    #[format(when = version == 1, count_prefix = u16, context = storage)]
    pub languages: Option<Vec<Language>>,
}

#[derive(Debug, Decode, Encode, Describe, Json)]
#[format(context(storage: u16))]
pub struct NameRecord {
    pub platform: u16,
    pub encoding: u16,
    pub language: u16,
    /// Which name this is.
    pub id: u16,
    #[format(wire(length: u16), wire(offset: u16), at = storage + offset, len = length)]
    #[format(section = 1, shared, context = matches!((platform, encoding), (0, _) | (3, 0 | 1 | 10)))]
    pub text: Text,
}

#[derive(Debug, Decode, Encode, Describe, Json)]
#[format(context(is_unicode: bool))]
pub enum Text {
    #[format(when = is_unicode)]
    Unicode(#[format(text = Utf16, rest)] String),
    Legacy(#[format(rest, json(text))] Vec<u8>),
}

#[derive(Debug, Decode, Encode, Describe, Json)]
#[format(context(storage: u16), wire(length: u16), wire(offset: u16))]
pub struct Language(
    #[format(at = storage + offset, len = length, section = 1, text = Utf16)] pub String,
);

/// The family, and the wider one that programs prefer if it is there.
const FAMILY_IDS: [u16; 2] = [1, 16];

impl Font<'_> {
    /// Sets the family name, in every language.
    pub fn rename(&mut self, family: &str) -> Result<()> {
        let records = self.tables.iter_mut().flat_map(|TableRecord(table)| match table {
            Table::Name(names) => &mut names.records[..],
            _ => &mut [],
        });
        let mut is_found = false;
        for record in records.filter(|record| FAMILY_IDS.contains(&record.id)) {
            is_found = true;
            match &mut record.text {
                Text::Unicode(text) => family.clone_into(text),
                Text::Legacy(bytes) => {
                    let is_roman = (record.platform, record.encoding) == (1, 0);
                    *bytes = family.chars().map(|letter| legacy(letter, is_roman)).collect();
                }
            }
        }
        ensure!(is_found, "the font has no family name");
        Ok(())
    }
}

/// `letter` in ASCII, or also in the upper half of Mac OS Roman up to `ø`.
fn legacy(letter: char, is_roman: bool) -> u8 {
    const ROMAN: &str = "ÄÅÇÉÑÖÜáàâäãåçéèêëíìîïñóòôöõúùûü†°¢£§•¶ß®©™´¨≠ÆØ∞±≤≥¥µ∂∑∏π∫ªºΩæø";
    let upper = ROMAN.chars().zip(0x80..).filter(|_| is_roman);
    let mut table = ('\0'..='\x7f').zip(0..).chain(upper);
    table.find(|(own, _)| *own == letter).map_or(b'?', |(_, byte)| byte)
}
