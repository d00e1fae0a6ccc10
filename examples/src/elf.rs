//! 64-bit ELF: tables that are read on demand, and sections that must not move.
//!
//! Opening a file reads its header and nothing else. A segment is a view of bytes that the sections own,
//! so it is declared without contents, and what is loaded is pinned.

use anyhow::{Context, Result, ensure};
use formats::{ByteOrder, Decode, Describe, Encode, Json, Lazy, Seq};

#[derive(Clone, Debug, Decode, Encode, Describe, Json)]
#[format(magic = b"\x7fELF", wire(class: u8, value = 2), byte_order = encoding)]
pub struct Elf<'a> {
    pub encoding: Encoding,
    pub header_version: u8,
    pub os_abi: u8,
    pub abi_version: u8,
    /// An object, a program, a shared library or a core dump.
    #[format(pad = 7)]
    pub kind: u16,
    pub machine: u16,
    pub version: u32,
    #[format(json(hex))]
    pub entry: u64,
    pub segments_offset: u64,
    #[format(wire(sections_offset: u64))]
    pub flags: u32,
    pub header_size: u16,
    #[format(assert = segment_size == 56 || segment_count == 0, after(wire(segment_count: u16)))]
    pub segment_size: u16,
    #[format(assert = section_size == 64 || section_count == 0, after(wire(section_count: u16)))]
    pub section_size: u16,
    /// The index of the section that holds the names of all.
    pub names_section: u16,
    #[format(at = segments_offset, pinned, count = segment_count)]
    pub segments: Seq<'a, Segment>,
    #[format(at = sections_offset, align = 8, count = section_count)]
    pub sections: Lazy<'a, Seq<'a, Section<'a>>>,
}

#[derive(Clone, Copy, Debug, Decode, Encode, Describe, Json)]
#[repr(u8)]
pub enum Encoding {
    Little = 1,
    Big = 2,
}

impl From<Encoding> for ByteOrder {
    fn from(encoding: Encoding) -> Self {
        match encoding {
            Encoding::Little => Self::Little,
            Encoding::Big => Self::Big,
        }
    }
}

/// A stretch of the file, as the loader sees it.
#[derive(Clone, Debug, Decode, Encode, Describe, Json)]
pub struct Segment {
    pub kind: u32,
    pub flags: u32,
    pub offset: u64,
    #[format(json(hex))]
    pub address: u64,
    #[format(json(hex))]
    pub physical_address: u64,
    pub file_size: u64,
    pub memory_size: u64,
    pub alignment: u64,
}

/// The kinds of section that take no bytes of the file.
const UNUSED: u32 = 0;
const ZEROS: u32 = 8;
/// The flag of a section that is in memory when the program runs.
const LOADED: u64 = 2;

#[derive(Clone, Debug, Decode, Encode, Describe, Json)]
pub struct Section<'a> {
    /// Where its name starts in the section of names.
    pub name: u32,
    pub kind: u32,
    #[format(json(hex))]
    pub flags: u64,
    #[format(json(hex))]
    pub address: u64,
    pub offset: u64,
    pub size: u64,
    pub link: u32,
    pub info: u32,
    pub alignment: u64,
    pub entry_size: u64,
    #[format(when = kind != UNUSED && kind != ZEROS)]
    #[format(at = offset, len = size, align = alignment, pinned = flags & LOADED != 0)]
    pub data: Option<Lazy<'a, &'a [u8]>>,
}

impl<'a> Elf<'a> {
    /// The first section called `name`, with its index.
    pub fn find_section(&self, name: &str) -> formats::Result<Option<(usize, Section<'a>)>> {
        let sections = self.sections.get()?;
        let names = sections.get(self.names_section.into()).and_then(|names| names.data);
        let Some(names) = names.map(|names| names.get()).transpose()? else { return Ok(None) };
        let is_called =
            |own: &[u8]| own.starts_with(name.as_bytes()) && own.get(name.len()) == Some(&0);
        let index =
            sections.iter().position(|it| names.get(it.name as usize..).is_some_and(is_called));
        Ok(index.and_then(|index| Some((index, sections.get(index)?))))
    }

    /// Replaces the contents of a section that is not loaded.
    pub fn set_section(&mut self, name: &str, data: &'a [u8]) -> Result<()> {
        let (index, section) =
            self.find_section(name)?.with_context(|| format!("there is no section {name:?}"))?;
        ensure!(section.flags & LOADED == 0, "{name:?} is loaded, so the program depends on it");
        ensure!(section.data.is_some(), "{name:?} has no contents");

        let mut sections: Vec<_> = self.sections.get()?.iter().collect();
        sections[index].data = Some(data.into());
        self.sections = Seq::from(sections).into();
        Ok(())
    }
}
